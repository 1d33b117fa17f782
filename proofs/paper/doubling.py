"""`doubling` has at most ⌊log₂ δ⌋ blocks, and makes at most twice the original's n plays.

A block is played only while the original wants more than the outcomes in hand, so each is paid for
by the original's own plays. Continuous play starts once those are enough to pay for δ more.
"""

from functools import partial
from typing import Any

from banditproof.model.policies.machine import Setting
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, maximum, negation
from banditproof.model.transformations import doubling as model
from banditproof.model.transformations.block_player import Plan
from banditproof.proofs.kernel import INT, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.paper.block_player import Runs
from banditproof.proofs.paper.plans import MemoryInTerms, Plans, Player
from banditproof.proofs.stand_ins.bits import Bits
from banditproof.proofs.stand_ins.clock import ClockSummary, Simulated
from banditproof.proofs.stand_ins.original import COIN, Original, any_original, folded, require
from banditproof.proofs.trusted import COUNTS_STAND_FOR_POLICIES


class _Known(MemoryInTerms):
    """The outcomes in hand, or −1 once that is forgotten."""

    def as_terms(self, memory: Scalar) -> Scalar:
        return -1 if memory is None else memory

    def plan(self, player: Any, simulation: Simulated, memory: Scalar) -> Plan:
        require(memory >= 0)
        return player.plan(simulation, memory, COIN)  # type: ignore[no-any-return]


class Doubling:
    """The plans of `doubling` at the real `delay`, which need not be the original's."""

    def __init__(self, theory: Theory, original: Original, delay: Scalar, *known: Theorem) -> None:
        """`known` says that this delay is a count, unless it is the original's."""
        self.bits = bits = Bits(theory.section("bits"))
        self.delay, total = bits.sized(delay), original.total
        self.most = most = branched(lambda: model.most_blocks(self.delay)).value
        power = bits.power(folded(most))
        self.logarithm = theory.prove(
            "q is ⌊log₂ max(δ, 1)⌋",
            show=all_of(most >= 0, power <= maximum(delay, 1), delay < 2 * power),
            using=[
                *original.setting,
                *known,
                bits.enough.at(n=folded(delay)),
                bits.large.at(n=folded(most)),
                bits.large.at(n=bits.length(delay)),
                bits.double.at(x=folded(most), n=bits.length(delay)),
            ],
        )
        clock = ClockSummary(theory.section("clock"), original)
        self.plans = plans = Plans(
            theory.section("plans"),
            Player(clock, delay, partial(model.doubling, delay=self.delay)),
            _Known(),
        )
        stage, k = plans.stage, plans.k
        self.invariant = plans.theory.induct(
            "the blocks double while the original wants more",
            on=k,
            show={
                **plans.are_sound,
                "k blocks make 2^(k+1) − 2 plays": stage.final
                | (stage.made == 2 * bits.power(k) - 2) & (stage.plan.memory == stage.made),
                "there are at most q": stage.blocks <= most,
                "they make at most 2n plays": (stage.before >= 0)
                & (stage.made <= bounds.doubling_factor() * total),
                "n pays for continuous play": implies(
                    stage.plan.continuous, (total > stage.made) & (total >= delay)
                ),
            },
            using=[*original.setting, *known, self.logarithm, *original.grows(0, original.last)],
            step=lambda _, k: [
                *(plans.calendar.at(k=k), plans.ending.at(k=k)),
                *(bits.large.at(n=k), bits.double.at(x=folded(most), n=k)),
                *clock.runs(plans.after(k).plan.steps, plans.after(k).made, original.last),
            ],
        )


def doubling(theory: Theory) -> list[Theorem]:
    original, delay = any_original(theory), theory.constant("real_delay", INT, example=2)
    known = theory.assume("the real delay is a count", delay >= 0)
    doubled = Doubling(theory, original, delay, known)
    runs = Runs(theory, doubled.plans, doubled.invariant, known)
    t, made, total, most = runs.t, runs.run.made, original.total, doubled.most
    power, length = doubled.bits.power(folded(most)), doubled.plans.length
    overall = theory.prove(
        "doubling has at most q blocks, and makes at most 2n plays",
        given={"t is a count": t >= 0},
        show={
            "there are at most q blocks, and 2^q ≤ max(δ, 1)": all_of(
                runs.stage.blocks <= most, power <= maximum(delay, 1)
            ),
            "it makes at most 2n plays": made <= bounds.doubling_factor() * total,
        },
        using=[*runs.facts(), doubled.logarithm],
        trusting=[COUNTS_STAND_FOR_POLICIES],
    )
    stretched, refuses = branched(
        lambda: (
            model.doubling_setting(Setting(original.horizon, original.delay), doubled.delay).horizon
        )
    )
    scale = Inequalities(theory).scale
    in_time = theory.prove(
        "doubling makes all n plays by step T + q(2δ+1)",
        given={"t is at least the horizon of `doubling_setting`": t >= stretched},
        show={
            "that horizon is T + q(2δ+1)": negation(refuses)
            & (stretched == original.horizon + most * length),
            "it has made n plays or more": made >= total,
        },
        using=[
            *runs.facts(doubled.plans.calendar),
            *(doubled.logarithm, *original.grows(0, original.last)),
            *(scale(length, 0, most), scale(length, runs.stage.blocks, most)),
        ],
        example={"t": 7},
    )
    return [
        doubled.plans.player.accepts(theory, known, doubled.logarithm),
        runs.shape(),
        overall,
        in_time,
    ]
