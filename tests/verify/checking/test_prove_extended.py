"""`prove` on contracts with several arms, a change of delay or a slack."""

import runpy
from dataclasses import replace
from pathlib import Path

import extended
import pytest
import unsound
from extended import SAME, Ahead, Held, Through, cost_of_delay
from speeds import quick_only, slow
from work_budgets import NO_SEARCH, prove

from banditproof.model.transformations import global_clock
from banditproof.proofs.kernel import Solver
from banditproof.proofs.kernel.proof import from_text
from banditproof.proofs.symbolic.logic import facts
from banditproof.proofs.symbolic.logic.facts import script
from banditproof.proofs.symbolic.logic.session import Session
from banditproof.proofs.symbolic.logic.vocabulary import added
from banditproof.proofs.symbolic.system import clock_lemma
from banditproof.verify import assert_proved, chain, replay, transformation
from banditproof.verify.checking.symbolic.stages import OBLIGATION_EFFORT
from banditproof.verify.contracts.clauses import Clause

LITERATURE = Path(__file__).parents[3] / "examples" / "literature"
QPM_D = runpy.run_path(str(LITERATURE / "qpm_d.py"))
FAR = 10**6 + 8

SOUND = extended.CONTRACTS | {
    "qpm_d": QPM_D["qpm_d"],
    "play_ahead": runpy.run_path(str(LITERATURE / "instant_under_delay.py"))["play_ahead"],
}


@pytest.mark.parametrize("name", quick_only(SOUND, ["play_ahead"]))
def test_a_sound_contract_is_proved_and_then_rechecked_from_its_file(name, tmp_path):
    first = assert_proved(SOUND[name], out=tmp_path, max_seconds=900, cvc5=True)
    again = assert_proved(SOUND[name], out=tmp_path, max_seconds=900)
    assert (first.details["rechecked"], again.details["rechecked"]) == (False, True)
    assert first.details["invariants"] == again.details["invariants"]
    assert (first.details["warnings"], first.details["cvc5"]["disputed"]) == ([], [])


def tightened(contract, part):
    """By 1 or less, and only at a horizon that no sample has."""
    clause = getattr(contract.clauses, part) or Clause(part, 0, contract.clauses.plays.read)
    given, step = clause.given, unsound.STEP[part]
    is_a_function = callable(given)

    def changed(setting, **named):
        value = given(setting, **named) if is_a_function else given
        return value + step if setting.horizon == FAR and setting.delay >= 1 else value

    clauses = replace(contract.clauses, **{part: Clause(part, changed, clause.read)})
    return replace(contract, clauses=clauses, arms=contract.arms[-1:])


TIGHT_IN = {
    "reward_slack": "qpm_d awaiting cut capped through held",
    "plays_slack": "play_ahead filling swapped patient lockstep",
    "reward": "filling held_for_arms held_in_blocks maybe",
    "input_delay": "ahead_of_half held held_for_arms",
}
TIGHT = [f"{name} {part}" for part, names in TIGHT_IN.items() for name in names.split()]


@pytest.mark.parametrize("case", quick_only(TIGHT, ["play_ahead plays_slack"]))
def test_no_contract_is_proved_once_it_is_tightened_past_the_truth(case, attempt):
    name, part = case.split()
    result = attempt(tightened(SOUND[name], part), max_seconds=60)
    assert result.verdict == "unknown"
    assert result.details["obstacle"]["cause"].startswith(
        ("it ", "one run", "on one run", "no inv", "the solver could not decide a step")
    )


@pytest.mark.parametrize("name", quick_only(unsound.CONTRACTS, unsound.QUICK))
def test_a_broken_wrapper_is_not_proved(name, attempt):
    contract, reason = unsound.CONTRACTS[name]
    result = attempt(contract, max_seconds=120)
    assert result.verdict == "unknown"
    assert reason in result.details["obstacle"]["cause"]


