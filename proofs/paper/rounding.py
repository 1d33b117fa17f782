"""Theorem 2: with no delay, running LP1's policies in turn earns half of LP1.

A policy that starts after s plays is cut to T − s, and by Theorem 1 keeps 1 − s/T of its reward.
The arms are independent, so s may be replaced by its mean, and Lemma 1 adds up what is left.
"""

from banditproof.model.algorithms import guarantees
from banditproof.model.rules.arithmetic import Scalar, maximum, minimum, ratio
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory, all_of
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Indexed
from banditproof.proofs.paper.decreasing_rates import Chain
from banditproof.proofs.paper.flows import Flows
from banditproof.proofs.paper.independence import Independence
from banditproof.proofs.paper.machines import Machine
from banditproof.proofs.paper.payments import Payments
from banditproof.proofs.paper.policies import GlobalPolicy, Setting
from banditproof.proofs.paper.readback import ReadBack
from banditproof.proofs.paper.tapes import Tapes
from banditproof.proofs.paper.truncation import Cut, truncated
from banditproof.proofs.paper.upper_bound import weak_duality
from banditproof.proofs.trusted import ROUNDING_IN_TURN


def _in_turn(payments: Payments, policy: Machine) -> tuple[Indexed, Theorem]:
    """What each arm earns in its turn, and the theorem that bounds it."""
    tapes, theory, worlds, algebra = (
        policy.tapes,
        policy.theory,
        policy.tapes.worlds,
        policy.tapes.worlds.algebra,
    )
    a, w, k, horizon, before = (
        tapes.arm,
        worlds.world,
        tapes.k,
        policy.horizon,
        tapes.over(tapes.arm),
    )
    given, mean, apart = {"it is an arm": tapes.arms.has(a)}, worlds.mean, Independence(policy)

    def waited(w: Scalar, total: Indexed = before) -> Scalar:
        return total(lambda b: policy.total(b, w))

    def left(w: Scalar, total: Indexed = before) -> Scalar:
        return maximum(0, horizon - waited(w, total))

    def earned(w: Scalar) -> Scalar:
        return policy.earned(a, w)

    kept = theory.function("rounded_plays", [INT, INT], INT, example=lambda *_: 1)
    turns = policy.setting.at_each_step(
        "each policy in turn makes the plays that it would alone, until T are used up",
        lambda _, a: kept(a, w) == minimum(policy.total(a, w), left(w, tapes.over(a))),
        ROUNDING_IN_TURN,
    )
    share = worlds.ranges.closed("share", 1, lambda w: ratio(left(w), horizon))
    beta, n = share(w), policy.total(a, w)
    is_a_share = theory.prove(
        "the steps that are left are a share of T",
        given=given,
        show=all_of(horizon * beta == left(w), beta >= 0, beta <= 1),
        using=[
            *(tapes.in_range, theory.opened(beta)),
            *before.termwise(
                lambda total: waited(w, total) >= 0, lambda b: [policy.within.at(arm=b)]
            ),
        ],
    )
    late = theory.prove(
        "a policy that is cut to those steps keeps that share of its plays",
        given=given,
        show=all_of(beta >= 0, beta <= 1, beta * n <= kept(a, w), kept(a, w) <= n),
        using=[
            *(is_a_share, turns.at(t=0), tapes.in_range, policy.within),
            *(algebra.scale(beta, n, horizon), algebra.scale(n, beta, 1)),
        ],
    )
    twin = tapes.known(a, k, w)
    is_known = theory.prove(
        "the plays before an arm's turn do not depend on its tape",
        given=given,
        show=waited(w) == waited(twin),
        using=before.termwise(
            lambda total: waited(w, total) == waited(twin, total),
            lambda b: [
                *(each.at(other=b, j=k) for each in (tapes.others_known, tapes.coins_known)),
                policy.alone.at(arm=b, twin=twin),
            ],
        ),
    )
    cut = Cut(
        lambda w: kept(a, w),
        share,
        lambda w: [late.at(world=w)],
        [is_known, turns.at(t=0), turns.at(t=0, world=twin), theory.opened(beta, share(twin))],
    )
    apart_from = apart.product(
        earned,
        waited,
        given,
        apart.is_own,
        lambda w: before.termwise(
            lambda total: waited(w, total) == waited(apart.rest(a, w), total),
            lambda b: apart.is_rest(b, w),
        ),
    )
    reward = theory.abbreviation(
        "rounded_R", [INT], REAL, lambda a: mean(lambda w: tapes.earned(kept(a, w), a, w))
    )
    owed = mean(lambda w: share(w) * earned(w))
    return reward, theory.prove(
        "in its turn, a policy keeps 1 − s/T of its reward, where s is the sum of the N before it",
        given=given,
        show=horizon * reward(a) >= policy.reward(a) * (horizon - before(policy.count)),
        using=[
            *(truncated("in its turn", payments, policy, cut, given), apart_from, tapes.in_range),
            *(before.swaps(mean, policy.total), algebra.scale(horizon, owed, reward(a))),
            *before.termwise(
                lambda total: (
                    total(policy.count) == total(lambda b: mean(lambda w: policy.total(b, w)))
                )
            ),
            algebra.times(policy.reward(a), mean(waited), before(policy.count)),
            *worlds.on_average(
                lambda mean: (
                    horizon * mean(lambda w: share(w) * earned(w))
                    >= horizon * mean(earned) - mean(lambda w: waited(w) * earned(w))
                ),
                lambda w: [
                    *(is_a_share.at(world=w), policy.within.at(world=w)),
                    *payments.no_less(0, policy.total(a, w), world=w),
                    algebra.scale(earned(w), horizon - waited(w), horizon * share(w)),
                ],
            ),
        ],
    )


