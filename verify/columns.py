"""Plain text in columns, indented as it stands under the first line of a result."""

from collections.abc import Iterable, Sequence
from io import StringIO
from textwrap import fill
from typing import TypeAlias

Row: TypeAlias = tuple[str, str]
"""A label and its words. A page shows such rows as a table."""

WIDTH = 100
UNWRAPPED = 10**6


def wrapped(start: str, words: str, width: int = WIDTH, indent: int | None = None) -> str:
    """A paragraph after `start`, with its later lines indented as far. No path or name is split."""
    return fill(
        words,
        width,
        initial_indent=start,
        subsequent_indent=" " * (len(start) if indent is None else indent),
        break_long_words=False,
        break_on_hyphens=False,
    )


def labelled(rows: Iterable[Row], width: int = UNWRAPPED) -> str:
    """Each row's words beside its label. The words of every result start in the same column."""
    return "\n".join(wrapped(f"  {label:<9} ", words, width) for label, words in rows)


def grid(rows: Iterable[Sequence[str]], width: int = UNWRAPPED) -> str:
    """Cells in columns that are as wide as they need to be."""
    from rich.console import Console  # it is slow to import, and most results are never printed
    from rich.table import Table
    from rich.text import Text

    table, text = Table.grid(padding=(0, 2)), StringIO()
    for row in rows:
        table.add_row(*map(Text, row))
    Console(file=text, width=width - 2, color_system=None, force_jupyter=False).print(table)
    return "\n".join(f"  {line}".rstrip() for line in text.getvalue().splitlines())
