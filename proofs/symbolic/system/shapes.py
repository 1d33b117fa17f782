"""The built-in shapes: what they say of the original, and ask of each play of the result."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Term,
    atoms,
    of_monomial,
    quotient,
)
from banditproof.proofs.symbolic.logic.vocabulary import DELAY, IDLE, OPENING, STEPS, TOTAL, asked
from banditproof.proofs.symbolic.python.values import Number

BLOCK = 2 * DELAY + 1
OFFSET = STEPS - BLOCK * quotient(STEPS, BLOCK)
"""The place in its block of the step that is being taken, from 0."""


class Shaped(NamedTuple):
    kind: str
    argument: Number
    """The threshold c, or the number of blocks q."""

    def is_dense(self, size: Term) -> Formula:
        is_large = size * self.argument.bottom >= self.argument.top * DELAY
        return (size >= 1) & is_large if self.kind == "delay-free" else FALSE

    def allows_a_play(self, committed: bool) -> Formula:
        """`committed` says that a block has had too many plays to be followed by a wait."""
        if self.kind == "block-structured":
            return OFFSET.equals(0) | (OFFSET <= DELAY) & (IDLE <= 0)
        in_time = self.argument.top * BLOCK >= STEPS if self.kind == "well-structured" else TRUE
        opens_a_block = FALSE if committed else OFFSET.equals(0) & in_time
        return (STEPS <= 0) | (IDLE <= 0) | opens_a_block

    def commits(self) -> Formula:
        """Whether a play at this step makes that so."""
        if self.kind == "block-structured":
            return FALSE
        return (OFFSET > DELAY) | self.is_dense(OFFSET + 1)

    def premises(self, known: Sequence[Atom]) -> Iterator[Formula]:
        """Stated of each step and each block that these atoms speak of."""
        steps = [atom.args[0] for atom in known if atom.op == "original"]
        always = self.kind == "block-structured"
        for block in dict.fromkeys([quotient(STEPS, BLOCK), *_blocks(known)]):
            start, is_outside = block * BLOCK, (block < 0) | (FALSE if always else block >= OPENING)
            end = asked(start + BLOCK)
            yield is_outside | (asked(start + DELAY + 1) >= end) & ~self.is_dense(
                end - asked(start)
            )
            yield from (is_outside | _has_no_gap(start, step, end) for step in steps)
        if not always:
            yield OPENING >= 0
            if self.kind == "well-structured":
                yield (self.argument.top >= OPENING) & (
                    self.argument.top * BLOCK >= OPENING * BLOCK
                )
            yield from (_has_no_gap(OPENING * BLOCK, step, TOTAL) for step in steps)


def _blocks(known: Sequence[Atom]) -> Iterator[Term]:
    """For each step that is divided into blocks, rounding down or up: the block that it is in."""
    for atom in known:
        if atom.op == "quotient" and atom.args[1] is BLOCK and atom.args[0] is not STEPS + 1:
            rounds_up = DELAY.atom in atoms(atom.args[0])
            yield of_monomial((atom,)) - rounds_up


def _has_no_gap(start: Term, step: Term, last: Term) -> Formula:
    """From `start` on, the original plays at every step until its count is `last`."""
    return (step < start) | (asked(step) >= last) | (asked(step) - asked(start) >= step - start)
