"""Save the files of `--html` and `--junit`, and withdraw those of an earlier run."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from time import monotonic

from banditproof.model.errors import InputError
from banditproof.verify.reports.entries import Entry, of_error


def save(
    title: str,
    entries: Iterable[Entry],
    html: Path | None,
    junit: Path | None,
    seconds: float = 0.0,
) -> None:
    if html is None and junit is None:
        return
    from banditproof.model.files.documents import write_text
    from banditproof.verify.reports import junit_xml, page

    listed = list(entries)
    if html is not None:
        write_text(html, page.render(title, listed))
    if junit is not None:
        write_text(junit, junit_xml.render(title, listed, seconds))


_UNFINISHED = Entry("unfinished", "error", "the run did not finish", 3)


def withdraw(words: Sequence[str]) -> None:
    """Replace the earlier reports that a command line names, before it is known to be well formed.
    So no new file is made."""
    from banditproof.model.files.documents import kind_at
    from banditproof.model.files.kinds import Kind

    for word, following in pairwise([*words, ""]):
        option, equals, value = word.partition("=")
        path = Path(value if equals else following)
        with suppress(ValueError):
            if option == "--html" and kind_at(path) is Kind.PAGE:
                save(" ".join(words), [_UNFINISHED], path, None)
            elif option == "--junit" and kind_at(path) is Kind.JUNIT:
                save(" ".join(words), [_UNFINISHED], None, path)


@contextmanager
def reporting(title: str, html: Path | None, junit: Path | None) -> Iterator[list[Entry]]:
    """Yields a list to fill. Until the work ends each file says that it has not, so that a CI
    system never takes an earlier run's pass for this one's."""
    from banditproof.model.files.documents import require_replaceable
    from banditproof.model.files.kinds import Kind

    require_replaceable(html, Kind.PAGE)
    require_replaceable(junit, Kind.JUNIT)
    save(title, [_UNFINISHED], html, junit)
    entries, start = list[Entry](), monotonic()
    try:
        yield entries
    except InputError as error:
        save(title, [*entries, of_error(error)], html, junit, monotonic() - start)
        raise
    save(title, entries, html, junit, monotonic() - start)
