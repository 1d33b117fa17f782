"""What each choice is worth in any state of a run, and the policy that makes the best one."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, Protocol, TypeAlias

from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.errors import InputError, PolicyError, suggestion
from banditproof.model.exact import ONE, Rational
from banditproof.model.planners.optimum.methods import MAX_ARM_STATES, whole_table
from banditproof.model.policies.global_policy import GlobalPolicy, Landed
from banditproof.model.policies.machine import Coin, Feedback

Position: TypeAlias = tuple[Any, ...]
"""Each arm's state as its table knows it, at the start of a step once the feedback is in."""


class _Table(Protocol):
    """The dynamic program with all of its layers kept. Kinds are distinct arms, in order."""

    def fresh(self, kind: int) -> Hashable: ...

    def follow(self, state: Any, step: int, plays: bool, feedback: Feedback, /) -> Hashable | None:
        """One arm at the next step. `None` if feedback is due then and not given, or the reverse.

        An outcome that the prior rules out is taken for the likeliest one.
        """

    def worth(self, states: Position, step: int, played: int | None, /) -> Any:
        """This choice followed by the best ones, in `unit`s, plus what no choice can change."""

    def unit(self, states: Position, /) -> Rational: ...


class Lookahead:
    """The worth of each choice. States after an idle step are solved when first asked about."""

    def __init__(self, instance: Instance, limit: int = MAX_ARM_STATES) -> None:
        require_instance(instance)
        self._table: _Table = whole_table(instance, limit)
        copies = Counter(instance.arms)
        fresh = {arm: self._table.fresh(kind) for kind, arm in enumerate(copies)}
        self.start: Position = tuple(fresh[arm] for arm in instance.arms)
        self._spare = +Counter({fresh[arm]: n - instance.horizon for arm, n in copies.items()})

    def after(self, position: Position, step: int, played: int | None, landed: Landed) -> Position:
        """The position at the next step, given what lands then."""
        follow = self._table.follow
        states = [follow(s, step, i == played, landed.get(i)) for i, s in enumerate(position)]
        if None in states:
            raise PolicyError(
                f"the optimal policy was planned for another delay of arm {states.index(None)}"
            )
        return tuple(states)

    def best(self, position: Position, step: int) -> list[int]:
        """Every arm that an optimal policy can play. To idle is never better."""
        one_of_each = {state: arm for arm, state in enumerate(position)}
        worths = {
            state: self._table.worth(*self._without_spares(position, step, arm))
            for state, arm in one_of_each.items()
        }
        most = max(worths.values())
        return [arm for arm, state in enumerate(position) if worths[state] == most]

    def loss(self, position: Position, step: int, played: int | None, better: int) -> Rational:
        """What one choice earns less than another, if the best ones are made from then on."""
        ours, theirs = (self._without_spares(position, step, arm) for arm in (played, better))
        gap: Rational = self._table.worth(*theirs) - self._table.worth(*ours)
        return gap * self._table.unit(ours[0])

    def _without_spares(
        self, position: Position, step: int, played: int | None
    ) -> tuple[Position, int, int | None]:
        """Drop the unplayed copies of an arm past the first T, which the table leaves out."""
        if not self._spare:
            return position, step, played
        spare, kept = self._spare.copy(), []
        for arm, state in enumerate(position):
            if arm != played and spare[state]:
                spare[state] -= 1
            else:
                kept.append(arm)
        states = tuple(position[arm] for arm in kept)
        return states, step, None if played is None else kept.index(played)


_State: TypeAlias = tuple[int, Position, int | None]
"""The steps taken, and the position and the play of the last."""


class _Optimal:
    def __init__(self, instance: Instance, at_random: bool, limit: int) -> None:
        self._lookahead, self._horizon = Lookahead(instance, limit), instance.horizon
        self._at_random, self._given = at_random, (instance, at_random, limit)
        self.start: _State = 0, self._lookahead.start, None

    def __reduce__(self) -> tuple[type, tuple[Instance, bool, int]]:
        """Save only the arguments, so that it is planned again where it is loaded."""
        return _Optimal, self._given

    def step(self, state: _State, landed: Landed, coin: Coin) -> tuple[int, _State]:
        taken, position, played = state
        if taken == self._horizon:
            raise PolicyError(f"the optimal policy was planned for only {taken} steps")
        if taken:
            position = self._lookahead.after(position, taken, played, landed)
        best = self._lookahead.best(position, taken + 1)
        played = _any_of(best, coin) if self._at_random else best[0]
        return played, (taken + 1, position, played)


def _any_of(arms: Sequence[int], coin: Coin) -> int:
    """Pick one arm by halving, each with the same chance."""
    while half := len(arms) // 2:
        arms = arms[:half] if coin(ONE * half / len(arms)) else arms[half:]
    return arms[0]


def optimal_policy(
    instance: Instance, *, ties: str = "random", limit: int = MAX_ARM_STATES
) -> GlobalPolicy:
    """A global policy whose expected reward is exactly `optimum(instance)`.

    Of several arms that are equally good it plays each with the same chance, or with
    `ties="first"` the first. That changes its variance, and its reward at given true rates.
    """
    if ties not in (rules := ("random", "first")):
        raise InputError(f"unknown rule for ties {ties!r}: {suggestion(str(ties), rules)}")
    return _Optimal(instance, ties == "random", limit)
