"""Evaluate a user's global policy exactly, in the sandbox, and measure it against the optimum."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from banditproof.model.arms.arm import Instance, require_instance
from banditproof.model.errors import PolicyError
from banditproof.model.exact import ZERO, Rational, RationalLike
from banditproof.model.execution.guard import DRAWS, Guard
from banditproof.model.execution.memory import Memory
from banditproof.model.execution.performance import evaluate_global
from banditproof.model.planners.optimum.lookahead import Lookahead
from banditproof.model.planners.optimum.methods import optimum
from banditproof.model.policies.global_policy import GlobalPolicy, Landed, checked_choice
from banditproof.model.policies.machine import Coin, checked_start, key_of
from banditproof.verify.auditing.bandits.judgements import (
    BanditTolerances,
    finding_of,
    hides_everything,
)
from banditproof.verify.auditing.bandits.losses import Loss, losses_of
from banditproof.verify.auditing.findings import HIDDEN, Tolerances, time_limit
from banditproof.verify.sandbox.faults import Fault, place_of_function
from banditproof.verify.sandbox.isolation import isolated
from banditproof.verify.sandbox.user_files import Target, loaded, name_of
from banditproof.verify.sandbox.watch import Watch


@dataclass(frozen=True)
class PolicyAudit:
    """What `audit_policy` found. The expected `losses`, largest first, sum to `distance`."""

    instance: Instance
    optimum: Rational
    reward: Rational
    variance: Rational
    plays: tuple[Rational, ...]
    losses: tuple[Loss, ...]
    tolerances: Tolerances
    warnings: tuple[str, ...]

    @property
    def distance(self) -> Rational:
        """The optimum less the policy's expected reward."""
        return self.optimum - self.reward

    @property
    def finding(self) -> str:
        """`exact` if the policy is optimal, or else `within-tolerance` or `wrong`."""
        return finding_of(self.reward, self.optimum, self.tolerances)


class _WatchedPolicy:
    """The user's policy, with each call under the watch."""

    def __init__(self, policy: GlobalPolicy, arms: int, watch: Watch) -> None:
        self._policy, self._arms, self._watch = policy, arms, watch
        self.start = watch.call(checked_start, policy)
        watch.call(key_of, policy, self.start)

    def step(self, state: Hashable, landed: Landed, coin: Coin) -> tuple[int | None, Hashable]:
        played, after = self._watch.call(
            checked_choice, self._policy, self._arms, state, landed, coin
        )
        self._watch.call(key_of, self._policy, after)
        return played, after


def _made(make: Callable[[Instance], Any], instance: Instance, watch: Watch) -> Any:
    """Make the policy, unless it is drawn at random. A second try shows if the draw is seeded."""
    for _ in range(2):
        memory, made = Memory(make), watch.call(make, instance)
        if not memory.drawn():
            return made
    cause = f"it makes another policy each time, since {DRAWS}. Seed that, or use `coin` in a step"
    raise Fault(cause, place_of_function(make))


def audit_policy(
    policy: Target,
    instance: Instance,
    *,
    absolute: RationalLike | None = None,
    relative: RationalLike = "1e-6",
    seconds: float = 60.0,
) -> PolicyAudit:
    """Measure the `GlobalPolicy` that `policy(instance)` returns against the exact optimum.

    `policy` is a function, or `"FILE.py:NAME"`. A policy that raises, hangs or is not pure has no
    value, and gives `FaultyCode`.
    """
    require_instance(instance)
    given = BanditTolerances.of(absolute, relative)

    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        make = loaded(policy, watch)
        watch.note(name_of(policy))
        lookahead, made = Lookahead(instance), _made(make, instance, watch)
        guard = Guard(_WatchedPolicy(made, len(instance.arms), watch))
        try:
            found = evaluate_global(guard, instance), losses_of(guard, instance, lookahead)
            guard.confirm()
        except PolicyError as error:
            raise Fault(str(error), place_of_function(made.step)) from None
        send(found)

    ((value, losses),) = isolated(work, time_limit(seconds))
    best = optimum(instance)
    tolerances = given.on(instance, best)
    if sum((loss.expected for loss in losses), ZERO) != best - value.reward:
        raise AssertionError("the losses do not sum to the distance from the optimum")
    warnings = (HIDDEN,) if hides_everything(best, tolerances) else ()
    numbers = best, value.reward, value.variance, value.plays
    return PolicyAudit(instance, *numbers, tuple(losses), tolerances, warnings)
