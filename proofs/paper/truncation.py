"""Claim 1 and Theorem 1 (truncation), for any policy, delay, budget and number of outcomes.

Write r_k for what an arm's next play is expected to pay once k entries of its tape are read, and n
and n′ for the plays of a policy and of its cut. Both proofs follow a quantity along the tape, whose
mean cannot fall. Depth counts plays. Counted in steps, the theorem is false: wait, and then play.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, minimum, negation
from banditproof.model.rules.transformations import play_limit
from banditproof.proofs.kernel import REAL, Theorem, Theory
from banditproof.proofs.kernel.theory import Named
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.library.ranges import Facts, Indexed
from banditproof.proofs.paper.machines import AnyMachine
from banditproof.proofs.paper.payments import Payments
from banditproof.proofs.paper.policies import Policy, Setting, any_policy
from banditproof.proofs.paper.tapes import Ending, Tapes


def _earned_by(tapes: Tapes, k: Scalar, n: Scalar, w: Scalar) -> Scalar:
    """What n plays have earned from the first k entries."""
    return ite(k <= n, tapes.earned(k, tapes.arm, w), tapes.earned(n, tapes.arm, w))


def path_sum(theory: Theory) -> list[Theorem]:
    """Claim 1. A world is a path. Given the mean μ every r_k is μ, which is the paper's case."""
    tapes = Tapes(worlds := Worlds(theory))
    setting, a, k, w = Setting(tapes), tapes.arm, tapes.k, worlds.world
    policy, given = (
        any_policy(setting, "policy"),
        {"it has no budget": negation(tapes.has_budget(a))},
    )

    def staked(k: Scalar, w: Scalar) -> Scalar:
        return k * tapes.value(a, tapes.node(k, a, w))

    def fortune(k: Scalar, w: Scalar) -> Scalar:
        n = policy.total(a, w)
        return _earned_by(tapes, k, n, w) - ite(k <= n, staked(k, w), staked(n, w))

    def reads(k: Scalar, w: Scalar) -> Scalar:
        return ite(k < policy.total(a, w), 1, 0)

    game = _Bet(tapes, reads, lambda k, w: reads(k, w) * (k + 1))
    claim = tapes.game(
        "Claim 1: reward is the sum over paths of chance × plays × final value",
        fortune,
        game.stake,
        given=given,
        moves=[*game.price(), Payments(tapes).unbudgeted.at(at=tapes.node(k, a, w))],
        settled=[*policy.is_stopping(), *tapes.node_is_known(k, w)],
        ending=Ending(
            lambda w: policy.earned(a, w),
            lambda w: staked(policy.total(a, w), w),
            lambda w: [policy.within.at(world=w)],
        ),
    )
    return [claim, AnyMachine(setting, "machine").blind]


class _Bet(NamedTuple):
    """On entry k: so many times its payment, less so many times the r_(k+1) that it leads to."""

    tapes: Tapes
    payments: Callable[[Scalar, Scalar], Scalar]
    values: Callable[[Scalar, Scalar], Scalar]

    def stake(self, k: Scalar, w: Scalar, o: Scalar) -> Scalar:
        tapes, a = self.tapes, self.tapes.arm
        node = tapes.node(k, a, w)
        after = tapes.value(a, tapes.after(a, node, o))
        return self.payments(k, w) * tapes.pay(a, node, o) - self.values(k, w) * after

    def price(self) -> Facts:
        tapes, a, k, w = self.tapes, self.tapes.arm, self.tapes.k, self.tapes.worlds.world
        node = tapes.node(k, a, w)
        return [
            *(tapes.in_range, tapes.theory.opened(tapes.value(a, node))),
            *tapes.outcomes.termwise(
                lambda total: (
                    tapes.expected(a, node, lambda o: self.stake(k, w, o), total)
                    == self.payments(k, w)
                    * tapes.expected(a, node, lambda o: tapes.pay(a, node, o), total)
                    - self.values(k, w) * tapes.later_value(a, node, total)
                )
            ),
        ]


