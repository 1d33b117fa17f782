"""Search for the settings that meet a contract's premise, however few they are."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice, product
from math import floor
from typing import NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.policies.machine import Setting
from banditproof.verify.checking import budgets
from banditproof.verify.checking.budgets import DEEPEST_DELAY, DEEPEST_HORIZON
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.spies import Spy
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.sandbox.subject import Subject

_Size = tuple[int, int]
_STARTS = (64, 0), (64, 1), (4096, 0), (4096, 64), (DEEPEST_HORIZON, DEEPEST_DELAY)


class Landmarks(NamedTuple):
    """Horizons and delays at which the terms begin to hold, or change their form."""

    horizons: tuple[int, ...]
    delays: tuple[int, ...]


def landmarks(examiner: Examiner) -> Landmarks:
    return _landmarks(examiner.subject)


@lru_cache(maxsize=1)
def _landmarks(subject: Subject) -> Landmarks:
    found: list[_Size] = []
    for parameters in subject.contract.combinations():
        met = [size for size in _turning_points(subject, parameters) if size not in _STARTS]
        if not (met or found or any(meets(subject, size, parameters) for size in _STARTS)):
            met = _scanned(subject, parameters)
        found += met
    horizons, delays = (list(dict.fromkeys(size[axis] for size in found)) for axis in (0, 1))
    most = budgets.MOST_LANDMARKS
    return Landmarks(tuple(sorted(horizons[:most])), tuple(sorted(delays[:most])))


def meets(subject: Subject, size: _Size, parameters: Parameters) -> bool:
    """A setting at which the terms raise counts too, so that a trial there reports the fault."""
    try:
        return subject.watch.call(subject.contract.terms, Setting(*size), parameters) is not None
    except LimitError:
        return False
    except Fault:
        return True


def _turning_points(subject: Subject, parameters: Parameters) -> Iterator[_Size]:
    """Follow the comparisons that the terms make, which finds even `T == 777 and δ == 500`."""
    queue: list[_Size] = list(_STARTS)
    for horizon, delay in islice(queue, budgets.PREMISE_PROBES):
        if meets(subject, (horizon, delay), parameters):
            yield horizon, delay
        notes: tuple[list[float], list[float]] = [], []
        setting = Setting(horizon, delay)
        object.__setattr__(setting, "horizon", Spy(horizon, notes[0], horizon))
        object.__setattr__(setting, "delay", Spy(delay, notes[1], delay))
        with suppress(Fault, LimitError):
            subject.watch.call(subject.contract.terms, setting, parameters)
        nearby = [(steps, delay) for steps in _around(notes[0], 1, DEEPEST_HORIZON)]
        nearby += [(horizon, lateness) for lateness in _around(notes[1], 0, DEEPEST_DELAY)]
        queue += [size for size in dict.fromkeys(nearby) if size not in queue]


def _around(notes: list[float], least: int, most: int) -> list[int]:
    near = (floor(note) + more for note in notes[:8] if 0 <= note <= most for more in (0, 1, -1))
    return [size for size in near if least <= size <= most]


def _scanned(subject: Subject, parameters: Parameters) -> list[_Size]:
    """For a premise that compares nothing, such as `T in SIZES`."""
    lines = (
        ((horizon, delay) for delay, horizon in product(range(DEEPEST_DELAY + 1), (8, 64, 4096))),
        product(range(1, 1001), range(1, 9)),
        product(range(1, DEEPEST_HORIZON + 1), (0,)),
    )
    for line in lines:
        met = (size for size in line if meets(subject, size, parameters))
        if found := list(islice(met, budgets.MOST_LANDMARKS)):
            return found
    return []
