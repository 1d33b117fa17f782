"""Probe every size for numbers that look wrong, since a whole run at each would take too long.

A *probe* notes the terms, the numbers in the result and in its state, and the thresholds that its
first steps compare its counters with. It takes some microseconds.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from itertools import count, takewhile
from math import inf
from typing import Any, NamedTuple, TypeAlias

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE
from banditproof.model.policies.machine import Action, Coin, Feedback, Setting
from banditproof.model.rules.timing import usable_from
from banditproof.model.transformations.global_clock import GlobalSimulation
from banditproof.model.transformations.virtual_clock import Simulation
from banditproof.verify.checking.search.costs import Account, Costs
from banditproof.verify.checking.search.fitter import LONGEST_DELAY, LONGEST_HORIZON, Fitter, Size
from banditproof.verify.checking.search.passes import bare_result, likelier
from banditproof.verify.checking.search.spies import Spy
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.sandbox.faults import Fault

_Row: TypeAlias = list[float]
"""What a probe notes. It is empty outside the premise, and has one number if the code raises."""

_TERMS, _BUILT, _MOST_STEPS = -1, 0, 4
"""The depth of a probe: the terms alone, the result as it is built, or so many of its steps."""

_HUGE, _BATCH, _RATIONAL = 2**62, 500, type(ONE)
_HORIZONS_FOR_A_DELAY: tuple[Callable[[int], int], ...] = (
    lambda delay: delay + 2,
    lambda delay: 2 * (delay + 1),
    lambda delay: 5,
    lambda delay: 1000,
    lambda delay: 3 * (2 * delay + 1),
)


class Suspects:
    """Probes lines of sizes, and ranks the sizes that look wrong."""

    def __init__(self, fitter: Fitter, costs: Costs) -> None:
        self._fitter, self._costs = fitter, costs
        self._choices = list(costs.subject.contract.combinations())
        self._ranks: dict[tuple[Size, Parameters], int] = {}

    def worst_first(self) -> list[tuple[Size, Parameters]]:
        """The most suspicious first, and of those the smallest."""
        return sorted(self._ranks, key=lambda key: (self._ranks[key], sum(key[0])))

    def probe_delays(self, work: float) -> str:
        """Probe every delay at a few horizons. The answer says how far that went."""
        account, reached = Account(self._costs, work), 0
        edges = [lambda _, edge=edge: edge for edge in self._fitter.edge_horizons[:2]]
        for horizon_for in *edges, *_HORIZONS_FOR_A_DELAY:
            sizes = [(horizon_for(delay), delay) for delay in range(LONGEST_DELAY + 1)]
            for prober in (_Prober(self._costs, chosen) for chosen in self._choices):
                _, wanted = prober.depths(sizes[9 :: len(sizes) // 3])
                reached = max(reached, self._probe(prober, sizes, 1, wanted, account))
        return f"δ ≤ {reached - 1:,}" if reached else "no δ"

    def probe_horizons(self, work: float) -> str:
        """Probe every horizon at the two least delays that the premise allows.

        Every such line is sure of a little work. Otherwise the first delay comes first, and the
        second gets some only if the first was cheap. The answer says how far that went.
        """
        lines = [(*each, c) for c in self._choices for each in enumerate(self._delays(c))]
        left, reached = work, dict[int, tuple[int, bool]]()
        for number, (is_second, delay, chosen) in enumerate(sorted(lines, key=lambda x: x[0]), 1):
            least = work / (12 * len(lines))
            spare = left - (len(lines) - number) * least
            account = Account(self._costs, max(least, spare - work * 2 / 9) if is_second else spare)
            left -= account.left
            top, is_built = self._probe_line(_Prober(self._costs, chosen), delay, account, work)
            left += account.left
            was = reached.get(delay, (top, is_built))
            reached[delay] = min(top, was[0]), is_built and was[1]
        words = (
            f"T ≤ {top:,} at δ = {delay}{'' if is_built else ' (terms only)'}"
            for delay, (top, is_built) in reached.items()
            if top
        )
        return ", ".join(words) or "no T in full"

    def _delays(self, chosen: Parameters) -> list[int]:
        sizes = (self._fitter.size_near(LONGEST_HORIZON, delay, chosen) for delay in range(3))
        return list(dict.fromkeys(size[1] for size in sizes if size))[:2]

    def _probe_line(
        self, prober: "_Prober", delay: int, account: Account, whole: float
    ) -> tuple[int, bool]:
        """Probe as deeply as the account allows at every horizon, and the likelier ones in full.

        The answer is the last horizon that was probed, and whether results were built.
        """
        top = LONGEST_HORIZON
        samples = [(horizon, delay) for horizon in (120, top // 50, top // 13)]
        needed, wanted = prober.depths(samples)
        prices = {n: prober.cost(samples[-1], n) * top for n in (wanted, needed, _BUILT, _TERMS)}
        if wanted > needed and prices[wanted] > 0.4 * whole:
            del prices[wanted]
        depth = next((n for n, price in prices.items() if 1.02 * price <= account.left), None)
        if depth is None or depth < needed:
            self._probe(prober, [(n, delay) for n in _likely_horizons(top)], 0, wanted, account)
        every, depth = [(n, delay) for n in range(1, top + 1)], wanted if depth is None else depth
        return self._probe(prober, every, 0, depth, account), depth != _TERMS

    def _probe(
        self, prober: "_Prober", sizes: Sequence[Size], axis: int, depth: int, account: Account
    ) -> int:
        """Rank the sizes of a line along this axis. The answer is how many were probed."""
        from banditproof.verify.checking.search.anomalies import anomalies  # numpy is slow to load

        rows = prober.rows(sizes, depth, account)
        for place, rank in anomalies([size[axis] for size in sizes], rows).items():
            key = sizes[place], prober.parameters
            self._ranks[key] = min(rank, self._ranks.get(key, rank))
        return len(rows)


def _likely_horizons(top: int) -> list[int]:
    """Floats go wrong at powers and round numbers, and a drift shows best at the far end."""
    powers = (takewhile(top.__ge__, (base**k for k in count(2))) for base in range(2, 47))
    marks = {*(power for each in powers for power in each), *range(1000, top, 1000)}
    near = {mark + more for mark in marks for more in (-1, 0, 1)}
    return sorted(n for n in {*range(1, 301), *near, *range(top - 100, top + 1)} if 0 < n <= top)


class _Opening:
    """An input that plays three times. Its states are not numbers, so they are not spied on."""

    start = "a"

    def step(self, state: str, feedback: Feedback, coin: Coin) -> tuple[Action, str]:
        return (Action.PLAY, state + "a") if len(state) <= 3 else (Action.STOP, state)


_OPENING = _Opening()


class _Prober(NamedTuple):
    costs: Costs
    parameters: Parameters

    def probe(self, size: Size, depth: int) -> tuple[_Row, object]:
        """The result's horizon, the two factors and whatever the result shows; and what it made."""
        setting, contract = Setting(*size), self.costs.subject.contract
        if (terms := contract.terms(setting, self.parameters)) is None:
            return [], None
        reward, plays, stretched = terms[:3]
        notes = [min(stretched.horizon, _HUGE), float(reward or 0), float(plays or 0)]
        if terms.reward_slack or terms.plays_slack:
            notes += float(terms.reward_slack), float(terms.plays_slack)
        if depth == _TERMS:
            return notes, terms
        result = bare_result(contract, _OPENING, setting, self.parameters)
        _note_members(result, notes, 4 if contract.arms else 3)
        state, lag, played = _spied(result.start, notes), usable_from(0, size[1]), set()
        for step in range(depth):
            action, state = result.step(state, 1 if step - lag in played else None, likelier)
            if action is Action.STOP:
                break
            if action is not Action.WAIT:
                played.add(step)
            state = _spied(state, notes)
        return notes, result

    def cost(self, size: Size, depth: int) -> float:
        """The work of one probe. If the code raises, it is a guess."""
        try:
            kind = self.parameters, depth
            return 0.1 + self.costs.call(kind, *size, lambda: self.probe(size, depth)[1])
        except Fault:
            return 5

    def depths(self, samples: Sequence[Size]) -> tuple[int, int]:
        """The least depth that shows each threshold that varies, and one that takes a step too."""
        trends: list[set[tuple[float, ...]]] = []
        built, watch = 0, self.costs.subject.watch
        with suppress(Fault, LimitError):
            for depth in range(_MOST_STEPS + 1):
                if any(self.cost(size, depth) == inf for size in samples):
                    break
                rows = [watch.call(self.probe, size, depth)[0] for size in samples]
                columns = list(zip(*filter(None, rows), strict=False))
                built = built if depth else len(columns)
                varying = (column for column in columns[built:] if len(set(column)) > 1)
                trends.append({tuple(round(x - each[0], 6) for x in each) for each in varying})
        needed = trends.index(trends[-1]) if trends else _BUILT
        return needed, max(needed, 1) if len(trends) > 1 else needed

    def rows(self, sizes: Sequence[Size], depth: int, account: Account) -> list[_Row]:
        """Probe as many of these sizes as the account allows, in order."""
        rows: list[_Row] = []
        watch, raised = self.costs.subject.watch, 0

        def probe_up_to(end: int) -> None:
            for size in sizes[len(rows) : end]:
                watch.beat()
                rows.append(self.probe(size, depth)[0])

        while len(rows) < len(sizes) and raised < 8:
            end = min(len(rows) + min(_BATCH, 8 + len(rows)), len(sizes))
            if not account.affords(work := self.cost(sizes[end - 1], depth) * (end - len(rows))):
                break
            account.left -= work
            try:
                watch.call(probe_up_to, end)
            except (Fault, LimitError) as error:
                rows.append([0.0])
                raised += 8 if isinstance(error, Fault) and error.slow else 1
        return rows


