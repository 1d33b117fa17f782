"""`BlockPlayer.step` carries out its plans, under true delay.

The run is defined by the real `step`. Each block opens with its plays, and all of them have landed
when the next plan is made. In continuous play at most δ plays are outstanding, so the original is
seen to stop at most δ plays too late.
"""

from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple

from banditproof.model.policies.machine import Action
from banditproof.model.rules import bounds
from banditproof.model.rules.arithmetic import Scalar, ite, maximum, minimum, negation
from banditproof.model.rules.timing import usable_from
from banditproof.model.transformations.block_player import Plan
from banditproof.proofs.kernel import BOOL, COUNT, INT, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.paper.plans import PlacedPlan, PlanInTerms, Plans, in_terms
from banditproof.proofs.stand_ins.clock import Outcome, Simulated
from banditproof.proofs.stand_ins.original import COIN, Facts, require


@dataclass(frozen=True, eq=False)
class _MemoryOf:
    """Whatever the plan of this number remembers. `step` may only hand it to the next."""

    number: Scalar


class State(NamedTuple):
    """The player's own state, in terms."""

    plan: PlanInTerms
    deposits: Scalar
    offset: Scalar
    made: Scalar


class Run(NamedTuple):
    state: State
    made: Scalar
    by: Scalar
    """The plays up to step u, which is the definition's other argument."""
    landed: Scalar
    lasted: Scalar
    """The steps before the player answers STOP."""
    opened: Scalar
    """⌈t/(2δ+1)⌉, the number of the plan that is in force."""
    left: Scalar
    """The steps from here to the next multiple of 2δ+1."""
    raises: Scalar


