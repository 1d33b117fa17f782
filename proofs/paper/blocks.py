"""Lemma 2: `to_blocks` makes any policy block-structured, with the same plays, in under 2T steps.

The k-th block makes the plays of the original's k-th window of δ+1 steps. None of those can depend
on another's outcome, so the outcomes of the earlier blocks take the original through the window.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from banditproof.model.policies.machine import Setting
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, minimum, negation
from banditproof.model.rules.timing import block_length, usable_from, window_length
from banditproof.model.transformations import blocks
from banditproof.proofs.kernel import INT, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.paper.block_player import Runs
from banditproof.proofs.paper.plans import Plans, Player, WindowLemmas
from banditproof.proofs.stand_ins.clock import ClockSummary
from banditproof.proofs.stand_ins.original import Facts, Original, any_original
from banditproof.proofs.trusted import COUNTS_STAND_FOR_POLICIES


class InBlocks(NamedTuple):
    """A block-structured original."""

    original: Original
    waits: Callable[[Scalar], Facts]
    """For any k, the facts that it makes no play in the last δ steps of its k-th block."""


def any_in_blocks(theory: Theory) -> InBlocks:
    original, k = any_original(theory), theory.variable("block", INT)
    end, count = k * block_length(original.delay), original.count
    waits = theory.assume(
        "the original waits in the last δ steps of each block",
        count(end - original.delay) == count(end),
    )
    return InBlocks(original, lambda k: [waits.at(block=k)])


class Blocks:
    """`plays` is about step t, which is the j-th after k whole blocks. So is `finishes`."""

    def __init__(self, theory: Theory, original: Original) -> None:
        self._theory, self._original = theory, original
        horizon, delay, count = original.horizon, original.delay, original.count
        window, length = window_length(delay), block_length(delay)
        clock = ClockSummary(theory.section("clock"), original)
        plans = Plans(theory.section("plans"), Player(clock, delay, blocks.to_blocks))
        stage, k, reads = plans.stage, plans.k, WindowLemmas(theory.section("reads"), clock)
        self.player = plans.player
        windows = plans.theory.induct(
            "each block is the original's next window",
            on=k,
            show={
                **plans.are_sound,
                "the windows": negation(stage.plan.continuous)
                & (stage.plan.steps == minimum(k * window, original.last))
                & (stage.made == count(k * window)),
                "the one before": (
                    (stage.start + length == k * length) & (stage.before == count((k - 1) * window))
                )
                | (stage.start + length <= (k - 1) * length) & (original.last <= (k - 1) * window),
            },
            using=[*original.setting, *original.grows(-window, 0)],
            step=lambda _, k: [
                *(plans.calendar.at(k=k), plans.ending.at(k=k)),
                *reads.window(plans.after(k).plan.steps, plans.after(k).made),
                *original.grows(k * window, (k + 1) * window),
            ],
        )
        self.runs = runs = Runs(theory, plans, windows)
        t, made, opened = runs.t, runs.run.made, runs.run.opened
        k, j = theory.variables("k j", INT)
        self.placed = {
            "t is the j-th step after k blocks": all_of(k >= 0, j >= 1, j <= length)
            & (t == k * length + j)
        }
        self._scale = scale = Inequalities(theory).scale
        number = theory.prove(
            "that step is in block k + 1",
            given=self.placed,
            show=(t >= 0) & (opened == k + 1),
            using=[
                *(runs.invariant, runs.calendar, *original.setting, scale(length, 0, k)),
                *(scale(length, opened, k), scale(length, k + 2, opened)),
            ],
        )
        first, last = count(k * window), count((k + 1) * window)
        self.plays = theory.prove(
            "Lemma 2: each block opens with the plays of the original's next δ+1 steps",
            given=self.placed,
            show={
                "it raises no error, and feeds the original in order": negation(runs.run.raises),
                "it makes those plays, and then waits": made == minimum(first + j, last),
                "there are at most δ+1": last - first <= delay + 1,
            },
            using=[
                *(number, runs.invariant, runs.calendar, *original.setting),
                *(windows.at(k=opened), *original.grows(k * window, (k + 1) * window)),
            ],
            trusting=[COUNTS_STAND_FOR_POLICIES],
        )

        self.stretched, refuses = branched(
            lambda: blocks.block_setting(Setting(horizon, delay)).horizon
        )
        positive, needed = {"T is positive": horizon >= 1}, bounds.block_count(horizon, delay)
        self.counted = theory.prove(
            "⌈T/(δ+1)⌉ windows cover the horizon",
            given=positive,
            show={
                "the stretched horizon": negation(refuses)
                & (self.stretched == horizon + (needed - 1) * delay),
                "they cover it": (needed * window >= horizon) & (needed >= 1),
                "no later one starts within it": implies(
                    k * window < horizon, horizon + k * delay <= self.stretched
                ),
                "it is under 2T": (self.stretched >= horizon) & (self.stretched < 2 * horizon),
            },
            using=original.setting,
        )
        done = opened - 1
        self.finishes = theory.prove(
            "Lemma 2: every play is made by step T + (⌈T/(δ+1)⌉ − 1)δ < 2T",
            given={**positive, "t is at least that step": t >= self.stretched},
            show={
                "it has made the original's plays, and no more": made == original.total,
                "`block_setting` gives that step": (self.stretched < 2 * horizon)
                & (self.stretched == horizon + (needed - 1) * delay),
            },
            using=[
                *(runs.invariant, runs.calendar, self.plays.at(k=done, j=t - done * length)),
                *(self.counted.at(k=done), self.counted.at(k=opened), *original.setting),
                *original.grows(opened * window, done * window, original.last),
            ],
        )

    def result(self, positive: Theorem) -> tuple[InBlocks, Theorem]:
        """The result as the original of a later lemma, and the theorem that it has the same plays.

        `positive` must give T ≥ 1.
        """
        theory, original, runs = self._theory, self._original, self.runs
        delay, length = original.delay, block_length(original.delay)
        grows, k = runs.grows(), theory.variable("whole", INT)
        stretched, is_stretched = original.named(theory, "stretched", lambda _: self.stretched)
        last = stretched(0)
        setting = theory.prove(
            "the result has a setting",
            show=(delay >= 0) & (last >= 0),
            using=[self.counted, positive, *is_stretched(0)],
        )
        result, meaning = replace(
            original,
            horizon=last,
            last=last,
            count=runs.made,
            rises=lambda u, t: [grows.at(s=u, t=t)],
            setting=[setting],
        ).counting(theory.section("blocked"))
        ends = [k * length - delay, k * length]
        waits = theory.prove(
            "the result waits in the last δ steps of each block",
            show=result.count(ends[0]) == result.count(ends[1]),
            using=[
                *(self._scale(length, k, 0), self._scale(length, 1, k)),
                *(fact for end in ends for fact in meaning(end)),
                *(
                    self.plays.at(t=t, k=k - 1, j=t - (k - 1) * length)
                    for t in map(result.within, ends)
                ),
            ],
        )
        same_plays = theory.prove(
            "the result makes the original's plays, within ⌈T/(δ+1)⌉ blocks",
            show=(result.total == original.total)
            & (last <= bounds.block_count(original.horizon, delay) * length),
            using=[
                *(self.finishes.at(t=result.within(last)), self.counted, positive),
                *(*meaning(last), *is_stretched(0)),
            ],
        )
        return InBlocks(result, lambda k: [waits.at(whole=k)]), same_plays


def to_blocks(theory: Theory) -> list[Theorem]:
    original = any_original(theory)
    delay, (step, start) = original.delay, theory.variables("step start", INT)
    windows = theory.prove(
        "a window needs no outcome of its own plays",
        given={"the play is in the window that follows `start`": step > start},
        show={
            "a play at t is usable from t + δ + 1": usable_from(step, delay) == step + delay + 1,
            "which is past the window": usable_from(step, delay) > start + window_length(delay),
        },
    )
    lemma = Blocks(theory, original)
    return [windows, lemma.player.accepts(theory), lemma.plays, lemma.finishes]
