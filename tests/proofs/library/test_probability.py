"""A stake on a draw is worth its average, but only if it is laid before a fair draw."""

import pytest
from proving import first_open

from banditproof.model.rules.arithmetic import ite
from banditproof.proofs.kernel import INT, REAL, Theory, all_of, implies
from banditproof.proofs.library.probability import Draw, Worlds


@pytest.mark.parametrize(("fair", "early"), [(True, True), (False, True), (True, False)])
def test_a_stake_is_worth_its_average(fair, early, solver):
    worlds = Worlds(theory := Theory())
    w, cell, v = worlds.world, worlds.cell, worlds.value
    side, known = (theory.function(name, [INT], INT, example=lambda _: 0) for name in "sk")
    stake = theory.function("stake", [INT, INT], REAL, example=lambda *_: 1)
    odds = theory.function("odds", [INT, INT], REAL, example=lambda _, v: ite(v == 0, 1, 0))
    draw = Draw(worlds.ranges.over(2), side, known, odds)
    law = theory.assume("fair", implies(draw.values.has(v), worlds.is_fair(draw, cell, v)))
    ranges = theory.assume("in range", all_of(draw.values.has(side(w)), worlds.mean.has(known(w))))
    laid = theory.assume("laid before", stake(w, v) == stake(known(w), v))
    theorem = worlds.drawn(
        "it",
        draw,
        stake,
        given={},
        fair=lambda cell, v: [law.at(cell=cell, value=v)] * fair,
        settled=lambda w, v: [ranges.at(world=w), *[laid.at(world=w, value=v)] * early],
    )
    assert (first_open([theorem], solver) is None) == (fair and early)
