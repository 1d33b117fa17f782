"""LP1 of the tight example, and its point that tries each arm once and keeps an arm that pays.

The n arms are identical, and share their columns. A place is a step and a state. State 0 is a fresh
arm, state 1 an arm that has paid, and state f + 1 an arm that has failed f ≥ 1 times.
"""

from collections.abc import Callable

from banditproof.model.rules.arithmetic import Scalar, ite, ratio
from banditproof.model.rules.flow import flow_coefficient, play_cost, supply
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.ranges import Indexed
from banditproof.proofs.paper.tight_arms import TightArms, chance
from banditproof.proofs.trusted import LP1_PLACES

FRESH, GOOD = 0, 1
_Weight = Callable[[Scalar, Scalar, Scalar], Scalar]


def states(step: Scalar) -> Scalar:
    """How many states an arm can be in after this many steps."""
    return ite(step == 0, 1, step + 2)


def next_state(state: Scalar, pays: Scalar) -> Scalar:
    return ite(pays | (state == GOOD), GOOD, ite(state == FRESH, 2, state + 1))


def arrival(s: Scalar, belief: Scalar, state: Scalar, plays: Scalar, target: Scalar) -> Scalar:
    """The chance that a move from a state, which has this belief, leads to the target."""
    ways = (ite(next_state(state, o) == target, chance(s, belief, o), 0) for o in (False, True))
    return ite(plays, sum(ways), ite(state == target, 1, 0))


def column(step: Scalar, state: Scalar, plays: Scalar, tried: Scalar, kept: Scalar) -> Scalar:
    """The point, which tries an arm with one chance, and keeps playing it with another."""
    return ite(plays, ite(step == 0, ite(state == FRESH, tried, 0), ite(state == GOOD, kept, 0)), 0)


class Point:
    """An arm that is tried makes N plays on average, so the point tries each with chance 1/N."""

    def __init__(self, arms: TightArms) -> None:
        theory, n, first = arms.theory, arms.n, arms.p * arms.s
        self.arms, self.theory, self._over = arms, theory, arms.worlds.ranges.over
        self._step, self._state = theory.variables("step state", INT)
        self._k = theory.variable("k", COUNT)
        self._steps, plays = self._over(n), 1 + first * (n - 1)
        self.tried = theory.abbreviation("tried", [], REAL, lambda: ratio(1, plays), closed=True)()
        self._kept = self.tried * first
        self._states = theory.abbreviation("states", [INT], INT, states, closed=True)
        self._failed = theory.define(
            "failed",
            [COUNT],
            REAL,
            empty=arms.p,
            step=lambda this, f: arms.posterior(this(f), False),
        )
        self.is_inverse = theory.prove(
            "1/N is a chance",
            show=(self.tried > 0) & (self.tried * plays == 1),
            using=[
                *(arms.size, arms.chances, theory.opened(self.tried)),
                *(arms.scale(arms.s, 0, arms.p), arms.scale(first, 1, n)),
            ],
        )
        self.value = n * self._product(self._gain)

    def _x(self, step: Scalar, state: Scalar, plays: Scalar) -> Scalar:
        return column(step, state, plays, self.tried, self._kept)

    def _belief(self, state: Scalar) -> Scalar:
        return ite(state == FRESH, self.arms.p, ite(state == GOOD, 1, self._failed(state - 1)))

    def _gain(self, _: Scalar, state: Scalar, plays: Scalar) -> Scalar:
        return ite(plays, self.arms.chance(self._belief(state), True), 0)

    def _row(self, step: Scalar, state: Scalar, plays: Scalar) -> Scalar:
        """A column's entry in the row of the place that the variables `step` and `state` name."""
        arrives = arrival(self.arms.s, self._belief(state), state, plays, self._state)
        leaves = (step == self._step) & (state == self._state)
        return flow_coefficient(leaves, ite(step + 1 == self._step, arrives, 0))

    def _layer(self, weight: _Weight, step: Scalar, total: Indexed | None = None) -> Scalar:
        return (total or self._over(self._states(step)))(
            lambda state: sum(
                self._x(step, state, m) * weight(step, state, m) for m in (False, True)
            )
        )

    def _product(self, weight: _Weight, total: Indexed | None = None) -> Scalar:
        """The sum, over all columns, of the point times `weight(step, state, plays)`."""
        return (total or self._steps)(lambda step: self._layer(weight, step))

    def _one_column(self, name: str, weight: _Weight) -> Theorem:
        theory, t, k = self.theory, self.arms.t, self._k

        def term(k: Scalar) -> Scalar:
            first = ite(k > FRESH, self.tried * weight(t, FRESH, True), 0)
            return ite(t == 0, first, ite(k > GOOD, self._kept * weight(t, GOOD, True), 0))

        partly = theory.induct(
            f"{name}, over the first k states of a step",
            on=k,
            show=self._layer(weight, t, self._over(k)) == term(k),
        )
        return theory.prove(
            f"{name}: the point has one column at each step",
            given={"t is a count": t >= 0},
            show=self._layer(weight, t) == term(2),
            using=[theory.opened(self._states(t)), partly.at(k=self._states(t))],
        )

    def _summed(self, name: str, weight: _Weight, total: Indexed) -> Fact:
        """The product with the point is `total(n)`, where `total(t)` covers the first t steps."""
        t, each = self.arms.t, self._one_column(name, weight)
        theorem = self.theory.induct(
            f"{name}, over the first t steps",
            on=t,
            show=self._product(weight, self._over(t)) == total(t),
            step=lambda _, t: [each.at(t=t)],
        )
        return theorem.at(t=self.arms.n)

    def _whole(self, name: str, weight: _Weight) -> Fact:
        """For a weight that does not depend on the step."""
        first, later = self.tried * weight(0, FRESH, True), self._kept * weight(1, GOOD, True)
        return self._summed(name, weight, lambda t: ite(t > 0, first + (t - 1) * later, 0))

    def has_value(self) -> Fact:
        return self._whole("the objective", self._gain)

    def is_feasible(self) -> Theorem:
        arms, steps, step, state = self.arms, self._steps, self._step, self._state
        out = self._x(step, state, True)
        into = ite(
            step == 1,
            self.tried * arrival(arms.s, arms.p, FRESH, True, state),
            self._kept * arrival(arms.s, 1, GOOD, True, state),
        )
        net = self._summed(
            "a flow row",
            self._row,
            lambda t: (
                ite((step >= 0) & (step < t), out, 0) - ite((step > 0) & (step <= t), into, 0)
            ),
        )

        def cost(_: Scalar, __: Scalar, plays: Scalar) -> Scalar:
            return play_cost(plays)

        first = arms.p * arms.s
        return self.theory.prove(
            "LP1 has the point that tries each arm with chance 1/N, and keeps an arm that pays",
            given={"it is a step": steps.has(step)},
            show={
                "no column is negative": (self._x(step, state, False) >= 0) & (out >= 0),
                "it meets each flow row": self._product(self._row) <= supply(step == 0),
                "it meets the row of plays": arms.n * self._product(cost) <= arms.n,
            },
            using=[
                *(net, self._whole("the row of plays", cost), self.is_inverse, arms.chances),
                *(arms.scale(arms.s, 0, arms.p), arms.scale(arms.s, arms.p, 1)),
                *(arms.scale(self.tried, 0, first), arms.scale(self.tried, first, 1)),
                arms.scale(self._kept, 1, arms.n),
            ],
            trusting=[LP1_PLACES],
        )
