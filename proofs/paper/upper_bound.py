"""LP1 ≥ OPT, in the form in which it is used.

`solve` reports LP1's value only with duals that the certificate checker has accepted: a value for
each place, and a price for a play. Their objective is that value, and it bounds every policy.
"""

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, implies
from banditproof.proofs.library.sums import interchange, summation
from banditproof.proofs.paper.flows import both_moves
from banditproof.proofs.paper.occupation import Occupation


def upper_bound(theory: Theory) -> list[Theorem]:
    return [weak_duality(Occupation(theory))[1]]


def weak_duality(policy: Occupation) -> tuple[Scalar, Theorem]:
    """The objective of the duals, and the theorem that the policy earns no more."""
    theory, flows, arms = policy.theory, policy.flows, policy.arms
    arm, place, plays, n, places = flows.arm, flows.place, flows.plays, flows.n, flows.places
    m = theory.variable("m", COUNT)
    price = theory.constant("price", REAL, example=1)
    value = theory.function("dual", [INT, INT], REAL, example=lambda *_: 0)

    priced = theory.define(
        "priced",
        [COUNT, INT, INT, BOOL],
        REAL,
        empty=0,
        step=lambda this, target, arm, place, plays: (
            this(target, arm, place, plays)
            + flows.row(arm, target)(place, plays) * value(arm, target)
        ),
    )
    signs = theory.assume("no dual is negative", (price >= 0) & (value(arm, place) >= 0))
    covers = theory.assume(
        "no column earns more than the duals charge for it",
        implies(
            flows.has(place),
            flows.gain(arm)(place, plays)
            <= priced(places, arm, place, plays) + price * flows.cost(arm)(place, plays),
        ),
    )

    def column_part(place: Scalar, n: Scalar, arm: Scalar) -> Scalar:
        return both_moves(place, policy.point(arm), lambda *column: priced(n, arm, *column))

    def row_part(target: Scalar, m: Scalar, arm: Scalar) -> Scalar:
        return value(arm, target) * policy.row.over_columns(arm, target, n=m)

    by_columns = summation(theory, "charged", column_part, 2)
    by_rows = summation(theory, "collected", row_part, 2)
    swapped = interchange(
        theory,
        "(y·A)·x = y·(A·x)",
        m,
        n,
        lambda n: by_columns(m, n, arm),
        lambda n: by_rows(n, m, arm),
    )
    columns = theory.induct(
        "an arm earns at most what its columns are charged",
        on=m,
        given={"there are that many places": m <= places},
        show=policy.gain.over_columns(arm, n=m)
        <= by_columns(m, places, arm) + price * policy.cost.over_columns(arm, n=m),
        step=lambda _, place: [
            theorem.at(place=place, plays=plays)
            for theorem in (covers, policy.signs)
            for plays in (False, True)
        ],
    )
    supplied = summation(theory, "supplied", lambda j, arm: value(arm, j) * flows.bound(j), 1)
    rows = theory.induct(
        "its rows collect at most the value of their bounds",
        on=n,
        show=by_rows(n, places, arm) <= supplied(n, arm),
        step=lambda _, target: [policy.rows.at(target=target), signs.at(place=target)],
    )
    bounds = summation(theory, "all_supplied", lambda arm: supplied(places, arm))
    summed = theory.induct(
        "weak duality, arm by arm",
        on=n,
        show=policy.objective(n) <= bounds(n) + price * policy.plays(n),
        step=lambda _, arm: [
            policy.in_range,
            columns.at(m=places, arm=arm),
            swapped.at(m=places, n=places, arm=arm),
            rows.at(n=places, arm=arm),
        ],
    )
    objective = bounds(arms) + price * policy.horizon
    return objective, theory.prove(
        "no policy earns more than LP1's dual objective",
        show=policy.reward <= objective,
        using=[summed.at(n=arms), policy.same_reward, policy.plays_fit, policy.counts, signs],
    )
