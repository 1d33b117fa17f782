"""The check that every proof must pass: Python takes each edge as the interpreter does."""

from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple

from banditproof.proofs.symbolic.crosscheck.models import Models
from banditproof.proofs.symbolic.crosscheck.native import DifferenceError, NativeRun
from banditproof.proofs.symbolic.crosscheck.recording import Recording
from banditproof.proofs.symbolic.crosscheck.sparse_world import LARGEST, TooLargeError
from banditproof.proofs.symbolic.inference.worlds import Moment
from banditproof.proofs.symbolic.logic.facts import script
from banditproof.proofs.symbolic.logic.session import Session
from banditproof.proofs.symbolic.logic.terms import TRUE, Formula, some
from banditproof.proofs.symbolic.system.edges import Edge
from banditproof.proofs.symbolic.system.extraction import System
from banditproof.proofs.symbolic.system.obligations import Invariant, reachable, taking


class Compared(NamedTuple):
    edges: int
    cases: int


def compare_edges(
    system: System,
    invariant: Invariant,
    spend: Callable[[], None] = lambda: None,
    guard: Callable[..., Any] = lambda function, *arguments: function(*arguments),
) -> Compared:
    """Raises `DifferenceError` at the first difference. `guard` makes each call of users' code.

    Each edge must be run, and each of its generators on some item, unless no run can do that.
    """
    session, random = Session(spend, "QF_UFNIA"), Random(0)
    setups: dict[object, Recording] = {}
    explored = {each: each for each in system.found}  # a target is taken for the one it equals
    edges = cases = 0
    for location in reachable(system, invariant):
        for edge in filter(_runs_code, system.edges(location)):
            edge = replace(edge, target=explored.get(edge.target, edge.target))
            recordings = [own := Recording(system, edge)]
            if own.origin is not None:
                recordings.insert(0, setups[own.origin.script])
            elif edge.target is not None and not edge.target.loop:
                setups[edge.target.script] = own
            models = Models(session, edge, recordings, random)
            run = [each for each in models.cases() if _is_run(edge, recordings, each, guard)]
            edges, cases = edges + bool(run), cases + len(run)
            missed = [when for when in _parts(own) if not any(each[when] for each in run)]
            if missed and not models.is_impossible and _may_be(system, edge, invariant, missed):
                raise DifferenceError(
                    f"Python cannot be made to take this path with tuples, exponents and runs of "
                    f"a clock of up to {LARGEST:,}",
                    edge.line,
                )
    return Compared(edges, cases)


def _runs_code(edge: Edge) -> bool:
    """The proof rules out the edges that raise or are refused, and one at the horizon runs none."""
    return edge.kind in ("moves", "outside") or edge.action is not None


def _parts(recording: Recording) -> list[Formula]:
    """That the edge is taken at all, and that each generator of it has an item."""
    lengths = (each.items for own in recording.evaluations.values() for each in own)
    return [TRUE, *(length > 0 for length in dict.fromkeys(lengths) if length is not None)]


def _is_run(
    edge: Edge, recordings: list[Recording], moment: Moment, guard: Callable[..., Any]
) -> bool:
    def difference() -> DifferenceError | bool:
        try:
            NativeRun(edge, recordings, moment).compare()
        except TooLargeError:
            return False
        except DifferenceError as found:
            return found
        except Exception as error:
            if isinstance(error, MemoryError | OverflowError) and _is_astronomical(moment):
                return False
            return DifferenceError(f"it raises {type(error).__name__}: {error}")
        return True

    if isinstance(found := guard(difference), DifferenceError):
        where = f"at horizon {moment.world.horizon} and delay {moment.world.delay}"
        raise DifferenceError(f"in Python, {where}, {found}", found.line or edge.line)
    return bool(found)


def _is_astronomical(moment: Moment) -> bool:
    """Whether a case is so large that a length past Python's limit says nothing of the code."""
    numbers = [each for each in moment.variables.values() if isinstance(each, int)]
    return max(moment.world.horizon, moment.world.delay, *map(abs, numbers)) >= 2**31


def _may_be(system: System, edge: Edge, invariant: Invariant, parts: list[Formula]) -> bool:
    """Whether a run may take the edge, with one of these true."""
    with system.session.given(script(taking(system, edge, invariant, some(parts)))):
        return system.session.ask() != "unsat"
