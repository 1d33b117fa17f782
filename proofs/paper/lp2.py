"""Under true delay, a path of the corrected LP2 earns what it counts, for what it is charged.

A path through LP2 makes some plays in blocks, and then m plays in which each outcome is seen at
once. The real policy plays at every step until the m-th of those outcomes has landed.
"""

from itertools import count
from types import SimpleNamespace
from typing import Any, NamedTuple

from banditproof.model.planners.flat.batches import Stage
from banditproof.model.planners.flat.lp2 import Figure1
from banditproof.model.policies.machine import Action
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum
from banditproof.model.rules.timing import block_length, largest_block, usable_from
from banditproof.model.rules.transformations import half_horizon
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, all_of
from banditproof.proofs.kernel.branching import merged
from banditproof.proofs.library.probability import Worlds
from banditproof.proofs.paper.machines import AnyMachine
from banditproof.proofs.paper.payments import Payments
from banditproof.proofs.paper.policies import Setting
from banditproof.proofs.paper.tapes import Tapes
from banditproof.proofs.trusted import LP2_PATHS


class Run(NamedTuple):
    made: Scalar
    landed: Scalar


def _advance(run: Run, step: Scalar, delay: Scalar, counted: Scalar) -> Run:
    lands = (run.landed < run.made) & (usable_from(run.landed + 1, delay) <= step)
    landed = run.landed + ite(lands, 1, 0)
    return Run(run.made + ite(landed < counted, 1, 0), landed)


def charge(in_blocks: Scalar, continuous: Scalar, delay: Scalar) -> Scalar:
    """A path's entry in LP2's row of plays."""
    return in_blocks + continuous + ite(continuous > 0, bounds.extra_plays(delay), 0)


def _blocks_are_real(theory: Theory) -> Theorem:
    step, last, size, delay = theory.variables("step H size delay", INT)
    final = step + size - 1
    return theory.prove(
        "LP2 offers just the blocks that end by step H, and land before the next decision",
        show=(size <= largest_block(step, last, delay))
        == (final <= last) & (usable_from(final, delay) <= step + block_length(delay)),
    )


class TrueDelay:
    """A point of LP2, as a path for each arm and world, beside the run of that point's `policy`."""

    def __init__(self, payments: Payments, setting: Setting) -> None:
        tapes, theory, worlds = (
            payments.tapes,
            payments.theory.section("lp2"),
            payments.tapes.worlds,
        )
        self.policy = policy = AnyMachine(setting, "planned", half_horizon(setting.horizon))
        steps, (delay, counted) = (
            theory.variable("steps", COUNT),
            theory.variables("d counted", INT),
        )
        lagging = theory.define(
            "lagging",
            [COUNT, INT, INT],
            Run(INT, INT),
            empty=Run(0, 0),
            step=lambda this, before, *others: _advance(this(before, *others), before + 1, *others),
        )
        run = lagging(steps, delay, counted)
        invariant = theory.induct(
            "continuous play runs δ steps ahead of the LP",
            on=steps,
            given={"δ is a count": delay >= 0},
            show=(run.made == ite(counted > 0, minimum(steps, counted + delay), 0))
            & (run.landed == maximum(0, minimum(run.made, steps - delay - 1))),
        )

        a, w = tapes.arm, worlds.world
        in_blocks, continuous, steps_left = (
            theory.function("in_blocks", [INT, INT], INT, example=lambda *_: 0),
            theory.function("continuous", [INT, INT], INT, example=lambda *_: 1),
            theory.function("steps_left", [INT, INT], INT, example=lambda *_: 1),
        )
        plays = in_blocks(a, w), continuous(a, w)
        is_path = theory.assume(
            "a path's plays are counts, and its continuous ones fit in the steps up to ⌊T/2⌋",
            all_of(plays[0] >= 0, plays[1] >= 0, plays[1] <= steps_left(a, w)),
            trusting=[LP2_PATHS],
        )
        follows = theory.assume(
            "the policy plays its path's blocks, then every step until the path's end has landed",
            policy.total(a, w)
            == plays[0] + lagging(steps_left(a, w), setting.delay(a), plays[1]).made,
            trusting=[LP2_PATHS],
        )

        def counts(a: Scalar, w: Scalar) -> Scalar:
            return in_blocks(a, w) + continuous(a, w)

        def costs(a: Scalar, w: Scalar) -> Scalar:
            return charge(in_blocks(a, w), continuous(a, w), setting.delay(a))

        self.planned = theory.abbreviation(
            "R", [INT], REAL, lambda a: worlds.mean(lambda w: tapes.earned(counts(a, w), a, w))
        )
        self.charged = theory.abbreviation(
            "N", [INT], REAL, lambda a: worlds.mean(lambda w: costs(a, w))
        )
        one_tape = payments.theory.prove(
            "on each tape the policy makes the plays that the LP counts, for what it charges",
            show=all_of(
                counts(a, w) >= 0,
                counts(a, w) <= policy.total(a, w),
                policy.total(a, w) <= costs(a, w),
            ),
            using=[
                *(is_path, follows, setting.counts),
                invariant.at(steps=steps_left(a, w), d=setting.delay(a), counted=plays[1]),
            ],
        )
        self.theorem = payments.theory.prove(
            "LP2's policies, under true delay",
            show={
                "R by step ⌊T/2⌋ is at least the LP's": policy.reward(a) >= self.planned(a),
                "N is at most the LP's": policy.count(a) <= self.charged(a),
            },
            using=[
                *worlds.on_average(
                    lambda mean: (
                        mean(lambda w: policy.earned(a, w))
                        >= mean(lambda w: tapes.earned(counts(a, w), a, w))
                    ),
                    lambda w: [
                        one_tape.at(world=w),
                        *payments.no_less(counts(a, w), policy.total(a, w), world=w),
                    ],
                ),
                *worlds.on_average(
                    lambda mean: mean(lambda w: policy.total(a, w)) <= mean(lambda w: costs(a, w)),
                    lambda w: [one_tape.at(world=w)],
                ),
            ],
        )


