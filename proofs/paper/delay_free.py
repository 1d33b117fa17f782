"""Lemma 3: from its first dense block on, `to_delay_free` plays at every step.

Until then it copies the original's blocks. Playing on costs at most δ plays, and the dense block
alone has cδ of them.
"""

from functools import partial

from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import ite, maximum, minimum, negation
from banditproof.model.rules.transformations import is_dense
from banditproof.model.transformations import delay_free
from banditproof.proofs.kernel import INT, REAL, Theorem, Theory, all_of
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.paper.block_player import Runs
from banditproof.proofs.paper.blocks import any_in_blocks
from banditproof.proofs.paper.plans import Plans, Player, WindowLemmas
from banditproof.proofs.stand_ins.clock import ClockSummary
from banditproof.proofs.trusted import COUNTS_STAND_FOR_POLICIES


def to_delay_free(theory: Theory) -> list[Theorem]:
    original, waits = any_in_blocks(theory)
    delay, count, total = original.delay, original.count, original.total
    threshold, size = theory.constant("c", REAL), theory.variable("size", INT)
    proper = theory.assume("c is in (0, 1]", (threshold > 0) & (threshold <= 1))
    switch = theory.prove(
        "a block is dense if it has cδ plays, as Definition 3 has it",
        show=is_dense(size, delay, threshold) == all_of(size > 0, size >= threshold * delay),
    )
    clock = ClockSummary(theory.section("clock"), original)
    plans = Plans(
        theory.section("plans"),
        Player(clock, delay, partial(delay_free.to_delay_free, threshold=threshold)),
    )
    stage, end = plans.stage, plans.stage.start + plans.length
    reads = WindowLemmas(theory.section("reads"), clock)
    aligned = plans.theory.prove(
        "the plans keep step with the original's blocks",
        given={"a plan follows": (plans.k >= 0) & negation(stage.final)},
        show=all_of(
            *(count(step - delay) == count(step) for step in (end, end + plans.length)),
            (end == 0) | (end >= plans.length),
        ),
        using=[plans.calendar, *original.setting, *waits(plans.k), *waits(plans.k + 1)],
    )
    copies = plans.theory.induct(
        "each block is the original's own, until one is dense",
        on=plans.k,
        show={
            **plans.are_sound,
            "the steps": stage.plan.steps == minimum(maximum(0, end - delay), original.last),
            "the plays": (stage.before == count(stage.start))
            & (stage.plan.continuous | (stage.made == count(end))),
            "the switch": stage.plan.continuous
            == is_dense(count(end) - count(stage.start), delay, threshold),
        },
        using=[*original.setting, *original.grows(-plans.length, 0)],
        step=lambda _, k: [
            *(plans.ending.at(k=k), aligned.at(k=k)),
            *original.grows(*(plans.after(k).start + n * plans.length for n in (1, 2))),
            *reads.block(plans.after(k).plan.steps, plans.after(k).made),
        ],
    )
    runs = Runs(theory, plans, copies)
    made, stage, t = runs.run.made, runs.stage, runs.t
    end = stage.start + plans.length
    wanted = count(end) - count(stage.start)
    lemma = theory.prove(
        "Lemma 3: playing on costs at most δ plays",
        given={"t is a count": t >= 0},
        show={
            "it copies each block, up to the first dense one": (
                stage.plan.continuous == is_dense(wanted, delay, threshold)
            )
            & (stage.plan.size == ite(stage.plan.continuous, 0, wanted)),
            "it makes all n plays, no later than the original": made >= count(t),
            "and at most δ more": made <= total + bounds.extra_plays(delay),
            "which is at most (1 + 1/c)·n": made <= bounds.delay_free_factor(threshold) * total,
        },
        using=[
            *(*runs.facts(), *runs.keeps_up(), proper),
            *original.grows(0, stage.start, end, original.last),
            Inequalities(theory).divide(threshold, delay, total),
            Inequalities(theory.section("signs")).divide(threshold, 0, total),
        ],
        trusting=[COUNTS_STAND_FOR_POLICIES],
    )
    return [switch, plans.player.accepts(theory, proper), runs.shape(), lemma]
