"""A claim is refuted whatever its strategy draws, and is never passed by a search that gave up."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import given, strategies as st
from seeding import seeded

from banditproof.model.files.documents import _parse_json
from banditproof.verify.witnesses.claim_file import restored_case
from banditproof.verify.witnesses.claim_values import stored

STORED = Path(__file__).parents[1] / "stored" / "claim-witness-v2.json"

KEYS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.text(),
    st.binary(),
    st.fractions(),
    st.dates(),
    st.times(),
    st.datetimes(),
    st.uuids(),
).filter(lambda value: not getattr(value, "fold", 0))
VALUES = st.recursive(
    KEYS
    | st.floats()
    | st.decimals()
    | st.sets(KEYS, max_size=1)
    | st.frozensets(KEYS, max_size=1),
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(KEYS, inner),
    max_leaves=6,
)


@seeded(100)
@given(VALUES)
def test_a_value_comes_back_with_its_types(value):
    text = json.dumps(stored({"x": value}), allow_nan=False)
    assert repr(restored_case(_parse_json(text))) == repr({"x": value})


def test_an_integer_of_any_length_comes_back():
    case = {"x": [-(10**5000)]}
    assert restored_case(_parse_json(json.dumps(stored(case)))) == case


def test_what_would_come_back_changed_is_not_stored():
    assert stored({"x": [datetime(2000, 1, 1, tzinfo=UTC, fold=1)]}) is None


CLAIM = """
import enum, itertools, typing
from hypothesis import strategies as st
from banditproof.model import LimitError
from banditproof.proofs.kernel import INT
from banditproof.verify import Claim, Property, premise, require

class Pair(typing.NamedTuple):
    low: int
    high: int

Side, calls = enum.Enum("Side", "LEFT RIGHT"), itertools.count()

def squares(theory):
    n = theory.variable("n", INT)
    return [theory.prove("squares", show=n * n >= 0)]

def too_large():
    raise LimitError("too large")

cases = st.fixed_dictionaries({{"x": {strategy}}})
claim = Claim("mine", "", {proof}, [Property("p", cases, lambda x: {check}, examples={examples})])
"""


@pytest.fixture
def verify(command):
    def run(strategy, check, proof=None, examples=100):
        source = CLAIM.format(strategy=strategy, check=check, proof=proof, examples=examples)
        Path("mine.py").write_text(source)
        return command("verify", "mine.py", "--json")

    return run


@pytest.mark.parametrize(
    ("strategy", "holds", "words", "key"),
    [
        ("st.lists(st.lists(st.integers(0, 4)))", "x[:1] != [[0]]", "[[0]]", "case"),
        ("st.lists(st.booleans(), min_size=1)", "x.pop() is False", "[True]", "case"),
        ("st.dictionaries(st.binary(), st.floats())", "not x", "{b'': 0.0}", "case"),
        ("st.sampled_from(Side)", "x is Side.LEFT", "<Side.RIGHT: 2>", "search"),
        ("st.builds(Pair, st.just(0), st.integers(0, 9))", "x.high < 3", "high=3", "search"),
        ("st.data()", "x.draw(st.integers(0, 9)) < 3", "data(", "search"),
        ("st.just([]).map(lambda x: [x, x])", "x[0] is not x[1]", "[[], []]", "search"),
    ],
)
def test_any_failing_case_is_reported_and_replays(verify, command, strategy, holds, words, key):
    outcome = verify(strategy, f"require({holds}, 'no')")
    (result,) = outcome.json["results"]
    assert (outcome.status, result["verdict"], words in result["case"]) == (1, "refuted", True)
    assert key in json.loads(Path(result["witness"]).read_text())
    assert command("replay", result["witness"]).status == 1
    assert verify(strategy, "None").status == command("replay", result["witness"]).status == 0


def test_a_stored_witness_of_version_2_gives_the_check_its_values(verify, command):
    expected = "[(1, 2.5), {'k': {None}}, b'\\x00', True]"
    verify("st.none()", f"require(repr(x) != repr({expected}), 'as stored')")
    outcome = command("replay", STORED, "--source", "mine.py", "--json")
    assert (outcome.status, outcome.json["results"][0]["scope"]) == (1, "as stored")


@pytest.mark.parametrize("proof", [None, "squares"])
@pytest.mark.parametrize(
    ("strategy", "check", "verdict"),
    [
        ("st.integers()", "premise(False, 'never')", "vacuous"),
        ("st.nothing()", "None", "vacuous"),
        ("st.integers(0, 10**9).filter(lambda n: n % 9999991 == 0)", "None", "unknown"),
        ("st.integers(0, 9)", "too_large() if x == 9 else None", "unknown"),
    ],
)
def test_a_property_that_was_not_tested_in_full_is_no_pass(verify, strategy, check, verdict, proof):
    outcome = verify(strategy, check, proof, examples=20)
    assert (outcome.status, outcome.json["results"][0]["verdict"]) == (3, verdict)


def test_a_filter_on_a_few_cases_cuts_nothing_short(verify):
    (result,) = verify("st.integers(0, 9).filter(lambda n: n % 2)", "None").json["results"]
    assert (result["verdict"], result["cases"]) == ("tested", 5)


def test_a_check_that_raises_only_once_is_faulty(verify):
    assert verify("st.integers()", "{'ran': 1 / (next(calls) - 5)}").status == 2
