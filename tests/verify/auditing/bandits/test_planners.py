"""A planner's answer on one instance."""

from decimal import Decimal
from fractions import Fraction
from math import inf
from pathlib import Path

import numpy as np
import pytest

from banditproof.model import Arm, Bernoulli, Beta, InputError, Instance, optimum, save_instance
from banditproof.verify import audit_planner

TWO = Instance(2, [Arm(Beta(1, 1))] * 2)


@pytest.mark.parametrize(
    ("answer", "finding"),
    [
        (Fraction(13, 12), "exact"),
        (13 / 12, "within-tolerance"),
        (np.float32(13 / 12), "within-tolerance"),
        (np.array(13 / 12), "within-tolerance"),
        (Decimal("1.0833333"), "within-tolerance"),
        (13 / 12 + 1.08e-6, "within-tolerance"),
        (13 / 12 + 1.09e-6, "wrong"),
        (13 / 12 - 1.09e-6, "wrong"),
        (np.int64(1), "wrong"),
        (-(10**400), "wrong"),
        (float("nan"), "wrong"),
        (Decimal("NaN"), "wrong"),
        (inf, "wrong"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_each_kind_of_number(answer, finding):
    assert audit_planner(lambda problem: answer, TWO).finding == finding


@pytest.mark.parametrize("answer", [None, "1.08", True, np.True_, [1.0], (1.0, 0), 1j, np.ones(2)])
def test_what_is_no_number_is_bad_input(answer):
    with pytest.raises(InputError, match="must return a number"):
        audit_planner(lambda problem: answer, TWO)


def test_what_the_planner_is_given():
    def planner(problem):
        raise NotImplementedError(repr(vars(problem)))

    arms = [Arm(Beta(2, "1/2"), delay=3, bid=2, budget=3, budget_rule="paper"), Arm(Beta(1, 4))]
    found = audit_planner(planner, Instance(5, arms))
    given = {"horizon": 5, "a": [2.0, 1.0], "b": [0.5, 4.0], "delay": [3, 0], "bid": [2.0, 1.0]}
    assert found.finding == "not-covered"
    assert "the cap that pays the same, 4" in found.warnings[0]
    assert repr(given | {"budget": [4.0, inf]}) in found.warnings[1]
    capped = Arm(Beta(2, "1/2"), delay=3, bid=2, budget=4)
    assert optimum(Instance(5, arms)) == optimum(Instance(5, [capped, arms[1]]))


def test_a_planner_that_is_exact_on_its_floats_is_never_wrong():
    def planner(problem):
        (a,), (b,), (bid,) = (map(Fraction, each) for each in (problem.a, problem.b, problem.bid))
        return problem.horizon * bid * a / (a + b)

    instance = Instance(3, [Arm(Beta("1/3", "0.7"), bid="0.1")])
    found = audit_planner(planner, instance, absolute=0, relative=0)
    assert found.finding == "exact"
    assert found.optimum != optimum(instance)
    assert "the floats" in found.warnings[0]


@pytest.mark.parametrize("arm", [Arm(Beta(1, 1), bid="1e-20"), Arm(Beta("1e-20", 1))])
def test_a_tiny_optimum_is_not_hidden(arm):
    instance = Instance(2, [arm])
    assert audit_planner(lambda problem: 0, instance).finding == "wrong"
    assert audit_planner(lambda problem: 0, instance, absolute="1e-6").finding == "unknown"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return 1 / 0", "crashed: it raised ZeroDivisionError: division by zero at p.py:3"),
        ("sys.exit(0)", "crashed: it raised SystemExit"),
        ("raise KeyboardInterrupt", "crashed: it raised KeyboardInterrupt"),
        ("os._exit(0)", "crashed: it ended the whole process"),
        ("return f(problem)", "crashed: it raised RecursionError"),
        ("while True: pass", "hung: after 0.5 s it was still running at p.py:3"),
        ("print('{'); return 1.0", "too low by 0.0833"),
    ],
)
def test_a_failure_is_a_finding(body, words, command):
    save_instance("i.json", TWO)
    Path("p.py").write_text(f"import os, sys\ndef f(problem):\n    {body}\n")
    found = command("audit", "i.json", "--planner", "p.py:f", "--timeout", 0.5, "--json")
    assert (found.status, found.json["finding"]) == (1, "wrong")
    assert words in found.json["faults"][0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--planner none.py:f", "none.py: cannot be read"),
        ("--planner p.py", "expected FILE.py:NAME"),
        ("--planner p.py:fn", "did you mean 'fun'"),
        ("--planner broken.py:f", "broken.py:1: SyntaxError"),
        ("--planner exits.py:f", "SystemExit"),
        ("--planner no_such_module:f", "ModuleNotFoundError"),
        ("known.json --planner p.py:fun", "only Beta priors, and arm 0"),
        ("huge.json --planner p.py:fun", "past the limit of floating point"),
        ("--planner p.py:fun --timeout nan", "a positive number of seconds"),
        ("--planner p.py:fun --absolute -1", "must not be negative"),
        ("--planner p.py:fun --solver highs", "are for LP solvers"),
        ("--planner p.py:fun --policy p.py:fun", "give one of"),
        ("--policy p.py:fun", "needs an instance"),
    ],
)
def test_bad_input(words, message, command):
    for name, text in ("p", "fun = len"), ("broken", "def f(:"), ("exits", "raise SystemExit"):
        Path(f"{name}.py").write_text(text)
    save_instance("known.json", Instance(2, [Arm(Bernoulli("1/2"))]))
    save_instance("huge.json", Instance(2, [Arm(Beta(1, 1), bid="1e400")]))
    found = command("audit", *words.split())
    assert (found.status, found.out) == (2, "")
    assert message in found.err
