"""Open an LP file of either format."""

import gc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Literal

from banditproof.model.errors import InputError
from banditproof.model.files.documents import FilePath, located, read_text
from banditproof.model.lp.formats.cplex import SECTION, read_cplex
from banditproof.model.lp.formats.meanings import LpFile, settled
from banditproof.model.lp.formats.mps import read_mps
from banditproof.model.lp.formats.reading import Reading

_FIRST_LINE = re.compile(r"^(?!\*)[^\S\n]*+[^\s\\].*", re.MULTILINE)


def load_lp(
    path: FilePath, *, reading: Mapping[str, str] | None = None, relax: bool = False
) -> LpFile:
    """MPS or CPLEX LP, gzipped or not. The text decides which, and failing that the name.

    A file whose meaning is open is solved in each meaning, and is refused if the answers differ.
    """
    Reading.of(reading)
    with located(path):
        text = read_text(path)
        cplex, chosen = is_cplex(text, path), dict(reading or {})
        return settled(lambda more: parse_lp(text, cplex=cplex, reading=chosen | more, relax=relax))


def is_cplex(text: str, path: FilePath) -> bool:
    if (first := _FIRST_LINE.search(text)) is None:
        raise InputError("the file is empty, or has only comments")
    is_named_so = str(path).lower().removesuffix(".gz").endswith(".lp")
    is_mps = first[0].upper().startswith(("NAME", "ROWS", "OBJSENSE"))
    return bool(SECTION.match(first[0])) or (is_named_so and not is_mps)


@contextmanager
def without_collections() -> Iterator[None]:
    """A program is a great many small objects with no cycle, and looking for one takes as long
    as making them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@without_collections()
def parse_lp(
    text: str, *, cplex: bool, reading: Mapping[str, str] | None = None, relax: bool = False
) -> LpFile:
    choices = Reading.of(reading)
    kind: Literal["free-mps", "fixed-mps", "lp"]
    if cplex:
        program, kind = read_cplex(text, choices, relax=relax), "lp"
    else:
        program, fixed = read_mps(text, choices, relax=relax)
        kind = "fixed-mps" if fixed else "free-mps"
    points = {point: choices[point] for point in choices.met}
    return LpFile(program, choices.warnings, kind, points, choices.doubts, text)
