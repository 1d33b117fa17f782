"""An answer is not blamed for the rounding in its data, and is blamed for anything more."""

from fractions import Fraction

import numpy as np
import pytest
import scipy
from scipy.optimize import linprog, milp

from banditproof.model.errors import InputError
from banditproof.model.lp import Column, LinearProgram, from_linprog
from banditproof.verify.auditing.lp.api import audit

PLAN = {"c": [-3, -2, 1], "A_ub": [[1, 3, 0]], "b_ub": [4], "A_eq": [[1, 0, 1]], "b_eq": [3]}
FREE = {"bounds": (None, None)}


def judged(lp, **changes):
    return audit(from_linprog(**lp), solution=linprog(**lp) | changes)


def transport(random, dtype=float):
    supply, demand = (part / part.sum() for part in random.random((2, 4)).astype(dtype))
    sums = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))])
    return {"c": random.random(16), "A_eq": sums, "b_eq": [*supply, *demand]}


def single_transport(random):
    return transport(random, np.float32)


def redundant(random, width=6):
    matrix = random.normal(size=(4, 3)) @ random.normal(size=(3, width))
    return {"c": random.random(width), "A_eq": matrix, "b_eq": matrix @ random.random(width)}


def inconsistent(random):
    return redundant(random) | FREE | {"b_eq": random.random(4)}


def flat(random):
    lp = redundant(random)
    return lp | FREE | {"c": random.random(4) @ lp["A_eq"]}


def singular(random):
    return redundant(random, 4) | FREE


@pytest.mark.parametrize(
    "make", [transport, single_transport, redundant, inconsistent, flat, singular]
)
def test_computed_data_passes_with_a_warning(make):
    found = [judged(make(np.random.default_rng(seed))) for seed in range(10)]
    assert [each.faults for each in found] == [{}] * 10
    warned = [each for each in found if each.warnings]
    assert len(warned) >= 5
    assert {each.finding for each in warned} == {"within-tolerance"}


@pytest.mark.parametrize("make", [transport, redundant, flat])
def test_but_a_false_answer_on_it_does_not(make):
    lp = make(np.random.default_rng(0))
    right = linprog(**lp)
    for change in {"fun": right.fun + 1e-4}, {"x": right.x + 1e-4}:
        assert judged(lp, **change).finding == "wrong"


@pytest.mark.parametrize(
    ("lp", "words"),
    [
        ({"c": [1], "A_eq": [[3]], "b_eq": [0.3], "bounds": (0.1, 0.1)}, "prints as"),
        ({"c": [1], "A_ub": [[1]], "b_ub": [1], "bounds": (f"1.{1:020}", None)}, "to a float"),
        ({"c": [-1], "bounds": (0, 1e30)}, "1e20 or more"),
        ({"c": [0.3, -0.1 - 0.2], "A_ub": [[-1, 1]], "b_ub": [0]}, "prints as|rounding error"),
    ],
)
@pytest.mark.parametrize("solver", [None, pytest.param("scipy", marks=pytest.mark.slow)])
def test_the_warning_names_the_neighbour(lp, words, solver):
    found = audit(from_linprog(**lp), solver=solver) if solver else judged(lp)
    assert (found.finding, found.causes) == ("within-tolerance", ())
    assert any(each in found.warnings[0] for each in words.split("|"))
    assert found.exact.status != found.nearby.status == found.answer.status


@pytest.mark.parametrize(
    ("lp", "cause"),
    [
        ({"c": [-1], "A_ub": [[1e-10]], "b_ub": [1]}, "were dropped"),
        ({"c": [1], "A_ub": [[1]], "b_ub": [1], "bounds": (1 + 1e-11, None)}, "by so little"),
    ],
)
def test_scipys_own_errors_are_wrong(lp, cause):
    found = judged(lp)
    assert (found.finding, cause in found.causes[0]) == ("wrong", True)


def test_integers_are_never_taken_to_be_rounded():
    program = from_linprog([0], [[1]], [10**15], bounds=(10**15 + 1, None))
    assert audit(program, solution={"status": 0, "x": [1e15]}).finding == "wrong"


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"status": 2}, "status"),
        ({"status": 3}, "status"),
        ({"fun": -9.6}, "objective"),
        ({"fun": np.nan}, "crashed"),
        ({"x": [3, 1 / 3, -1]}, "primal_column"),
        ({"ineqlin": {"marginals": [2 / 3]}}, "dual_row"),
        ({"eqlin": {"marginals": [0]}}, "dual_column"),
        ({"upper": {"marginals": [0, 1, 0]}}, "reduced_cost"),
        ({"slack": [1]}, "activity"),
        ({"lower": {"residual": [9, 9, 9]}}, "activity"),
    ],
)
def test_each_part_of_a_result_is_judged(change, fault):
    assert fault in judged(PLAN, **change).faults


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", ["highs-ds", "highs-ipm", "revised simplex"])
def test_right_results_of_every_status_pass(method):
    statuses = set()
    for random in map(np.random.default_rng, range(60)):
        matrix, sides = random.integers(-3, 4, (4, 4)), random.integers(-2, 6, 4)
        ranges = [(0, None), (None, None), (1, 1), (None, 2), (-1, 3)]
        bounds = [ranges[k] for k in random.integers(5, size=4)]
        lp = matrix[0], matrix[1:3], sides[1:3], matrix[3:], sides[3:], bounds
        found = audit(from_linprog(*lp), solution=linprog(*lp, method=method))
        assert (found.faults, found.warnings) == ({}, ())
        statuses.add(found.exact.status)
    assert (len(statuses), found.version) == (3, f"scipy {scipy.__version__}")


HUGE = {"c": [1], "A_ub": [[-1e16]], "b_ub": [-1e16]}
SQUARE = {"c": [-1, -1], "A_ub": [[2, 3], [3, 2]], "b_ub": [7, 8]}
NO_INTEGER = {"c": [0], "A_ub": [[2], [-2]], "b_ub": [Fraction(3, 2), -1]}


@pytest.mark.parametrize(
    ("lp", "result", "message"),
    [
        (HUGE, lambda: linprog(**HUGE), "no answer.*Model error"),
        (SQUARE, lambda: linprog(**SQUARE, options={"maxiter": 0}), "no answer: Iteration limit"),
        (SQUARE, lambda: linprog(**SQUARE, integrality=1), "integrality"),
        (NO_INTEGER, lambda: linprog(**NO_INTEGER, integrality=1), "integrality"),
        ({"c": [1]}, lambda: milp([1]), "from milp"),
        (SQUARE, lambda: linprog(**PLAN), "x has 3 entries, where the program needs 2"),
        (SQUARE, lambda: {"x": [2, 1]}, "no result of linprog"),
        (SQUARE, lambda: {"status": 0}, "neither fun nor x"),
        (SQUARE, lambda: {"status": 0, "x": "ab"}, "only numbers"),
        (SQUARE, lambda: "plan.sol", "give either"),
    ],
)
def test_what_is_no_answer_is_refused(lp, result, message):
    with pytest.raises(InputError, match=message):
        audit(from_linprog(**lp), solution=result())


@pytest.mark.parametrize(
    ("program", "options", "message"),
    [
        (PLAN, {"solver": "highs"}, "not a dict"),
        ("plan.lp", {"solution": {"status": 2}}, "not a file"),
        (from_linprog([1]), {"solver": "highs", "relax": True}, "for a file"),
        (LinearProgram([Column("x")], [], maximize=True), {"solution": {}}, "only minimises"),
    ],
)
def test_arguments_that_do_not_go_together(program, options, message):
    with pytest.raises(InputError, match=message):
        audit(program, **options)
