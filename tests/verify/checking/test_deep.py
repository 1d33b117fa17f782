"""Faults that first show at a large size are found, and a verdict says how far the search went."""

import json
import random
import re
from itertools import product

import pytest
from contracts import IN_EXPECTATION, ON_EVERY_TAPE, SAME, limit, trap
from deep_contracts import QUICK, SLOW, only_where
from work_budgets import ENUMERATION, LONG_RUNS, check
from wrappers import capped

from banditproof.model import InputError, Setting
from banditproof.verify import replay, transformation
from banditproof.verify.checking.budgets import FULL, Clock, WorkBudget
from banditproof.verify.checking.examiner import Examiner, FailedTrial
from banditproof.verify.checking.search.driver import Batch, Search
from banditproof.verify.checking.search.spies import Spy
from banditproof.verify.checking.search.tapes import de_bruijn
from banditproof.verify.checking.trials import every_step, scripted
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.sandbox.watch import Watch

slow = pytest.mark.slow


# One fault of each kind, with the one stage that it needs.
FOUND_BY = {
    "a logarithm that falls short at a power of 10": "sizes",
    "a horizon that is wrong at one size": "sizes",
    "a horizon that is wrong at one delay": "sizes",
    "room for 600 plays in flight": "long runs",
    "a word of 24 outcomes": "long patterns",
    "a computed word of 40 outcomes": "long patterns",
    "300 losses in a row": "long patterns",
    "90 losses in a row, with slack": "long patterns",
    "a hazard of 1/3000": "long runs",
}


@pytest.mark.parametrize(
    ("name", "work"),
    [
        *(pytest.param(n, WorkBudget(stages=(s,)), id=f"{n}, by {s}") for n, s in FOUND_BY.items()),
        *(pytest.param(name, LONG_RUNS, marks=slow, id=name) for name in QUICK | SLOW),
    ],
)
def test_a_deep_fault_is_refuted_at_its_least_size_and_in_few_words(name, work, tmp_path):
    contract, horizon, delay = (QUICK | SLOW)[name]
    result = check(contract, out=tmp_path, work=work)
    assert result.verdict == "refuted", str(result)
    found = result.details["counterexample"]
    assert horizon in (None, found["horizon"])
    assert delay in (None, found["delay"])
    assert len(str(result)) < 1_500
    figures = len(found.get("found", "")) + len(found.get("original", ""))  # which stay exact
    assert len(json.dumps(result.to_json())) - figures < 4_000
    assert replay(result.witness, contract).details["counterexample"] == found


@slow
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
    result = check(only_where(premise), out=tmp_path, work=WorkBudget(stages=("sweep",)))
    found = result.details["counterexample"]
    assert (found["horizon"], found["delay"]) == (horizon, delay)


def test_there_is_a_warning_of_no_change(tmp_path):
    halving = transformation(reward_at_least="1/2", plays_at_most=1)(lambda p, s: p)
    idle = check(halving, out=tmp_path, horizon=1, work=ENUMERATION)
    (warning,) = idle.to_json()["warnings"]
    assert "changed nothing" in warning
    assert f"  warning: {warning}" in str(idle)
    assert check(limit(1, lambda horizon: 0), out=tmp_path).to_json()["warnings"] == []


def test_there_is_no_such_warning_where_no_change_is_the_claim(tmp_path):
    same = check(ON_EVERY_TAPE["identity"], out=tmp_path, horizon=1, work=ENUMERATION)
    assert (same.verdict, same.details["changed"], same.warnings) == ("exhausted", 0, ())


def test_a_lead_of_any_size_is_counted_or_confirmed(tmp_path):
    contract = transformation(**SAME, where=lambda s: s.delay < 9)(lambda p, s: capped(p, 700))
    watch = Watch(3)
    search = Search(Examiner(Subject(contract, watch)), Clock(watch, 600), FULL, seed=0)

    def made(*trials):
        return search.make("leads", [Batch("", trials, share=1, is_deep=True)])

    part = made(*(scripted(Setting(t, d), (), every_step(t)) for t, d in [(700, 0), (701, 9)]))
    assert (part.cases, part.outside, part.leads) == (1, 1, 0)
    with pytest.raises(FailedTrial) as failed:
        made(scripted(Setting(10**9, 5), (), every_step(5_000), (0, 1)))
    assert (failed.value.trial.setting, failed.value.odds.support) == (Setting(701, 0), (1,))


def test_a_horizon_that_goes_with_the_delay_shrinks_with_it():
    def cut(policy, setting):
        is_a_block = setting.delay >= 8 and setting.horizon == 2 * setting.delay + 1
        return capped(policy, setting.horizon - is_a_block)

    watch = Watch(600)
    subject = Subject(transformation(reward_at_least=1)(cut), watch)
    search = Search(Examiner(subject), Clock(watch, 600), FULL, seed=0)
    lead = scripted(Setting(2001, 1000), (), every_step(2001))
    with pytest.raises(FailedTrial) as failed:
        search.make("leads", [Batch("", [lead], share=1, is_deep=True)])
    assert failed.value.trial.setting == Setting(17, 8)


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
    assert ("<td>801</td>" in page, page.count('class="differs"')) == (True, 2)
    assert page.count("<td") < 801  # in three rows, so most steps are left out


def test_a_smaller_budget_makes_fewer_runs_and_says_so(tmp_path):
    work = WorkBudget(stages=("sweep",), short_runs=500, long_runs=0)
    (part,) = check(ON_EVERY_TAPE["identity"], out=tmp_path, work=work).details["parts"]
    assert part["scope"].startswith("some of: a few runs at each δ ≤ 64")
    assert 0 < part["cases"] < 50


def test_costly_steps_get_shorter_runs_and_the_same_ones_each_time(tmp_path):
    def scope(rounds):
        contract = trap(lambda *_: sum(n for n in range(rounds)) < 0)
        work = WorkBudget(stages=("long runs",), long_runs=10_000)
        return check(contract, out=tmp_path, work=work).details["parts"][0]["scope"]

    cheap, costly, again = scope(0), scope(200), scope(200)
    steps = [
        int(re.search(r"([\d,]+) steps", each)[1].replace(",", "")) for each in (cheap, costly)
    ]
    assert (costly, steps[0] > 4 * steps[1]) == (again, True)


def test_a_result_that_is_too_costly_to_build_is_left_out_and_is_no_fault(tmp_path):
    quadratic = limit(1, lambda horizon: sum(1 for _ in range(horizon**2)))
    work = WorkBudget(stages=("long runs",), long_runs=10_000)
    assert check(quadratic, out=tmp_path, work=work).details["too_large"] > 0


def test_a_random_draw_late_in_a_long_run_is_a_fault(tmp_path):
    draws = trap(lambda s, steps, *_: steps == 700 and random.random() > 1)
    with pytest.raises(InputError, match=r"draws on a random generator(.|\n)*horizon 701,"):
        check(draws, out=tmp_path, work=WorkBudget(stages=("long runs",)))


def test_a_shape_that_raises_on_long_runs_is_a_fault_at_its_least_size(tmp_path):
    contract = transformation(**SAME, takes=lambda steps, s: len(steps) < 400 or 1 // 0)
    with pytest.raises(InputError, match=r"ZeroDivisionError(.|\n)*horizon 400,"):
        check(contract(lambda p, s: p), out=tmp_path, work=WorkBudget(stages=("long runs",)))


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
