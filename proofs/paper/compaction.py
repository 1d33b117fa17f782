"""Lemma 4, repaired: `compact` keeps few blocks, never runs dry, and grows plays by 2m + 2.

Each plan keeps the invariant of `compaction_invariant.py`, and the bounds follow from that. At the
first dense block play becomes continuous, which costs at most δ more plays, as in Lemma 3.
"""

from functools import partial

from banditproof.model.exact import RationalLike
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, negation
from banditproof.model.rules.transformations import first_credit
from banditproof.model.transformations import compaction
from banditproof.proofs.kernel import INT, REAL, Theorem, Theory, implies
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.paper.block_player import Runs
from banditproof.proofs.paper.blocks import InBlocks, any_in_blocks
from banditproof.proofs.paper.compaction_invariant import Invariant
from banditproof.proofs.paper.compaction_loop import Scanning
from banditproof.proofs.paper.ledger import Ledgers
from banditproof.proofs.paper.plans import Plans, Player
from banditproof.proofs.paper.size_classes import SizeClasses
from banditproof.proofs.stand_ins.clock import ClockSummary
from banditproof.proofs.stand_ins.original import Facts
from banditproof.proofs.trusted import COUNTS_STAND_FOR_POLICIES


class Compaction:
    """Theorems on the k-th plan of `compact`. `known` says that m is a count, if it is a symbol."""

    def __init__(
        self, theory: Theory, given: InBlocks, alpha: RationalLike, credit: Scalar, *known: Theorem
    ) -> None:
        self._original, self._waits, self._credit = *given, credit
        self._known: Facts = [*given.original.setting, *known]
        self._scale, delay = Inequalities(theory).scale, given.original.delay
        self.classes = classes = SizeClasses(theory.section("classes"))
        largest = bounds.largest_sparse_block(delay, credit)
        self.levels = bounds.size_classes(largest, classes.level(largest))
        self._ledgers = Ledgers(theory.section("ledger"), given.original, credit, largest, classes)
        clock = ClockSummary(theory.section("clock"), given.original)
        player = Player(clock, delay, partial(compaction.compact, alpha=alpha), credit=credit)
        self._loop = Scanning(theory, player, self._ledgers)
        self.rounds = Invariant(theory.section("rounds"), given, self._loop, self._known)
        self.plans = Plans(theory.section("plans"), player, self._loop)
        self.ahead = self._ahead()
        self.invariant = self._in_every_plan()
        self.plays, self.blocks = self._plays(), self._blocks()

    def _ahead(self) -> Theorem:
        plans, original, stage = self.plans, self._original, self.plans.stage
        ledger, _, read, _ = stage.plan.memory
        return plans.theory.prove(
            "the blocks that are kept keep ahead of the original",
            given={
                "a plan follows": (plans.k >= 0) & negation(stage.final),
                **self.rounds.holds(stage.plan, stage.made, stage.blocks),
            },
            show=stage.made >= original.count(stage.start + plans.length),
            using=[
                *(*self._known, plans.calendar, plans.ending, *self._waits(read)),
                *original.grows(stage.start + plans.length, read * plans.length),
                *original.grows(stage.plan.steps, read * plans.length - original.delay),
                self._scale(plans.length, stage.blocks, read),
                self._ledgers.bounded.at(ledger=ledger),
            ],
        )

    def _in_every_plan(self) -> Theorem:
        plans, original, loop, stage = self.plans, self._original, self._loop, self.plans.stage

        def facts(_: object, k: Scalar) -> Facts:
            old = plans.after(k)
            entry = {"steps": old.plan.steps, "made": old.made, "books": old.plan.memory}
            new = loop.after(loop.rounds, *entry.values()).plan
            return [
                *(plans.ending.at(k=k), self.ahead.at(k=k)),
                self.rounds.theorem.at(n=loop.rounds, kept=old.blocks, **entry),
                self._ledgers.bounded.at(ledger=new.memory.ledger),
            ]

        return plans.theory.induct(
            "the compaction invariant",
            on=plans.k,
            show={
                **plans.are_sound,
                **self.rounds.holds(stage.plan, stage.made, stage.blocks),
                "the next plan has the ledger": stage.final
                | negation(stage.plan.memory.is_dropped),
                "it starts ahead of the original": stage.before >= original.count(stage.start),
            },
            using=[*self._known, *original.grows(-plans.length, 0)],
            step=facts,
        )

    def _plays(self) -> Theorem:
        original, stage, growth = self._original, self.plans.stage, 2 * self._credit + 1
        return self.plans.theory.prove(
            "Lemma 4: the plays",
            given={"k is a count": self.plans.k >= 0},
            show={
                "the blocks make at most (2m + 1)·n": stage.made <= growth * original.total,
                "continuous play comes only if δ is at most that": implies(
                    stage.plan.continuous, original.delay <= growth * original.total
                ),
            },
            using=[
                *(self.invariant, *self._known, *original.grows(stage.plan.steps, original.last)),
                self._scale(growth, original.count(stage.plan.steps), original.total),
            ],
        )

    def _blocks(self) -> Theorem:
        plans, credit, levels, stage = self.plans, self._credit, self.levels, self.plans.stage
        kept, seen, height, count, span = plans.theory.variables("q seen height L span", INT)
        rounding = plans.theory.prove(
            "solving for the blocks kept",
            given={
                "there are at most L classes": height <= count,
                "q ≤ k": kept <= seen,
                "the invariant": kept * (credit + 1) <= seen + credit * height,
            },
            show=kept <= bounds.kept_blocks(seen, count, credit),
            using=self._known,
        )
        (ledger, *_, sparse), ledgers = stage.plan.memory, self._ledgers
        top = ledgers.summary(ledger).height
        return plans.theory.prove(
            "Lemma 4: the blocks",
            given={
                "k is a count": plans.k >= 0,
                "the original ends within `span` blocks": self._original.last
                <= span * plans.length,
            },
            show={
                "its sparse blocks are among those": sparse <= span,
                "few of them are kept": stage.blocks <= bounds.kept_blocks(sparse, levels, credit),
                "and so few of all": stage.blocks <= bounds.kept_blocks(span, levels, credit),
                "none is if L = 0": (levels >= 1) | (levels == 0) & (stage.blocks == 0),
            },
            using=[
                *(self.invariant, *self._known, ledgers.bounded.at(ledger=ledger)),
                self.classes.ordered.at(x=ledgers.largest, y=ledgers.largest),
                self._scale(plans.length, span, sparse - 1),
                *(
                    rounding.at(q=stage.blocks, seen=k, height=top, L=levels)
                    for k in (sparse, span)
                ),
            ],
        )


