"""The options that several commands take, as click's decorators."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import click

PATH = click.Path(path_type=Path, readable=False)
"""A file or a folder. Whatever opens it says what is wrong with it."""

POSITIVE = click.IntRange(min=1)
WITNESSES = Path(".banditproof")

transformations = click.argument(
    "target", metavar="FILE.py[::NAME]", help="Every transformation in a file, or one."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
seed = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="The seed of generated cases.",
)
out = click.option(
    "--out", type=PATH, default=WITNESSES, metavar="DIR", help="Where witness files go."
)
timeout = click.option(
    "--timeout",
    default=3.0,
    metavar="SECONDS",
    help="The longest that one call into your code may take.",
)
max_seconds = partial(
    click.option,
    "--max-seconds",
    metavar="SECONDS",
    help="About the longest to spend on a transformation.",
)
read = click.option(
    "--read",
    multiple=True,
    metavar="POINT=READING",
    help="How to read a point on which readers differ.",
)
relax = click.option("--relax", is_flag=True, help="Take integer variables as real.")
of = click.option("--of", metavar="NAME", help="The LP of an instance: lp1, lp2 or upper_bound.")
horizon = click.option(
    "--horizon", type=POSITIVE, metavar="T", help="The horizon. A CSV file of arms needs one."
)
jobs = click.option(
    "--jobs", type=POSITIVE, metavar="N", help="Use N processes. The default is one a core."
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Use the workers of this Dask scheduler."
)
cvc5 = click.option("--cvc5", is_flag=True, help="Have cvc5 recheck each obligation.")
smtlib = click.option(
    "--smtlib", type=PATH, metavar="DIR", help="Write each obligation of a proof as SMT-LIB."
)
html = click.option("--html", type=PATH, metavar="FILE", help="Write a page of the results.")
junit = click.option("--junit", type=PATH, metavar="FILE", help="Write them as JUnit XML.")


def chosen_readings(words: Iterable[str]) -> dict[str, str]:
    """The reading of each point, from the values of `--read`."""
    pairs = (word.strip().partition("=") for listed in words for word in listed.split(","))
    return {point: choice for point, _, choice in pairs}
