"""On one tape: doubling, or compaction, turns the n plays of any policy into a path of LP2.

The path is cut at step H = ⌊T/2⌋. It still counts min(n, ⌈βT⌉) plays, and is charged at most Γ·n.
"""

from typing import NamedTuple

from banditproof.model.algorithms.guarantees import CREDIT
from banditproof.model.exact import ONE, Rational
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum, negation
from banditproof.model.rules.doubling import doubled_block, still_doubles
from banditproof.model.rules.timing import block_length, largest_block
from banditproof.model.rules.truncation import half_horizon, play_limit
from banditproof.proofs.kernel import BOOL, COUNT, INT, Theorem, Theory, all_of, implies
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.library.sums import powers
from banditproof.proofs.paper.compaction import compaction
from banditproof.proofs.paper.lp2 import charge
from banditproof.proofs.trusted import FEW_BLOCKS, ONE_TAPE, SAME_MACHINE

DOUBLING_KEEPS, COMPACTION_KEEPS = ONE / 4, ONE / 8
"""β for each."""


class Path(NamedTuple):
    counted: Scalar
    charged: Scalar

    def stands_for(self, wanted: Scalar, horizon: Scalar, beta: Rational, factor: int) -> Scalar:
        kept = minimum(wanted, play_limit(beta, horizon))
        return (self.counted >= kept) & (self.charged <= factor * wanted)


def _path(made: Scalar, opens: Scalar, wanted: Scalar, horizon: Scalar, delay: Scalar) -> Path:
    """After `made` plays in blocks, it plays from the step `opens` on, while more are wanted."""
    continuous = maximum(0, minimum(wanted - made, half_horizon(horizon) - opens + 1))
    return Path(made + continuous, charge(made, continuous, delay))


class Blocks(NamedTuple):
    known: Scalar
    opens: Scalar
    """The step of the next decision."""
    offered: Scalar
    """Whether LP2 has a move for each block so far."""


class Doubled:
    """The theorem's variables are q, the delay d, and n."""

    def __init__(self, theory: Theory, horizon: Scalar) -> None:
        self.horizon, last = horizon, half_horizon(horizon)
        rounds, (delay, total) = theory.variable("q", COUNT), theory.variables("d n", INT)

        def goes_on(known: Scalar, total: Scalar, delay: Scalar) -> Scalar:
            return (total > known) & still_doubles(known, delay)

        def advance(run: Blocks, total: Scalar, delay: Scalar) -> Blocks:
            size = doubled_block(run.known)
            offered = run.offered & (size <= largest_block(run.opens, last, delay))
            after = Blocks(run.known + size, run.opens + block_length(delay), offered)
            return ite(goes_on(run.known, total, delay), after, run)  # type: ignore[no-any-return]

        self._blocks = theory.define(
            "blocks",
            [COUNT, INT, INT],
            Blocks(INT, INT, BOOL),
            empty=Blocks(0, 1, True),
            step=lambda this, before, *others: advance(this(before, *others), *others),
        )
        self._power = powers(theory, 2, INT)
        run, span = self._blocks(rounds, total, delay), rounds * block_length(delay)
        factor, going = bounds.doubling_factor(), goes_on(run.known, total, delay)
        invariant = theory.induct(
            "doubling, after q rounds",
            on=rounds,
            given={"δ and n are counts": (delay >= 0) & (total >= 0), "they fit": span <= last},
            show={
                "the plays": (run.known >= 0) & (run.known <= factor * total),
                "they double while it goes on": implies(
                    going, run.known == 2 * self._power(rounds) - 2
                ),
                "the steps": run.offered & (run.opens <= 1 + span),
            },
            example={"q": 1},
        )
        self.theorem = theory.prove(
            "doubling gives a path of LP2 with min(n, ⌈T/4⌉) plays, for a charge of 2n",
            given={**self.premises(rounds, delay), "n is a count": total >= 0},
            show={
                "its blocks are moves of LP2": run.offered & negation(going),
                "its plays": self.path(rounds, total, delay).stands_for(
                    total, horizon, DOUBLING_KEEPS, factor
                ),
            },
            using=[invariant],
            trusting=[SAME_MACHINE, ONE_TAPE],
            example={"q": 0},
        )

    def premises(self, rounds: Scalar, delay: Scalar) -> dict[str, Scalar]:
        return {
            "δ and q are counts, and δ < 2^(q+1)": all_of(
                delay >= 0, rounds >= 0, delay < 2 * self._power(rounds)
            ),
            "T ≥ 4q(2δ+1) + 2": self.horizon >= bounds.doubling_room(delay, rounds),
        }

    def path(self, rounds: Scalar, total: Scalar, delay: Scalar) -> Path:
        run = self._blocks(rounds, total, delay)
        return _path(run.known, run.opens, total, self.horizon, delay)


def compacted(theory: Theory) -> Theorem:
    """At α = 1/8, for any δ. After its sparse blocks the original stops, or has a dense one."""
    delay, credit, classes, run, size, dense, lemma_4 = compaction(theory)
    horizon, total = theory.variables("T wanted", INT)
    kept, seen, levels = theory.variables("kept seen levels", INT)
    length, scale = block_length(delay), Inequalities(theory.section("room")).scale
    room = theory.prove(
        "an eighth of T is left after the blocks that are kept",
        given={
            "counts": all_of(delay >= 0, seen >= 0, levels >= 0),
            "Lemma 2": seen <= bounds.block_count(horizon, delay),
            "Lemma 4": kept <= bounds.kept_blocks(seen, levels, CREDIT),
            "there is room": horizon >= bounds.compaction_room(delay, levels),
        },
        show=bounds.surviving_plays(horizon, delay, kept) >= COMPACTION_KEEPS * horizon,
        using=[
            scale(delay + 1, seen, bounds.block_count(horizon, delay)),
            scale(length, (CREDIT + 1) * kept, seen + CREDIT * levels),
        ],
    )
    path = _path(run.made, 1 + run.kept * length, total, horizon, delay)
    return theory.prove(
        "compaction gives a path of LP2 with min(n, ⌈T/8⌉) plays, for a charge of 18n",
        given={
            "δ is a count, and α = 1/8": (delay >= 0) & (credit == CREDIT),
            "the original has at most ⌈T/(δ+1)⌉ sparse blocks": run.sparse
            & (run.blocks <= bounds.block_count(horizon, delay)),
            "then it stops, or plays a dense one": (total == run.asked)
            | (dense & (run.asked + size <= total)),
            "T ≥ 6(L+1)(2δ+1)": horizon >= bounds.compaction_room(delay, classes),
        },
        show=path.stands_for(total, horizon, COMPACTION_KEEPS, bounds.compaction_factor(CREDIT)),
        using=[*lemma_4[:2], room.at(kept=run.kept, seen=run.blocks, levels=classes)],
        trusting=[FEW_BLOCKS],
    )
