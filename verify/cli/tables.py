"""Tables, for a person to read."""

from collections.abc import Iterable, Sequence
from itertools import compress

from rich.table import Table
from rich.text import Text

from banditproof.verify.cli.output import console, write


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> None:
    """Only the last column wraps. A narrow terminal goes without the paper's numbers."""
    table, screen = Table(box=None, pad_edge=False), console()
    kept = [heading != "paper" or screen.width >= 110 for heading in headings]
    for heading in compress(headings, kept):
        table.add_column(heading, no_wrap=heading != headings[-1], overflow="fold")
    for row in rows:
        table.add_row(*compress(row, kept))
    with screen.capture() as captured:
        screen.print(table)
    write("\n".join(line.rstrip() for line in captured.get().splitlines()))
