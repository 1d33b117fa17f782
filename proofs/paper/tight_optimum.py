"""The optimum of the tight example: no policy beats trying fresh arms until one pays.

A policy is any function from the history and its coins to an arm, or to a number that is no arm, in
order to wait. No play is worth more than s, or more than ps before the first success.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, maximum, negation
from banditproof.model.rules.bayes import accumulate
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, all_of, implies
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.ranges import Facts
from banditproof.proofs.library.sums import powers, summation
from banditproof.proofs.paper.tight_arms import TightArms


class Play(NamedTuple):
    arm: Scalar
    pays: Scalar


class Seen(NamedTuple):
    """Whether an arm has paid, the last one that did, and the arm after all that were tried."""

    has_paid: Scalar
    kept: Scalar
    fresh: Scalar

    def after(self, play: Play) -> "Seen":
        kept = ite(play.pays, play.arm, self.kept)
        return Seen(self.has_paid | play.pays, kept, maximum(self.fresh, play.arm + 1))


class Optimum:
    """`total` is the closed form of the optimum, and `reward` is what an arbitrary policy earns."""

    def __init__(self, arms: TightArms) -> None:
        theory, worlds, s, n = arms.theory, arms.worlds, arms.s, arms.n
        self.arms, self.theory, self._first = arms, theory, arms.p * s
        histories = self._histories = theory.lists("histories", Play(INT, BOOL))
        self._history, self._arm = theory.variable("history", histories), theory.variable("a", INT)
        self._belief = theory.define(
            "belief",
            [histories, INT],
            REAL,
            empty=arms.p,
            step=lambda this, before, play, a: ite(
                a == play.arm, arms.posterior(this(before, a), play.pays), this(before, a)
            ),
        )
        self._seen = theory.define(
            "seen",
            [histories],
            Seen(BOOL, INT, INT),
            empty=Seen(False, 0, 0),
            step=lambda this, before, play: this(before).after(play),
        )
        self._best = theory.define(
            "best",
            [COUNT],
            REAL,
            empty=0,
            step=lambda this, t: self._first * (1 + s * t) + (1 - self._first) * this(t),
        )
        self._power = powers(theory, 1 - self._first, REAL)
        self._terms = summation(
            theory, "terms", lambda x: self._power(x) * self._first * (1 + (n - x - 1) * s)
        )
        self._policy = theory.function("policy", [histories, INT], INT)
        self._earns = self._expected("R", self._policy)
        self.total = self._terms(n)
        self.reward = worlds.mean(lambda w: self._earns(n, histories.empty, w))
        self._beliefs, self._small = self._prove_beliefs(), self._prove_small()
        self._closed = self._prove_closed_form()

    def _after(self, history: Scalar, arm: Scalar, pays: bool) -> Scalar:
        return self._histories.extend(history, Play(arm, pays))

    def _expected(self, name: str, policy: Callable[[Scalar, Scalar], Scalar]) -> Function:
        """name(t, history, coins) is what the policy earns on average in t more steps."""

        def step(this: Function, t: Scalar, history: Scalar, coins: Scalar) -> Scalar:
            arm, total = policy(history, coins), 0
            for pays in (False, True):
                chance = self.arms.chance(self._belief(history, arm), pays)
                later = this(t, self._after(history, arm, pays), coins)
                total = accumulate(total, chance, int(pays) + later)
            waiting = this(t, self._after(history, arm, False), coins)
            return ite((arm >= 0) & (arm < self.arms.n), total, waiting)

        return self.theory.define(name, [COUNT, self._histories, INT], REAL, empty=0, step=step)

    def _prove_beliefs(self) -> Theorem:
        arms, a, seen = self.arms, self._arm, self._seen(self._history)
        belief = self._belief(self._history, a)
        return self.theory.induct(
            "until an arm pays, none is more likely to be good than a fresh one",
            on=self._history,
            show=all_of(
                *(belief > 0, belief <= 1, seen.fresh >= 0),
                seen.has_paid | (belief <= arms.p),
                implies(a >= seen.fresh, belief == arms.p),
            ),
            using=[arms.chances],
            step=lambda _, before, __: [arms.bayes(self._belief(before, a))],
        )

    def _prove_small(self) -> Theorem:
        arms, best, first = self.arms, self._best, self._first
        s, t, scale = arms.s, arms.t, arms.scale
        return self.theory.induct(
            "trying fresh arms earns little",
            on=t,
            show={
                "no more than a good arm": (best(t) >= 0) & (best(t) <= s * t),
                "and no more than if each were tried": 2 * best(t) <= first * t * (2 + s * (t - 1)),
            },
            step=lambda _, t: [
                *(arms.chances, scale(s, 0, arms.p), scale(s, arms.p, 1)),
                *(scale(first, 0, best(t)), scale(s, 0, t), scale(first, 0, s * t)),
                *(scale(1 - first, 0, best(t)), scale(1 - first, best(t), s * t)),
            ],
        )

    def _prove_closed_form(self) -> Theorem:
        theory, best, n, t = self.theory, self._best, self.arms.n, self.arms.t
        m = theory.variable("m", COUNT)
        unrolled = theory.induct(
            "the first m terms of the sum",
            on=m,
            given={"t steps are left of n": (t >= 0) & (n == m + t)},
            show=self._terms(m) + self._power(m) * best(t) == best(n),
            step=lambda hypothesis, before: [hypothesis(before, t=t + 1)],
        )
        return theory.prove(
            "the recursion has that sum",
            show=self.total == best(n),
            using=[self.arms.size, unrolled.at(m=n, t=0)],
        )

    def is_small(self) -> Facts:
        """Facts that 0 ≤ total ≤ ps·n·(1 + s(n − 1)/2)."""
        return [self._closed, self._small.at(t=self.arms.n)]

    def bounds_every_policy(self) -> Theorem:
        arms, theory, worlds, best = self.arms, self.theory, self.arms.worlds, self._best
        s, t, scale, history, w = arms.s, arms.t, arms.scale, self._history, worlds.world
        c, most, won, lost, high, low = theory.variables("c most won lost top bottom", REAL)
        gamble = theory.prove(
            "a gamble gains from better prizes and a better chance",
            given={
                "the chances are in order": all_of(c >= 0, c <= most, most <= 1),
                "so are the prizes": all_of(won <= high, lost <= low, low <= high),
            },
            show=c * won + (1 - c) * lost <= most * high + (1 - most) * low,
            using=[scale(c, won, high), scale(1 - c, lost, low), scale(most - c, low, high)],
        )

        def step(hypothesis: Callable[..., Fact], t: Scalar) -> Facts:
            arm = self._policy(history, w)
            belief = self._belief(history, arm)
            ways = [self._after(history, arm, pays) for pays in (False, True)]
            lost, won = (self._earns(t, way, w) for way in ways)
            return [
                *(hypothesis(t, history=way) for way in ways),
                *(arms.chances, self._beliefs.at(a=arm), self._small.at(t=t)),
                *(scale(s, 0, belief), scale(s, belief, 1), scale(s, belief, arms.p)),
                scale(s, arms.p, 1),
                scale(self._first, best(t), 1 + s * t),
                *(
                    gamble.at(
                        c=belief * s, most=most, won=1 + won, lost=lost, top=1 + s * t, bottom=low
                    )
                    for most, low in ((s, s * t), (self._first, best(t)))
                ),
            ]

        earns = self._earns(t, history, w)
        each = theory.induct(
            "in t steps a policy earns at most st, and little if no arm has paid",
            on=t,
            show={
                "after any history": earns <= s * t,
                "before a success": self._seen(history).has_paid | (earns <= best(t)),
            },
            step=step,
        )
        n, start = arms.n, self._histories.empty
        return theory.prove(
            "no policy earns more than Σ (1−ps)^x·ps·(1 + (n−x−1)s)",
            show=self.reward <= self.total,
            using=[
                *(self._closed, worlds.certain),
                *worlds.on_average(
                    lambda mean: (
                        mean(lambda w: self._earns(n, start, w)) <= best(n) * mean(lambda _: 1)
                    ),
                    lambda w: [arms.size, each.at(t=n, history=start, world=w)],
                ),
            ],
        )

    def is_attained(self) -> Theorem:
        arms, theory, history, t = self.arms, self.theory, self._history, self.arms.t

        def choice(history: Scalar, _: Scalar = 0) -> Scalar:
            seen = self._seen(history)
            return ite(seen.has_paid, seen.kept, seen.fresh)

        earns, seen = self._expected("R_until_one_pays", choice), self._seen(history)

        def ways(hypothesis: Callable[..., Fact], t: Scalar, arm: Scalar) -> Facts:
            return [hypothesis(t, history=self._after(history, arm, o)) for o in (False, True)]

        is_good = all_of(seen.kept >= 0, seen.kept < arms.n, self._belief(history, seen.kept) == 1)
        keeping = theory.induct(
            "a good arm earns s at each step",
            on=t,
            given={"an arm is known to be good": seen.has_paid & is_good},
            show=earns(t, history, 0) == arms.s * t,
            step=lambda hypothesis, t: [*ways(hypothesis, t, choice(history)), arms.bayes(1)],
        )
        trying = theory.induct(
            "fresh arms earn what the recursion says",
            on=t,
            given={
                "no arm has paid": negation(seen.has_paid),
                "a fresh arm is left for each step": seen.fresh + t <= arms.n,
            },
            show=earns(t, history, 0) == self._best(t),
            step=lambda hypothesis, t: [
                hypothesis(t, history=self._after(history, choice(history), False)),
                keeping.at(t=t, history=self._after(history, choice(history), True)),
                *(self._beliefs.at(a=choice(history)), arms.bayes(arms.p)),
            ],
        )
        start = self._histories.empty
        return theory.prove(
            "trying fresh arms, and keeping the first that pays, earns that sum",
            show=earns(arms.n, start, 0) == self.total,
            using=[arms.size, self._closed, trying.at(t=arms.n, history=start)],
        )
