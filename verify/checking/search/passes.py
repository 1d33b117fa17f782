"""Two quick ways to count a policy's plays. They only propose: the plain evaluator decides.

Both skip the guards on each call, which cost ten times what a simple step does.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from heapq import nlargest
from itertools import chain, cycle, repeat
from operator import floordiv, truediv
from typing import Any, NamedTuple, TypeAlias

from banditproof.model.errors import LimitError, PolicyError
from banditproof.model.exact import ONE, Exact, Rational
from banditproof.model.execution.coins import MAX_FLIPS, bias_of
from banditproof.model.execution.tape import tapes_of
from banditproof.model.policies.machine import (
    Action,
    Coin,
    Feedback,
    Policy,
    Setting,
    Steps,
    arms_in,
)
from banditproof.model.policies.moves import Arms, AsGlobal, AsMoves, play
from banditproof.model.policies.scripts import Script
from banditproof.model.policies.states import Key
from banditproof.model.rules.timing import usable_from
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.transformation import Transformation

MOST_STATES, LIKELIEST_STATES = 300, 8
"""What a pass carries from one step to the next, and what it goes on with once it has had more."""

_BITS, _STRIDE = 256, 128
ROUNDING = ONE / 2**170
"""More than a pass can lose, in plays: it rounds down by 2^-256 at each operation."""

_ANY = object()
_STOPPED = Action.STOP, -1

Draws: TypeAlias = Sequence[Sequence[Sequence[tuple[Exact, int, int]]]]
"""For each arm, and each of its plays in a cycle: each outcome, and the terms of its chance."""


class Progress(NamedTuple):
    """Who is told how a pass goes on."""

    beat: Callable[[], None]
    """Is called before each step, so that the limit on the time of one call still applies."""
    charge: Callable[[int, Hashable], None]
    """Is told now and then of the steps since the last time, with a state. It may raise."""


class FlippedError(LimitError):
    """A single run says little of a policy that flips coins."""


class TooManyFlipsError(LimitError):
    """One step can go in more ways than a pass can follow."""


class BareInput:
    """Acts as a script that flips no coin, with almost no guards. A state is the next step."""

    start = 1

    def __init__(self, script: Script, setting: Setting, coin: Coin | None = None) -> None:
        self._end = end = min(script.end, setting.horizon)
        self._actions: list[Any] = [Action.WAIT] * (end + 1)
        self.steps, self._latest, self._coin = 0, 0, coin
        self.is_irregular = False
        """Whether, in a single run with this coin, a step was taken twice or with another coin."""
        lag = usable_from(0, setting.delay)
        self._owed: list[object] = [None] * (end + lag + 1)
        gates, moves = chain(script.gates, repeat(_ANY)), cycle(map(play, script.arms))
        for step, gate, move in zip(script.plays, gates, moves, strict=False):
            if step <= end:
                self._actions[step], self._owed[step + lag] = move, gate

    def step(self, state: int, feedback: Feedback, coin: Coin) -> tuple[Action, int]:
        self.steps += 1
        if not 0 < state <= self._end:
            return _STOPPED
        if state <= self._latest or coin is not self._coin:
            self.is_irregular = True
        self._latest = state
        if feedback != (owed := self._owed[state]):
            if feedback is None or owed is None:
                raise PolicyError("the input policy is not fed what it is owed")
            if owed is not _ANY:
                return _STOPPED
        return self._actions[state], state + 1


def bare_result(
    contract: Transformation, policy: Policy, setting: Setting, parameters: Parameters
) -> Any:
    """The result with no guards. With `arms`, both it and the input are policies of moves."""
    if not contract.arms:
        return contract.function(policy, setting, **dict(parameters))
    return AsMoves(contract.apply(AsGlobal(policy), setting, parameters))


def coin_that_falls(heads: bool | None) -> Coin:
    """A coin that always falls one way. With `None`, a real flip raises `FlippedError`."""

    def coin(chance: Any) -> bool:
        if (bias := bias_of(chance)) in (0, 1):
            return bias == 1
        if heads is None:
            raise FlippedError("the policy flips a coin")
        return heads

    return coin


def likelier(chance: Any) -> bool:
    """A coin that falls on its likelier side."""
    return bias_of(chance) >= ONE / 2


def single_run(
    policy: Policy, setting: Setting, tape: Sequence[Exact], progress: Progress, coin: Coin
) -> tuple[Steps, Arms]:
    """The steps at which a policy plays on a tape that repeats, and the arms that it plays."""
    state, take_step, (beat, charge) = policy.start, policy.step, progress
    outcomes = {play(k): (k, cycle(own)) for k, own in enumerate(tapes_of(tape, arms_in(setting)))}
    lag, wait = usable_from(0, setting.delay), Action.WAIT
    plays: list[int] = []
    arms: list[int] = []
    due: dict[int, Exact] = {}
    for first in range(1, setting.horizon + 1, _STRIDE):
        for step in range(first, min(first + _STRIDE, setting.horizon + 1)):
            beat()
            action, state = take_step(state, due.pop(step, None), coin)
            if (played := outcomes.get(action)) is not None:
                plays.append(step)
                arms.append(played[0])
                due[step + lag] = next(played[1])
            elif action is not wait:
                _require_stop(action)
                return tuple(plays), tuple(arms)
        charge(step + 1 - first, state)
    return tuple(plays), tuple(arms)


def _require_stop(action: object) -> None:
    if action is not Action.STOP:
        raise PolicyError("step must return (Action, state)")


def on_tape(tape: Sequence[Exact], arms: int) -> Draws:
    return [[[(outcome, 1, 1)] for outcome in own] for own in tapes_of(tape, arms)]


def at_chances(chances: Sequence[Mapping[Exact, Rational]]) -> Draws:
    return [[[(o, int(p.numerator), int(p.denominator)) for o, p in c.items()]] for c in chances]


class _Coins:
    """Falls as it is told, then heads, and notes each other way for the step to go."""

    def __init__(self, divide: Callable[[Any, int], Any]) -> None:
        self.told: tuple[bool, ...] = ()
        self.others: list[tuple[bool, ...]] = []
        self.flips = self.weight = 0
        self._divide, self._terms = divide, dict[Any, tuple[int, int]]()

    def flip(self, chance: Any) -> bool:
        if (terms := self._terms.get(chance)) is None:
            bias = bias_of(chance)
            terms = self._terms[chance] = int(bias.numerator), int(bias.denominator)
        top, bottom = terms
        if bottom == 1:
            return top == 1
        if self.flips == len(self.told):
            if self.flips >= MAX_FLIPS or len(self.others) > MOST_STATES:
                raise TooManyFlipsError("a step flips too many coins for a long pass")
            self.others.append((*self.told, False))
            self.told += (True,)
        heads = self.told[self.flips]
        self.flips += 1
        self.weight = self._divide(self.weight * (top if heads else bottom - top), bottom)
        return heads


_Place: TypeAlias = tuple[Key, int, tuple[int, ...], tuple[int, ...]]
"""A state, the pending plays, how far each arm is through its cycle, and its plays left to pay."""

_Layer: TypeAlias = dict[_Place, list[int]]
"""Each weight is alone in a list, so that adding to it compares two states only once."""


class Average(NamedTuple):
    plays: list[Rational]
    """The expected plays of each arm, less than `ROUNDING` short unless the pass was rough."""
    most: list[int]
    """No run plays an arm more often than this."""
    is_rough: bool
    """Whether it had too many states, and went on with the likeliest in place of all."""


def average(
    policy: Policy,
    setting: Setting,
    draws: Draws,
    progress: Progress,
    *,
    widest: int = MOST_STATES,
    may_be_rough: bool = False,
    paid: tuple[int, ...] = (),
    is_exact: bool = False,
) -> Average:
    """A policy's plays in expectation, over its coins and the draws, by one pass forward.

    More than `widest` states in a step make it rough, if it may be, or else raise `LimitError`.
    With `paid`, only the first so many plays of each arm count, as under a budget.
    Pending plays are the digits of an integer: 0 for no play, and otherwise 1 more than the arm.
    """
    whole: Any = ONE if is_exact else 1 << _BITS
    divide = truediv if is_exact else floordiv
    layer: _Layer = {(Key(policy.start), 0, (0,) * len(draws), paid): [whole]}
    take_step, coins, totals, calls = policy.step, _Coins(divide), [0] * len(draws), 0
    flip, others, silence, (beat, charge) = coins.flip, coins.others, [(None, 1, 1)], progress
    width, wait = len(draws).bit_length(), Action.WAIT
    newest, digit = width * (usable_from(0, setting.delay) - 1), (1 << width) - 1
    arms, played_at = {play(arm): arm for arm in range(len(draws))}, [set[int]() for _ in draws]
    is_rough = False
    for step in range(setting.horizon):
        following: _Layer = {}
        for (held, pending, onward, unpaid), (reach,) in layer.items():
            landing, left = (pending & digit) - 1, pending >> width
            arrivals: Any = silence if landing < 0 else draws[landing][onward[landing]]
            if landing >= 0 and (cycle_length := len(draws[landing])) > 1:
                onward = _with(onward, landing, (onward[landing] + 1) % cycle_length)
            for feedback, top, bottom in arrivals:
                others.append(())
                weight = reach if bottom == 1 else divide(reach * top, bottom)
                while others:
                    coins.told, coins.flips, coins.weight = others.pop(), 0, weight
                    beat()
                    action, after = take_step(held.state, feedback, flip)
                    if (calls := calls + 1) == _STRIDE:
                        charge(calls, after)
                        calls = 0
                    if (arm := arms.get(action)) is not None:
                        played_at[arm].add(step)
                        if not unpaid or unpaid[arm]:
                            totals[arm] += coins.weight
                        rest = unpaid and _with(unpaid, arm, max(0, unpaid[arm] - 1))
                        key = Key(after), left | (arm + 1) << newest, onward, rest
                    elif action is wait:
                        key = Key(after), left, onward, unpaid
                    else:
                        _require_stop(action)
                        continue
                    if coins.weight:
                        following.setdefault(key, [0])[0] += coins.weight
        if len(following) > widest:
            if not may_be_rough:
                raise LimitError(f"a long pass is past the limit of {widest} states in a step")
            following, is_rough, widest = _likeliest(following, divide), True, LIKELIEST_STATES
        if not (layer := following):
            break
    return Average([ONE * total / whole for total in totals], [*map(len, played_at)], is_rough)


def _with(counts: tuple[int, ...], arm: int, count: int) -> tuple[int, ...]:
    return *counts[:arm], count, *counts[arm + 1 :]


def _likeliest(layer: _Layer, divide: Callable[[Any, int], Any]) -> _Layer:
    """A few of the states, which share the weight of all."""
    kept = nlargest(LIKELIEST_STATES, layer, key=layer.__getitem__)
    whole, part = (sum(layer[place][0] for place in places) for places in (layer, kept))
    return {place: [divide(layer[place][0] * whole, part)] for place in kept}
