"""An interpreter that misreads the code proves nothing, since Python takes each edge too."""

import ast
import dataclasses
import operator
import warnings
from enum import Enum
from fractions import Fraction
from functools import cached_property

import pytest
from misread import ALLOWED, ALSO_FALSE, FALSE, Until, loses_nothing, plays_alone
from speeds import quick_only, slow, slow_only
from wrappers import Eager, capped

from banditproof.model import Action
from banditproof.proofs.symbolic.crosscheck.edges import Compared
from banditproof.proofs.symbolic.crosscheck.instruments import observed
from banditproof.proofs.symbolic.logic.terms import INDEX, ite
from banditproof.proofs.symbolic.python import (
    containers,
    expressions,
    library,
    methods,
    numbers,
    objects,
    queues,
)
from banditproof.proofs.symbolic.python.values import Number
from banditproof.proofs.symbolic.system import clocks, execution, skeletons
from banditproof.verify import transformation
from banditproof.verify.checking.symbolic import attempt as attempts, native_runs


def around(monkeypatch, owner, name):
    """Replace a function by one that is given the real one first."""
    real = getattr(owner, name)
    return lambda new: monkeypatch.setattr(owner, name, lambda *a, **k: new(real, *a, **k))


def collects_before_it_extends(monkeypatch):
    def extend(caller, cell, more):
        methods.extend(caller, cell, containers.collected(caller.path, more))

    monkeypatch.setitem(methods._METHODS[list], "extend", extend)


def stores_every_default(monkeypatch):
    @around(monkeypatch, objects, "_initialise")
    def _(real, caller, made, *given, **named):
        real(caller, made, *given, **named)
        if dataclasses.is_dataclass(made.cls):
            made.fields |= {f.name: f.default for f in dataclasses.fields(made.cls) if not f.init}


def puts_the_mixin_first(monkeypatch):
    @around(monkeypatch, objects, "_of_an_instance")
    def _(real, caller, value, name):
        return getattr(type(value), name) if isinstance(value, Enum) else real(caller, value, name)


def caches_only_what_may_change(monkeypatch):
    @around(monkeypatch, objects, "_bound")
    def _(real, caller, member, value, name):
        if not isinstance(member, cached_property):
            return real(caller, member, value, name)
        answer = caller.call(member.func, value)
        value.fields |= {name: answer} if value.serial > caller.path.floor else {}
        return answer


def shares_one_index(monkeypatch):
    monkeypatch.setattr(queues, "EACH", INDEX)


def unpacks_before_the_keywords(monkeypatch):
    @around(monkeypatch, expressions.Evaluator, "_named")
    def _(real, self, keywords, frame):
        self.path.floor = 1
        return real(self, keywords, frame)


def makes_a_fraction_of_anything(monkeypatch):
    @around(monkeypatch, library, "_fraction")
    def _(real, cls, caller, top, bottom):
        return numbers.arithmetic(caller.path, ast.Div, Number(top.top, kind="fraction"), bottom)


def takes_any_fraction_as_exact(monkeypatch):
    real = numbers.is_number
    for module in numbers, containers:
        monkeypatch.setattr(module, "is_number", lambda v: type(v) is Fraction or real(v))


BUGS = dict(
    zip(
        FALSE,
        [
            collects_before_it_extends,
            stores_every_default,
            puts_the_mixin_first,
            caches_only_what_may_change,
            shares_one_index,
            unpacks_before_the_keywords,
            makes_a_fraction_of_anything,
            takes_any_fraction_as_exact,
        ],
        strict=True,
    )
)


@pytest.fixture
def stopped_by_the_edges_alone(attempt, monkeypatch):
    """With the check of edges there is no proof, and without it there would be."""
    monkeypatch.setattr(native_runs, "compare", lambda *_: None)

    def judge(contract):
        with warnings.catch_warnings(action="ignore"):  # numpy's, of the overflow
            result = attempt(contract, max_seconds=900)
        assert result.verdict == "unknown"
        cause = result.details["obstacle"]["cause"]
        assert "cannot be trusted" in cause
        monkeypatch.setattr(attempts, "compare_edges", lambda *_: Compared(0, 0))
        assert attempt(contract, max_seconds=900).verdict == "proved"
        return cause

    return judge


