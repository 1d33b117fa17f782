"""The plans that a `BlockPlayer` makes, one for each block, by its own `plan` method.

Each is made with every earlier outcome in hand. `block_player.py` shows that `step` does just that,
and carries them out. So Lemmas 2 to 4 and doubling are each an induction over these plans.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from banditproof.model.policies.machine import Policy, Setting
from banditproof.model.rules.arithmetic import Scalar, ite, minimum, negation
from banditproof.model.rules.timing import block_length, window_length
from banditproof.model.transformations.block_player import Plan
from banditproof.proofs.kernel import BOOL, COUNT, INT, Theorem, Theory, all_of, implies
from banditproof.proofs.kernel.branching import branched
from banditproof.proofs.kernel.kinds import Kind
from banditproof.proofs.kernel.theory import Named
from banditproof.proofs.stand_ins.clock import ClockSummary, Simulated
from banditproof.proofs.stand_ins.original import COIN, Facts, Original, require


class Player:
    """What a transformation makes of the original, to run at `delay`.

    `real` is the model's own object, with the stand-in for its clock. Each of `named` is a simpler
    term for one of its attributes. `accepts` shows that they are equal.
    """

    def __init__(
        self,
        clock: ClockSummary,
        delay: Scalar,
        transform: Callable[[Policy, Setting], Any],
        **named: Scalar,
    ) -> None:
        self.clock, self.delay, original = clock, delay, clock.original
        built: list[Any] = []

        def attributes() -> tuple[Scalar, ...]:
            built.append(
                result := transform(clock.policy, Setting(original.horizon, original.delay))
            )
            clock.require_same(result.clock)
            require(result.start.plan.simulation == result.clock.start)
            require(type(result) is type(built[0]) and result.start == built[0].start)
            require(all(getattr(result, name) == value for name, value in named.items()))
            return tuple(getattr(result, name) for name in _numbers(built[0]))

        values, self._refuses = branched(attributes)
        self.real = built[0]
        vars(self.real).update(zip(_numbers(self.real), values, strict=True), clock=clock, **named)

    def accepts(self, theory: Theory, *known: Theorem, given: Named | None = None) -> Theorem:
        return theory.prove(
            "the transformation accepts its arguments, and sets its clock rightly",
            given=given,
            show=negation(self._refuses),
            using=[*self.clock.original.setting, *known],
        )


def _numbers(player: object) -> list[str]:
    return [name for name in vars(player) if name not in ("clock", "start")]


class MemoryInTerms:
    """How a player's memory is held in terms. This one is for a player that has none."""

    kind: Kind = INT

    def as_terms(self, memory: Any) -> Scalar:
        require(memory is None)
        return 0

    def plan(self, player: Any, simulation: Simulated, memory: Scalar) -> Plan:
        """The player's next plan, from the memory that these terms stand for."""
        return player.plan(simulation, None, COIN)  # type: ignore[no-any-return]


class PlanInTerms(NamedTuple):
    """The model's `Plan`, in terms."""

    steps: Scalar
    """The original's steps that have been simulated."""
    continuous: Scalar
    size: Scalar
    """0 for continuous play."""
    memory: Scalar


def in_terms(plan: Plan, memory: Scalar) -> PlanInTerms:
    simulation: Any = plan.simulation
    is_continuous = plan.size is None
    return PlanInTerms(
        simulation.taken().steps, is_continuous, 0 if is_continuous else plan.size, memory
    )


class PlacedPlan(NamedTuple):
    """A plan, with its place in the run."""

    plan: PlanInTerms
    start: Scalar
    """The steps before it."""
    before: Scalar
    """The plays before it."""
    blocks: Scalar
    """The blocks up to and including it. To stop at once, or to play continuously, is no block."""
    final: Scalar
    """Whether no plan follows it."""
    raises: Scalar

    @property
    def made(self) -> Scalar:
        """The plays in those blocks."""
        return self.before + self.plan.size

    @property
    def is_block(self) -> Scalar:
        return negation(self.final) | (self.plan.size != 0)


