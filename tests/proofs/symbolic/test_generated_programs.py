"""On random programs, the interpreter gives CPython's value or gives none."""

import ast
import re
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from program_generator.comparison import compare, points
from program_generator.programs import RULES, draw, shrunk
from speeds import quick_only

from banditproof.proofs.symbolic.python import containers, interpreter, numbers, objects, queues
from banditproof.proofs.symbolic.python.paths import Path as SymbolicPath
from banditproof.proofs.symbolic.python.values import Cell

PARTS, POINTS, MOST_TRIES = 8, 5, 200


def trial(rule, seed, folder):
    """A program that uses the rule, the points that it was run at, and how that went."""
    random = Random(f"{seed} {rule.sort} {rule.text}")
    program, at = draw(random, rule), list(points(random, POINTS))
    return program, at, compare(program, at, folder)


def agreed(rule, seed, folder):
    program, at, found = trial(rule, seed, folder)
    if found.difference:
        program = shrunk(program, lambda smaller: compare(smaller, at, folder).difference)
        pytest.fail(compare(program, at, folder).difference, pytrace=False)
    return found


@pytest.mark.parametrize("part", quick_only(range(PARTS), range(3)))
@pytest.mark.parametrize(
    "seeds", [range(1), pytest.param(range(1, 11), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_programs_that_use_each_rule_of_the_grammar_do_what_cpython_does(seeds, part, tmp_path):
    rules, reached, counts = RULES[part::PARTS], set(), Counter()
    for rule in rules:
        for seed in seeds:
            found = agreed(rule, seed, tmp_path)
            reached |= found.reached
            if not rule.is_marginal:
                counts += found.counts
    assert counts["returned"] > counts.total() / 2, counts
    assert counts["raised"] > counts.total() / 50, counts
    assert counts["false alarm"] < counts.total() / 50, counts

    for rule in rules:
        if not (rule.is_marginal or rule in reached):
            more = (agreed(rule, -1 - seed, tmp_path) for seed in range(MOST_TRIES))
            assert any(rule in each.reached for each in more), f"never understood: {rule.text}"


def words(code):
    return set(re.findall(r"[A-Za-z_]\w*|[-+*/%<>&=]+", code))


def test_the_grammar_has_all_the_code_that_the_manual_says_is_understood():
    manual = (Path(__file__).parents[3] / "docs" / "python.md").read_text()
    sections = re.findall(r"^## (?:Values|Statements)\n(.*?)^## ", manual, re.M | re.S)
    assert len(sections) == 2
    named = words(" ".join(re.findall(r"`(.*?)`", "".join(sections))))
    generated = words(" ".join(rule.text for rule in RULES if not rule.is_marginal))
    assert named - generated == {"Flag"}  # the manual names it as an exception


def rounds_toward_zero(original):
    def arithmetic(path, op, left, right):
        if op is ast.FloorDiv and path.decide(numbers.number(left).top < 0):
            return numbers.negative(original(path, op, numbers.negative(left), right))
        return original(path, op, left, right)

    return arithmetic


def wraps_at_64_bits(original):
    def arithmetic(path, op, left, right):
        answer = original(path, op, left, right)
        if op is ast.Mult and path.decide(numbers.number(answer).top >= 2**63):
            return original(path, ast.Mod, answer, 2**63)
        return answer

    return arithmetic


def makes_a_bool_an_int(_):
    return lambda formula: numbers.of_term(numbers.indicator(formula))


def never_raises(original):
    return lambda path, holds, why: None if "zero" in why else original(path, holds, why)


def drops_the_end_of_a_slice(original):
    return lambda items, start, stop: original(items, start, None)


def copies_a_list_on_assignment(original):
    def assign(self, target, value, frame):
        copy = Cell(value.cls, value.items) if isinstance(value, Cell) else value
        original(self, target, copy, frame)

    return assign


def evaluates_from_the_right(original):
    def value(self, node, frame):
        if not isinstance(node, ast.BinOp):
            return original(self, node, frame)
        right, left = self.value(node.right, frame), self.value(node.left, frame)
        return containers.binary(self.path, type(node.op), left, right)

    return value


def ignores_overriding(original):
    return lambda classes, name: original(classes[::-1] if name == "method" else classes, name)


@pytest.mark.parametrize(
    ("owner", "name", "broken", "code"),
    [
        (numbers, "arithmetic", rounds_toward_zero, "//"),
        (numbers, "arithmetic", wraps_at_64_bits, "$int * $int"),
        (numbers, "flag", makes_a_bool_an_int, "$bool"),
        (SymbolicPath, "require", never_raises, "$divisor"),
        (queues, "sliced", drops_the_end_of_a_slice, "$queue[:"),
        (interpreter.Interpreter, "assign", copies_a_list_on_assignment, "ys = xs"),
        (interpreter.Interpreter, "value", evaluates_from_the_right, ":= $int"),
        (objects, "member_of", ignores_overriding, "super().method"),
    ],
    ids=lambda value: value.__name__ if callable(value) and not isinstance(value, type) else "",
)
def test_a_broken_interpreter_is_caught(owner, name, broken, code, monkeypatch, tmp_path):
    rules = [rule for rule in RULES if code in rule.text and not rule.is_marginal]
    with monkeypatch.context() as patch:
        patch.setattr(owner, name, broken(getattr(owner, name)))
        trials = (trial(rule, seed, tmp_path) for seed in range(MOST_TRIES) for rule in rules)
        caught = next(((program, at) for program, at, found in trials if found.difference), None)
    assert caught
    assert compare(*caught, tmp_path).difference is None