class Cut(NamedTuple):
    """On each tape, n′ = `kept(world)` of a policy's n plays: a share β = `share(world)`."""

    kept: Indexed
    share: Indexed
    holds: Callable[[Scalar], Facts]
    """For a world: that 0 ≤ β ≤ 1 and βn ≤ n′ ≤ n."""
    is_known: Facts
    """That β, and whether n′ > k, are known before entry k."""


def truncated(name: str, payments: Payments, policy: Policy, cut: Cut, given: Named) -> Theorem:
    """Theorem 1: the mean of what n′ plays earn is at least that of β times what n plays earn.

    After k entries the cut is min(k, n′) − β·min(k, n) ≥ 0 plays ahead. Its surplus in earnings,
    less r_k for each of those plays, starts at 0 and does not fall on average.
    """
    tapes, theory, worlds = payments.tapes, payments.theory, payments.tapes.worlds
    a, k, w, horizon, scale = tapes.arm, tapes.k, worlds.world, tapes.entries.count, payments.scale

    def compared(
        name: str, of: Callable[[Scalar, Scalar, Scalar], Scalar]
    ) -> Callable[..., Scalar]:
        """What `of(k, plays, world)` is for the cut, less β times what it is for the policy."""
        return worlds.ranges.closed(
            name,
            2,
            lambda k, w: of(k, cut.kept(w), w) - cut.share(w) * of(k, policy.total(a, w), w),
        )

    ahead = compared("ahead", lambda k, n, _: minimum(k, n))
    gained = compared("gained", lambda k, n, _: ite(k < n, 1, 0))
    surplus = compared("surplus", lambda k, n, w: _earned_by(tapes, k, n, w))

    def value(k: Scalar, w: Scalar) -> Scalar:
        return tapes.value(a, tapes.node(k, a, w))

    def fortune(k: Scalar, w: Scalar) -> Scalar:
        return surplus(k, w) - ahead(k, w) * value(k, w)

    def kept(w: Scalar) -> Scalar:
        return tapes.earned(cut.kept(w), a, w)

    def owed(w: Scalar) -> Scalar:
        return cut.share(w) * policy.earned(a, w)

    n, beta, opened = policy.total(a, w), cut.share(w), theory.opened
    counted = {**given, "k is a count": k >= 0}
    is_ahead = theory.prove(
        f"{name}: the cut is never behind",
        given=counted,
        show=ahead(k, w) >= 0,
        using=[
            *(*cut.holds(w), policy.within, opened(ahead(k, w))),
            *(scale(k, beta, 1), scale(beta, k, n), scale(n, beta, 1)),
        ],
    )
    paid, later, times = (
        tapes.payment(k, a, w),
        _earned_by(tapes, k + 1, n, w),
        worlds.algebra.times,
    )
    one_entry = theory.prove(
        f"{name}: what one entry adds",
        given=counted,
        show={
            "in plays": ahead(k + 1, w) == ahead(k, w) + gained(k, w),
            "in earnings": surplus(k + 1, w) == surplus(k, w) + paid * gained(k, w),
        },
        using=[
            opened(gained(k, w), *(f(j, w) for f in (ahead, surplus) for j in (k, k + 1))),
            *(times(paid, gained(k, w), each) for each in (0, 1, -beta, 1 - beta)),
            *(times(beta, later, _earned_by(tapes, k, n, w) + each) for each in (0, paid)),
        ],
    )
    in_the_end = theory.prove(
        f"{name}: in the end its surplus is in its earnings",
        given=given,
        show=kept(w) - owed(w) >= fortune(horizon, w) - fortune(0, w),
        using=[
            *(*cut.holds(w), policy.within, is_ahead.at(k=horizon), tapes.in_range),
            *(opened(surplus(horizon, w), surplus(0, w), ahead(0, w)), scale(beta, 0, n)),
            payments.supermartingale.at(k=horizon),
            scale(ahead(horizon, w), 0, value(horizon, w)),
        ],
    )
    twin = tapes.known(a, k, w)
    is_known = theory.prove(
        f"{name}: who reads entry k is known before it",
        given={**given, "k is an entry": tapes.entries.has(k)},
        show=(gained(k, w) == gained(k, twin)) & (ahead(k + 1, w) == ahead(k + 1, twin)),
        using=[
            *(*policy.is_stopping(), *cut.is_known),
            opened(gained(k, w), gained(k, twin), ahead(k + 1, w), ahead(k + 1, twin)),
        ],
    )
    game = _Bet(tapes, gained, lambda k, w: ahead(k + 1, w))
    return tapes.game(
        name,
        fortune,
        game.stake,
        given=given,
        moves=[
            *(*game.price(), one_entry, is_ahead.at(k=k + 1), payments.supermartingale),
            scale(ahead(k + 1, w), tapes.later_value(a, tapes.node(k, a, w)), value(k, w)),
        ],
        settled=[is_known, *tapes.node_is_known(k, w)],
        ending=Ending(kept, owed, lambda w: [in_the_end.at(world=w)]),
        is_fair=False,
    )