def _note_members(holder: Any, notes: list[float], depth: int) -> None:
    members = getattr(holder, "__dict__", None)
    slots = () if members else getattr(holder, "__slots__", ())
    values: Any = members.values() if members else [getattr(holder, n, None) for n in slots]
    for value in values:
        kind = type(value)
        if kind is int:
            notes.append(value if -_HUGE < value < _HUGE else _HUGE)
        elif value is _OPENING or kind is Setting:
            continue
        elif kind is float or kind is bool or kind is _RATIONAL:
            notes.append(float(value))
        elif kind is tuple or kind is list or kind is range:
            notes.append(len(value))
        elif depth and hasattr(value, "step"):
            _note_members(value, notes, depth - 1)


def _spied(state: Any, notes: list[float]) -> Any:
    """The same state with a spy for each integer in it. The integers are noted too."""
    kind = type(state)
    if kind is Spy:
        state, kind = state.value, type(state.value)
    if kind is int and -_HUGE < state < _HUGE:
        notes.append(state)
        return Spy(state, notes, state)
    if kind is Simulation:  # the rest is the library's own, and spies would double its cost
        return tuple.__new__(kind, (*state[:2], _spied(state.asked, notes), *state[3:]))
    if kind is GlobalSimulation:
        return state
    if isinstance(state, tuple) and len(state) <= 12:
        return tuple.__new__(kind, [x if type(x) is str else _spied(x, notes) for x in state])
    if hasattr(kind, "__dataclass_fields__"):
        state = copy(state)
        for name in kind.__dataclass_fields__:
            object.__setattr__(state, name, _spied(getattr(state, name), notes))
    return state