class _AfterStep(NamedTuple):
    """A state of the model's policy, without its belief, and what the step to it did."""

    step: Scalar
    opens: Scalar
    mode: Scalar
    last_play: Scalar
    stopped: Scalar


class _Anything:
    """Stands for an arm's beliefs, and for the numbers of the LP's places. Timing needs neither."""

    start = None

    def branches(self, _: object) -> dict[object, tuple[None, None, None]]:
        return {"possible": (None, None, None)}

    def __getitem__(self, _: object) -> "_Anything":
        return self


def _ends_in_time(theory: Theory) -> Theorem:
    """This runs the model's own `step`, on any feedback and any draws."""
    horizon, delay = theory.constant("T", INT), theory.constant("delay", INT)
    lands, possible = (theory.function(name, [INT], BOOL) for name in ("lands", "possible"))
    drawn, t = theory.function("drawn", [INT, INT], INT), theory.variable("t", COUNT)
    anything: Any = _Anything()

    def policy(t: Scalar) -> Any:
        sizes = (drawn(t, number) for number in count())
        point: Any = SimpleNamespace(draw=lambda *_: None if (size := next(sizes)) < 0 else size)
        return Figure1(point, anything, anything, horizon, delay)

    def noted(state: Any, stopped: bool) -> _AfterStep:
        opens, mode = state.stage
        return _AfterStep(state.step, opens, mode, state.last_play, stopped)

    def step(now: _AfterStep, t: Scalar) -> _AfterStep:
        if now.stopped:
            return now
        real = policy(t)
        state = real.start._replace(
            step=now.step, stage=Stage(now.opens, now.mode), last_play=now.last_play
        )
        feedback = ("possible" if possible(t) else "impossible") if lands(t) else None
        action, after = real.step(state, feedback, None)
        return noted(after, action is Action.STOP)

    run = theory.define(
        "run",
        [COUNT],
        _AfterStep(INT, INT, INT, INT, BOOL),
        empty=merged(lambda: noted(policy(0).start, False)),
        step=lambda this, t: merged(lambda: step(this(t), t)),
    )(t)
    return theory.induct(
        "the policy of a point of LP2 ends by step ⌊T/2⌋",
        on=t,
        given={"T is a count": horizon >= 0},
        show=run.stopped | ((run.step == t + 1) & (2 * t <= horizon)),
    )


def true_delay(theory: Theory) -> list[Theorem]:
    tapes = Tapes(Worlds(theory))
    runs = TrueDelay(Payments(tapes), Setting(tapes))
    return [
        _blocks_are_real(theory.section("block")),
        runs.theorem,
        _ends_in_time(theory.section("end")),
    ]
