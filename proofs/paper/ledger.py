"""Compaction's ledger of kept blocks, and what one attempt to spend a credit does to it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from operator import eq
from typing import Any, NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, negation
from banditproof.model.rules.transformations import Kept
from banditproof.model.transformations import compaction
from banditproof.proofs.kernel import BOOL, COUNT, INT, KernelError, Theory, all_of, implies
from banditproof.proofs.kernel.branching import merged
from banditproof.proofs.kernel.kinds import Structure
from banditproof.proofs.paper.size_classes import SizeClasses
from banditproof.proofs.stand_ins.loops import Loop
from banditproof.proofs.stand_ins.original import Facts, Original, folded, require


class Spent(NamedTuple):
    ledger: Scalar
    served: Scalar


class Summary(NamedTuple):
    credits: Scalar
    reserve: Scalar
    """The most plays that those credits can come to serve."""
    height: Scalar
    """One above the class of the newest block that has credit, or 0 if none has."""
    is_sound: Scalar
    """Each entry is in range, and those with credit have strictly rising classes."""


class Entries:
    """A ledger of any length, for code that only unpacks it or appends to it."""

    def __init__(self, shape: Structure, term: Scalar) -> None:
        self._shape, self.term = shape, term

    def append(self, kept: Kept) -> None:
        self.term = self._shape.extend(self.term, kept)

    def __iter__(self) -> Iterator["Entries"]:
        """One item stands for them all."""
        yield Entries(self._shape, self.term)

    def __bool__(self) -> bool:
        raise KernelError("the proof cannot follow code that asks whether a ledger is empty")


class Ledgers:
    """Ledgers of blocks that start with `credit` and have sizes from 1 up to `largest`."""

    def __init__(
        self,
        theory: Theory,
        original: Original,
        credit: Scalar,
        largest: Scalar,
        classes: SizeClasses,
    ) -> None:
        self.shape = theory.lists("ledgers", Kept(INT, INT, INT))
        self.credit, self.largest, self.classes = credit, largest, classes
        shape, self.spend = self.shape, self._spend(theory)

        def summarise(older: Summary, kept: Kept) -> Summary:
            return Summary(
                older.credits + kept.credit,
                older.reserve + 2 * kept.size * kept.credit,
                ite(kept.credit > 0, kept.level + 1, older.height),
                all_of(
                    older.is_sound,
                    (kept.size >= 1) & (kept.size <= largest),
                    (kept.credit >= 0) & (kept.credit <= credit),
                    kept.level == classes.level(kept.size),
                    implies(kept.credit > 0, kept.level >= older.height),
                ),
            )

        self.summary = original.define(
            theory,
            "summary",
            [shape],
            Summary(INT, INT, INT, BOOL),
            empty=Summary(0, 0, 0, True),
            step=lambda this, rest, kept: summarise(this(rest), kept),
        )

        ledger, size = theory.variable("ledger", shape), theory.variable("size", INT)
        before = self.summary(ledger)
        n, kept = theory.variable("n", COUNT), theory.variable("kept", Kept(INT, INT, INT))
        longer = original.hidden(
            theory, "longer", [shape, Kept(INT, INT, INT)], shape, shape.extend
        )
        self.longer = partial(longer, folded(original.horizon))
        """As `extend`. The solver sees what that does to the summary only by `lengthening`."""
        extended = longer(n, ledger, kept)
        extends = theory.induct(
            "one more entry",
            on=n,
            show=(extended == shape.extend(ledger, kept))
            & all_of(*map(eq, self.summary(extended), summarise(before, kept))),
        )
        self.lengthening: Callable[[Scalar, Kept], Facts] = lambda ledger, kept: [
            extends.at(n=folded(original.horizon), ledger=ledger, kept=kept)
        ]
        self.bounded = theory.induct(
            "each class holds at most m credits",
            on=ledger,
            given={"the ledger is sound": before.is_sound, "m is a count": credit >= 0},
            show={
                "signs": all_of(before.credits >= 0, before.reserve >= 0, before.height >= 0),
                "classes": (before.height == 0)
                | ((largest >= 1) & (before.height <= classes.level(largest) + 1)),
                "credits": before.credits <= credit * before.height,
            },
            step=lambda _, rest, kept: [classes.ordered.at(x=kept.size, y=largest)],
        )
        spent = self.spend(ledger, classes.level(size))
        after = self.summary(spent.ledger)
        self.spending = theory.induct(
            "a credit pays for the block that it serves",
            on=ledger,
            given={
                "the ledger is sound": before.is_sound,
                "the block is sparse": (size >= 1) & (size <= largest),
            },
            show={
                "it stays sound": after.is_sound & (after.height <= before.height),
                "one credit goes": after.credits == before.credits - ite(spent.served, 1, 0),
                "the reserve covers the block": after.reserve
                <= before.reserve - ite(spent.served, size, 0),
                "only a new top class goes unserved": implies(
                    negation(spent.served), before.height <= classes.level(size)
                ),
            },
            using=[classes.ordered.at(x=size, y=size)],
            step=lambda _, rest, kept: [classes.ordered.at(x=size, y=kept.size)],
        )

    def as_term(self, ledger: Any) -> Scalar:
        """A ledger as the code holds it: some `Entries`, or none, and then single ones."""
        items = list(ledger)
        term = items.pop(0).term if items and isinstance(items[0], Entries) else self.shape.empty
        return reduce(self.shape.extend, items, term)

    def _spend(self, theory: Theory) -> Callable[[Scalar, Scalar], Spent]:
        """The model's `_spend`. Its body sees the ledger only one entry at a time."""
        loop, whole, shape = Loop(compaction._spend, "after served"), object(), self.shape

        def as_terms(pair: Iterable[Any]) -> Spent:
            ledger, served = pair
            return Spent(self.as_term(ledger), served)

        def carried(spent: Spent) -> tuple[Entries, Scalar]:
            return Entries(shape, spent.ledger), spent.served

        def enter(level: Scalar) -> Spent:
            entered = loop.enter(whole, level)
            require(entered.over is whole)
            return as_terms(entered.carried)

        rounds = theory.define(
            "spend",
            [shape, INT],
            Spent(shape, BOOL),
            empty=lambda level: merged(lambda: enter(level)),
            step=lambda this, rest, kept, level: merged(
                lambda: as_terms(
                    loop.take(whole, level, carried=carried(this(rest, level)), item=kept)
                )
            ),
        )
        return lambda ledger, level: merged(
            lambda: as_terms(loop.resume(whole, level, carried=carried(rounds(ledger, level))))
        )