class Plans:
    """`after(k)` is the k-th plan, or the final one if that comes sooner."""

    def __init__(self, theory: Theory, player: Player, memory: MemoryInTerms | None = None) -> None:
        self.theory, self.player, self._memory = theory, player, memory or MemoryInTerms()
        self.original: Original = player.clock.original
        self.length = length = block_length(player.delay)
        first = self._memory.as_terms(player.real.start.plan.memory)
        self.after = after = self.original.define(
            theory,
            "plan",
            [COUNT],
            PlacedPlan(PlanInTerms(INT, BOOL, INT, self._memory.kind), INT, INT, INT, BOOL, BOOL),
            empty=PlacedPlan(PlanInTerms(0, False, 0, first), -length, 0, 0, False, False),
            step=lambda this, k: self._following(this(k), *self._next_plan(this(k))),
        )
        self.k = k = theory.variable("k", COUNT)
        self.stage = stage = after(k)
        self.calendar = theory.induct(
            "each block takes 2δ+1 steps",
            on=k,
            show={
                "the blocks": all_of(stage.blocks >= 0, stage.blocks <= k)
                & (stage.final | (stage.blocks == k)),
                "the steps": stage.start + ite(stage.is_block, length, 0) == stage.blocks * length,
            },
        )
        self.ending = theory.induct(
            "the final plan is continuous play, or has the last of the original's plays",
            on=k,
            show=(stage.final == (self._is_final(stage.plan, stage.made) & (k > 0)))
            & implies(stage.plan.continuous, stage.final & (stage.plan.size == 0)),
        )

    def _next_plan(self, stage: PlacedPlan) -> tuple[PlanInTerms, Scalar]:
        def plan() -> PlanInTerms:
            simulation = Simulated(self.original, stage.plan.steps, stage.made)
            made = self._memory.plan(self.player.real, simulation, stage.plan.memory)
            return in_terms(made, self._memory.as_terms(made.memory))

        return branched(plan)

    def _is_final(self, plan: PlanInTerms, made: Scalar) -> Scalar:
        is_done = (plan.steps >= self.original.last) & (made >= self.original.total)
        return plan.continuous | is_done & (plan.size < self.length)

    def _following(self, stage: PlacedPlan, plan: PlanInTerms, raises: Scalar) -> PlacedPlan:
        final = self._is_final(plan, stage.made + plan.size)
        new = PlacedPlan(
            plan, stage.start + self.length, stage.made, 0, final, stage.raises | raises
        )
        new = new._replace(blocks=stage.blocks + ite(new.is_block, 1, 0))
        return ite(stage.final, stage, new)  # type: ignore[no-any-return]

    def succession(self) -> Theorem:
        """How the k-th plan stands to the j-th, for k = j + 1."""
        j, stage = self.theory.variable("j", INT), self.stage
        earlier = self.after(j)
        same = all_of(
            *(new == old for new, old in zip(stage.plan[:3], earlier.plan[:3], strict=True)),
            *(new == old for new, old in zip(stage[1:], earlier[1:], strict=True)),
        )
        follows = (stage.start == earlier.start + self.length) & (stage.before == earlier.made)
        return self.theory.induct(
            "each plan starts where the last one ends",
            on=self.k,
            show=implies((j >= 0) & (self.k == j + 1), ite(earlier.final, same, follows)),
        )

    @property
    def are_sound(self) -> dict[str, Scalar]:
        """What `step` needs of every plan."""
        plan = self.stage.plan
        return {
            "it raises no error": negation(self.stage.raises),
            "a block has at most δ+1 plays": (plan.size >= 0)
            & (plan.size <= window_length(self.player.delay)),
            "the original is within its run": (plan.steps >= 0)
            & (plan.steps <= self.original.last),
        }


class WindowLemmas:
    """`read_window` and `read_block` get to their ends, if every earlier outcome is in the bank."""

    def __init__(self, theory: Theory, clock: ClockSummary) -> None:
        self._clock, original = clock, clock.original
        count, delay, last = original.count, original.delay, original.last
        steps, deposits, end = theory.variables("steps deposits end", INT)
        self._fed = theory.prove(
            "the outcomes in hand take the original through δ+1 more steps",
            given={
                "they are all of its plays so far": deposits >= count(steps),
                "the end is that near": all_of(steps >= 0, steps <= end, end <= last)
                & (end <= steps + delay + 1),
            },
            show=all_of(
                clock.reach(steps, deposits, end) == end,
                *(count(steps) <= count(end), count(end) <= count(steps) + end - steps),
            ),
            using=[*clock.runs(steps, deposits, end), *original.grows(end - delay - 1, steps, end)],
        )

    def window(self, steps: Scalar, deposits: Scalar) -> Facts:
        return [self._fed.at(steps=steps, deposits=deposits, end=self.window_ends(steps))]

    def block(self, steps: Scalar, deposits: Scalar) -> Facts:
        waited = self.wait_ends(steps)
        return [
            self._fed.at(steps=steps, deposits=deposits, end=waited),
            *self.window(waited, deposits),
        ]

    def size(self, steps: Scalar, deposits: Scalar) -> Scalar:
        """The plays that `read_block` finds."""
        count, reach = self._clock.original.count, self._clock.reach
        waited = reach(steps, deposits, self.wait_ends(steps))
        return count(reach(waited, deposits, self.window_ends(waited))) - count(waited)

    def wait_ends(self, steps: Scalar) -> Scalar:
        original = self._clock.original
        return minimum(steps + ite(steps == 0, 0, original.delay), original.last)

    def window_ends(self, steps: Scalar) -> Scalar:
        original = self._clock.original
        return minimum(steps + original.delay + 1, original.last)