class Runs:
    """`sound` is a theorem about `plans.k` that includes `plans.are_sound`.

    If the player's delay is not the original's, then `known` must say that it is a count.
    """

    def __init__(self, theory: Theory, plans: Plans, sound: Theorem, *known: Theorem) -> None:
        self._plans, self._sound, self._known = plans, sound, [*plans.original.setting, *known]
        plan, offset, made = plans.player.real.start
        start = State(
            in_terms(plan._replace(simulation=Simulated(plans.original, 0, 0)), 0), 0, offset, made
        )
        states = State(PlanInTerms(INT, BOOL, INT, INT), INT, INT, INT)
        self._after = plans.original.define(
            theory,
            "result",
            [COUNT, INT],
            Run(states, INT, INT, INT, INT, INT, INT, BOOL),
            empty=Run(start, 0, 0, 0, 0, 0, 0, False),
            step=self._advance,
        )
        self._theory, self.t = theory, theory.variable("t", COUNT)
        self.run: Run = self._after(self.t, 0)
        self.stage: PlacedPlan = plans.after(self.run.opened)
        self.invariant = self._invariant(theory)
        self.calendar = theory.induct(
            "a plan is due every 2δ+1 steps",
            on=self.t,
            show=self.t + self.run.left == self.run.opened * plans.length,
        )

    def made(self, steps: Scalar) -> Scalar:
        """The result's plays in this many steps."""
        return self._after(steps, 0).made

    def _advance(self, this: Any, before: Scalar, u: Scalar) -> Run:
        run, step = this(before, 0), before + 1
        lands = this(before, step - usable_from(0, self._plans.player.delay)).by > run.landed
        (state, plays, stops), raises = branched(lambda: self._step(run, lands))
        is_going, opens = run.lasted == before, run.left == 0
        made = run.made + ite(is_going & plays, 1, 0)
        return Run(
            state,
            made,
            ite(u >= step, made, this(before, u).by),
            run.landed + ite(lands, 1, 0),
            run.lasted + ite(is_going & negation(stops), 1, 0),
            run.opened + ite(opens, 1, 0),
            ite(opens, self._plans.length, run.left) - 1,
            run.raises | is_going & raises,
        )

    def _step(self, run: Run, lands: Scalar) -> tuple[State, bool, bool]:
        plans, state = self._plans, run.state
        player, last = copy(plans.player.real), plans.after(run.opened)

        def next_plan(simulation: Simulated, memory: _MemoryOf, coin: object) -> Plan:
            """`plan` is pure, so on the arguments that `Plans` gave it, it does the same again."""
            same = (simulation.taken().steps == last.plan.steps) & (
                simulation.deposits == last.made
            )
            require(coin is COIN and same & (memory.number == run.opened) & negation(last.final))
            number = 1 + run.opened
            return self._real(plans.after(number).plan._replace(memory=number), last.made)

        player.plan = next_plan
        real = type(player.start)(self._real(state.plan, state.deposits), state.offset, state.made)
        feedback = Outcome(run.landed) if lands else None
        action, (plan, offset, made) = player.step(real, feedback, COIN)
        require(isinstance(action, Action) and isinstance(plan.memory, _MemoryOf))
        after = State(in_terms(plan, plan.memory.number), plan.simulation.deposits, offset, made)
        return after, action is Action.PLAY, action is Action.STOP

    def _real(self, plan: PlanInTerms, deposits: Scalar) -> Plan:
        simulation: Any = Simulated(self._plans.original, plan.steps, deposits)
        return Plan(simulation, None if plan.continuous else plan.size, _MemoryOf(plan.memory))

    def _invariant(self, theory: Theory) -> Theorem:
        plans, t, run, stage = self._plans, self.t, self.run, self.stage
        original, delay, length = plans.original, plans.player.delay, plans.length
        state, plan, total = run.state, stage.plan, original.total
        u, is_going, into = theory.variable("u", INT), run.lasted == t, t - stage.start
        succession = plans.succession()
        sound = plans.theory.prove(
            "each plan can be carried out",
            given={"k is a count": plans.k >= 0},
            show=plans.are_sound,
            using=[self._sound],
        )

        def by(step: Scalar) -> Scalar:
            return minimum(run.made, stage.before + maximum(0, step - stage.start))

        def facts(hypothesis: Any, before: Scalar) -> Facts:
            old, new = self._after(before, 0), self._after(before + 1, 0)
            numbers = old.opened, 1 + old.opened
            held, due = old.state.plan, plans.after(numbers[1]).plan
            steps = ite(held.continuous, held.steps, due.steps)
            return [
                hypothesis(before, u=before - delay),
                succession.at(j=numbers[0], k=numbers[1]),
                *(lemma.at(k=k) for lemma in (sound, plans.ending) for k in numbers),
                *plans.player.clock.runs(steps, new.landed, original.last),
            ]

        return theory.induct(
            "the player carries out its plans",
            on=t,
            show={
                **self._carries_out,
                "the calendar": all_of(
                    *(run.opened >= ite(run.left == 0, 0, 1), run.left >= 0, run.left < length),
                    *(into > 0, stage.final | (into + run.left == length)),
                ),
                "it stops only when all is played": (run.lasted <= t)
                & (is_going | all_of(stage.final, into >= plan.size, run.made >= total)),
                "continuous play overshoots by at most δ": implies(
                    plan.continuous,
                    (run.lasted >= stage.start)
                    & (run.made <= maximum(stage.before, total + bounds.extra_plays(delay))),
                ),
                "the latest plays": implies(
                    is_going & (u >= stage.start - delay), self._after(t, u).by == by(u)
                ),
                "outcomes land δ+1 steps later": implies(
                    is_going, (run.landed == by(t - delay - 1)) & (state.deposits == run.landed)
                ),
                "the state": implies(
                    is_going,
                    all_of(
                        *(state.made == run.made, state.plan.continuous == plan.continuous),
                        *(state.plan.steps >= 0, state.plan.steps <= original.last),
                    ),
                ),
                "the state within a block": implies(
                    is_going & negation(plan.continuous),
                    all_of(
                        *(state.plan.steps == plan.steps, state.plan.size == plan.size),
                        *(state.plan.memory == run.opened, into + run.left == length),
                        state.offset == ite(run.left == 0, 0, into),
                        implies(stage.final, into <= plan.size),
                    ),
                ),
            },
            using=[*self._known, sound.at(k=0)],
            step=facts,
        )

    def shape(self) -> Theorem:
        """How the plays fall, in terms of the plan that is in force at step t."""
        t, stage, plans = self.t, self.stage, self._plans
        span = ite(stage.final, t, stage.start + plans.length)
        end = stage.start + ite(stage.is_block, plans.length, 0)
        return self._theory.prove(
            "the result plays in blocks, and then perhaps at every step until it stops",
            given={"t is a count": t >= 0},
            show={
                **self._carries_out,
                "a block has at most δ+1 plays": stage.plan.size <= plans.player.delay + 1,
                "each block takes 2δ+1 steps": all_of(
                    stage.start < t, t <= span, end == stage.blocks * plans.length
                ),
            },
            using=self.facts(plans.calendar),
        )

    @property
    def _carries_out(self) -> dict[str, Scalar]:
        run, stage = self.run, self.stage
        in_block = minimum(self.t - stage.start, stage.plan.size)
        return {
            "it raises no error, and feeds the original in order": negation(run.raises),
            "a block opens with its plays, and continuous play never waits": run.made
            == stage.before + ite(stage.plan.continuous, run.lasted - stage.start, in_block),
        }

    def grows(self) -> Theorem:
        """About the steps s and t."""
        t, s = self.t, self._theory.variable("s", INT)
        more = self.made(t) - self.made(s)
        return self._theory.induct(
            "the result makes at most one play a step",
            on=t,
            show=implies(t == 0, self.made(t) == 0)
            & implies((s >= 0) & (s < t), (more >= 0) & (more <= t - s)),
        )

    def facts(self, *lemmas: Theorem) -> Facts:
        """The invariant, with what is known of the plan that is in force."""
        about_plans = self._sound, self._plans.ending, *lemmas
        return [
            self.invariant,
            *self._known,
            *(lemma.at(k=self.run.opened) for lemma in about_plans),
        ]

    def keeps_up(self) -> Facts:
        """What compares the original's count by step t with its count at each end of the plan."""
        start, original = self.stage.start, self._plans.original
        return [
            *original.grows(start, self.t, start + self._plans.length),
            *original.grows(self.t, original.last),
        ]
