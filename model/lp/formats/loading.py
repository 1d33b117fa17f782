"""Open an LP file of either format, and refuse it if its possible meanings differ in answer."""

import gc
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import Rational
from banditproof.model.files.documents import FilePath, located, read_text
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.certificate import Optimal
from banditproof.model.lp.formats.cplex import SECTION, read_cplex
from banditproof.model.lp.formats.mps import read_mps
from banditproof.model.lp.formats.reading import Doubt, Reading
from banditproof.model.lp.program import LinearProgram

_FIRST_LINE = re.compile(r"^(?!\*)[^\S\n]*+[^\s\\].*", re.MULTILINE)


@dataclass(frozen=True)
class LpFile:
    program: LinearProgram
    warnings: tuple[str, ...]
    format: Literal["free-mps", "fixed-mps", "lp"]
    points: Mapping[str, str]
    """Those on which readers differ and that this file raises, with the reading taken at each."""
    doubts: Mapping[str, Doubt]
    """Those of them that are still open."""
    text: str = field(repr=False)


Choices = dict[str, str]
Reader = Callable[[Choices], LpFile]
"""Reads one file, with these choices added to any that were made before."""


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


def settled(read: Reader) -> LpFile:
    """The file in its default reading, if no open point changes its status or its optimum."""
    usual, answer = read({}), cache(_answer)
    each = list(meanings(read, usual))
    if any(file.program != usual.program for _, file in each if file is not usual):
        require_agreement(usual, [(choices, answer(file.program)) for choices, file in each])
    return usual


def _answer(program: LinearProgram) -> Rational | str:
    found = solve_exactly(program)
    return found.objective if isinstance(found, Optimal) else found.status


def meanings(read: Reader, file: LpFile, **made: str) -> Iterator[tuple[Choices, LpFile]]:
    """The file under each choice at each open point. One choice can raise another point. A choice
    under which the file cannot be read was not meant."""
    if not file.doubts:
        yield made, file
        return
    point, doubt = next(iter(file.doubts.items()))
    for choice in doubt.choices:
        more = made | {point: choice}
        with suppress(InputError):
            yield from meanings(read, read(more), **more)


def require_agreement(file: LpFile, results: Sequence[tuple[Choices, Rational | str]]) -> None:
    """Refuse the file, unless each of its meanings gives the same result."""
    for other in results:
        if other[1] != (first := results[0])[1]:
            shared = first[0].items() & other[0].items()
            ways = (
                f"{options(dict(c for c in choices.items() if c not in shared))} gives {_short(it)}"
                for choices, it in (first, other)
            )
            points = (point for point, choice in first[0].items() if (point, choice) not in shared)
            doubt = file.doubts.get(next(points)) or next(iter(file.doubts.values()))
            raise InputError(f"{doubt.words}. Choose what is meant: {', and '.join(ways)}")


def options(choices: Choices) -> str:
    return " ".join(f"--read {point}={choice}" for point, choice in choices.items())


def _short(result: Rational | str) -> str:
    if isinstance(result, str):
        return result
    text = exact.show(result)
    return text if len(text) <= 40 else f"about {exact.approximate(result, 17)}"
