"""Paths of LP2 and its points: each point's policy takes its paths, and paths make a point."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from random import Random

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Arm, Instance, Policy, PolicyTree, Setting
from banditproof.model.algorithms.guarantees import COMPACTION, DOUBLING, Guarantee
from banditproof.model.exact import ONE, ZERO, Rational, show
from banditproof.model.planners.flat.batches import Stage
from banditproof.model.planners.flat.lp2 import BLOCKS, CONTINUOUS, Lp2
from banditproof.model.policies.scripts import Script
from banditproof.verify.catalogue.cases import crowds, kinds_of, kinds_of_instance
from banditproof.verify.catalogue.steps.cases import (
    any_point,
    real_sizes,
    seeded,
    steady_arms,
    tally_of_chances,
)
from banditproof.verify.catalogue.steps.places import place_in
from banditproof.verify.catalogue.steps.references import (
    ChanceChoices,
    DrawnTape,
    Flips,
    Law,
    any_tape,
    every_world,
    plays_of,
    run_alone,
)
from banditproof.verify.claims.claim import Property, premise, require
from banditproof.verify.strategies import arms, instances, policies
from banditproof.verify.strategies.schedules import play_schedules
from banditproof.verify.witnesses.claim_file import Case


def _inflows(lp2: Lp2, point: Sequence[Rational]) -> dict[int, Rational]:
    inflows = tally_of_chances() | dict.fromkeys(lp2.starts.values(), ONE)
    for flow, move in zip(point, (m for place in lp2.places for m in place.moves), strict=True):
        for _, chance, after in move.successors if flow else ():
            inflows[after] += chance * flow
    return inflows


def _paths(
    lp2: Lp2, point: Sequence[Rational], arm: Arm, tape: DrawnTape
) -> Iterator[tuple[Rational, tuple[int, ...]]]:
    """The chance of each of the point's paths on this tape, and the steps that it stands for.

    Continuous play runs δ steps ahead of its decisions, and never past step ⌊T/2⌋.
    """
    last, inflows = lp2.instance.horizon // 2, _inflows(lp2, point)
    agenda: list[tuple[Rational, Stage, tuple[int, ...]]] = [(ONE, Stage(1, BLOCKS), ())]
    while agenda:
        reach, (step, mode), plays = agenda.pop()
        stops = ONE
        if step <= last:
            place = place_in(lp2, arm, Stage(step, mode), tape.after(len(plays)))
            flows = point[lp2.first_columns[place] : lp2.first_columns[place + 1]]
            for move, flow in enumerate(flows):
                if mode == CONTINUOUS:
                    size, then = 1, Stage(step + 1, CONTINUOUS)
                elif size := move:
                    then = Stage(step + 2 * arm.delay + 1, BLOCKS)
                else:
                    then = Stage(step, CONTINUOUS)
                if flow:
                    chance = flow / inflows[place]
                    agenda.append((reach * chance, then, (*plays, *range(step, step + size))))
                    stops -= chance
        if mode == CONTINUOUS and plays[-1:] == (step - 1,):
            plays += tuple(range(step, min(step + arm.delay, last + 1)))
        if stops:
            yield reach * stops, plays


def _policy_takes_the_paths(instance: Instance, seed: int) -> dict[str, bool]:
    lp2, random, most = model.build_lp2(instance), Random(seed), 0
    point = any_point(lp2, random, splits=7 if instance.horizon < 20 else 4)
    for arm, policy in dict(
        zip(instance.arms, model.lp2_policies(lp2, point), strict=True)
    ).items():
        tape = any_tape(Law(arm), random)
        expected, found = tally_of_chances(), _runs(policy, instance.horizon, arm, tape)
        for chance, plays in _paths(lp2, point, arm, tape):
            expected[plays] += chance
        for plays in [*expected, *found]:
            require(
                found[plays] == expected[plays],
                f"the policy plays at the steps {plays} with chance {show(found[plays])}, "
                f"and the point with {show(expected[plays])}",
            )
        most = max(most, len(found))
    sizes = {"T ≥ 200": instance.horizon >= 200, "five paths or more on one tape": most >= 5}
    return kinds_of_instance(instance) | sizes


def _runs(
    policy: Policy, horizon: int, arm: Arm, tape: DrawnTape
) -> dict[tuple[int, ...], Rational]:
    found = tally_of_chances()
    for chance, steps in every_world(lambda w: run_alone(policy, horizon, arm.delay, tape, w.coin)):
        found[plays_of(steps)] += chance
    return found


def _as_path(plays: Sequence[int], wanted: int, last: int, delay: int) -> list[tuple[Stage, int]]:
    """The moves of LP2 that a structured run stands for, up to the step `last`.

    A block that is kept has at most δ plays, so δ+1 in a row mean continuous play. The path counts
    it for as long as the original wants plays.
    """
    played, path, step, made = set(plays), list[tuple[Stage, int]](), 1, 0
    while made < len(plays) and step <= last:
        size = next((k for k in range(delay + 1) if step + k not in played), None)
        if size is None:
            require(plays[-1] - step + 1 == len(plays) - made, "it waits in continuous play")
            own = [(Stage(at, CONTINUOUS), 0) for at in range(step, last + 1)[: wanted - made]]
            return [*path, (Stage(step, BLOCKS), 0), *own] if wanted > made else path
        later = step + 2 * delay + 1
        require(size > 0 and played.isdisjoint(range(step + size, later)), "it is not in blocks")
        path.append((Stage(step, BLOCKS), size))
        step, made = later, made + size
    return path


def _structured(way: Guarantee, policy: Policy, setting: Setting) -> tuple[Policy, int, int, int]:
    """The structured policy and its horizon, with 1/β and Γ."""
    if way is DOUBLING:
        return model.doubling(policy, setting), model.doubling_setting(setting).horizon, 4, 2
    stretched = model.block_setting(setting)
    return model.compact(model.to_blocks(policy, setting), stretched), stretched.horizon, 8, 18


def _paths_are_a_point(way: Guarantee, arm: Arm, horizon: int, policy: Policy) -> dict[str, bool]:
    premise(way.fits(horizon, arm.delay), way.premise)
    lp2, law = model.build_lp2(Instance(horizon, [arm])), Law(arm)
    structured, longer, share, factor = _structured(way, policy, Setting(horizon, arm.delay))

    def runs(world: ChanceChoices) -> tuple[DrawnTape, int, tuple[int, ...]]:
        tape, coin = DrawnTape(law, world.choose), Flips(world.coin)
        wanted = len(plays_of(run_alone(policy, horizon, arm.delay, tape, coin)))
        plays = plays_of(run_alone(structured, longer, arm.delay, tape, coin.again()))
        tape.after(len(plays))
        return tape, wanted, plays

    point, reward, charge, kinds = [ZERO] * lp2.first_columns[-1], ZERO, ZERO, Counter[str]()
    for chance, (tape, wanted, plays) in every_world(runs):
        made = charged = 0
        path = _as_path(plays, wanted, horizon // 2, arm.delay)
        for stage, move in path:
            place = place_in(lp2, arm, stage, tape.after(made))
            require(move < len(lp2.places[place].moves), f"LP2 has no block of {move} there")
            point[lp2.first_columns[place] + move] += chance
            size = 1 if stage.mode == CONTINUOUS else move
            made, charged = made + size, charged + (size or arm.delay)
        require(
            (made >= wanted or share * made >= horizon) and charged <= factor * wanted,
            f"for the original's {wanted} plays, a path counts {made} and is charged {charged}",
        )
        reward, charge = reward + chance * tape.after(made).paid, charge + chance * charged
        blocks_first = len(path) > 1 and path[0][1] > 0 and path[-1][0].mode == CONTINUOUS
        kinds.update({"blocks, and then continuous play": blocks_first, "it is cut": made < wanted})
    _require_point(lp2, point, reward, charge)
    return {kind: count > 0 for kind, count in kinds.items()} | {"T ≥ 200": horizon >= 200}


def _require_point(lp2: Lp2, point: list[Rational], reward: Rational, charge: Rational) -> None:
    *flows, plays = (
        (row, sum((a * point[column] for column, a in row.terms), ZERO)) for row in lp2.program.rows
    )
    for row, activity in flows:
        assert row.upper is not None
        require(activity <= row.upper, f"the paths put the row {row.name} at {show(activity)}")
    value = lp2.program.objective(point)
    require(
        (value, plays[1]) == (reward, charge),
        f"the paths earn {show(reward)} for a charge of {show(charge)}, "
        f"and their point {show(value)} for {show(plays[1])}",
    )


def _tree_is_a_point(way: Guarantee, arm: Arm, horizon: int, policy: PolicyTree) -> dict[str, bool]:
    _paths_are_a_point(way, arm, horizon, policy)
    return kinds_of(arm, policy)


def _script_is_a_point(
    way: Guarantee, arm: Arm, horizon: int, plays: tuple[int, ...]
) -> dict[str, bool]:
    """The original plays at these steps, and quits unless its first outcome is 1."""
    premise(list(plays) == sorted(set(plays) - {0}), "the plays are rising steps")
    return _paths_are_a_point(way, arm, horizon, Script(plays, horizon, gates=(1,)))


def _least_horizon(way: Guarantee, delay: int) -> int:
    return next(horizon for horizon in range(1, 10**6) if way.fits(horizon, delay))


@st.composite
def _trees(draw: st.DrawFn, way: Guarantee) -> Case:
    """A policy that learns, and ends early in a horizon that has just enough room."""
    arm = draw(arms(delays=st.integers(0, 2 if way is DOUBLING else 1)))
    horizon = _least_horizon(way, arm.delay) + draw(st.integers(0, 3))
    policy = draw(
        policies(Setting(min(horizon, arm.delay + 4), arm.delay), outcomes=arm.prior.outcomes)
    )
    return {"arm": arm, "horizon": horizon, "policy": policy}


@st.composite
def _scripts(draw: st.DrawFn, way: Guarantee) -> Case:
    """Sparse plays, and then perhaps one at every step, in a horizon with just enough room."""
    delays = st.sampled_from([18, 19, 35] if way is COMPACTION else [16, 15, 8, 7, 4, 3])
    arm = draw(steady_arms(delays))
    horizon = _least_horizon(way, arm.delay) + draw(st.integers(0, 3))
    plays = [step for step in draw(play_schedules(arm.delay, (1,))) if step <= horizon // 2]
    plays += range(plays[-1] + 1, draw(st.sampled_from([horizon + 1, 0])))
    return {"arm": arm, "horizon": horizon, "plays": tuple(plays)}


_LONGER = instances(max_horizon=10) | crowds(st.integers(1, 3), st.integers(8, 18), 2)

CHANCES = Property("each path's chance", seeded(_LONGER), _policy_takes_the_paths, 60)
LONG_CHANCES = Property(
    "each long path's chance", seeded(real_sizes()), _policy_takes_the_paths, 10
)


def of_trees(way: Guarantee) -> Property:
    return Property("a tree's paths", _trees(way), partial(_tree_is_a_point, way), 40)


def of_scripts(way: Guarantee) -> Property:
    return Property("paths at real sizes", _scripts(way), partial(_script_is_a_point, way), 12)
