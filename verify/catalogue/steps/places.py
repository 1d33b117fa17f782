"""The LPs that are built have the places, moves and rows that the proofs take them to have."""

from collections import Counter
from functools import partial
from random import Random
from typing import NamedTuple

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Action, Arm, Instance, Policy
from banditproof.model.arms.beliefs import Belief
from banditproof.model.exact import ONE, ZERO, Rational, show
from banditproof.model.planners.flat.batches import Stage
from banditproof.model.planners.flat.flows import FlowLp
from banditproof.model.planners.flat.lp1 import Lp1
from banditproof.model.planners.flat.lp2 import BLOCKS, CONTINUOUS, Lp2
from banditproof.model.policies.machine import Feedback
from banditproof.verify.catalogue.cases import crowds, kinds_of_instance, on_instances
from banditproof.verify.catalogue.steps.cases import any_point, real_sizes, seeded, tally_of_chances
from banditproof.verify.catalogue.steps.references import (
    ChanceChoices,
    DrawnTape,
    History,
    Law,
    every_world,
    run_alone,
)
from banditproof.verify.claims.claim import Property, require
from banditproof.verify.strategies.arms import arms, instances


def _require_rows(lp: FlowLp, owners: dict[int, Arm]) -> None:
    """Each place lets out what came in, and identical arms count once for each of them."""
    require(sorted(owners) == list(range(len(lp.places))), "some place belongs to no history")
    copies, program = Counter(lp.instance.arms), lp.program
    rows = [tally_of_chances() for _ in range(len(lp.places) + 1)]
    rewards: list[Rational] = []
    for index, place in enumerate(lp.places):
        require(place.copies == copies[owners[index]], f"{place.name} has {place.copies} copies")
        for _, reward, cost, successors in place.moves:
            rows[index][len(rewards)] += 1
            rows[-1][len(rewards)] += place.copies * cost
            for _, chance, after in successors:
                require(after > index, f"a move leads back from {place.name}")
                rows[after][len(rewards)] -= chance
            rewards.append(place.copies * reward)
    require(
        [(column.cost, column.lower, column.upper) for column in program.columns]
        == [(reward, ZERO, None) for reward in rewards]
        and (program.maximize, program.constant) == (True, ZERO),
        "the LP does not maximise the reward of its moves, over flows that are not negative",
    )
    bounds = [int(index in lp.starts.values()) for index in range(len(lp.places))]
    require(len(program.rows) == len(rows), f"the LP has {len(program.rows)} rows")
    for row, terms, bound in zip(program.rows, rows, [*bounds, lp.instance.horizon], strict=True):
        require(
            (dict(row.terms), row.lower, row.upper)
            == ({column: a for column, a in terms.items() if a}, None, bound),
            f"the row {row.name} is not the proof's",
        )


class _Arrival(NamedTuple):
    place: int
    landed: History
    pending: tuple[int, ...]
    """The steps of the plays that have not landed."""


def _lp1_places_of(lp1: Lp1, arm: Arm) -> set[int]:
    """Follow every history of moves and outcomes, and check each place that it comes to."""
    law, horizon, found = Law(arm), lp1.instance.horizon, set[int]()
    visits = {_Arrival(lp1.starts[arm], law.start, ()): None}
    for step in range(1, horizon + 1):
        require(found.isdisjoint(each.place for each in visits), "two steps share a place")
        found |= {each.place for each in visits}
        following: dict[_Arrival, None] = {}
        for place, landed, pending in visits:
            name, _, moves = lp1.places[place]
            pays = law.earned(landed, len(pending) + 1) - law.earned(landed, len(pending))
            require(
                [(move.reward, move.cost) for move in moves] == [(0, 0), (pays, 1)],
                f"at {name} a wait should be free, and a play should cost 1 and pay {show(pays)}",
            )
            for move, made in zip(moves, [pending, (*pending, step)], strict=True):
                lands = made[:1] == (step - arm.delay,)
                ways = [*law.next(landed).items()] if lands else [(None, (ONE, landed))]
                expected = dict(ways) if step < horizon else {}
                require(
                    Counter((each.feedback, each.chance) for each in move.successors)
                    == Counter((outcome, chance) for outcome, (chance, _) in expected.items()),
                    f"the move {move.name} at {name} does not have the posterior's chances",
                )
                for outcome, _, after in move.successors:
                    following[_Arrival(after, expected[outcome][1], made[lands:])] = None
        visits = following
    return found


def _lp1_is_the_proofs(instance: Instance) -> dict[str, bool]:
    lp1 = model.build_lp1(instance)
    distinct = dict.fromkeys(instance.arms)
    _require_rows(lp1, {place: arm for arm in distinct for place in _lp1_places_of(lp1, arm)})
    late = any(arm.budget is not None and arm.delay > 1 for arm in instance.arms)
    return kinds_of_instance(instance) | {"a budget, with two plays pending": late}


