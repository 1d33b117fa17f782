"""The interpreter reads a function once, on unknowns. Python must agree at each pair of numbers."""

import runpy
import sys
from fractions import Fraction
from functools import partial
from itertools import product
from random import Random

import pytest
from gmpy2 import mpz
from snippets import LOOKALIKE_MEMBER, LOOPS, REFUSED, UNDERSTOOD

from banditproof.proofs.symbolic.inference.worlds import Moment, World
from banditproof.proofs.symbolic.logic.terms import apply, term
from banditproof.proofs.symbolic.python import queues
from banditproof.proofs.symbolic.python.interpreter import Interpreter
from banditproof.proofs.symbolic.python.numbers import is_accepted
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    Flag,
    Number,
    Queue,
    RaisesError,
    Record,
    RefusedError,
)

WORLD = World(1, 0, [1], 1, Random(0))
TYPES = {
    "int": {"int"},
    "loose": {"int", "bool"},
    "whole": {"int", "mpz"},
    "Fraction": {"Fraction"},
    "fraction": {"mpq", "Fraction"},
}


class WithoutLoops(Interpreter):
    def cut(self, variables):
        raise RefusedError("a loop of unknown length")


class NextRoundError(Exception):
    """Ends a round of a loop, and holds the variables for the next."""


class RoundByRound(Interpreter):
    def __init__(self, carried, path):
        super().__init__(path)
        self.carried = carried

    def cut(self, variables):
        def again(now):
            raise NextRoundError(now)

        return dict(self.carried or variables), again


def paths_of(function, interpreter=WithoutLoops):
    """The conditions of each path, and its value or its error."""
    scripts = [()]
    while scripts:
        path = Path(scripts.pop(), (), lambda _: True)
        try:
            value = interpreter(path).call(function, Number(apply("x")), Number(apply("y")))
        except (RaisesError, RefusedError, NextRoundError) as error:
            value = error
        scripts += path.alternatives
        yield path.conditions, value


class Deciding:
    def __init__(self, moment):
        self.decide = moment.__getitem__


def assert_alike(value, real, moment):
    if isinstance(value, Number):
        assert type(real).__name__ in TYPES[value.kind]
        assert moment[value.bottom] > 0
        assert Fraction(moment[value.top], moment[value.bottom]) == Fraction(str(real + 0))
    elif isinstance(value, Flag):
        assert moment[value.formula] is real
    elif isinstance(value, Queue):
        places = map(term, range(moment[value.length]))
        assert moment[value.length] >= 0
        assert_alike(tuple(queues.item(Deciding(moment), value, k) for k in places), real, moment)
    elif isinstance(value, tuple | Record):
        assert type(real) is (value.cls if isinstance(value, Record) else tuple)
        items = value.items if isinstance(value, Record) else value
        for pair in zip(items, real, strict=True):
            assert_alike(*pair, moment)
    else:
        assert (type(value), value) == (type(real), real)


def line_of(function):
    return f"line {function.__code__.co_firstlineno}"


@pytest.mark.parametrize("function", UNDERSTOOD, ids=line_of)
def test_just_one_path_fits_each_pair_of_numbers_and_it_does_what_python_does(function):
    paths = list(paths_of(function))
    for x, y in product(range(-4, 6), repeat=2):
        moment = Moment(WORLD, {"x": x, "y": y})
        (value,) = (v for tests, v in paths if all(moment[test] for test in tests))
        try:
            real = function(x, y)
        except Exception:
            assert isinstance(value, RaisesError), (x, y, value)
        else:
            assert not isinstance(value, Exception), (x, y, value)
            assert_alike(value, real, moment)


@pytest.mark.parametrize("function", LOOPS, ids=line_of)
def test_a_loop_of_unknown_length_goes_round_by_round_as_in_python(function):
    for x, y in product(range(-1, 6), range(-2, 3)):
        moment, value = Moment(WORLD, {"x": x, "y": y}), NextRoundError(None)
        while isinstance(value, NextRoundError):
            paths = paths_of(function, partial(RoundByRound, *value.args))
            (value,) = (v for tests, v in paths if all(moment[test] for test in tests))
        assert_alike(value, function(x, y), moment)


def test_a_tuple_of_unknown_length_gives_back_the_outcomes_that_it_holds():
    held = queues.queue([queues.landed(term(4)), None, queues.landed(term(7))])
    found = [queues.item(Deciding(Moment(WORLD, {})), held, term(k)) for k in range(3)]
    assert list(map(queues.place_of, found)) == [term(4), None, term(7)]


@pytest.mark.parametrize(
    ("words", "function"), REFUSED, ids=lambda v: v if isinstance(v, str) else ""
)
def test_what_is_not_known_exactly_is_refused(words, function):
    errors = [value for _, value in paths_of(function) if not isinstance(value, RaisesError)]
    assert errors
    assert all(isinstance(error, RefusedError) and words in str(error) for error in errors), errors


def test_a_lookalike_of_a_fraction_leaves_gmpy2s_integers_whole():
    """One that is freed twice comes back from gmpy2's cache with too few references."""
    assert is_accepted(LOOKALIKE_MEMBER)
    fresh = [mpz(k) for k in range(200)]
    assert len({sys.getrefcount(each) for each in fresh}) == 1


def test_a_function_whose_file_has_been_edited_is_refused(tmp_path):
    (file := tmp_path / "edited.py").write_text("def f(x, y):\n    return x + 1\n")
    function = runpy.run_path(str(file))["f"]
    file.write_text("def f(x, y):\n    return x + 20\n")
    for each in function, eval("lambda x, y: x"):
        ((_, error),) = paths_of(each)
        assert isinstance(error, RefusedError)


def test_a_branch_that_the_solver_rejects_is_kept_to_be_proved():
    test = apply("x") > 0
    for possible in test, ~test:
        path = Path((), (), lambda branch, possible=possible: possible in branch)
        assert path.decide(test) is (possible is test)
        assert (path.conditions, path.pruned, path.alternatives) == ([possible], [(~possible,)], [])
