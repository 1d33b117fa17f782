"""An instance as a planner knows it: Beta arms, whose budgets cap what they pay."""

from collections.abc import Callable
from math import inf
from types import SimpleNamespace
from typing import Any, NamedTuple, Self

from banditproof.model import exact
from banditproof.model.arms.arm import Arm, Instance, require_instance
from banditproof.model.arms.priors import Beta, Dirichlet
from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, Rational


class BetaArm(NamedTuple):
    a: Rational = ONE
    b: Rational = ONE
    delay: int = 0
    bid: Rational = ONE
    budget: Rational | None = None

    @property
    def mean(self) -> Rational:
        return self.a / (self.a + self.b)

    def with_bid(self, bid: Rational) -> Self:
        """The arm with another bid, and a budget of as many bids as before."""
        return self._replace(bid=bid, budget=self.budget and self.budget / (self.bid or 1) * bid)

    @property
    def budget_in_whole_bids(self) -> Rational | None:
        """The budget rounded up, which is the most that the arm pays under the paper's rule."""
        if self.budget is None or not self.bid:
            return self.budget
        return -floor(-self.budget / self.bid) * self.bid


def floor(number: Rational) -> Rational:
    return ONE * int(number.numerator // number.denominator)


class Problem(NamedTuple):
    horizon: int
    arms: tuple[BetaArm, ...]

    @classmethod
    def of(cls, instance: Instance) -> Self:
        require_instance(instance)
        arms = []
        for index, arm in enumerate(instance.arms):
            if not isinstance(arm.prior, Dirichlet) or set(arm.prior.outcomes) != {0, 1}:
                raise InputError(f"a planner takes only Beta priors, and arm {index} has another")
            weights = dict(zip(arm.prior.outcomes, arm.prior.weights, strict=True))
            own = BetaArm(weights[1], weights[0], arm.delay, arm.bid, arm.budget)
            is_capped = arm.budget_rule == "cap"
            arms.append(own if is_capped else own._replace(budget=own.budget_in_whole_bids))
        return cls(instance.horizon, tuple(arms))

    @property
    def instance(self) -> Instance:
        arms = (Arm(Beta(a, b), delay=d, bid=bid, budget=cap) for a, b, d, bid, cap in self.arms)
        return Instance(self.horizon, arms)

    def with_each(self, change: Callable[[BetaArm], BetaArm]) -> "Problem":
        return Problem(self.horizon, tuple(map(change, self.arms)))

    def with_all(self, **fields: Any) -> "Problem":
        return self.with_each(lambda arm: arm._replace(**fields))

    def request(self) -> SimpleNamespace:
        """What the planner is given."""
        return SimpleNamespace(
            horizon=self.horizon,
            a=[exact.to_float(arm.a) for arm in self.arms],
            b=[exact.to_float(arm.b) for arm in self.arms],
            delay=[arm.delay for arm in self.arms],
            bid=[exact.to_float(arm.bid) for arm in self.arms],
            budget=[inf if arm.budget is None else exact.to_float(arm.budget) for arm in self.arms],
        )

    def as_given(self) -> "Problem":
        """The problem that those floats stand for."""
        arms = (
            BetaArm(_rounded(a), _rounded(b), delay, _rounded(bid), cap and _rounded(cap))
            for a, b, delay, bid, cap in self.arms
        )
        return Problem(self.horizon, tuple(arms))


def _rounded(number: Rational) -> Rational:
    return exact.from_float(exact.to_float(number))
