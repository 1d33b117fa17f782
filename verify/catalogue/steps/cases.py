"""Instances at real sizes, and arbitrary points of an LP."""

from collections import defaultdict
from collections.abc import Sequence
from random import Random
from typing import Any

from hypothesis import strategies as st

from banditproof.model import Arm, Bernoulli, Categorical, Instance, Mixture
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.planners.flat.flows import FlowLp
from banditproof.verify.strategies.arms import arms
from banditproof.verify.witnesses.claim_file import Case

SEEDS = st.integers(0, 2**16)

_FEW_TAPES = st.sampled_from(
    [
        Bernoulli(1),
        Mixture([("1/3", Bernoulli(0)), ("2/3", Bernoulli(1))]),
        Mixture([("1/4", Categorical([1], [2])), ("1/4", Bernoulli(0)), ("1/2", Bernoulli(1))]),
    ]
)


def steady_arms(delays: st.SearchStrategy[int]) -> st.SearchStrategy[Arm]:
    """Arms that repeat their first outcome for ever, so that LP2 stays small at real sizes."""
    return arms(priors=_FEW_TAPES, delays=delays)


@st.composite
def real_sizes(draw: st.DrawFn, most_arms: int = 1) -> Instance:
    """Delays from 5 to 20, with time for up to eight blocks of the first arm before T/2."""
    some = draw(
        st.lists(steady_arms(st.sampled_from([16, 20, 11, 7, 5])), min_size=1, max_size=most_arms)
    )
    length = 2 * some[0].delay + 1
    return Instance(
        2 * length * draw(st.sampled_from([8, 5, 3, 1])) + draw(st.integers(0, 2 * length)), some
    )


def seeded(instances: st.SearchStrategy[Instance]) -> st.SearchStrategy[Case]:
    """The seed is for the check's own choice of points, tapes and falls of coins."""
    return st.fixed_dictionaries({"instance": instances, "seed": SEEDS})


def tally_of_chances() -> defaultdict[Any, Rational]:
    return defaultdict(lambda: ZERO)


def any_point(lp: FlowLp, random: Random, splits: int) -> list[Rational]:
    """A point that meets the flow rows. Most places send all of their flow down one move.

    About `splits` places in eight share it among two moves and stopping. A place with one move
    does so less often, since there are long chains of those.
    """
    inflows = defaultdict(lambda: ZERO, dict.fromkeys(lp.starts.values(), ONE))
    point: list[Rational] = []
    for index, (_, _, moves) in enumerate(lp.places):
        shares, rarity = [0] * (len(moves) + 1), 8 if len(moves) > 1 else 8 + lp.instance.horizon
        if moves:
            shares[random.randrange(len(moves))] += random.randint(1, 3)
            if random.randrange(rarity) < splits:
                shares[random.choice([0, random.randrange(len(moves))])] += random.randint(0, 3)
                shares[-1] += random.randint(0, 2)
        for share, move in zip(shares, moves, strict=False):
            point.append(inflows[index] * share / sum(shares))
            for _, chance, after in move.successors:
                inflows[after] += chance * point[-1]
    return point


def totals(lp: FlowLp, point: Sequence[Rational], arm: Arm) -> tuple[Rational, Rational]:
    """The reward and the charge of one copy of an arm at a point."""
    own = dict(zip(lp.starts, lp.columns_by_arm(), strict=True))[arm]
    moves = [move for place in lp.places for move in place.moves]
    reward = sum((point[column] * moves[column].reward for column in own), ZERO)
    return reward, sum((point[column] * moves[column].cost for column in own), ZERO)
