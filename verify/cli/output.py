"""Standard output holds the answer and nothing else. Progress and errors go to standard error."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from rich.console import Console


def console(*, stderr: bool = False) -> Console:
    """Users' text is never read as markup. Output to a file or a pipe is 100 columns wide."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else 100
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def write(text: str = "") -> None:
    """Print without wrapping, so that a path or a long number can be copied."""
    sys.stdout.write(text + "\n")
    sys.stdout.flush()


def print_json(document: object) -> None:
    write(json.dumps(document, indent=2, allow_nan=False))


def print_error(message: str, as_json: bool) -> None:
    if as_json:
        print_json({"error": {"message": message}})
    else:
        sys.stderr.write(f"error: {message}\n")


@contextmanager
def progress(total: int, *, quiet: bool = False) -> Iterator[Callable[[str], None]]:
    """Yields a function to call as each piece of work starts. Only a terminal shows the bar."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    terminal = console(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False)
    hidden = quiet or not terminal.is_terminal
    with Progress(
        *columns, console=terminal, transient=True, disable=hidden, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=total, completed=-1, visible=False)
        yield lambda name: bar.update(task, description=name, advance=1, visible=True)


@contextmanager
def status_line(*, quiet: bool) -> Iterator[Callable[[str], None]]:
    """Yields a function that replaces one line of a terminal. Unlike a bar, it is safe to fork."""

    def show(words: str) -> None:
        if not quiet and sys.stderr.isatty():
            sys.stderr.write(f"\r\x1b[K{words[:70]}")
            sys.stderr.flush()

    try:
        yield show
    finally:
        show("")


@contextmanager
def scratch_for_hypothesis() -> Iterator[None]:
    """Hypothesis would otherwise leave a cache in the user's folder."""
    from hypothesis.configuration import set_hypothesis_home_dir

    with TemporaryDirectory(prefix="banditproof-") as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)
