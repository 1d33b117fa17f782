from fractions import Fraction

import pytest
from sample_policies import ALWAYS

from banditproof.model import Arm, Dag, InputError, Instance, evaluate, optimum, solve_lp1
from banditproof.model.planners.flat.lp1 import build_lp1

FAIR = [(0, "1/2", None), (1, "1/2", None)]


def fair_step(failure, success):
    return [(0, "1/2", failure), (1, "1/2", success)]


def two_levels_of_beta():
    return Dag(
        "",
        {
            "": fair_step("0", "1"),
            "0": [(0, "2/3", "00"), (1, "1/3", "01")],
            "1": [(0, "1/3", "01"), (1, "2/3", "11")],
            "00": "1/4",
            "01": "1/2",
            "11": "3/4",
        },
    )


@pytest.mark.parametrize(
    ("nodes", "complaint"),
    [
        ({"b": FAIR}, "the root 'a' is not one of the nodes"),
        ({"a": fair_step("a", "a")}, "node 'a': an edge to itself is a cycle"),
        (
            {"a": fair_step("b", "b"), "b": fair_step("c", "c"), "c": fair_step("a", "a")},
            "the nodes form a cycle: 'a' -> 'b' -> 'c' -> 'a'",
        ),
        ({"a": [(0, "1/2", None), (1, "1/3", None)]}, "node 'a': the probabilities sum to 5/6"),
        ({"a": [(0, "3/2", None), (1, "-1/2", None)]}, "node 'a': a probability must be between"),
        ({"a": [(0, 0.5, None), (1, 0.5, None)]}, "node 'a': a probability is the float 0.5"),
        ({"a": [(-1, 1, None)]}, "node 'a': an outcome must not be negative"),
        ({"a": [(1, "1/2", None), (1, "1/2", None)]}, "node 'a': two edges have the same outcome"),
        ({"a": fair_step("b", None), "b": FAIR}, "node 'a': either every edge names a next node"),
        ({"a": fair_step("lose", "wim"), "lose": 0, "win": 1}, "'wim': did you mean 'win'"),
        ({"a": FAIR, "b": FAIR}, "node 'b' cannot be reached"),
        ({"a": [(0, "1/2"), (1, "1/2")]}, r"node 'a': an edge must be \(outcome, probability, "),
        ({"a": fair_step(1, 2), 1: 0, 2: 1}, "name must be a string, not 1"),
        ({"a": fair_step(1, 2), "1": 0, "2": 1}, "name must be a string, not 1"),
    ],
)
def test_a_malformed_dag_is_refused(nodes, complaint):
    with pytest.raises(InputError, match=complaint):
        Dag("a", nodes)


def test_a_martingale_failure_names_the_node_and_both_sides():
    nodes = {"a": fair_step("b", "b"), "b": fair_step("low", "high"), "low": "1/3", "high": "3/4"}
    with pytest.raises(InputError, match=r"node 'b' breaks the martingale .* 1/2, .* 13/24$"):
        Dag("a", nodes)


def test_a_dag_serves_every_horizon_up_to_its_depth():
    arm = Arm(two_levels_of_beta())
    assert evaluate(ALWAYS, arm, 2).reward == 1
    assert optimum(Instance(2, [arm, arm])) == Fraction(13, 12)
    assert solve_lp1(build_lp1(Instance(2, [arm, arm]))).objective == Fraction(10, 9)


def test_a_dag_shallower_than_the_horizon_is_refused():
    arm = Arm(two_levels_of_beta())
    complaint = "shallower than the horizon 3: its leaf '00' is at depth 2"
    with pytest.raises(InputError, match=complaint):
        Instance(3, [arm])
    with pytest.raises(InputError, match=complaint):
        evaluate(ALWAYS, arm, 3)


def test_depth_is_that_of_the_shortest_path_to_a_leaf():
    dag = Dag("a", {"a": fair_step("b", "end"), "b": fair_step("end", "end"), "end": "1/2"})
    with pytest.raises(InputError, match="'end' is at depth 1"):
        Instance(2, [Arm(dag)])


def test_a_leaf_that_cannot_occur_does_not_make_a_dag_shallow():
    dag = Dag("a", {"a": [(0, 0, "never"), (1, 1, "b")], "never": 0, "b": [(1, 1, None)]})
    assert optimum(Instance(5, [Arm(dag)])) == 5


def test_a_long_chain_needs_no_recursion():
    nodes = {str(depth): fair_step(str(depth + 1), str(depth + 1)) for depth in range(3000)}
    assert evaluate(ALWAYS, Arm(Dag("0", {**nodes, "3000": "1/2"})), 3000).reward == 1500
