"""One HTML page, with no script and nothing to fetch. `page.html.jinja` lays it out."""

from collections.abc import Sequence
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, StrictUndefined

from banditproof.model import exact
from banditproof.model.drawing.pictures import MOST_NODES, Edge, Picture, printable
from banditproof.verify.reports.entries import Entry

if TYPE_CHECKING:
    from banditproof.verify.claims.result import Dependent


def render(title: str, entries: Sequence[Entry]) -> str:
    """Every value that the template shows is escaped, so a user's text stays text."""
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"approximate": exact.approximate, "graph": _graph}
    source = files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    return environment.from_string(source).render(
        title=title, entries=entries, most_nodes=MOST_NODES
    )


def _visible(value: Any) -> Any:
    """Markup that the template has already made is of a subclass of `str`, and is left alone."""
    return printable(value) if type(value) is str else value


def _graph(lemmas: Sequence["Dependent"]) -> Picture:
    edges = (Edge(used, number) for number, each in enumerate(lemmas) for used in each.uses)
    return Picture(tuple(each.name for each in lemmas), tuple(edges))
