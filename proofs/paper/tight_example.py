"""The tight example, repaired: its optimum for every n, and a gap of at least 2 − 4/n to LP1.

An arm is good with chance p = 1/n², and then pays with chance s = 1 − 1/n. A first success shows a
good arm, and no play is worth more than s. So all that matters of a policy is its path of failures,
on which each play succeeds with a chance of ps for a fresh arm, and less for any other.
"""

from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar
from banditproof.model.rules.bayes import normalise, reweigh
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, all_of
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.library.sums import powers, summation
from banditproof.proofs.trusted import PATH_OF_FAILURES


class Plan(NamedTuple):
    steps: Scalar
    reward: Scalar
    allowed: Scalar


def tight_example(theory: Theory) -> list[Theorem]:
    s, fresh = theory.constant("s", REAL), theory.constant("ps", REAL)
    (t, m), scale = theory.variables("t m", COUNT), Inequalities(theory).scale
    chances = {"0 ≤ ps ≤ s ≤ 1": all_of(fresh >= 0, fresh <= s, s <= 1)}

    def playing(chance: Scalar, steps_after: Scalar, otherwise: Scalar) -> Scalar:
        return chance * (1 + s * steps_after) + (1 - chance) * otherwise

    best = theory.define(
        "best", [COUNT], REAL, empty=0, step=lambda this, t: playing(fresh, t, this(t))
    )
    ceiling = theory.induct(
        "trying fresh arms earns little",
        on=t,
        given=chances,
        show={
            "no more than a good arm": (best(t) >= 0) & (best(t) <= s * t),
            "and no more than if each were tried": 2 * best(t) <= fresh * t * (2 + s * (t - 1)),
        },
        step=lambda _, t: [
            *(scale(fresh, 0, best(t)), scale(s, 0, t), scale(fresh, 0, s * t)),
            *(scale(1 - fresh, 0, best(t)), scale(1 - fresh, best(t), s * t)),
        ],
    )

    paths = theory.lists("paths", REAL)
    path = theory.variable("path", paths)

    def earlier(plan: Plan, chance: Scalar) -> Plan:
        allowed = all_of(plan.allowed, chance >= 0, chance <= fresh)
        return Plan(plan.steps + 1, playing(chance, plan.steps, plan.reward), allowed)

    plan_of = theory.define(
        "plan",
        [paths],
        Plan(INT, REAL, BOOL),
        empty=Plan(0, 0, True),
        step=lambda this, later, chance: earlier(this(later), chance),
    )
    plan = plan_of(path)

    def one_earlier(_: object, later: Scalar, chance: Scalar) -> list[Scalar]:
        steps, reward, _ = plan_of(later)
        return [
            ceiling.at(t=steps),
            scale(1 - chance, reward, best(steps)),
            scale(fresh - chance, best(steps), 1 + s * steps),
        ]

    optimal = theory.induct(
        "no policy beats trying fresh arms until one pays",
        on=path,
        given={**chances, "no play on the path succeeds with a chance above ps": plan.allowed},
        show=(plan.steps >= 0) & (plan.reward <= best(plan.steps)),
        step=one_earlier,
        trusting=[PATH_OF_FAILURES],
    )
    good = theory.variable("p", REAL)
    weight = reweigh(good, 1 - s)
    failing = theory.prove(
        "a failure makes an arm less likely to be good",
        given={"p is in [0, 1), and s in [0, 1]": all_of(good >= 0, good < 1, s >= 0, s <= 1)},
        show=normalise(weight, weight + reweigh(1 - good, 1)) <= good,
    )

    power = powers(theory, 1 - fresh, REAL)
    terms = summation(theory, "terms", lambda x, n: power(x) * fresh * (1 + (n - x - 1) * s), 1)
    total = theory.variable("n", INT)
    unrolled = theory.induct(
        "the first m terms of the sum",
        on=m,
        given={"t steps are left of n": (t >= 0) & (total == m + t)},
        show=terms(m, total) + power(m) * best(t) == best(total),
        step=lambda hypothesis, before: [hypothesis(before, t=t + 1)],
    )
    closed = theory.prove(
        "that policy earns Σ (1−ps)^x·ps·(1 + (n−x−1)s)",
        given={"n is a count": total >= 0},
        show=terms(total, total) == best(total),
        using=[unrolled.at(m=total, t=0)],
    )

    return [failing, optimal, closed, _gap(theory, s, fresh, total, best(total), ceiling)]


def _gap(
    theory: Theory, s: Scalar, fresh: Scalar, arms: Scalar, best: Scalar, ceiling: Theorem
) -> Theorem:
    n, optimum, relaxed = theory.variables("size OPT LP1", REAL)
    pays = 1 - 1 / n
    first = pays / (n * n)
    plays, reward = 1 + first * (n - 1), first * (1 + (n - 1) * pays)
    point = "LP1 has the point that tries each arm with chance 1/N, and keeps a good one"
    given = {"n ≥ 2": n >= 2, point: relaxed * plays >= n * reward}
    algebra = theory.prove(
        "the ratio of the two bounds",
        given={**given, "OPT is low": 2 * optimum <= first * n * (2 + pays * (n - 1))},
        show={
            "the chances are in order": all_of(first >= 0, first <= pays, pays <= 1),
            "the ratio": relaxed >= (2 - 4 / n) * optimum,
        },
    )
    return theory.prove(
        "LP1 ≥ (2 − 4/n)·OPT",
        given={**given, "s = 1 − 1/n, and p = 1/n²": all_of(n == arms, s == pays, fresh == first)},
        show=relaxed >= (2 - 4 / n) * best,
        using=[algebra.at(OPT=0), algebra.at(OPT=best), ceiling.at(t=arms)],
    )
