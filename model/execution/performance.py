"""The variance of a global policy's reward, and its plays, by the forward pass of its mean."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cache, reduce
from operator import add, mul
from typing import Any

from banditproof.model import exact
from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.arms.priors import Bernoulli
from banditproof.model.errors import InputError, listed
from banditproof.model.exact import ZERO, Rational, RationalLike
from banditproof.model.execution.forward import Fall, total_reward
from banditproof.model.execution.global_evaluation import MAX_ARM_STATES
from banditproof.model.execution.standings import Joint, Standing, StandingArms
from banditproof.model.execution.weights import CERTAIN, Accounts, Moments
from banditproof.model.policies.global_policy import GlobalPolicy


@dataclass(frozen=True)
class Performance:
    """What a global policy earns, and how it shares its plays among the arms."""

    reward: Rational
    variance: Rational
    """Of the total reward of one run."""
    plays: tuple[Rational, ...]
    """The expected plays of each arm."""


def evaluate_global(
    policy: GlobalPolicy,
    instance: Instance,
    *,
    rates: Iterable[RationalLike] | None = None,
    limit: int = MAX_ARM_STATES,
) -> Performance:
    """A global policy's expected `reward`, its `variance`, and the expected `plays` of each arm.

    They are exact, and averaged over the prior, unless `rates` gives each arm's true success rate.
    """
    require_instance(instance)
    world = _RealPayments(instance if rates is None else _at_rates(instance, rates), limit)
    totals = total_reward(policy, world, instance.horizon).amounts
    runs = totals[_WHOLE_RUNS]
    plays = (totals[arm].chance if arm in totals else ZERO for arm in range(len(instance.arms)))
    return Performance(runs.first, runs.second - runs.first**2, tuple(plays))


def _at_rates(instance: Instance, rates: Iterable[RationalLike]) -> Instance:
    given, arms = listed(rates, "the rates"), []
    if len(given) != len(instance.arms):
        raise InputError(f"there are {len(instance.arms)} arms but {len(given)} rates")
    for index, (arm, rate) in enumerate(zip(instance.arms, given, strict=True)):
        if not set(arm.prior.outcomes) <= {0, 1}:
            raise InputError(
                f"arm {index} has outcomes other than 0 and 1, and so no success rate: "
                "evaluate the policy on an instance whose priors are `Categorical`"
            )
        known = Bernoulli(exact.probability(rate, f"the rate of arm {index}"))
        arms.append(
            Arm(known, delay=arm.delay, bid=arm.bid, budget=arm.budget, budget_rule=arm.budget_rule)
        )
    return Instance(instance.horizon, arms)


_WHOLE_RUNS = "whole runs"


class _RealPayments:
    """Its weights are `Moments`. Each arm has an account of the runs that play it, once a play."""

    def __init__(self, instance: Instance, limit: int) -> None:
        self._chain, self._horizon = StandingArms(instance, limit), instance.horizon
        self.arms, self.start = instance.arms, self._chain.start
        self._owed = cache(_owed)

    def convert(self, chance: Rational) -> Moments:
        return CERTAIN if chance == 1 else Moments(chance)

    def move(self, joint: Joint, step: int, played: int | None) -> tuple[Accounts, Iterable[Fall]]:
        turns = self._chain.turns(joint, step, played)
        amounts: dict[Hashable, Moments] = {played: CERTAIN}
        if step < self._horizon:
            falls = [(Moments.of(t.chance, t.paid), t.landed, t.joint) for t in turns]
            return Accounts(amounts), falls
        (last,) = turns
        owed = map(self._owed, self._chain.beliefs, self._chain.standings(last.joint))
        amounts[_WHOLE_RUNS] = reduce(mul, owed)
        return Accounts(amounts), ()


def _owed(beliefs: Beliefs, standing: Standing) -> Moments:
    """What the plays that are pending at the end go on to pay."""
    layer = {standing.belief: CERTAIN}
    for _ in standing.due:
        following: dict[Belief, Any] = defaultdict(int)
        for belief, runs in layer.items():
            for chance, paid, after in beliefs.branches(belief).values():
                following[after] += runs * Moments.of(chance, paid)
        layer = following
    return reduce(add, layer.values())
