"""Lemma 4, repaired: few blocks are kept, the bank never runs dry, and plays grow by 2m + 2.

The machine reads the original's sparse blocks, whose sizes the list supplies. Its invariant is that
the bank holds the ledger's reserve, and that each kept block accounts for m + 1 blocks, less the
credits still unspent. At the first dense block it hands over to Lemma 3's machine.
"""

from typing import NamedTuple

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, negation
from banditproof.model.rules.compaction import Kept, density_threshold, first_credit, growth
from banditproof.model.rules.delay_free import is_dense
from banditproof.model.rules.timing import window_length
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, implies
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.paper.delay_free import Continuous
from banditproof.proofs.paper.ledger import Ledgers
from banditproof.proofs.paper.size_classes import SizeClasses
from banditproof.proofs.trusted import ONE_TAPE, SAME_MACHINE


class Run(NamedTuple):
    ledger: Scalar
    blocks: Scalar
    kept: Scalar
    asked: Scalar
    made: Scalar
    sparse: Scalar
    """Whether no block so far was dense."""


class Compaction(NamedTuple):
    delay: Scalar
    credit: Scalar
    classes: Scalar
    run: Run
    size: Scalar
    """The block that follows the sparse ones."""
    dense: Scalar
    theorems: list[Theorem]


def compact(theory: Theory) -> list[Theorem]:
    return compaction(theory).theorems


def compaction(theory: Theory) -> Compaction:
    delay, credit = (
        theory.constant("delay", COUNT, example=35),
        theory.constant("m", INT, example=8),
    )
    threshold, largest = density_threshold(credit), bounds.largest_sparse_block(delay, credit)
    classes = SizeClasses(theory, largest)
    ledgers = Ledgers(theory, credit, largest, classes)
    setting = {"δ is a count": delay >= 0, "m is a count": credit >= 0}

    size = theory.variable("block", INT)
    dense = is_dense(size, delay, threshold)
    algebra = Inequalities(theory)
    sizes = theory.prove(
        "a sparse block still fits when it has grown",
        given={**setting, "the block is not empty": size >= 1},
        show={
            "sparse blocks are those up to the largest": negation(dense) == (size <= largest),
            "it fits": dense | (growth(credit) * size <= window_length(delay)),
            "a dense block pays for the delay": implies(dense, delay <= (2 * credit + 1) * size),
        },
        using=[algebra.divide(2 * credit + 1, size, delay)],
    )

    def advance(run: Run, size: Scalar) -> Run:
        level = classes.level(size)
        ledger, served = ledgers.spend(run.ledger, level)
        keeps = (size != 0) & negation(served)
        longer = ledgers.shape.extend(ledger, Kept(size, level, credit))
        return Run(
            ite(size == 0, run.ledger, ite(served, ledger, longer)),
            run.blocks + 1,
            run.kept + ite(keeps, 1, 0),
            run.asked + size,
            run.made + ite(keeps, growth(credit) * size, 0),
            run.sparse & (size >= 0) & negation(is_dense(size, delay, threshold)),
        )

    originals = theory.lists("originals", INT)
    blocks = theory.variable("blocks", originals)
    after = theory.define(
        "compacted",
        [originals],
        Run(ledgers.shape, INT, INT, INT, INT, BOOL),
        empty=Run(ledgers.shape.empty, 0, 0, 0, 0, True),
        step=lambda this, rest, size: advance(this(rest), size),
    )
    run = after(blocks)
    summary = ledgers.summary(run.ledger)
    given = {**setting, "these blocks are sparse": run.sparse}
    invariant = theory.induct(
        "the compaction invariant",
        on=blocks,
        given=given,
        show={
            "the ledger is sound": summary.is_sound,
            "counts": (run.asked >= 0) & (run.kept <= run.blocks),
            "the bank holds the reserve": run.made - run.asked >= summary.reserve,
            "the plays": run.made <= (2 * credit + 1) * run.asked,
            "the blocks": run.kept * (credit + 1) <= run.blocks + summary.credits,
        },
        step=lambda _, rest, size: [
            sizes.at(block=size),
            ledgers.spending.at(ledger=after(rest).ledger, size=size),
        ],
    )

    kept, seen, height, count = theory.variables("q k height L", INT)
    rounding = theory.prove(
        "solving for the blocks kept",
        given={
            "m is a count": credit >= 0,
            "there are at most L classes": height <= count,
            "q ≤ k": kept <= seen,
            "the invariant": kept * (credit + 1) <= seen + credit * height,
        },
        show=kept <= bounds.kept_blocks(seen, count, credit),
    )
    levels = bounds.size_classes(largest, classes.level(largest))
    in_blocks = theory.prove(
        "Lemma 4: the sparse blocks",
        given=given,
        show={
            "the bank never runs dry": (run.made >= run.asked) & (run.asked >= 0),
            "plays grow by at most 2m + 1": run.made <= (2 * credit + 1) * run.asked,
            "at most min(k, L + ⌊(k−L)/(m+1)⌋) blocks are kept": run.kept
            <= bounds.kept_blocks(run.blocks, levels, credit),
        },
        using=[
            invariant,
            ledgers.bounded.at(ledger=run.ledger),
            classes.ordered.at(x=largest, y=largest),
            rounding.at(q=run.kept, k=run.blocks, height=summary.height, L=levels),
        ],
        trusting=[SAME_MACHINE, ONE_TAPE],
    )

    machine = Continuous(theory, delay)
    end, total = machine.run(run.made), machine.total
    overall = theory.prove(
        "Lemmas 3 and 4: compaction makes between n and (2m + 2)·n plays",
        given={
            **given,
            "the next block is dense": dense,
            "these blocks are among the n plays": run.asked + size <= total,
            **machine.premises(end),
        },
        show={
            "it makes all n plays, no later than the original": machine.finishes(end, run.asked),
            "and at most (2m + 2)·n": end.made <= bounds.compaction_factor(credit) * total,
        },
        using=[in_blocks, sizes, machine.invariant.at(base=run.made)],
    )
    theorems = [sizes, in_blocks, overall, _in_terms_of_alpha(theory, algebra, seen, count)]
    return Compaction(delay, credit, levels, run, size, dense, theorems)


def _in_terms_of_alpha(
    theory: Theory, algebra: Inequalities, blocks: Scalar, classes: Scalar
) -> Theorem:
    alpha = theory.variable("alpha", REAL)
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
