"""Compaction's ledger of kept blocks, and what one attempt to spend a credit does to it."""

from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, negation
from banditproof.model.rules.compaction import Kept, offer
from banditproof.proofs.kernel import BOOL, INT, Theory, all_of, implies
from banditproof.proofs.paper.size_classes import SizeClasses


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


class Ledgers:
    """Ledgers of blocks that start with `credit` and have sizes from 1 up to `largest`."""

    def __init__(
        self, theory: Theory, credit: Scalar, largest: Scalar, classes: SizeClasses
    ) -> None:
        self.shape = shape = theory.lists("ledgers", Kept(INT, INT, INT))

        def spend(older: Spent, kept: Kept, level: Scalar) -> Spent:
            kept, served = offer(kept, level, older.served)
            return Spent(shape.extend(older.ledger, kept), served)

        self.spend = theory.define(
            "spend",
            [shape, INT],
            Spent(shape, BOOL),
            empty=Spent(shape.empty, False),
            step=lambda this, rest, kept, level: spend(this(rest, level), kept, level),
        )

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

        self.summary = theory.define(
            "summary",
            [shape],
            Summary(INT, INT, INT, BOOL),
            empty=Summary(0, 0, 0, True),
            step=lambda this, rest, kept: summarise(this(rest), kept),
        )

        ledger, size = theory.variable("ledger", shape), theory.variable("size", INT)
        before = self.summary(ledger)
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