def theorem_2(theory: Theory) -> list[Theorem]:
    """The arms are numbered in the order of their turns."""
    setting = Setting(tapes := Tapes(Worlds(theory)))
    flows, arms, horizon, algebra = Flows(tapes), tapes.arms, setting.horizon, tapes.worlds.algebra
    policies, rival = ReadBack(flows, setting), GlobalPolicy(setting, "rival")
    policy, a, n = policies.policy, tapes.arm, theory.variable("turns", COUNT)
    reward, in_turn = _in_turn(Payments(tapes), policy)
    chain = Chain(theory.section("chain"), horizon)
    rates = theory.assume(
        "the arms take turns by falling rate, where a rate is R/N and a weight is N",
        (chain.weight(a) == policy.count(a))
        & (chain.rate(a) * chain.weight(a) == policy.reward(a)),
        trusting=[ROUNDING_IN_TURN],
    )
    some = tapes.over(n)
    staircase = theory.induct(
        "so the policies earn the area under the staircase",
        on=n,
        given={"there are that many arms": n <= arms.count},
        show=all_of(
            horizon * some(reward) >= chain.left(n),
            some(policy.count) == chain.weights(n),
            some(policy.reward) == chain.rewards(n),
        ),
        step=lambda _, a: [
            *(in_turn.at(arm=a), rates.at(arm=a)),
            algebra.times(
                horizon - chain.weights(a), chain.rate(a) * chain.weight(a), policy.reward(a)
            ),
            algebra.times(policy.reward(a), tapes.over(a)(policy.count), chain.weights(a)),
        ],
    )
    (dual, weak), value = weak_duality(flows, rival), flows.whole(policies.point, flows.gain)
    earned = guarantees.ROUNDING.divisor * arms(reward)
    half = theory.prove(
        "Theorem 2: rounding earns half of LP1, and so of any policy",
        given={
            "the point meets the row of plays": flows.whole(policies.point, flows.cost) <= horizon,
            "its objective is that of the duals": value == dual,
        },
        show={"of LP1": earned >= value, "of any policy": earned >= arms(rival.reward)},
        using=[
            *(weak, policies.theorem, tapes.in_range, staircase.at(turns=arms.count)),
            chain.half("the staircase covers half").at(k=arms.count),
        ],
    )
    return [half]
