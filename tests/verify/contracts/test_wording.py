"""A proof opens with its contract in words, and `prove` tries the smallest settings first."""

import pytest
from work_budgets import ENUMERATION, NO_SEARCH
from wrappers import capped

from banditproof.verify import chain, delay_free, prove, transformation
from banditproof.verify.checking.symbolic.stages import Proving
from banditproof.verify.contracts.wording import claims


def same(policy, setting):
    return policy


def thrice(setting):
    return 3 * setting.horizon


@pytest.mark.parametrize(
    ("clauses", "words"),
    [
        ({"reward_at_least": "1/2"}, ["reward ≥ 1/2 × original"]),
        (
            {"reward_slack": lambda s: s.delay + 1, "plays_slack": lambda s: s.delay},
            [
                "reward ≥ 1 × original − (s.delay + 1) × the largest payment",
                "plays ≤ 1 × original + s.delay",
            ],
        ),
        (
            {"plays_at_most": 2, "horizon": thrice, "input_delay": 0},
            [
                "plays ≤ 2 × original",
                "if the result's horizon is thrice(setting)",
                "if the original is written for delay 0",
            ],
        ),
        (
            {"gives": delay_free("1/3"), "where": (lambda: lambda s: s.delay > 2)()},
            ["the result is delay-free, with the threshold 1/3", "if s.delay > 2"],
        ),
    ],
)
def test_each_clause_is_put_in_words(clauses, words):
    assert list(claims(transformation(**clauses)(same))) == words


def test_a_chain_gives_the_claims_of_its_links():
    links = [transformation(plays_at_most=n)(same) for n in (2, 3)]
    assert list(claims(chain(*links))) == [f"same: plays ≤ {n} × original" for n in (2, 3)]


def test_a_proof_opens_with_its_bound(tmp_path):
    result = prove(transformation(plays_at_most=1)(same), out=tmp_path, work=NO_SEARCH)
    assert str(result).splitlines()[1] == "  claimed   plays ≤ 1 × original"
    assert result.to_json()["claimed"] == ["plays ≤ 1 × original"]


def test_a_bug_at_a_tiny_horizon_is_refuted_before_a_proof_is_tried(monkeypatch, tmp_path):
    monkeypatch.setattr(Proving, "__call__", None)
    contract = transformation(reward_at_least=1)(lambda policy, setting: capped(policy, 2))
    result = prove(contract, out=tmp_path, work=ENUMERATION)
    assert (result.verdict, result.details["counterexample"]["horizon"]) == ("refuted", 3)