def compact(theory: Theory) -> list[Theorem]:
    given, alpha = any_in_blocks(theory), theory.constant("alpha", REAL)
    original, credit = given.original, theory.constant("m", INT, example=1)
    lemma = Compaction(theory, given, alpha, credit, theory.assume("m is a count", credit >= 0))
    proper = (alpha > 0) & (alpha < 1)
    accepts = lemma.plans.player.accepts(
        theory, given={"α is in (0, 1), and m = ⌊1/α⌋": proper & (credit == first_credit(alpha))}
    )
    runs = Runs(theory.section("run"), lemma.plans, lemma.invariant)
    t, made, stage, blocks = runs.t, runs.run.made, runs.stage, theory.variable("k", INT)
    plays = theory.prove(
        "Lemmas 3 and 4: compaction makes between n and (2m + 2)·n plays",
        given={"t is a count": t >= 0},
        show={
            "it makes all n plays, no later than the original": made >= original.count(t),
            "and at most (2m + 2)·n": made <= bounds.compaction_factor(credit) * original.total,
        },
        using=[*runs.facts(lemma.ahead, lemma.plays), *runs.keeps_up()],
        trusting=[COUNTS_STAND_FOR_POLICIES],
    )
    few = theory.prove(
        "Lemma 4: at most min(k, L + ⌊(k−L)/(m+1)⌋) blocks are kept",
        given={
            "t is a count": t >= 0,
            "the original ends within k blocks": original.last <= blocks * lemma.plans.length,
        },
        show={
            "of those k blocks": stage.blocks <= bounds.kept_blocks(blocks, lemma.levels, credit),
            "and with k for just the sparse ones that have plays": stage.blocks
            <= bounds.kept_blocks(stage.plan.memory.sparse, lemma.levels, credit),
        },
        using=[runs.invariant, lemma.blocks.at(k=runs.run.opened, span=blocks)],
    )
    rounded = _in_terms_of_alpha(theory.section("fraction"), alpha)
    return [accepts, lemma.classes.logarithm, lemma.rounds.sizes, runs.shape(), plays, few, rounded]


def _in_terms_of_alpha(theory: Theory, alpha: Scalar) -> Theorem:
    algebra, (blocks, classes) = Inequalities(theory), theory.variables("k L", INT)
    credit = first_credit(alpha)
    share = (blocks - classes) // (credit + 1)
    return theory.prove(
        "with m = ⌊1/α⌋, at most L + αk blocks are kept, for 2 + 2/α times the plays",
        given={
            "α is in (0, 1)": (alpha > 0) & (alpha < 1),
            "k and L are counts": (blocks >= 0) & (classes >= 0),
        },
        show={
            "m is positive": credit >= 1,
            "the blocks": bounds.kept_blocks(blocks, classes, credit) <= classes + alpha * blocks,
            "the plays": bounds.compaction_factor(credit) <= 2 + 2 * (1 / alpha),
        },
        using=[
            algebra.divide(alpha, credit + 1, 1),
            algebra.scale(alpha, share * (credit + 1), blocks),
            algebra.scale(share, 1, alpha * (credit + 1)),
        ],
    )
