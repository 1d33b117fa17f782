"""LP2, corrected: each arm plays in blocks and then at every step, within H = ⌊T/2⌋ steps.

As printed, LP2 gives an arm's first state no inflow, and so has the optimum 0. It also counts no
plays for the δ steps by which continuous play runs ahead of its feedback. Here one unit flows in,
and entering continuous play costs δ. The plays are held to T, so that nothing needs scaling later.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from banditproof.model import exact
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.exact import RationalLike
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.planners.flat.batches import MAX_ENTRIES, BatchLp, Option, Stage, lay_out
from banditproof.model.planners.flat.flows import Point
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy
from banditproof.model.rules.bounds import extra_plays
from banditproof.model.rules.timing import block_length, largest_block
from banditproof.model.rules.transformations import half_horizon

BLOCKS, CONTINUOUS = 0, 1


class Lp2(BatchLp):
    """The corrected LP2 of an instance, whose `program` is a `LinearProgram`.

    In a block's place, move 0 enters continuous play, and move ℓ is a block of ℓ plays.
    """


def build_lp2(instance: Instance, *, limit: int = MAX_ENTRIES) -> Lp2:
    """The corrected LP2: each arm plays in blocks and then at every step, up to step ⌊T/2⌋.

    Unlike LP1, it does not grow exponentially with the delay. Past `limit`, it raises `LimitError`.
    """
    last = half_horizon(instance.horizon)

    def within(step: int, mode: int) -> Stage | None:
        return Stage(step, mode) if step <= last else None

    def options(arm: Arm, stage: Stage) -> Iterator[Option]:
        step, delay = stage.step, arm.delay
        if stage.mode == CONTINUOUS:
            yield Option("play", 1, 1, within(step + 1, CONTINUOUS))
        elif step <= last:
            yield Option("enter", 0, extra_plays(delay), Stage(step, CONTINUOUS))
            for size in range(1, largest_block(step, last, delay) + 1):
                yield Option(f"block{size}", size, size, within(step + block_length(delay), BLOCKS))

    return lay_out(Lp2, "LP2", instance, options, limit, last)


def printed_lp2(lp2: Lp2, gamma: RationalLike = 306) -> LinearProgram:
    """The paper's rows over the same states, with an x for the chance of each. Its optimum is 0."""
    columns = list(lp2.flow_part[0])
    inflows: list[dict[int, RationalLike]] = [
        {len(columns) + index: -1} for index in range(len(lp2.places))
    ]
    rows, plays = [], {}
    for index, place in enumerate(lp2.places):
        own = range(lp2.first_columns[index], lp2.first_columns[index + 1])
        rows.append(Row(f"moves_{place.name}", dict.fromkeys(own, 1) | {len(columns): -1}, upper=0))
        columns.append(Column(f"x_{place.name}"))
        for column, move in zip(own, place.moves, strict=True):
            plays[column] = place.copies * move.cost * (move.name != "enter")
            for _, chance, after in move.successors:
                inflows[after][column] = chance
    rows += [
        Row(f"inflow_{p.name}", terms, lower=0, upper=0)
        for p, terms in zip(lp2.places, inflows, strict=True)
    ]
    for kind, numbers in enumerate(lp2.numbers.values()):
        states = {lp2.first_columns[-1] + number: 1 for number in numbers.values()}
        rows.append(Row(f"states_a{kind}", states, upper=1))
    rows.append(Row("plays", plays, upper=exact.positive(gamma, "γ") * lp2.instance.horizon))
    return LinearProgram(columns, rows, maximize=True)


class _State(NamedTuple):
    step: int
    belief: Belief
    stage: Stage
    """The LP's next decision. In continuous play it falls behind the real step by δ."""
    last_play: int


class Figure1:
    """The paper's Figure 1, under true delay."""

    def __init__(
        self,
        point: Point,
        numbers: dict[tuple[Stage, Belief], int],
        beliefs: Beliefs,
        horizon: int,
        delay: int,
    ) -> None:
        self.point, self.numbers, self.beliefs = point, numbers, beliefs
        self.delay, self.last = delay, half_horizon(horizon)
        self.start = _State(1, self.beliefs.start, Stage(1, BLOCKS), 0)

    def step(self, state: _State, feedback: Feedback, coin: Coin) -> tuple[Action, _State]:
        step, belief, stage, last_play = state
        if step > self.last or (
            feedback is not None and feedback not in self.beliefs.branches(belief)
        ):
            return Action.STOP, self.start
        if feedback is not None:
            belief = self.beliefs.branches(belief)[feedback][2]
        if opens := stage == (step, BLOCKS):
            size = self.point.draw(self.numbers[stage, belief], coin)
            if size is None:
                return Action.STOP, self.start
            following = Stage(step + block_length(self.delay), BLOCKS)
            stage, last_play = (
                (following, step + size - 1) if size else (Stage(step, CONTINUOUS), 0)
            )
        if stage.mode == CONTINUOUS and (opens or feedback is not None):
            if self.point.draw(self.numbers[stage, belief], coin) is None:
                return Action.STOP, self.start
            stage, last_play = Stage(stage.step + 1, CONTINUOUS), self.last
        action = Action.PLAY if step <= last_play else Action.WAIT
        return action, _State(step + 1, belief, stage, last_play)


def lp2_policies(lp2: Lp2, point: Sequence[RationalLike]) -> tuple[Policy, ...]:
    """For each arm, a policy that ends by step ⌊T/2⌋ and earns its LP reward within its plays."""
    checked = Point(lp2, point)
    policies = {
        arm: Figure1(checked, lp2.numbers[arm], Beliefs(arm), lp2.instance.horizon, arm.delay)
        for arm in lp2.starts
    }
    return tuple(policies[arm] for arm in lp2.instance.arms)
