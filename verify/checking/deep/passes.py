"""Two quick ways to count a policy's plays. They only propose: the plain evaluator decides.

Both skip the guards on each call, which cost ten times what a simple step does. They call `beat`
before each step, so that the limit on the time of one call still applies.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from heapq import nlargest
from itertools import cycle
from typing import Any, NamedTuple, TypeAlias

from banditproof.model.errors import LimitError, PolicyError
from banditproof.model.exact import ONE, Exact, Rational
from banditproof.model.execution.coins import MAX_FLIPS, bias_of
from banditproof.model.execution.tape import tapes_of
from banditproof.model.policies.machine import Action, Policy, Setting, Steps, arms_in
from banditproof.model.policies.moves import Arms, play
from banditproof.model.policies.states import Key
from banditproof.model.rules.timing import usable_from
from banditproof.verify.checking.budgets import ROUGH_LAYER, WIDEST_LAYER

_BITS, _STRIDE = 256, 128
ROUNDING = ONE / 2**200
"""More than a rounded pass can lose, in plays: it rounds down by 2^-256 at each operation."""

Charge: TypeAlias = Callable[[int, Hashable], None]
"""Is told now and then of the steps since the last time, with a state. It may raise."""

Draws: TypeAlias = Sequence[Sequence[Sequence[tuple[Exact, int, int]]]]
"""For each arm, and each of its plays in a cycle: each outcome, and the terms of its chance."""


class FlippedError(LimitError):
    """A single run says little of a policy that flips coins."""


class TooManyFlipsError(LimitError):
    """One step can go in more ways than a pass can follow."""


def single_run(
    policy: Policy,
    setting: Setting,
    tape: Sequence[Exact],
    beat: Callable[[], None],
    charge: Charge,
    heads: bool | None = None,
) -> tuple[Steps, Arms]:
    """The steps at which it plays on a tape that repeats, and the arms that it plays.

    `heads` is how every coin falls. Without it, a coin raises `FlippedError`.
    """

    def coin(chance: Any) -> bool:
        if (bias := bias_of(chance)) in (0, 1):
            return bias == 1
        if heads is None:
            raise FlippedError("the policy flips a coin")
        return heads

    state, take_step = policy.start, policy.step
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
        charge(_STRIDE, state)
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

    def __init__(self) -> None:
        self.told: tuple[bool, ...] = ()
        self.others: list[tuple[bool, ...]] = []
        self.flips = self.weight = 0
        self._terms: dict[Any, tuple[int, int]] = {}

    def flip(self, chance: Any) -> bool:
        if (terms := self._terms.get(chance)) is None:
            bias = bias_of(chance)
            terms = self._terms[chance] = int(bias.numerator), int(bias.denominator)
        top, bottom = terms
        if bottom == 1:
            return top == 1
        if self.flips == len(self.told):
            if self.flips >= MAX_FLIPS or len(self.others) > WIDEST_LAYER:
                raise TooManyFlipsError("a step flips too many coins for a long pass")
            self.others.append((*self.told, False))
            self.told += (True,)
        heads = self.told[self.flips]
        self.flips += 1
        self.weight = self.weight * (top if heads else bottom - top) // bottom
        return heads


_Place: TypeAlias = tuple[Key, int, tuple[int, ...]]
"""A state, the pending plays, and how far each arm is through its cycle."""

_Layer: TypeAlias = dict[_Place, list[int]]
"""Each weight is alone in a list, so that adding to it compares two states only once."""


class Plays(NamedTuple):
    """The expected plays of each arm, less than `ROUNDING` short unless the pass was rough."""

    each: list[Rational]
    is_rough: bool
    """Whether it had too many states, and went on with the likeliest in place of all."""


def rounded_pass(
    policy: Policy,
    setting: Setting,
    draws: Draws,
    beat: Callable[[], None],
    charge: Charge,
    rough_past: int | None = None,
) -> Plays:
    """Past `rough_past` states in a step it is rough. Without that, too many raise `LimitError`.

    Pending plays are the digits of an integer: 0 for no play, and otherwise 1 more than the arm.
    """
    layer: _Layer = {(Key(policy.start), 0, (0,) * len(draws)): [1 << _BITS]}
    take_step, coins, totals, calls = policy.step, _Coins(), [0] * len(draws), 0
    flip, others, silence = coins.flip, coins.others, [(None, 1, 1)]
    width, wait = len(draws).bit_length(), Action.WAIT
    newest, digit = width * (usable_from(0, setting.delay) - 1), (1 << width) - 1
    arms = {play(arm): arm for arm in range(len(draws))}
    is_rough, widest = False, rough_past or WIDEST_LAYER
    for _ in range(setting.horizon):
        following: _Layer = {}
        for (held, pending, onward), (reach,) in layer.items():
            landing, left = (pending & digit) - 1, pending >> width
            arrivals: Any = silence if landing < 0 else draws[landing][onward[landing]]
            if landing >= 0 and (cycle_length := len(draws[landing])) > 1:
                place = (onward[landing] + 1) % cycle_length
                onward = (*onward[:landing], place, *onward[landing + 1 :])
            for feedback, top, bottom in arrivals:
                others.append(())
                while others:
                    coins.told, coins.flips, coins.weight = others.pop(), 0, reach * top // bottom
                    beat()
                    action, after = take_step(held.state, feedback, flip)
                    if (calls := calls + 1) == _STRIDE:
                        charge(calls, after)
                        calls = 0
                    if (arm := arms.get(action)) is not None:
                        totals[arm] += coins.weight
                        key = Key(after), left | (arm + 1) << newest, onward
                    elif action is wait:
                        key = Key(after), left, onward
                    else:
                        _require_stop(action)
                        continue
                    if coins.weight:
                        following.setdefault(key, [0])[0] += coins.weight
        if len(following) > widest:
            if rough_past is None:
                raise LimitError(f"a long pass is past the limit of {widest} states in a step")
            following, is_rough, widest = _likeliest(following), True, ROUGH_LAYER
        if not (layer := following):
            break
    return Plays([ONE * total / (1 << _BITS) for total in totals], is_rough)


def _likeliest(layer: _Layer) -> _Layer:
    """A few of the states, which share the weight of all."""
    kept = nlargest(ROUGH_LAYER, layer, key=layer.__getitem__)
    whole, part = (sum(layer[place][0] for place in places) for places in (layer, kept))
    return {place: [layer[place][0] * whole // part] for place in kept}