def _policy_has_the_flows(instance: Instance, seed: int) -> dict[str, bool]:
    """The chance that an arm's policy makes each move is that move's entry in the point."""
    lp1, horizon = model.build_lp1(instance), instance.horizon
    point = any_point(lp1, Random(seed), splits=6)
    found = [ZERO] * len(point)

    def columns(arm: Arm, law: Law, policy: Policy, world: ChanceChoices) -> list[int]:
        steps = run_alone(policy, horizon, arm.delay, DrawnTape(law, world.choose), world.coin)
        reached, made = dict[Feedback, int]({None: lp1.starts[arm]}), list[int]()
        for feedback, action in steps:
            if action is not Action.STOP:
                place, plays = reached[feedback], action is Action.PLAY
                made.append(lp1.first_columns[place] + plays)
                reached = {s.feedback: s.state for s in lp1.places[place].moves[plays].successors}
        return made

    for arm, policy in zip(instance.arms, model.lp1_policies(lp1, point), strict=True):
        for chance, made in every_world(partial(columns, arm, Law(arm), policy)):
            for column in made:
                found[column] += chance / instance.arms.count(arm)
    for move, chance, flow in zip(lp1.program.columns, found, point, strict=True):
        require(chance == flow, f"{move.name} has the chance {show(chance)}, not {show(flow)}")
    return kinds_of_instance(instance)


def place_in(lp2: Lp2, arm: Arm, stage: Stage, landed: History) -> int:
    key = stage, Belief(landed.node, ZERO if arm.budget is None else landed.paid)
    require(key in lp2.numbers[arm], f"LP2 has no place for a history at step {stage.step}")
    return lp2.numbers[arm][key]


def _offered(stage: Stage, last: int, delay: int) -> list[tuple[int, int, Stage]]:
    """The plays, the charge and the next stage of each move that LP2 should have."""
    step = stage.step
    if step > last:
        return []
    if stage.mode == CONTINUOUS:
        return [(1, 1, Stage(step + 1, CONTINUOUS))]
    sizes = [size for size in range(1, delay + 2) if step + size - 1 <= last]
    blocks = [(size, size, Stage(step + 2 * delay + 1, BLOCKS)) for size in sizes]
    return [(0, delay, Stage(step, CONTINUOUS)), *blocks]


def _lp2_places_of(lp2: Lp2, arm: Arm) -> set[int]:
    """Check each place by the first history that comes to it, and by the last."""
    law, last, first = Law(arm), lp2.instance.horizon // 2, Stage(1, BLOCKS)
    require(place_in(lp2, arm, first, law.start) == lp2.starts[arm], "LP2 starts elsewhere")
    visits, found = {lp2.starts[arm]: [(first, law.start)]}, set[int]()
    while visits:
        found.add(place := min(visits))
        (name, _, moves), arrivals = lp2.places[place], visits.pop(place)
        for stage, landed in dict.fromkeys([arrivals[0], arrivals[-1]]):
            offered = _offered(stage, last, arm.delay)
            require(len(moves) == len(offered), f"{name} has {len(moves)} of {len(offered)} moves")
            for move, (plays, charge, then) in zip(moves, offered, strict=True):
                pays, chances = law.earned(landed, plays), tally_of_chances()
                require(
                    (move.reward, move.cost) == (pays, charge),
                    f"the move {move.name} at {name} should cost {charge} and pay {show(pays)}",
                )
                for after, chance in law.ahead(landed, plays).items() if then.step <= last else ():
                    require((reached := place_in(lp2, arm, then, after)) > place, "a move is back")
                    chances[reached] += chance
                    visits.setdefault(reached, []).append((then, after))
                require(
                    sorted((each.state, each.chance) for each in move.successors)
                    == sorted(chances.items()),
                    f"the move {move.name} at {name} does not have the posterior's chances",
                )
    return found


def _lp2_is_the_proofs(instance: Instance) -> dict[str, bool]:
    lp2 = model.build_lp2(instance)
    distinct = dict.fromkeys(instance.arms)
    _require_rows(lp2, {place: arm for arm in distinct for place in _lp2_places_of(lp2, arm)})
    return kinds_of_instance(instance) | {"T ≥ 200": instance.horizon >= 200}


_SMALL = instances(max_horizon=5) | st.builds(
    Instance, st.integers(4, 7), st.tuples(arms(delays=st.integers(1, 4)))
)
_LONGER = instances(max_horizon=10) | crowds(st.integers(0, 3), st.integers(6, 16), 2)

LP1 = on_instances("LP1's places", _SMALL, _lp1_is_the_proofs, 70)
FLOWS = Property("each move's chance", seeded(_SMALL), _policy_has_the_flows, 60)
LP2 = on_instances("LP2's places", _LONGER, _lp2_is_the_proofs, 50)
LARGE_LP2 = on_instances("LP2's places at real sizes", real_sizes(), _lp2_is_the_proofs, 8)