def _by_a_fraction(
    name: str, payments: Payments, policy: Policy, cut: Cut, beta: Scalar, given: Named
) -> Theorem:
    tapes, worlds, a = payments.tapes, payments.tapes.worlds, payments.tapes.arm
    return payments.theory.prove(
        name,
        given=given,
        show={
            "R′ ≥ β·R": worlds.mean(lambda w: tapes.earned(cut.kept(w), a, w))
            >= beta * policy.reward(a),
            "N′ ≤ N": worlds.mean(cut.kept) <= policy.count(a),
        },
        using=[
            truncated("truncation", payments, policy, cut, given),
            *worlds.on_average(
                lambda mean: (
                    mean(lambda w: beta * policy.earned(a, w))
                    == beta * mean(lambda w: policy.earned(a, w))
                )
            ),
            *worlds.on_average(
                lambda mean: mean(cut.kept) <= mean(lambda w: policy.total(a, w)), cut.holds
            ),
        ],
    )


def inequality(theory: Theory) -> list[Theorem]:
    """Theorem 1, for cuts that may fall anywhere."""
    tapes = Tapes(Worlds(theory))
    setting, a, beta = Setting(tapes), tapes.arm, theory.constant("beta", REAL)
    policy, shorter = any_policy(setting, "policy"), any_policy(setting, "cut")
    n, kept = (each.total(a, tapes.worlds.world) for each in (policy, shorter))
    fraction = theory.assume("β is in [0, 1]", (beta >= 0) & (beta <= 1))
    keeps = theory.assume("on every path, the cut keeps β of the plays", kept >= beta * n)
    cuts = theory.assume("it adds none", kept <= n)
    cut = Cut(
        lambda w: shorter.total(a, w),
        lambda _: beta,
        lambda w: [fraction, keeps.at(world=w), cuts.at(world=w)],
        [shorter.stops.at(t=shorter.horizon)],
    )
    name = "Theorem 1: truncation keeps β of the reward"
    theorem = _by_a_fraction(name, Payments(tapes), policy, cut, beta, {})
    return [theorem, AnyMachine(setting, "machine").blind]


class PlayLimit:
    """Theorem 1 for a policy that stops after ⌈βT⌉ plays. Its `theorem` has the variable `beta`."""

    def __init__(self, payments: Payments, policy: Policy) -> None:
        theory, tapes, self.policy = payments.theory, payments.tapes, policy
        a, beta = tapes.arm, theory.variable("beta", REAL)
        given = {"β is in [0, 1]": (beta >= 0) & (beta <= 1)}
        cut = Cut(
            lambda w: self.kept(beta, a, w),
            lambda _: beta,
            lambda w: [policy.within.at(world=w)],
            [],
        )
        name = "stopping after ⌈βT⌉ plays keeps β of the reward"
        self.theorem = _by_a_fraction(name, payments, policy, cut, beta, given)

    def kept(self, beta: Scalar, a: Scalar, w: Scalar) -> Scalar:
        return minimum(self.policy.total(a, w), play_limit(beta, self.policy.horizon))


def by_play_limit(theory: Theory) -> list[Theorem]:
    tapes = Tapes(Worlds(theory))
    return [PlayLimit(Payments(tapes), any_policy(Setting(tapes), "policy")).theorem]
