"""The policy that a transformation is given, on one tape and with its coins fixed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TypeAlias

from banditproof.model.errors import PolicyError
from banditproof.model.policies.machine import Action
from banditproof.model.rules.arithmetic import Scalar, maximum, minimum
from banditproof.proofs.kernel import COUNT, INT, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.kinds import Kind
from banditproof.proofs.kernel.nodes import substitute
from banditproof.proofs.kernel.terms import Term, lift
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
    count: Callable[[Scalar], Scalar]
    """The plays up to and including a step, which may be any integer."""
    rises: Callable[[Scalar, Scalar], Facts]
    """For any two steps, the facts that `is_a_count` holds of them."""
    setting: Facts
    """The facts that δ ≥ 0 and 0 ≤ last ≤ T."""
    indices: tuple[Scalar, ...] = ()
    """If it is one of many, the integer variables that say which, such as an arm and a world."""

    @property
    def total(self) -> Scalar:
        return self.count(self.last)

    def grows(self, *steps: Scalar) -> Facts:
        """The facts that compare the count at each of these steps with that at the next."""
        return [fact for pair in pairwise(steps) for fact in self.rises(*pair)]

    def define(
        self,
        theory: Theory,
        name: str,
        takes: Sequence[Kind],
        returns: Kind,
        *,
        empty: Scalar,
        step: Callable[..., Scalar],
    ) -> Callable[..., Scalar]:
        """As `Theory.define`, about this original. Its indices become hidden arguments."""
        many = len(self.indices)

        def about(body: Callable[..., Scalar], arguments: Sequence[Scalar]) -> Scalar:
            own = len(arguments) - many
            return self.at(arguments[own:], body(*arguments[:own]))

        def hiding(function: Callable[..., Scalar]) -> Callable[..., Scalar]:
            return lambda *arguments: function(*arguments, *self.indices)

        function = theory.define(
            name,
            [*takes, *[INT] * many],
            returns,
            empty=lambda *others: about(empty if callable(empty) else lambda *_: empty, others),
            step=lambda this, *others: about(partial(step, hiding(this)), others),
        )
        return hiding(function)

    def hidden(
        self,
        theory: Theory,
        name: str,
        takes: Sequence[Kind],
        returns: Kind,
        body: Callable[..., Scalar],
    ) -> Callable[..., Scalar]:
        """`body`, after a first argument that is a count and makes no difference.

        The solver sees the body only in an induction on that count, so other obligations are small.
        """
        return self.define(
            theory, name, [COUNT, *takes], returns, empty=body, step=lambda this, *same: this(*same)
        )

    def at(self, indices: Sequence[Scalar], value: Scalar) -> Scalar:
        """What this term, or record of terms, is for the original with these indices."""
        if isinstance(value, tuple):
            return type(value)(*(self.at(indices, field) for field in value))
        return Term(substitute(lift(value), [*map(lift, self.indices)], [*map(lift, indices)]))

    def is_a_count(self, u: Scalar, t: Scalar) -> Scalar:
        """It is 0 at the start, rises by at most 1 a step, and is constant after the last step."""
        count, total = self.count, self.total
        return all_of(
            implies(u <= t, (count(u) <= count(t)) & (count(t) - count(u) <= t - u)),
            *((count(step) >= 0) & (count(step) <= total) for step in (u, t)),
            *(implies(step <= 0, count(step) == 0) for step in (u, t)),
            *(implies(step >= self.last, count(step) == total) for step in (u, t)),
        )

    def within(self, step: Scalar) -> Scalar:
        """The nearest step from 0 to `last`."""
        return folded(maximum(0, minimum(step, self.last)))

    def named(
        self, theory: Theory, name: str, body: Callable[[Scalar], Scalar]
    ) -> tuple[Callable[[Scalar], Scalar], Callable[[Scalar], Facts]]:
        """A function that is equal to `body`, which the solver sees only through the facts."""
        theory, gate = theory.section(name), folded(self.horizon)
        function = self.hidden(theory, "value", [INT], INT, body)
        n, x = theory.variable("n", COUNT), theory.variable("x", INT)
        equal = theory.induct(f"what `{name}` stands for", on=n, show=function(n, x) == body(x))
        return partial(function, gate), lambda x: [equal.at(n=gate, x=x), *self.setting]

    def counting(self, theory: Theory) -> tuple["Original", Callable[[Scalar], Facts]]:
        """For a count that is known only from step 0 to `last`, with 0 at the start.

        This gives the same original with a count for every step, and the facts that define that.
        """
        count, meaning = self.named(theory, "count", lambda t: self.count(self.within(t)))
        result, (u, t) = replace(self, count=count), theory.variables("earlier later", INT)
        first, second, last = map(self.within, (u, t, self.last))
        pairs = [(first, second), *((0, step) for step in (0, first, second))]
        pairs += [(step, last) for step in (first, second)]
        counts = theory.prove(
            "the policy's plays are a count",
            show=result.is_a_count(u, t),
            using=[
                *(fact for step in (u, t, self.last) for fact in meaning(step)),
                *(fact for pair in pairs for fact in self.rises(*pair)),
            ],
        )
        return replace(result, rises=lambda u, t: [counts.at(earlier=u, later=t)]), meaning


def any_original(theory: Theory, horizon: str = "T") -> Original:
    """One that is arbitrary, so that what is proved of it holds for every policy and tape."""
    steps, last = (theory.constant(name, INT, example=2) for name in (horizon, "last_step"))
    delay = theory.constant("delay", INT, example=4)
    count = theory.function("original", [INT], INT, example=lambda t: maximum(0, minimum(t, last)))
    setting = theory.assume(
        "δ is a count, and the original ends within its horizon",
        all_of(delay >= 0, last >= 0, last <= steps),
    )
    original = Original(
        steps, delay, last, count, lambda u, t: [counts.at(earlier=u, later=t)], [setting]
    )
    counts: Theorem = theory.assume(
        "the original makes at most one play a step, and none after it ends",
        original.is_a_count(*theory.variables("earlier later", INT)),
    )
    return original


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
