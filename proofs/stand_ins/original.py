"""The policy that a transformation is given, on one tape and with its coins fixed."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from banditproof.model.errors import PolicyError
from banditproof.model.policies.machine import Action
from banditproof.model.rules.arithmetic import Scalar, maximum, minimum
from banditproof.proofs.kernel import INT, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.theory import Fact

Facts: TypeAlias = list[Theorem | Fact]

COIN = object()
"""The transformation may only pass its coin on to the original."""


def require(condition: Scalar) -> None:
    """A stand-in raises wherever the real thing might differ from it. A proof rules that out."""
    if not condition:
        raise PolicyError("the stand-in does not cover this use")


def folded(count: Scalar) -> Scalar:
    """The same number, in a form on which the kernel leaves a definition folded."""
    return 0 + count


@dataclass(frozen=True)
class Original:
    """A count of plays by each step, up to a last step that is within the horizon."""

    horizon: Scalar
    delay: Scalar
    last: Scalar
    made: Callable[[Scalar], Scalar]
    """The plays of the first t steps, for t from 0 to `last`."""
    rises: Callable[[Scalar, Scalar], Facts]
    """For such u and t, the facts that made(0) = 0, and 0 ≤ made(t) − made(u) ≤ t − u if u ≤ t."""
    setting: Facts
    """The facts that δ ≥ 0 and 0 ≤ last ≤ T."""

    def count(self, step: Scalar) -> Scalar:
        """The plays up to and including this step, which may be any integer."""
        return self.made(self._within(step))

    @property
    def total(self) -> Scalar:
        return self.count(self.last)

    def grows(self, *steps: Scalar) -> Facts:
        """The facts that compare the count at each of these steps with that at the next."""
        within = list(map(self._within, steps))
        return [fact for pair in pairwise(within) for fact in self.rises(*pair)]

    def _within(self, step: Scalar) -> Scalar:
        return folded(maximum(0, minimum(step, self.last)))


def any_original(theory: Theory, horizon: str = "T") -> Original:
    """One that is arbitrary, so that what is proved of it holds for every policy and tape."""
    steps, delay, last = (theory.constant(name, INT) for name in (horizon, "delay", "last_step"))
    made = theory.function("original", [INT], INT, example=lambda t: t)
    u, t = theory.variables("earlier later", INT)
    counts = theory.assume(
        "the original makes at most one play a step",
        (made(0) == 0) & implies(u <= t, all_of(made(u) <= made(t), made(t) - made(u) <= t - u)),
    )
    setting = theory.assume(
        "δ is a count, and the original ends within its horizon",
        all_of(delay >= 0, last >= 0, last <= steps),
    )
    return Original(
        steps, delay, last, made, lambda u, t: [counts.at(earlier=u, later=t)], [setting]
    )


@dataclass(frozen=True, eq=False)
class Progress:
    """The original's state, of which a transformation may know nothing."""

    steps: Scalar


class Stepped:
    """The original as a policy that may take one step, the one after `steps`, on this feedback."""

    start = Progress(0)

    def __init__(self, original: Original, steps: Scalar, feedback: object) -> None:
        self._original, self._steps, self._feedback = original, steps, feedback
        self._is_fresh = True

    def step(self, state: Progress, feedback: object, coin: object) -> tuple[Action, Progress]:
        require(self._is_fresh and feedback is self._feedback and coin is COIN)
        require(state.steps == self._steps)
        self._is_fresh, count, after = False, self._original.count, Progress(state.steps + 1)
        if after.steps > self._original.last:
            return Action.STOP, after
        return Action.PLAY if count(after.steps) > count(state.steps) else Action.WAIT, after
