"""Lemma 7, as printed and as repaired: how much of some random bills one budget pays."""

from collections.abc import Callable
from functools import partial
from itertools import product
from math import prod
from typing import TypeAlias

from hypothesis import strategies as st

from banditproof.model.exact import ONE, ZERO, Rational, show
from banditproof.model.numerics.intervals import is_at_least
from banditproof.proofs.paper import shared_budget
from banditproof.verify.claims.claim import Claim, Erratum, Property, premise, require

_Joint: TypeAlias = list[tuple[Rational, tuple[int, ...]]]
"""A joint distribution: each way in which the bills can fall, after its chance."""


def _require_half_paid(_: int, paid: Rational, billed: Rational) -> None:
    require(2 * paid >= billed, f"{show(paid)} is paid, of bills that average {show(billed)}")


def _paid_and_billed(joint: _Joint, budget: int) -> tuple[Rational, Rational]:
    """The means of min(B, ΣZ) and of ΣZ, for bills that meet the printed premises."""
    billed = sum((chance * sum(due) for chance, due in joint), ZERO)
    fit = all(size <= budget for _, due in joint for size in due)
    premise(fit and billed <= budget, "the bills fit in the budget")
    return sum((chance * min(budget, sum(due)) for chance, due in joint), ZERO), billed


def _copies_of_one_bill(copies: int, odds: int) -> None:
    """One die has `odds` faces. On the first, every bill is the whole budget of 1, and else 0."""
    premise(0 < copies <= 1000 and 0 < odds <= 1000, "there are 1 to 1,000 bills, and faces")
    joint = [(ONE / odds, (int(face == 0),) * copies) for face in range(odds)]
    _require_half_paid(copies, *_paid_and_billed(joint, 1))


def _require_most_paid(count: int, paid: Rational, billed: Rational) -> None:
    kept = 1 - (1 - ONE / count) ** count
    require(paid >= kept * billed, f"{show(paid)} is paid, under {show(kept)} of {show(billed)}")
    most = is_at_least(paid, billed, lambda iv: 1 - iv.exp(-1))
    require(most, f"{show(paid)} is paid, which is under 1 − 1/e of {show(billed)}")


def _independent_bills(
    judge: Callable[[int, Rational, Rational], None],
    sizes: tuple[int, ...],
    odds: tuple[int, ...],
    budget: int,
) -> dict[str, bool]:
    premise(
        0 < len(sizes) == len(odds) <= 12 and all(odds), "there are a few bills, each with its odds"
    )
    alone = [[(ONE / n, size), (1 - ONE / n, 0)] for size, n in zip(sizes, odds, strict=True)]
    joint = [
        (prod((chance for chance, _ in fall), start=ONE), tuple(size for _, size in fall))
        for fall in product(*alone)
    ]
    paid, billed = _paid_and_billed(joint, budget)
    judge(len(sizes), paid, billed)
    return {"the budget binds": paid < billed}


@st.composite
def _bills(draw: st.DrawFn) -> dict[str, object]:
    count, budget = draw(st.integers(1, 6)), draw(st.integers(1, 5))
    sizes = tuple(draw(st.integers(0, budget)) for _ in range(count))
    return {
        "sizes": sizes,
        "odds": tuple(draw(st.integers(count, 8)) for _ in sizes),
        "budget": budget,
    }


_COPIES = st.integers(1, 8).map(lambda n: {"copies": n, "odds": n})
_WHOLE_BUDGETS = st.integers(1, 10).map(
    lambda n: {"sizes": (1,) * n, "odds": (n,) * n, "budget": 1}
)

CLAIMS = (
    Claim(
        "lp.shared-budget.printed",
        "Any bills of at most B each, whose means add up to at most B, are half paid from B.",
        properties=[Property("copies of one bill", _COPIES, _copies_of_one_bill)],
        paper="Lemma 7",
        erratum=Erratum("real gap", "lp.shared-budget"),
    ),
    Claim(
        "lp.shared-budget",
        "Independent bills between 0 and B, whose means add up to at most B, are half paid from B.",
        shared_budget.half,
        [Property("independent bills", _bills(), partial(_independent_bills, _require_half_paid))],
        paper="Lemma 7, repaired",
    ),
    Claim(
        "lp.shared-budget.sharp",
        "Of n independent bills between 0 and B, whose means add up to at most B, 1 − (1 − 1/n)ⁿ "
        "is paid. That is at least 1 − 1/(1 + 1/k)ᵏ for every k, and so at least 1 − 1/e.",
        shared_budget.sharp,
        [
            Property(name, cases, partial(_independent_bills, _require_most_paid), examples)
            for name, cases, examples in [
                ("independent bills", _bills(), 100),
                ("the worst case", _WHOLE_BUDGETS, 10),
            ]
        ],
        paper="Lemma 7, repaired",
    ),
)
