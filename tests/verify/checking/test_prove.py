"""`prove` proves what is sound, for every size, and nothing that is not."""

import runpy
from dataclasses import replace
from pathlib import Path

import everyday
import pytest
import varied
from contracts import BROKEN, SAME, trap
from deep_contracts import QUICK, SLOW
from hypothesis import given, strategies as st
from seeding import seeded
from speeds import quick_only, slow
from unprovable import FAR, UNPROVABLE
from work_budgets import BRIEF, ENUMERATION, check, prove
from wrappers import Eager, Late, Watched, capped

from banditproof.model import InputError, rational
from banditproof.model.transformations import virtual_clock
from banditproof.proofs.symbolic.logic import facts
from banditproof.proofs.symbolic.logic.vocabulary import STEPS, made
from banditproof.proofs.symbolic.python import numbers
from banditproof.verify import FaultyCode, assert_proved, replay, transformation
from banditproof.verify.checking.budgets import WorkBudget
from banditproof.verify.contracts.clauses import Clause
from banditproof.verify.contracts.transformation import Transformation

EXAMPLES = Path(__file__).parents[3] / "examples"


def contracts_in(names):
    return {name: each for name, each in names.items() if isinstance(each, Transformation)}


SOUND = contracts_in(runpy.run_path(str(EXAMPLES / "sound.py")))
PAPER = contracts_in(runpy.run_path(str(EXAMPLES / "paper.py")))
PROVED = SOUND | {name: PAPER[name] for name in PAPER if name not in ("compaction", "pipeline")}
STYLES = contracts_in(vars(everyday)) | contracts_in(vars(varied))
OUT_OF_REACH = {"rests_at_weekends"}


@pytest.mark.parametrize("name", quick_only(PROVED, ["first_quarter", "eager"]))
def test_an_example_is_proved_and_then_rechecked_from_its_file(name, tmp_path):
    first, again = (assert_proved(PROVED[name], out=tmp_path, max_seconds=900) for _ in range(2))
    assert (first.verdict, first.details["rechecked"]) == ("proved", False)
    assert (again.verdict, again.details["rechecked"]) == ("proved", True)
    assert first.details["invariants"] == again.details["invariants"]
    assert (first.details["warnings"], first.details["runs"] >= 50) == ([], True)


@pytest.mark.parametrize(
    "name",
    quick_only(
        [name for name in STYLES if name not in OUT_OF_REACH],
        ["a_loop_that_skips_waits", "truncation_keeps_blocks"],
    ),
)
def test_everyday_code_is_proved_with_no_hint(name, attempt):
    result = attempt(STYLES[name], max_seconds=900)
    assert result.verdict == "proved", str(result)


SOON_STOPPED = [
    "a late stop",
    "a late horizon of 0",
    "a late extra play",
    "a late coin of its own",
    "a late outcome that is cut to 1",
    "a state that hides a field",
]


@pytest.mark.parametrize("name", quick_only(UNPROVABLE, SOON_STOPPED))
def test_a_fault_that_no_small_run_shows_stops_the_proof(name, attempt):
    contract, reason = UNPROVABLE[name]
    result = attempt(contract, max_seconds=900)
    assert (result.verdict, result.exit_status) == ("unknown", 3)
    assert reason in result.details["obstacle"]["cause"]


ALL_BROKEN = BROKEN | {name: each[0] for name, each in (QUICK | SLOW).items()}


@slow
@pytest.mark.parametrize("name", ALL_BROKEN)
def test_no_broken_variant_is_proved(name, attempt):
    result = attempt(ALL_BROKEN[name], max_seconds=8)
    assert result.verdict == "unknown"
    assert "fault in banditproof" not in result.scope


def tightened(contract, part):
    """Past the truth, but only at a horizon that no sample has."""
    clauses, step = contract.clauses, rational("1/1000")
    clause = getattr(clauses, part) or Clause(part, lambda s: s.horizon, clauses.premise.read)
    given, extra = clause.given, {"reward": step, "plays": -step, "horizon": -1}[part]
    is_a_function = callable(given)

    def changed(setting, **named):
        value = given(setting, **named) if is_a_function else given
        return value + extra if setting.horizon == 10**6 + 8 else value

    read = clause.read if part != "horizon" else lambda value, _: int(value)
    parameters = {name: values[:1] for name, values in contract.parameters.items()}
    return replace(
        contract,
        clauses=replace(clauses, **{part: Clause(part, changed, read)}),
        parameters=parameters,
    )


TIGHT = [
    *((name, "reward") for name in ("first_quarter", "eager", "one_time_in_three", "blocks")),
    *((name, "reward") for name in ("truncation", "first_half", "no_waiting", "doubling")),
    *((name, "plays") for name in PROVED),
    *((name, "horizon") for name in ("eager", "one_time_in_three", "blocks", "no_waiting")),
]


@slow
@pytest.mark.parametrize(("name", "part"), TIGHT)
def test_no_example_is_proved_once_it_is_tightened_past_the_truth(name, part, attempt):
    result = attempt(tightened(PROVED[name], part), max_seconds=12)
    assert result.verdict == "unknown"
    assert result.details["obstacle"]["cause"].startswith(
        ("it is not", "one run", "the obl", "no inv")
    )


