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
        ("doubling = Claim", "Claim", "mine.py: it defines no claim"),
        ("theory.induct(", "theory.assume('it', False) or theory.induct(", "must return theorems"),
    ],
)
def test_a_fault_in_it_is_bad_input(verify, old, new, message, monkeypatch):
    monkeypatch.setattr("banditproof.verify.suite.selecting.PATIENCE", 2.0)
    outcome = verify(old, new)
    assert (outcome.status, message in outcome.json["error"]["message"]) == (2, True), outcome.out
