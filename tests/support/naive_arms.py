"""Arms described twice: as the model's objects, and by the chance of each tape in `Fraction`s."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import prod

from hypothesis import strategies as st

from banditproof.model import Arm, Bernoulli, Beta, Categorical, Dag, Dirichlet, Instance, Mixture

HALF, THIRD, QUARTER = Fraction(1, 2), Fraction(1, 3), Fraction(1, 4)


@dataclass(frozen=True)
class Law:
    """A prior, with its outcomes and the chance that its tape starts in a given way."""

    prior: object
    outcomes: tuple
    chance: Callable


def urn(balls):
    """Pólya's urn, which draws the tapes of a Dirichlet prior."""

    @cache
    def chance(tape):
        total = sum(balls.values())
        return prod(
            Fraction(balls[drawn] + tape[:index].count(drawn)) / (total + index)
            if drawn in balls
            else 0
            for index, drawn in enumerate(tape)
        )

    return chance


def independent(chances):
    return lambda tape: prod(Fraction(chances.get(outcome, 0)) for outcome in tape)


def blend(*parts):
    return cache(lambda tape: sum(weight * chance(tape) for weight, chance in parts))


def _gamble(tape):
    """0 or 2 at even odds, then 1 after a 0 and another fair 0 or 2 after a 2, and so on."""
    if not tape:
        return Fraction(1)
    first, *rest = tape
    if first == 0:
        return HALF * independent({1: 1})(rest)
    return independent({0: HALF, 2: HALF})(tape)


def _reveal(tape):
    """A fair first outcome that says nothing, and a fair second one that then repeats for ever."""
    return HALF ** min(len(tape), 2) * (len(set(tape[1:])) <= 1)


IID_LAWS = {
    "uniform": Law(Beta(1, 1), (0, 1), urn({0: 1, 1: 1})),
    "skewed": Law(Beta("1/2", 2), (0, 1), urn({0: 2, 1: HALF})),
    "known": Law(Bernoulli("2/5"), (0, 1), independent({0: Fraction(3, 5), 1: Fraction(2, 5)})),
    "sure": Law(Bernoulli(1), (0, 1), independent({1: 1})),
    "coin": Law(
        Mixture([("1/2", Bernoulli(0)), ("1/2", Bernoulli(1))]),
        (0, 1),
        blend((HALF, independent({0: 1})), (HALF, independent({1: 1}))),
    ),
    "three": Law(
        Dirichlet([1, 2, "1/2"], [2, 0, "1/2"]), (0, HALF, 2), urn({2: 1, 0: 2, HALF: HALF})
    ),
    "mixed": Law(
        Mixture([("1/3", Beta(2, 1)), ("2/3", Categorical(["3/4", "1/4"], [0, 3]))]),
        (0, 1, 3),
        blend((THIRD, urn({0: 1, 1: 2})), (2 * THIRD, independent({0: 3 * QUARTER, 3: QUARTER}))),
    ),
}

# Martingales that are not exchangeable, and so not i.i.d. given any θ.
DAG_LAWS = {
    "gamble": Law(
        Dag(
            "root",
            {
                "root": [(0, "1/2", "steady"), (2, "1/2", "risky")],
                "steady": [(1, 1, None)],
                "risky": [(0, "1/2", None), (2, "1/2", None)],
            },
        ),
        (0, 1, 2),
        _gamble,
    ),
    "reveal": Law(
        Dag(
            "root",
            {
                "root": [(0, "1/2", "second"), (1, "1/2", "second")],
                "second": [(0, "1/2", "bad"), (1, "1/2", "good")],
                "bad": [(0, 1, None)],
                "good": [(1, 1, None)],
            },
        ),
        (0, 1),
        _reveal,
    ),
}

LAWS = IID_LAWS | DAG_LAWS


@dataclass(frozen=True)
class NaiveArm:
    law: str
    delay: int = 0
    bid: Fraction = Fraction(1)
    budget: Fraction | None = None
    budget_rule: str = "cap"

    @property
    def model(self):
        return Arm(
            LAWS[self.law].prior,
            delay=self.delay,
            bid=self.bid,
            budget=self.budget,
            budget_rule=self.budget_rule,
        )

    def draws(self, tape):
        """Each outcome that can follow this tape, with its chance given the tape."""
        law = LAWS[self.law]
        chances = ((outcome, law.chance((*tape, outcome))) for outcome in law.outcomes)
        return [(outcome, chance / law.chance(tape)) for outcome, chance in chances if chance]

    def payment(self, tape):
        """All that the arm pays for plays with these outcomes."""
        if self.budget is None:
            return self.bid * sum(tape)
        if self.budget_rule == "cap":
            return min(self.budget, self.bid * sum(tape))
        totals = [self.bid * sum(tape[:length]) for length in range(len(tape) + 1)]
        return next((total for total in totals if total >= self.budget), totals[-1])

    def expected_payment(self, tape, plays):
        """What that many plays pay on average, given that the tape starts like this."""
        if len(tape) == plays:
            return self.payment(tape)
        return sum(
            chance * self.expected_payment((*tape, outcome), plays)
            for outcome, chance in self.draws(tape)
        )


def instance_of(horizon, arms):
    return Instance(horizon, [arm.model for arm in arms])


def naive_arms(laws=LAWS):
    return st.builds(
        NaiveArm,
        law=st.sampled_from(list(laws)),
        delay=st.integers(0, 3),
        bid=st.sampled_from([Fraction(1), Fraction(3, 2), Fraction(2, 3), Fraction(0)]),
        budget=st.none() | st.sampled_from([Fraction(1), Fraction(2), Fraction(5, 4), Fraction(0)]),
        budget_rule=st.sampled_from(["cap", "paper"]),
    )
