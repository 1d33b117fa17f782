"""Faults that first show at a large size are found, and a verdict says how far the search went."""

import json
from itertools import product

import pytest
from contracts import IN_EXPECTATION, ON_EVERY_TAPE, SAME, limit, trap
from deep_contracts import QUICK, SLOW, only_where
from work_budgets import LONG_RUNS, check
from wrappers import capped

from banditproof.model import InputError, Setting
from banditproof.verify import replay, transformation
from banditproof.verify.checking.budgets import FULL, Clock
from banditproof.verify.checking.deep.leads import confirm_deep
from banditproof.verify.checking.deep.tapes import de_bruijn
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.examiner import Examiner, FailedTrial
from banditproof.verify.checking.options import Options
from banditproof.verify.checking.spies import Spy
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.trials import every_step, scripted
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.sandbox.watch import Watch

slow = pytest.mark.slow


@pytest.mark.parametrize("name", [*QUICK, *(pytest.param(name, marks=slow) for name in SLOW)])
def test_a_deep_fault_is_refuted_at_its_least_size_and_in_few_words(name, tmp_path):
    contract, horizon, delay = (QUICK | SLOW)[name]
    result = check(contract, out=tmp_path, work=LONG_RUNS)
    assert result.verdict == "refuted", str(result)
    found = result.details["counterexample"]
    assert horizon in (None, found["horizon"])
    assert delay in (None, found["delay"])
    assert len(str(result)) < 1_500
    figures = len(found.get("found", "")) + len(found.get("original", ""))  # which stay exact
    assert len(json.dumps(result.to_json())) - figures < 4_000
    assert replay(result.witness, contract).details["counterexample"] == found


def test_a_default_check_has_the_deep_stages(tmp_path):
    result = check(
        QUICK["a horizon that is wrong at one delay"][0], out=tmp_path, work=FULL, horizon=1
    )
    assert result.details["counterexample"]["delay"] == 613


@slow
@pytest.mark.parametrize("name", ON_EVERY_TAPE)
def test_the_deep_stages_leave_a_sound_transformation_exhausted(name, tmp_path):
    result = check(ON_EVERY_TAPE[name], out=tmp_path, work=FULL, horizon=2)
    assert (result.verdict, result.details["leads"]) == ("exhausted", 0)
    assert "cut short" not in result.scope


@slow
@pytest.mark.parametrize("name", IN_EXPECTATION)
def test_the_deep_stages_refute_nothing_that_holds_in_expectation(name, tmp_path):
    assert check(IN_EXPECTATION[name], out=tmp_path, work=FULL, horizon=2).verdict == "tested"


@slow
def test_a_scope_says_how_long_the_runs_really_were(tmp_path):
    def scopes(**premise):
        result = check(
            transformation(**SAME, **premise)(lambda p, s: p), out=tmp_path, work=LONG_RUNS
        )
        return {part["name"]: part["scope"] for part in result.details["parts"]}

    free = scopes()
    assert "δ ≤ 1,000, T ≤ 100,000 at δ = 0" in free["sizes"]
    assert free["long runs"].endswith("at most 100,000 steps, 100,000 plays, δ = 1,000")
    one_play = scopes(takes=lambda steps, setting: steps in ((), (1,)))
    assert one_play["long runs"].endswith("at most 1 steps, 1 plays, δ = 1,000")


def test_an_exception_at_one_large_size_is_a_fault(tmp_path):
    divides = limit(1, lambda horizon: horizon + 0 // (horizon - 4_321))
    with pytest.raises(InputError, match=r"ZeroDivisionError(.|\n)*horizon 4321,"):
        check(divides, out=tmp_path, work=LONG_RUNS)


@slow
def test_a_step_that_hangs_late_in_a_run_is_a_fault(tmp_path):
    def quits(setting, steps, *_):
        while steps == 9_000:
            pass

    with pytest.raises(InputError, match="endless loop"):
        check(trap(quits), out=tmp_path, work=LONG_RUNS, timeout=0.3)


@pytest.mark.parametrize(
    ("premise", "horizon", "delay"),
    [
        (lambda s: s.horizon >= 5_000, 5_000, 0),
        (lambda s: s.horizon == 777, 777, 0),
        (lambda s: s.horizon == 70 * 11 and 3 * s.delay == 999, 770, 333),
        (lambda s: str(s.horizon) == "2345", 2_345, 0),
    ],
)
def test_a_narrow_premise_is_met_by_searching_settings(premise, horizon, delay, tmp_path):
    found = check(only_where(premise), out=tmp_path, horizon=1).details["counterexample"]
    assert (found["horizon"], found["delay"]) == (horizon, delay)


def test_there_is_a_warning_of_no_change(tmp_path):
    idle = check(ON_EVERY_TAPE["identity"], out=tmp_path, horizon=1)
    (warning,) = idle.to_json()["warnings"]
    assert "changed nothing" in warning
    assert f"  warning: {warning}" in str(idle)
    assert check(limit(1, lambda horizon: 0), out=tmp_path).to_json()["warnings"] == []


def test_a_lead_of_any_size_is_counted_or_confirmed(tmp_path):
    contract = transformation(**SAME, where=lambda s: s.delay < 9)(lambda p, s: capped(p, 700))
    watch, part = Watch(3), Part("leads")
    inquiry = Inquiry(Examiner(Subject(contract, watch)), Options(), Clock(watch, 600), tmp_path)
    for horizon, delay in (700, 0), (701, 9):
        confirm_deep(inquiry, scripted(Setting(horizon, delay), (), every_step(horizon)), part)
    assert (part.cases, part.outside, part.leads) == (1, 1, 0)
    with pytest.raises(FailedTrial) as failed:
        confirm_deep(inquiry, scripted(Setting(10**9, 5), (), every_step(5_000), (0, 1)), part)
    assert (failed.value.trial.setting, failed.value.odds.support) == (Setting(701, 0), (1,))


@slow
def test_a_page_shows_where_long_runs_part(command, tmp_path):
    (tmp_path / "long.py").write_text(
        "from contracts import limit\n"
        "from banditproof.verify import transformation\n"
        "capped = limit(1, lambda horizon: 800)\n"
        "long = transformation(reward_at_least=1)(lambda p, s: capped(p, s))\n"
    )
    assert command("check", "long.py::long", "--horizon", 1, "--html", "page.html").status == 1
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "first differ at step 801" in page
    assert page.count("<td") < 50


def test_a_spy_notes_where_a_comparison_turns():
    notes = []
    spy = Spy(3, notes, 3)
    assert [4 * spy + 2 >= 30, spy < 9.5, 20 - spy == 5, spy % 7] == [False, True, False, 3]
    assert notes == [7, 9.5, 15, 7]


@pytest.mark.parametrize(("outcomes", "length"), [((1, 0), 7), ((0, 1, 2), 4)])
def test_a_de_bruijn_tape_holds_every_pattern_once(outcomes, length):
    tape = de_bruijn(outcomes, length)
    windows = [tape[k : k + length] for k in range(len(tape) - length + 1)]
    assert sorted(windows) == sorted(product(outcomes, repeat=length))
