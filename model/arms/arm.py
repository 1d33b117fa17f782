"""Arms, and instances made of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from banditproof.model import exact
from banditproof.model.arms.dag import Dag
from banditproof.model.arms.priors import Prior
from banditproof.model.errors import InputError, LimitError, listed, suggestion
from banditproof.model.exact import Exact, Rational, RationalLike
from banditproof.model.rules.payment import capped_payment, paper_payment

BUDGET_RULES = {"cap": capped_payment, "paper": paper_payment}

MAX_DELAY = 10**100
"""LP2 charges a delay as so many plays, and floats must hold their price."""


@dataclass(frozen=True, init=False)
class Arm:
    """A prior with a delay, a bid and a budget.

    The arm pays min(budget, bid × the sum of its outcomes). With `budget_rule="paper"` it pays in
    full until the budget is reached, which overpays unless the payments land on it exactly.
    """

    prior: Prior
    delay: int
    bid: Rational
    budget: Rational | None
    budget_rule: str
    name: str | None = field(compare=False)

    def __init__(
        self,
        prior: Prior,
        *,
        delay: int = 0,
        bid: RationalLike = 1,
        budget: RationalLike | None = None,
        budget_rule: str = "cap",
        name: str | None = None,
    ) -> None:
        if not isinstance(prior, Prior):
            raise InputError(f"an arm needs a prior such as Beta(1, 1), not {prior!r}")
        if budget_rule not in BUDGET_RULES:
            hint = suggestion(str(budget_rule), BUDGET_RULES)
            raise InputError(f"unknown budget_rule {budget_rule!r}: {hint}")
        if not isinstance(name, str | None):
            raise InputError(f"an arm's name must be a string, not {name!r}")
        limit = None if budget is None else exact.non_negative(budget, "budget")
        object.__setattr__(self, "prior", prior)
        object.__setattr__(self, "delay", exact.whole(delay, "delay"))
        if self.delay > MAX_DELAY:
            raise LimitError(f"delay {exact.brief(self.delay)} is past the limit of 10^100")
        object.__setattr__(self, "bid", exact.non_negative(bid, "bid"))
        object.__setattr__(self, "budget", limit)
        object.__setattr__(self, "budget_rule", budget_rule)
        object.__setattr__(self, "name", name)

    def charge(self, spent: Rational, outcome: Exact) -> tuple[Rational, Rational]:
        """What a play with this outcome pays, and how much of the budget is spent after it.

        With no budget nothing counts as spent, so that states which differ only in that merge.
        """
        if self.budget is None:
            return self.bid * outcome, spent
        paid = exact.rational(
            BUDGET_RULES[self.budget_rule](spent, self.bid * outcome, self.budget)
        )
        return paid, spent + paid


@dataclass(frozen=True, init=False)
class Instance:
    """Independent arms that share `horizon` steps, with at most one play in each."""

    horizon: int
    arms: tuple[Arm, ...]

    def __init__(self, horizon: int, arms: Iterable[Arm]) -> None:
        object.__setattr__(self, "horizon", exact.whole(horizon, "horizon", least=1))
        object.__setattr__(self, "arms", listed(arms, "the arms"))
        if not self.arms:
            raise InputError("an instance needs at least one arm")
        if not all(isinstance(arm, Arm) for arm in self.arms):
            raise InputError("each of an instance's arms must be an Arm, such as Arm(Beta(1, 1))")
        for arm in dict.fromkeys(self.arms):
            if isinstance(arm.prior, Dag):
                arm.prior.require_depth(self.horizon)


def with_delay(instance: Instance, delay: int) -> Instance:
    arms = {
        a: Arm(a.prior, delay=delay, bid=a.bid, budget=a.budget, budget_rule=a.budget_rule)
        for a in dict.fromkeys(instance.arms)
    }
    return Instance(instance.horizon, [arms[arm] for arm in instance.arms])


def require_instance(given: object) -> None:
    """A market has arms and a horizon too, and would be taken for a bandit in silence."""
    if not isinstance(given, Instance):
        raise InputError(
            f"expected an Instance, but got {type(given).__name__}. "
            "The functions for a market are in banditproof.model.allocation"
        )
