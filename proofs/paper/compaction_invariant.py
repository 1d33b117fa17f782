"""Compaction's invariant, which holds after each of the original's blocks that it reads.

The bank holds the ledger's reserve, and each kept block accounts for m + 1 sparse blocks, less the
credits still unspent. One lemma says what a round of the loop does, and two more that this keeps
the books balanced and the clocks in step.
"""

from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum, negation
from banditproof.model.rules.timing import block_length, window_length
from banditproof.model.rules.transformations import Kept, density_threshold, growth, is_dense
from banditproof.proofs.kernel import COUNT, INT, Theorem, Theory, all_of, implies
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.paper.blocks import InBlocks
from banditproof.proofs.paper.compaction_loop import Scan, Scanning
from banditproof.proofs.paper.plans import PlanInTerms, WindowLemmas
from banditproof.proofs.stand_ins.original import Facts


class Invariant:
    """`theorem` is about the loop after n rounds, from `steps`, `made`, `books` and `kept`."""

    def __init__(self, theory: Theory, given: InBlocks, loop: Scanning, known: Facts) -> None:
        self._original, self._waits, self._loop, self._known = *given, loop, known
        self._ledgers, self._credit = loop.ledgers, loop.ledgers.credit
        self._reads = WindowLemmas(theory.section("reads"), loop.player.clock)
        self._algebra, self._length = Inequalities(theory), block_length(given.original.delay)
        self.sizes = self._sizes(theory)
        self.theorem = self._in_every_round(theory)

    def holds(self, plan: PlanInTerms, made: Scalar, kept: Scalar) -> dict[str, Scalar]:
        """Once `kept` blocks with `made` plays are planned."""
        asked = self._original.count(plan.steps)
        return {**self._in_step(plan), **self._balances(plan, asked, made, kept)}

    def _in_step(self, plan: PlanInTerms) -> dict[str, Scalar]:
        original, length, (*_, read, sparse) = self._original, self._length, plan.memory
        steps = minimum(maximum(0, read * length - original.delay), original.last)
        return {
            "the original's clock": plan.steps == steps,
            "the sparse blocks are the original's": all_of(
                sparse >= 0, sparse <= read, (sparse - 1) * length < original.last
            ),
        }

    def _balances(
        self, plan: PlanInTerms, asked: Scalar, made: Scalar, kept: Scalar
    ) -> dict[str, Scalar]:
        credit, books = self._credit, plan.memory
        summary = self._ledgers.summary(books.ledger)
        return {
            "the ledger is sound": summary.is_sound,
            "counts": all_of(asked >= 0, made >= 0, kept >= 0, kept <= books.sparse),
            "the bank holds the reserve": plan.continuous | (made - asked >= summary.reserve),
            "the plays": made <= (2 * credit + 1) * asked,
            "no block is kept unless one can be sparse": (kept == 0) | (self._ledgers.largest >= 1),
            "the blocks": kept * (credit + 1) <= books.sparse + summary.credits,
            "a dense block pays for the delay": implies(
                plan.continuous, self._original.delay <= (2 * credit + 1) * asked
            ),
        }

    def _sizes(self, theory: Theory) -> Theorem:
        delay, credit, size = self._original.delay, self._credit, theory.variable("size", INT)
        dense = is_dense(size, delay, density_threshold(credit))
        return theory.prove(
            "a sparse block still fits when it has grown",
            given={"the block is not empty": size >= 1},
            show={
                "sparse blocks are those up to the largest": negation(dense)
                == (size <= self._ledgers.largest),
                "it fits": dense | (growth(credit) * size <= window_length(delay)),
                "a dense one pays for the delay": implies(dense, delay <= (2 * credit + 1) * size),
            },
            using=[*self._known, self._algebra.divide(2 * credit + 1, size, delay)],
        )

    def _entry(
        self, old: PlanInTerms, new: PlanInTerms, size: Scalar
    ) -> tuple[dict[str, Scalar], Facts]:
        """What a round does with a block of this size, and what is known of the longer ledger."""
        credit, ledgers, level = self._credit, self._ledgers, self._ledgers.classes.level(size)
        spent, served = ledgers.spend(old.memory.ledger, level)
        is_sparse, kept = (size >= 1) & (size <= ledgers.largest), Kept(size, level, credit)
        ledger = ite(is_sparse, ite(served, spent, ledgers.longer(spent, kept)), old.memory.ledger)
        entry = {
            "a dense block starts continuous play": (size >= 0)
            & (new.continuous == ((size >= 1) & (size > ledgers.largest))),
            "a sparse one is served, or else is kept and grows": new.size
            == ite(is_sparse & negation(served), (2 * credit + 1) * size, 0),
            "the ledger records that": new.memory.ledger == ledger,
            "it is counted": new.memory.sparse == old.memory.sparse + ite(is_sparse, 1, 0),
        }
        return entry, ledgers.lengthening(spent, kept)

    def _one_round(self, theory: Theory) -> Theorem:
        original, loop, reads = self._original, self._loop, self._reads
        n, (steps, made) = theory.variable("n", COUNT), theory.variables("steps made", INT)
        scan, books = theory.variable("scan", loop.scans), theory.variable("books", loop.kind)
        (new, returned, raises), old = loop.round(n, scan, steps, made, books), scan.plan
        asked, waited = original.count(old.steps), reads.wait_ends(old.steps)
        size, found = original.count(new.steps) - asked, reads.size(old.steps, made)
        entry, longer = self._entry(old, new, size)
        return theory.induct(
            "a round reads the original's next block",
            on=n,
            given={
                "it holds the ledger": negation(old.memory.is_dropped),
                "the clock is within the run": (old.steps >= 0) & (old.steps <= original.last),
                "the bank is not dry": made >= asked,
                "the original waits": original.count(waited) == asked,
            },
            show={
                **entry,
                "it raises no error": negation(raises),
                "the original's clock": (new.steps == reads.window_ends(waited))
                & (new.memory.read == old.memory.read + ite(old.steps < original.last, 1, 0)),
                "a block with plays comes after the wait": (size == 0) | (waited < original.last),
                "it returns a block, or the end": all_of(
                    returned == (new.continuous | (new.size > 0) | (old.steps == original.last)),
                    new.memory.is_dropped == (returned & (new.size == 0)),
                ),
            },
            using=[
                *(*self._known, *longer, *reads.block(old.steps, made)),
                *(self.sizes.at(size=found), self._algebra.scale(2 * self._credit + 1, 1, found)),
            ],
        )

    def _one_block(self, theory: Theory) -> Theorem:
        old, new = theory.variables("old new", self._loop.scans.plan)
        asked, after, made, kept = theory.variables("asked after made kept", INT)
        size, ledgers, ledger = after - asked, self._ledgers, old.memory.ledger
        entry, longer = self._entry(old, new, size)
        balanced = all_of(*self._balances(old, asked, made, kept).values())
        return theory.prove(
            "one more block keeps the books balanced",
            given={"they balance before it": balanced & negation(old.continuous), **entry},
            show={
                **self._balances(new, after, made + new.size, kept + ite(new.size > 0, 1, 0)),
                "it fits": (new.size >= 0) & (new.size <= window_length(self._original.delay)),
            },
            using=[
                *(*self._known, *longer, self.sizes.at(size=size)),
                *(ledgers.spending.at(ledger=ledger, size=size), ledgers.bounded.at(ledger=ledger)),
                self._algebra.scale(2 * self._credit + 1, 0, asked),
                self._algebra.scale(2 * self._credit + 1, 1, size),
            ],
        )

    def _keeps_step(self, theory: Theory) -> Theorem:
        original, reads, length = self._original, self._reads, self._length
        old, new = theory.variables("old new", self._loop.scans.plan)
        waited, (*_, read, sparse) = reads.wait_ends(old.steps), old.memory
        is_next = all_of(
            new.steps == reads.window_ends(waited),
            new.memory.read == read + ite(old.steps < original.last, 1, 0),
            (new.memory.sparse == sparse)
            | (new.memory.sparse == sparse + 1) & (waited < original.last),
        )
        return theory.prove(
            "the rounds keep step with the original's blocks",
            given=self._in_step(old),
            show={
                "the original waits": original.count(waited) == original.count(old.steps),
                "the next round": implies(is_next, all_of(*self._in_step(new).values())),
            },
            using=[
                *(*self._known, *self._waits(read)),
                *original.grows(old.steps, waited, read * length),
                *(self._algebra.scale(length, sparse, read), self._algebra.scale(length, 1, read)),
            ],
        )

    def _in_every_round(self, theory: Theory) -> Theorem:
        original, loop = self._original, self._loop
        one_round = self._one_round(theory.section("one_round"))
        one_block = self._one_block(theory.section("one_block"))
        keeps_step = self._keeps_step(theory.section("keeps_step"))
        n = theory.variable("n", COUNT)
        steps, made, kept = theory.variables("steps made kept", INT)
        scan, books = theory.variable("scan", loop.scans), theory.variable("books", loop.kind)
        entry = steps, made, books

        def is_well(scan: Scan, rounds: Scalar) -> Scalar:
            plan, returned, raises = scan
            ends = returned & (plan.size == 0)
            return all_of(
                *self.holds(plan, made + plan.size, kept + ite(plan.size > 0, 1, 0)).values(),
                *(negation(raises), plan.size >= 0, plan.size <= window_length(original.delay)),
                returned | (plan.size == 0) & (plan.steps >= rounds),
                implies(ends, plan.continuous | (plan.steps == original.last)),
                ends | negation(plan.continuous | plan.memory.is_dropped),
            )

        old, new = scan.plan, loop.round(loop.rounds, scan, *entry).plan
        asked, after = original.count(old.steps), original.count(new.steps)
        before, then = {"it holds": is_well(scan, n)}, is_well(loop.onward(scan, *entry), n + 1)
        goes_on = theory.prove(
            "a round keeps the invariant",
            given={**before, "the loop goes on": negation(scan.returned)},
            show=then,
            using=[
                one_round.at(n=loop.rounds, scan=scan, steps=steps, made=made, books=books),
                one_block.at(old=old, new=new, asked=asked, after=after, made=made, kept=kept),
                keeps_step.at(old=old, new=new),
                *(self._ledgers.bounded.at(ledger=old.memory.ledger), *self._known),
            ],
        )
        at_first = self.holds(PlanInTerms(steps, False, 0, books), made, kept)
        return theory.induct(
            "the compaction invariant, in each round of a plan",
            on=n,
            given={"it holds at the start": all_of(*at_first.values(), negation(books.is_dropped))},
            show=is_well(loop.after(n, *entry), n),
            using=self._known,
            step=lambda _, n: [goes_on.at(scan=loop.after(n, *entry), n=n)],
        )
