import json
from pathlib import Path

import pytest

SOURCE = (Path(__file__).parents[3] / "examples" / "claims.py").read_text(encoding="utf-8")


@pytest.fixture
def verify(command):
    def run(old="", new="", *arguments):
        Path("mine.py").write_text(SOURCE.replace(old, new), encoding="utf-8")
        return command("verify", "mine.py", *arguments, "--json")

    return run


def test_a_users_claim_is_proved_beside_those_of_the_catalogue(verify):
    results = verify("", "", "martingale.beta").json["results"]
    assert [(r["claim"], r["verdict"]) for r in results] == [
        ("martingale.beta", "proved"),
        ("doubling.total", "proved"),
    ]


def test_a_false_one_is_refuted_until_its_file_is_fixed(verify, command):
    (result,) = verify("(total + 2)", "(total + 1)").json["results"]
    assert (result["verdict"], result["scope"]) == ("refuted", "1 blocks make 1 plays")
    assert command("replay", result["witness"]).status == 1
    assert verify().status == 0
    assert command("replay", result["witness"]).status == 0


def test_a_witness_can_hold_a_negative_number(verify, command):
    (result,) = verify("st.integers(0, 200)", "st.integers(-200, 0)").json["results"]
    assert (result["verdict"], command("replay", result["witness"]).status) == ("refuted", 1)


def test_a_proof_that_fails_is_undecided(verify):
    assert verify("power(blocks) - 2", "power(blocks)").status == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("total = 0", "total = 0 / 0", "mine.py:24: ZeroDivisionError"),
        (
            "total + (total + 2)",
            "total + (total + 2 if total >= 0 else 0)",
            "mine.py:11: a symbolic",
        ),
        ("    require(total ==", "    return False\n    require(total ==", "returns False"),
        ("    total = 0", "    while True: pass", "mine.py:24: one call is still running"),
        ('"doubling.total"', '"../total"', "a claim's id is letters"),
        ("check)],", "check)], 4,", "the `paper` of doubling.total must be text"),
        ("doubling = Claim", "lambda: Claim", "mine.py: it defines no claim"),
        ("theory.induct(", "theory.assume('it', False) or theory.induct(", "must return theorems"),
    ],
)
def test_a_fault_in_it_is_bad_input(verify, old, new, message, monkeypatch):
    monkeypatch.setattr("banditproof.verify.suite.selection.PATIENCE", 2.0)
    outcome = verify(old, new)
    assert (outcome.status, message in outcome.json["error"]["message"]) == (2, True), outcome.out


SEVERAL = """
from hypothesis import strategies as st
from banditproof.verify import Claim, Property, premise, require

cases = st.fixed_dictionaries({"n": st.integers(0, 20).map(lambda n: n % 6)})
holds = Property("holds", cases, lambda n: None)
CLAIMS = [
    Claim("a.boom", "", properties=[Property("p", cases, lambda n: 1 / 0)]),
    Claim("a.no", "", properties=[Property("p", cases, lambda n: require(n < 3, "no"))]),
    Claim("a.yes", "", properties=[holds]),
    Claim("a.half", "", properties=[holds, Property("q", cases, lambda n: premise(False, ""))]),
]
"""


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_faulty_claim_is_named_and_hides_no_other(command, jobs):
    Path("several.py").write_text(SEVERAL)
    outcome = command("verify", "several.py", "--jobs", jobs, "--json")
    assert outcome.status == 2
    assert outcome.json["error"]["message"].endswith("division by zero (in the claim a.boom)")
    assert [result["claim"] for result in outcome.json["results"]] == ["a.no", "a.yes", "a.half"]


def test_a_case_counts_once_and_a_property_with_none_is_not_tested(command):
    Path("several.py").write_text(SEVERAL)
    outcome = command("verify", "several.py::a.yes", "several.py::a.half", "--jobs", 1, "--json")
    yes, half = outcome.json["results"]
    assert (yes["verdict"], yes["cases"]) == ("tested", 6)
    assert (half["verdict"], outcome.status) == ("vacuous", 3)
    assert half["scope"].endswith("none for the property 'q'")


def test_namesakes_in_two_files_keep_a_witness_each(command):
    Path("one.py").write_text(SEVERAL)
    Path("two.py").write_text(SEVERAL.replace("n < 3", "n < 4"))
    for _ in range(2):
        printed = command("verify", "one.py::a.no", "two.py::a.no").out
    assert "one.py::a.no" in printed
    saved = sorted(Path(".banditproof").glob("*.json"), reverse=True)
    assert [json.loads(path.read_text())["case"]["n"]["count"] for path in saved] == [3, 4]
