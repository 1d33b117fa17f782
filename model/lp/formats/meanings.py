"""The programs that one LP file may stand for, and its refusal if their answers differ."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import Rational
from banditproof.model.lp.basis import solve_exactly
from banditproof.model.lp.certificate import Optimal
from banditproof.model.lp.formats.reading import Doubt
from banditproof.model.lp.program import LinearProgram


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