def generated(limit, by_steps, lateness, on_a_clock, slack, reward):
    top, bottom, more = limit

    def make(policy, setting):
        inner = Eager(policy, setting) if on_a_clock else policy
        most = (top * setting.horizon + more) // bottom
        quits = (lambda steps, *_: steps >= most) if by_steps else (lambda _, n, *__: n >= most)
        return Late(Watched(inner, quits), lateness)

    contract = transformation(
        reward_at_least=reward, plays_at_most=1, horizon=lambda s: s.horizon + slack
    )
    return contract(make)


@slow
def test_a_proof_and_exhaustive_search_agree_on_small_wrappers(tmp_path):
    verdicts = []

    @seeded(40)
    @given(
        st.tuples(st.integers(1, 2), st.integers(1, 3), st.integers(0, 2)),
        *(st.booleans(), st.integers(0, 1), st.booleans(), st.integers(0, 1)),
        st.sampled_from(["1/3", "1/2", "2/3", 1]),
    )
    def agree(limit, by_steps, lateness, on_a_clock, slack, reward):
        contract = generated(limit, by_steps, lateness, on_a_clock, slack, reward)
        out = tmp_path / str(len(verdicts))
        proof = prove(contract, out=out / "proof", max_seconds=900, work=ENUMERATION).verdict
        verdicts.append((proof, check(contract, out=out, horizon=7, work=ENUMERATION).verdict))

    agree()
    assert set(verdicts) <= {
        ("proved", "exhausted"),
        ("refuted", "refuted"),
        ("unknown", "exhausted"),
    }
    assert min(map(verdicts.count, [("proved", "exhausted"), ("refuted", "refuted")])) >= 8


def test_the_solver_leads_to_a_counterexample_that_no_sample_shows(tmp_path):
    contract = trap(lambda s, steps, plays, *_: s.horizon == 3 * s.delay + 1_234 and plays == 2)
    result = prove(contract, out=tmp_path)
    found = result.details["counterexample"]
    assert (result.exit_status, found["horizon"]) == (1, 3 * found["delay"] + 1_234)
    assert replay(result.witness, contract).verdict == "refuted"
    with pytest.raises(AssertionError, match="refuted"):
        assert_proved(contract, out=tmp_path)


def test_faulty_code_is_reported_as_it_is_by_check(tmp_path):
    with pytest.raises(FaultyCode, match="ZeroDivisionError"):
        prove(trap(lambda s, steps, *_: 0 // (steps - 2)), out=tmp_path)


@pytest.mark.parametrize(
    "contract",
    [{**SAME, "where": lambda s: s.horizon < 0}, {**SAME, "takes": lambda *_: False}, {}],
    ids=["no setting", "no policy", "no claim"],
)
def test_a_contract_with_nothing_to_prove_is_vacuous(contract, tmp_path):
    result = prove(transformation(**contract)(lambda p, s: p), out=tmp_path, work=BRIEF)
    assert (result.verdict, result.exit_status) == ("vacuous", 3)


def test_a_proof_names_each_way_in_which_its_contract_is_narrow(attempt):
    flags = dict.fromkeys(["budgets", "randomised", "any_outcomes"], False)
    contract = transformation(**SAME, **flags, where=lambda s: s.horizon > FAR)(lambda p, s: p)
    scope = attempt(contract).scope
    assert all(word in scope for word in ("`where`", "budget", "deterministic", "0 and 1"))


def test_a_hint_is_checked_and_a_useless_one_is_pointed_out(attempt):
    hints = ["plays <= 3", "plays <= steps  # true", "nonsense > 0"]
    result = attempt(transformation(plays_at_most=1, invariant=hints)(lambda p, s: capped(p, 9)))
    false, unknown = result.details["warnings"]
    assert (result.verdict, "is false" in false, "result.plays" in unknown) == (
        "proved",
        True,
        True,
    )


def test_a_hint_must_be_an_expression_of_the_kind_that_is_documented(attempt):
    with pytest.raises(InputError, match="not a Python expression"):
        transformation(invariant="plays <=")
    with pytest.raises(FaultyCode, match="cannot be part of an invariant"):
        attempt(transformation(**SAME, invariant="print(1)")(lambda p, s: p))


@slow
def test_a_patched_clock_is_not_taken_for_the_real_one(attempt, monkeypatch):
    real = virtual_clock.advance

    def slipping(pending, step, plays, delay):
        return real(pending, step, plays, delay + (step == FAR))

    monkeypatch.setattr(virtual_clock, "advance", slipping)
    assert "VirtualClock is as summarised" in attempt(SOUND["eager"]).details["obstacle"]["cause"]


def test_an_interpreter_that_misreads_the_code_is_caught_by_real_runs(attempt, monkeypatch):
    real = numbers.quotient
    monkeypatch.setattr(numbers, "quotient", lambda a, b: real(a, b) - (b.value == 4))
    assert "Python runs it otherwise" in attempt(SOUND["first_quarter"]).scope


def test_a_false_background_fact_is_caught_by_real_runs(attempt, monkeypatch):
    real = facts._definition
    monkeypatch.setattr(facts, "_definition", lambda atom: real(atom) & (made(STEPS) <= 7))
    assert "is false of a run" in attempt(SOUND["first_quarter"]).scope


def test_check_mentions_a_proof_and_keeps_its_own_verdict(tmp_path):
    work = WorkBudget(stages=("every policy", "solver"))
    result = check(SOUND["first_quarter"], out=tmp_path, horizon=3, work=work)
    assert (result.verdict, "banditproof prove" in str(result)) == ("exhausted", True)
    assert result.details["proof"]["scope"].startswith("every horizon")
    assert list(tmp_path.iterdir()) == []
