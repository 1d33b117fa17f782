"""Lemma 5, repaired: what is left of a well-structured policy when `cut_at_half` has cut it.

Well-structured means that it waits only within its first q blocks. Its own horizon is the one that
blocks stretched, and T is the horizon before that.
"""

from banditproof.model.policies.machine import Setting
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import ite, minimum, negation, ratio
from banditproof.model.rules.timing import block_length
from banditproof.model.transformations import truncation
from banditproof.proofs.kernel import COUNT, INT, Theorem, Theory
from banditproof.proofs.paper.play_limit import rationed
from banditproof.proofs.stand_ins.original import any_original
from banditproof.proofs.trusted import COUNTS_STAND_FOR_POLICIES


def cut_at_half(theory: Theory) -> list[Theorem]:
    original = any_original(theory, horizon="stretched")
    delay, last, count, total = original.delay, original.last, original.count, original.total
    horizon, t = theory.constant("T", INT), theory.variable("t", COUNT)
    run = rationed(
        theory, original, lambda policy: truncation.cut_at_half(policy, Setting(horizon, delay))
    )(t)
    half, positive = horizon // 2, {"T is positive": horizon >= 1}
    invariant = theory.induct(
        "until the cut, it counts the original's steps",
        on=t,
        given=positive,
        show={
            "it raises no error": negation(run.raises),
            "the plays": run.made == count(minimum(t, half)),
            "the state": ite(
                run.ended,
                t >= minimum(half, last),
                (run.inner == t) & (run.used == t) & (t <= half),
            ),
        },
        using=[*original.setting, *original.grows(0, 0)],
        step=lambda _, before: original.grows(before, before + 1),
    )
    cut = theory.prove(
        "on every tape, `cut_at_half` makes the plays of the first ⌊T/2⌋ steps",
        given={**positive, "t is a count": t >= 0},
        show={
            "it raises no error, and steps the original in order": negation(run.raises),
            "it plays as the original does, and ends by step T/2": run.made
            == count(minimum(t, half)),
        },
        using=[invariant],
        trusting=[COUNTS_STAND_FOR_POLICIES],
    )
    blocks, wanted = theory.variables("q n", INT)
    in_blocks = blocks * block_length(delay)
    surviving = bounds.surviving_plays(horizon, delay, blocks)
    lemma = theory.prove(
        "Lemma 5: the cut keeps β = (⌊T/2⌋ − q(2δ+1))/T of the plays",
        given={
            **positive,
            "the cut is past": t >= half,
            "the original waits only in its first q blocks": (blocks >= 0)
            & (total - count(in_blocks) >= last - in_blocks),
            "it makes n ≤ T plays, or more": (wanted >= 0) & (wanted <= minimum(horizon, total)),
        },
        show={
            "it adds no play": run.made <= total,
            "it keeps the plays that fit": run.made >= minimum(total, surviving),
            "which are β·n or more": run.made >= ratio(surviving, horizon) * wanted,
        },
        using=[
            cut,
            *original.setting,
            *original.grows(0, in_blocks, half, last),
            *original.grows(0, half),
        ],
    )
    return [cut, lemma]
