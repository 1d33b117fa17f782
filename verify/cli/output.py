"""Standard output holds the answer and nothing else. Progress and errors go to standard error."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, TypeVar

from banditproof.model.errors import InputError

if TYPE_CHECKING:
    from rich.text import Text

    from banditproof.verify.verdicts import Result

_Result = TypeVar("_Result", bound="Result")


def write(text: str = "") -> None:
    """Print without wrapping, so that a path or a long number can be copied."""
    sys.stdout.write(text + "\n")
    sys.stdout.flush()


def print_json(document: object) -> None:
    write(json.dumps(document, indent=2, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence["str | Text"]]) -> None:
    """Print a table in which only the last column wraps, and users' text is never read as markup.

    A narrow terminal goes without the paper's numbers. A file or a pipe is 120 columns wide.
    """
    from rich.console import Console  # it is slow to import
    from rich.table import Table

    width = None if sys.stdout.isatty() else 120
    screen = Console(width=width, markup=False, emoji=False, highlight=False)
    table = Table(box=None, pad_edge=False)
    kept = [heading != "paper" or screen.width >= 110 for heading in headings]
    for heading in compress(headings, kept):
        table.add_column(heading, no_wrap=heading != headings[-1], overflow="fold")
    for row in rows:
        table.add_row(*compress(row, kept))
    with screen.capture() as captured:
        screen.print(table)
    write("\n".join(line.rstrip() for line in captured.get().splitlines()))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        sys.stderr.write(f"warning: {warning}\n")


def note(words: str) -> None:
    erase = "\r\x1b[K" if sys.stderr.isatty() else ""
    sys.stderr.write(f"{erase}note: {words}\n")


def refuse_overwriting(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    taken = {_identity(path) for path in inputs if path is not None}
    for path in filter(None, outputs):
        if _identity(path) in taken:
            raise InputError(f"{path}: this command reads or writes it already: name another file")
        taken.add(_identity(path))


def _identity(path: Path) -> object:
    """One file can have two names, as where a disk ignores the case of letters."""
    real = Path(os.path.realpath(path))
    try:
        return real.stat().st_dev, real.stat().st_ino
    except OSError:
        return real


def print_error(message: str, as_json: bool) -> None:
    """A quoted name can be of any length, with the place before it and the cause after."""
    lines = message.split("\n")
    message = "\n".join(x if len(x) <= 2000 else f"{x[:600]} ... {x[-300:]}" for x in lines)
    if as_json:
        print_json({"error": {"message": message}})
    else:
        sys.stderr.write(f"error: {message}\n")


def collect(
    news: Iterable[str | _Result | InputError],
    show: Callable[[str], None],
    announce: Callable[[_Result], None] = lambda _: None,
) -> tuple[list[tuple[_Result, float]], list[InputError]]:
    """The results of some work, each with its seconds, and its errors, whether sent or raised.

    Words on its progress are shown, and each result is announced as it comes.
    """
    results, errors, start = [], [], monotonic()
    try:
        for item in news:
            if isinstance(item, str):
                show(item)
                continue
            show("")
            if isinstance(item, InputError):
                errors.append(item)
            else:
                announce(item)
                results.append((item, monotonic() - start))
            start = monotonic()
    except InputError as error:
        errors.append(error)
    return results, errors


def conclude(
    results: Sequence["Result"], errors: Sequence[InputError], as_json: bool, **more: object
) -> int:
    """Print the errors, or the JSON form, and give the exit status. No error hides a result."""
    from banditproof.verify.verdicts import exit_status

    if as_json:
        failure = {"error": {"message": "\n".join(map(str, errors))}} if errors else {}
        found = {"results": [result.to_json() for result in results], **more} if results else {}
        print_json(failure | found)
    for error in () if as_json else errors:
        print_error(str(error), as_json)
    return 2 if errors else exit_status(results)


@contextmanager
def status_line(*, quiet: bool) -> Iterator[Callable[[str], None]]:
    """Yields a function that replaces one line of a terminal. It needs no thread."""

    def show(words: str) -> None:
        if not quiet and sys.stderr.isatty():
            sys.stderr.write(f"\r\x1b[K{words[:70]}")
            sys.stderr.flush()

    try:
        yield show
    finally:
        show("")