SEARCHED_FOR_AN_INVARIANT = [
    "a default that __init__ does not store",
    "a member's attribute before its mixin's",
    "a long tuple in a generator",
    "a Fraction of an mpz",
    "equal members in a state",
    "a coin that becomes a method",
]


@pytest.mark.parametrize("name", slow_only(FALSE | ALSO_FALSE, SEARCHED_FOR_AN_INVARIANT))
def test_the_interpreter_itself_does_not_misread(name, attempt, monkeypatch):
    monkeypatch.setattr(native_runs, "compare", lambda *_: None)
    monkeypatch.setattr(attempts, "compare_edges", lambda *_: Compared(0, 0))
    result = attempt((FALSE | ALSO_FALSE)[name], max_seconds=900)
    assert result.verdict == "unknown"
    assert "fault in banditproof" not in result.scope


@pytest.mark.parametrize("name", quick_only(FALSE, ["a list grows item by item"]))
def test_a_misreading_that_is_put_in_stops_the_proof(name, monkeypatch, stopped_by_the_edges_alone):
    BUGS[name](monkeypatch)
    assert "in Python, at horizon" in stopped_by_the_edges_alone(FALSE[name])


def test_a_difference_at_one_far_boundary_is_found(monkeypatch, stopped_by_the_edges_alone):
    monkeypatch.setitem(expressions.ORDERS, ast.GtE, operator.gt)
    contract = loses_nothing(lambda steps: steps >= 10**9 and steps < 10**9 + 1)
    assert "`steps >= 10 ** 9` is True" in stopped_by_the_edges_alone(contract)


@slow
def test_the_wrong_one_of_two_values_is_found_where_they_differ(
    monkeypatch, stopped_by_the_edges_alone
):
    monkeypatch.setitem(library._FUNCTIONS, max, lambda _, first, second: first)
    contract = plays_alone(lambda s: max(0, int(s.horizon == 123_457)))
    assert "at horizon 123457" in stopped_by_the_edges_alone(contract)


def test_a_difference_past_64_bits_is_found(monkeypatch, stopped_by_the_edges_alone):
    @around(monkeypatch, numbers, "arithmetic")
    def _(real, path, op, left, right):
        found = real(path, op, left, right)
        return Number(ite(found.top >= 2**64, 0, found.top)) if op is ast.Mult else found

    contract = loses_nothing(lambda steps: steps * 3 > 2**65)
    monkeypatch.setattr("banditproof.proofs.symbolic.crosscheck.models.BOUNDARY_CASES", 0)
    assert "`steps * 3` is" in stopped_by_the_edges_alone(contract)


def counted_up(setting):
    total = 0
    for step in range(setting.horizon):
        total = min(total + abs(step - 5_000), 2 * ALLOWED) - abs(step - 5_000)
    return 0 * total


def counted_down(setting):
    left = setting.horizon
    while left > 0:
        left -= 1 + 0 * abs(left - 5_000)
    return 0


@pytest.mark.parametrize("loop", [counted_up, counted_down])
def test_a_difference_in_a_late_round_of_a_loop_is_found(
    loop, monkeypatch, stopped_by_the_edges_alone
):
    def negated(caller, value):
        return numbers.negative(value)

    monkeypatch.setitem(library._FUNCTIONS, abs, negated)
    assert "`abs(" in stopped_by_the_edges_alone(plays_alone(loop))


def test_a_difference_in_a_generator_is_found_though_its_items_agree(
    monkeypatch, stopped_by_the_edges_alone
):
    monkeypatch.setitem(library._FUNCTIONS, abs, lambda *_: 0)
    contract = plays_alone(lambda s: tuple(0 * abs(k) for k in range(s.horizon))[-1])
    assert "`abs(k)` is 1" in stopped_by_the_edges_alone(contract)


def test_a_generator_that_is_empty_in_every_case_stops_the_proof(stopped_by_the_edges_alone):
    def far(setting):
        padding = (0,) * setting.horizon
        return 0 * len(padding + tuple(k + 1 for k in range(10**6, setting.horizon)))

    assert "cannot be made to take this path" in stopped_by_the_edges_alone(plays_alone(far))


def is_late(step):
    return step > 2


