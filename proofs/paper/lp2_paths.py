"""On one tape: doubling, or compaction, turns the n plays of any policy into a path of LP2.

The path has the blocks that the model's own transformation plans, and then plays at every step up
to H = ⌊T/2⌋. It counts min(n, ⌈βT⌉) plays, and is charged at most Γ·n.
"""

from typing import NamedTuple

from banditproof.model.algorithms.guarantees import CREDIT
from banditproof.model.exact import ONE, Rational
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, maximum, minimum
from banditproof.model.rules.timing import largest_block
from banditproof.model.rules.transformations import half_horizon, play_limit
from banditproof.proofs.kernel import Theorem, Theory, implies
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.paper.blocks import Blocks
from banditproof.proofs.paper.compaction import Compaction
from banditproof.proofs.paper.doubling import Doubling
from banditproof.proofs.paper.lp2 import charge
from banditproof.proofs.paper.plans import Plans
from banditproof.proofs.stand_ins.original import Original

DOUBLING_KEEPS, COMPACTION_KEEPS = ONE / 4, ONE / 8
"""β for each."""


class Lp2Path(NamedTuple):
    counted: Scalar
    charged: Scalar

    def stands_for(self, wanted: Scalar, horizon: Scalar, beta: Rational, factor: int) -> Scalar:
        kept = minimum(wanted, play_limit(beta, horizon))
        return (self.counted >= kept) & (self.charged <= factor * wanted)


def _follow(
    theory: Theory,
    original: Original,
    plans: Plans,
    *,
    most: Scalar,
    beta: Rational,
    factor: int,
    each_plan: Theorem,
) -> tuple[Lp2Path, Theorem]:
    """The path of these plans. `each_plan` shows their `_needs`, with at most `most` blocks."""
    horizon, delay, wanted = original.horizon, original.delay, original.total
    last, number = half_horizon(horizon), 1 + most
    final, stage = plans.after(number), plans.stage
    room = last - final.blocks * plans.length
    continuous = maximum(0, minimum(wanted - final.made, room))
    path = Lp2Path(final.made + continuous, charge(final.made, continuous, delay))
    return path, theory.prove(
        f"the plans give a path of LP2 with min(n, ⌈βT⌉) plays, for β = {beta} and Γ = {factor}",
        show={
            "its blocks are moves of LP2": implies(
                (plans.k >= 1) & stage.is_block,
                stage.plan.size <= largest_block(stage.start + 1, last, delay),
            ),
            "they come to an end": final.final,
            "its plays": path.stands_for(wanted, horizon, beta, factor),
        },
        using=[
            *(*original.setting, each_plan, each_plan.at(k=number), each_plan.at(k=0)),
            *(plans.calendar, plans.calendar.at(k=number), plans.ending.at(k=number)),
        ],
    )


def _needs(
    original: Original, plans: Plans, most: Scalar, beta: Rational, factor: int
) -> dict[str, Scalar]:
    """What a path needs of the k-th plan."""
    stage, wanted, delay = plans.stage, original.total, original.delay
    surviving = bounds.surviving_plays(original.horizon, delay, stage.blocks)
    return {
        **plans.are_sound,
        "it is for the original's n plays": (wanted >= 0) & (plans.original.total == wanted),
        "there are few blocks": (stage.blocks >= 0) & (stage.blocks <= most),
        "they leave βT steps": (surviving >= beta * original.horizon) & (surviving >= 0),
        "the charge": (stage.made >= 0)
        & (stage.made <= factor * wanted)
        & implies(stage.plan.continuous, wanted + delay <= factor * wanted),
    }


def doubled(theory: Theory, original: Original) -> tuple[Lp2Path, Theorem]:
    horizon, delay = original.horizon, original.delay
    lemma = Doubling(theory, original, delay)
    plans, most, beta, factor = lemma.plans, lemma.most, DOUBLING_KEEPS, bounds.doubling_factor()
    room = theory.assume(
        "each arm has T ≥ 4q(2δ+1) + 2, for q = ⌊log₂ δ⌋",
        horizon >= bounds.doubling_room(delay, most),
    )
    scale = Inequalities(theory).scale
    each_plan = plans.theory.prove(
        "doubling's blocks leave a quarter of T, and its plays are at most 2n",
        given={"k is a count": plans.k >= 0},
        show=_needs(original, plans, most, beta, factor),
        using=[
            *(lemma.invariant, plans.calendar, room, *original.setting),
            *(*original.grows(0, original.last), scale(plans.length, plans.stage.blocks, most)),
        ],
    )
    return _follow(
        theory, original, plans, most=most, beta=beta, factor=factor, each_plan=each_plan
    )


def compacted(theory: Theory, original: Original) -> tuple[Lp2Path, Theorem]:
    """Lemma 2, and then Lemma 4 at α = 1/8."""
    horizon, delay = original.horizon, original.delay
    positive = theory.assume("T ≥ 2", horizon >= 2)
    lemma_2 = Blocks(theory.section("blocks"), original)
    in_blocks, same_plays = lemma_2.result(positive)
    lemma_4 = Compaction(theory.section("compact"), in_blocks, ONE / CREDIT, CREDIT)
    plans, beta, factor = lemma_4.plans, COMPACTION_KEEPS, bounds.compaction_factor(CREDIT)
    room = theory.assume(
        "each arm has T ≥ 6(L+1)(2δ+1), unless L = 0 and so no block is kept",
        (lemma_4.levels == 0) | (horizon >= bounds.compaction_room(delay, lemma_4.levels)),
    )
    most = bounds.block_count(horizon, delay)
    each_plan = plans.theory.prove(
        "compaction's blocks leave an eighth of T, and its plays are at most 18n",
        given={"k is a count": plans.k >= 0},
        show=_needs(original, plans, most, beta, factor),
        using=[
            *(lemma_4.invariant, lemma_4.plays, lemma_4.blocks.at(span=most), same_plays),
            *(room, positive, *original.setting, *original.grows(0, original.last)),
        ],
    )
    return _follow(
        theory, original, plans, most=most, beta=beta, factor=factor, each_plan=each_plan
    )