@slow
def test_the_solver_leads_to_a_counterexample_over_several_arms(tmp_path):
    contract = transformation(
        arms=3, input_delay=0, reward_slack=lambda s: min(150, cost_of_delay(s))
    )(QPM_D["Queued"])
    result = prove(contract, out=tmp_path, max_seconds=900, work=NO_SEARCH)
    assert (result.verdict, result.details["counterexample"]["delay"] > 75) == ("refuted", True)
    assert replay(result.witness, contract).verdict == "refuted"


@pytest.mark.parametrize(
    ("keyword", "reason"), [("compare", "`compare`"), ("gives", "function of your own")]
)
def test_a_claim_that_is_a_function_of_the_runs_is_never_proved(keyword, reason, attempt):
    result = attempt(transformation(arms=2, **SAME, **{keyword: lambda *_: True})(Through))
    assert (result.verdict, reason in result.scope) == ("unknown", True)


def test_a_chain_is_not_proved_if_a_link_changes_the_horizon_that_a_delay_depends_on(attempt):
    longer = transformation(**SAME, horizon=lambda s: s.horizon + 1)(lambda p, s: p)
    by_size = transformation(plays_at_most=1, input_delay=lambda s: s.delay + (s.horizon == FAR))(
        lambda p, s: Held(p, s) if s.horizon == FAR else p
    )
    assert "depends on the horizon" in attempt(chain(longer, by_size)).scope


def test_hints_name_each_arm_and_the_scope_names_their_numbers(attempt):
    hints = [
        "all(result.plays_by(result.steps - k)[i] == original.plays_by(state.steps - k)[i] for i in range(setting.arms))",  # noqa: E501
        "sum(result.plays) <= result.steps == state.steps == original.steps",
        "result.landed[0] == original.landed[0]",
        "sum(result.plays) == result.steps",
        "result.plays[2] >= 0",
    ]
    result = attempt(transformation(arms=(1, 2), **SAME, invariant=hints)(Through))
    assert result.scope == "every horizon, delay, policy and prior, at 1 and 2 arms"
    false, *unknown = result.details["warnings"]
    assert "== result.steps' is false" in false
    assert all("[2] >= 0' was not used" in each for each in unknown)
    assert "result.plays[1]" in unknown[-1]


def test_a_clock_with_another_delay_than_the_input_is_not_summarised(attempt):
    contract = transformation(input_delay=0, plays_slack=lambda s: s.delay)
    result = attempt(contract(lambda p, s: Ahead(p, s, int(s.horizon == FAR))), max_seconds=30)
    assert result.verdict == "unknown"


def open_parts(arms):
    with Solver(effort=OBLIGATION_EFFORT) as solver:
        return [
            name.rpartition(": ")[2]
            for name, formulas in clock_lemma.questions(Session(), arms)
            if solver.ask(from_text(name, script(formulas), "unsat")).status != "unsat"
        ]


@pytest.mark.parametrize("arms", [1, pytest.param(2, marks=slow)])
def test_the_global_clock_is_as_summarised(arms):
    assert open_parts(arms) == []


@slow
@pytest.mark.parametrize(("member", "right", "wrong", "parts"), unsound.CLOCKS)
def test_a_global_clock_that_slips_once_is_not(member, right, wrong, parts, monkeypatch, tmp_path):
    source = Path(global_clock.__file__).read_text()
    assert source.count(right) == 1
    (file := tmp_path / "slipping.py").write_text(source.replace(right, wrong))
    cls, name = member.split(".")
    names = {}
    exec(compile(file.read_text(), str(file), "exec"), names)
    changed = vars(names[cls])[name]
    names.update(vars(global_clock))
    monkeypatch.setattr(getattr(global_clock, cls), name, changed)
    assert open_parts(2) == parts


def test_a_false_fact_about_the_arms_is_caught_by_real_runs(attempt, monkeypatch):
    real = facts._grows_slowly

    def too_slowly(who, u, v, arms):
        return real(who, u, v, arms) & (added(facts._of_each_arm(who, u, arms)) <= 0)

    monkeypatch.setattr(facts, "_grows_slowly", too_slowly)
    assert "cannot be trusted" in attempt(replace(SOUND["through"], arms=(2,))).scope
