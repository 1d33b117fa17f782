"""Theorem 3, chained from the lemmas, against any global policy."""

from functools import cached_property

from banditproof.model.algorithms import guarantees
from banditproof.model.rules import bounds
from banditproof.proofs.kernel import Theorem, Theory
from banditproof.proofs.paper.combine import Lemma6, example_tapes
from banditproof.proofs.paper.lp2 import TrueDelay
from banditproof.proofs.paper.payments import Payments
from banditproof.proofs.paper.policies import GlobalPolicy, Setting
from banditproof.proofs.paper.relaxation import By, Relaxation
from banditproof.proofs.paper.routes import by_compaction, by_doubling
from banditproof.proofs.paper.tapes import Tapes


class Theorem3:
    """The `rival` is any global policy. `runs` are the policies of LP2's solution."""

    def __init__(self, tapes: Tapes, by: By) -> None:
        setting, payments = Setting(tapes), Payments(tapes)
        self.tapes, self.rival = tapes, GlobalPolicy(setting, "rival")
        self.relaxed, self.runs = Relaxation(payments, self.rival, by), TrueDelay(payments, setting)
        self._lemma_6 = Lemma6(payments, self.runs.policy)
        self.combined = self._lemma_6.combined.reward

    @cached_property
    def each_arm(self) -> Theorem:
        tapes, runs, a = self.tapes, self.runs, self.tapes.arm
        fits = tapes.theory.assume(
            "LP2's solution meets its row of plays", tapes.arms(runs.charged) <= self.rival.horizon
        )
        return tapes.theory.prove(
            "in Combine, an arm earns 1/8 of what LP2's solution counts for it",
            given={"it is an arm": tapes.arms.has(a)},
            show=self.combined(a) >= bounds.combined_share() * runs.planned(a),
            using=[
                *(fits, runs.theorem, self._lemma_6.theorem),
                *tapes.arms.termwise(
                    lambda total: total(runs.policy.count) <= total(runs.charged),
                    lambda a: [runs.theorem.at(arm=a)],
                ),
            ],
        )

    def guarantee(self, divisor: int) -> Theorem:
        arms, planned = self.tapes.arms, self.runs.planned
        return self.tapes.theory.prove(
            f"Theorem 3: Combine earns 1/{divisor} of any policy's reward",
            given={"LP2's solution has LP2's value": arms(planned) == self.relaxed.value},
            show=divisor * arms(self.combined) >= arms(self.rival.reward),
            using=[
                *(self.relaxed.theorem, self.rival.fits, self.tapes.in_range),
                *arms.termwise(
                    lambda total: total(self.combined) >= bounds.combined_share() * total(planned),
                    lambda a: [self.each_arm.at(arm=a)],
                ),
            ],
        )


def theorem_3_by_doubling(theory: Theory) -> list[Theorem]:
    chain = Theorem3(example_tapes(theory), by_doubling)
    return [chain.guarantee(guarantees.DOUBLING.divisor)]


def theorem_3_by_compaction(theory: Theory) -> list[Theorem]:
    chain = Theorem3(example_tapes(theory, horizon=6), by_compaction)
    return [chain.guarantee(guarantees.COMPACTION.divisor)]