def leaves_early(setting):
    steps = range(setting.horizon)
    return 0 * (is_late(1) + any(is_late(k) for k in steps) + all(map(is_late, steps)) + is_late(9))


def test_a_generator_that_is_left_early_passes_the_check(attempt):
    assert attempt(plays_alone(leaves_early)).verdict == "proved"


def through_a_tuple(setting):
    last = 0
    for each in (1,) * setting.delay:
        last = each
    return 0 * last


def test_a_loop_over_a_tuple_of_unknown_length_passes_the_check(attempt):
    assert attempt(plays_alone(through_a_tuple)).verdict == "proved"


@slow
def test_a_state_that_is_taken_for_an_equal_one_is_found(monkeypatch, stopped_by_the_edges_alone):
    monkeypatch.setattr(skeletons, "id", type, raising=False)
    assert "the state is" in stopped_by_the_edges_alone(ALSO_FALSE["equal members in a state"])


@slow
def test_a_state_that_is_stored_wrongly_is_found(monkeypatch, stopped_by_the_edges_alone):
    @around(monkeypatch, execution, "freeze")
    def _(real, path, value, name, values):
        skeleton = real(path, value, name, values)
        values["state.1"] = ite(values["state.1"] > 5_000, 5_000, values["state.1"])
        return skeleton

    assert "the state is" in stopped_by_the_edges_alone(loses_nothing(lambda steps: steps > 9_000))


@slow
def test_a_wrong_summary_of_the_clock_is_found(monkeypatch, stopped_by_the_edges_alone):
    @around(monkeypatch, clocks, "summarised")
    def _(real, reader, simulation, name):
        return Number(simulation.steps * 0) if name == "steps" else real(reader, simulation, name)

    class Tiring(Eager):
        def step(self, state, feedback, coin):
            if state[0].steps > 5_000:
                return Action.STOP, state
            return Eager.step(self, state, feedback, coin)

    contract = transformation(reward_at_least=1)(lambda policy, setting: Tiring(policy, setting))
    assert ".steps` is" in stopped_by_the_edges_alone(contract)


def test_a_path_that_is_too_large_to_run_stops_the_proof(stopped_by_the_edges_alone):
    contract = plays_alone(lambda s: 0 * len((0,) * s.horizon) if s.horizon > 10**7 else 0)
    assert "cannot be made to take this path" in stopped_by_the_edges_alone(contract)


@slow
def test_a_path_is_not_excused_by_another_with_the_same_expressions(stopped_by_the_edges_alone):
    def far(setting):
        padding = (0,) * setting.horizon
        return int(len(padding) * (0, Fraction(0))[setting.horizon**2 > 10**14])

    assert "cannot be made to take this path" in stopped_by_the_edges_alone(plays_alone(far))


@slow
def test_a_saved_invariant_does_not_spare_a_proof_the_check(attempt, monkeypatch):
    contract = loses_nothing(lambda steps: max(steps, 5_000) < 0)
    first = attempt(contract)
    assert first.verdict == "proved"
    assert first.details["path_cases"] >= 4 * first.details["paths"] > 0
    monkeypatch.setitem(library._FUNCTIONS, max, lambda *_: 5_000)
    assert "`max(steps, 5000)` is" in attempt(contract).details["obstacle"]["cause"]


def test_the_code_is_as_it_was_after_the_check():
    class Failing:
        def saw(self, node, value):
            raise KeyError(ast.unparse(node))

    code = Until.step.__code__
    with pytest.raises(KeyError, match="state"), observed([Until.step], Failing()):
        Until.step(None, (0, 0), None, None)
    assert Until.step.__code__ is code


@transformation(plays_at_most=1)
def at_most_five(policy, setting):
    return capped(policy, 5)


def test_a_transformation_may_call_another_on_its_own_input(attempt):
    def calls(policy, setting):
        return capped(at_most_five(policy, setting), 3)

    def calls_twice(policy, setting):
        return at_most_five(at_most_five(policy, setting), setting)

    assert attempt(transformation(plays_at_most=1)(calls)).verdict == "proved"
    refused = attempt(transformation(plays_at_most=1)(calls_twice))
    assert "chain" in refused.details["obstacle"]["advice"]
