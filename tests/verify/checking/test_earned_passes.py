"""A check passes only if it ended by its own budgets, and judged every lead that it found."""

import math
import time
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest
from contracts import ON_EVERY_TAPE, SAME, relayed, trap
from speeds import quick_only
from work_budgets import ENUMERATION, check
from wrappers import PLAY, STOP, Eager, maybe

from banditproof.model import (
    Arm,
    Bernoulli,
    Categorical,
    GlobalSetting,
    InputError,
    Instance,
    Setting,
    evaluate,
    evaluate_global,
    rational,
)
from banditproof.model.policies.moves import AsMoves
from banditproof.verify import assert_holds, replay, transformation
from banditproof.verify.checking import confirmation, pipeline
from banditproof.verify.checking.budgets import STAGES, Clock, WorkBudget
from banditproof.verify.checking.evidence import Part, Proved
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.options import Options
from banditproof.verify.checking.search.driver import Batch
from banditproof.verify.checking.search.runs import constant
from banditproof.verify.checking.stage import Inquiry
from banditproof.verify.checking.verdict import fold
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.sandbox.watch import Watch
from banditproof.verify.witnesses import counterexample
from banditproof.verify.witnesses.enclosure import at_best

SLOW_STEPS = """
import time
from contracts import trap

def quits(setting, steps, plays, seen, coin):
    time.sleep(0.005)
    return seen == (0,) * 500

gives_up = trap(quits, memory=500)
"""


def test_a_search_that_the_clock_ends_passes_in_no_report(command):
    Path("slow.py").write_text(SLOW_STEPS)
    options = "--max-seconds", 2, "--json", "--junit", "r.xml", "--html", "r.html"
    outcome = command("check", "slow.py::gives_up", *options)
    (result,) = outcome.json["results"]
    assert (outcome.status, result["verdict"]) == (3, "unknown")
    assert result["scope"].startswith("cut short by the limit of 2 s")
    assert "try a larger --max-seconds" in result["explanation"]
    assert ElementTree.parse("r.xml").find(".//error").get("message").startswith("unknown: cut")
    assert "unknown" in Path("r.html").read_text(encoding="utf-8")


def judged(contract, stage, out):
    """The verdict of the enumeration at T = 1, and then of this stage."""
    watch = Watch(3)
    inquiry = Inquiry(
        Examiner(Subject(contract, watch)), Options(horizon=1), Clock(watch, 180), out
    )
    return pipeline.judge(inquiry, [*pipeline.stages(ENUMERATION), stage])


@pytest.mark.parametrize("name", STAGES[1:])
def test_the_clock_may_end_any_stage(name, monkeypatch, tmp_path):
    def late(inquiry):
        now = time.monotonic
        monkeypatch.setattr(time, "monotonic", lambda: now() + 1_000)
        return pipeline.stages(WorkBudget(stages=(name,)))[-1](inquiry)

    result = judged(ON_EVERY_TAPE["a third of the plays"], late, tmp_path)
    assert (result.verdict, result.exit_status) == ("unknown", 3)
    assert result.scope.startswith("cut short by the limit of 180 s")


def test_an_undecided_check_fails_a_test(tmp_path):
    with pytest.raises(AssertionError, match=r"unknown .*\n  cut short by the limit of 1e-09 s"):
        assert_holds(ON_EVERY_TAPE["a third of the plays"], out=tmp_path, max_seconds=1e-9)


def test_a_budget_names_only_stages_that_exist(tmp_path):
    with pytest.raises(InputError, match="no stage 'swep'"):
        WorkBudget(stages=("swep",))
    with pytest.raises(InputError, match="must be a WorkBudget"):
        check(ON_EVERY_TAPE["identity"], out=tmp_path, work=5)


def test_a_horizon_that_was_asked_for_and_not_reached_is_no_pass(tmp_path):
    work = WorkBudget(stages=("every policy",), shaped_horizon=3)
    contract = transformation(**SAME, arms=2, takes=lambda arms, s: True)(lambda p, s: p)
    assert check(contract, out=tmp_path, horizon=1, work=work).verdict == "exhausted"
    result = check(contract, out=tmp_path, horizon=3, work=work)
    assert (result.verdict, "a smaller --horizon" in str(result)) == ("unknown", True)


class Leaky:
    """Past some heads, each play may end the run. The state counts the heads of a fair coin."""

    def __init__(self, policy, hazard, after=0):
        self.policy, self.hazard, self.after = policy, hazard, after
        self.start = policy.start, 0

    def step(self, state, feedback, coin):
        inner, heads = state
        action, inner = self.policy.step(inner, feedback, coin)
        if action is not PLAY:
            return action, (inner, heads)
        if heads >= self.after and coin(self.hazard):
            return STOP, state
        return action, (inner, heads + coin("1/2"))


@pytest.mark.slow
@pytest.mark.parametrize("plays", [300, 1_000])
def test_a_hazard_among_many_states_is_refuted_by_an_enclosure(plays, tmp_path):
    leaky = transformation(reward_at_least="1/2")(lambda p, s: Leaky(p, f"1/{plays}"))
    result = check(leaky, out=tmp_path, horizon=1)
    found = result.details["counterexample"]
    horizon, survives = found["horizon"], 1 - Fraction(1, plays)
    truth = (plays - 1) * (1 - survives**horizon)
    assert (found["arm"], found["found_is"]) == ("an arm that always pays", "at most")
    assert truth <= Fraction(found["found"]) < Fraction(horizon, 2)
    assert "found     at most " in str(result)
    assert replay(result.witness, leaky).details["counterexample"] == found


class Restless:
    """Plays for as long as it has had no more than two losses more than wins."""

    start = 0

    def step(self, behind, feedback, coin):
        behind += {None: 0, 0: 1}.get(feedback, -1)
        return (STOP if behind > 2 else PLAY), behind


@pytest.mark.parametrize("prior", [Bernoulli("2/3"), Categorical(["1/3"] * 3, [0, "1/2", 7])])
@pytest.mark.parametrize("delay", [0, 3])
def test_an_enclosure_holds_the_exact_value_and_closes_on_it(prior, delay):
    policy, arm = Leaky(Restless(), "1/9"), Arm(prior, delay=delay, bid="3/2")
    truth, gaps = evaluate(policy, arm, 14), []
    for least in "1/10", "1/1000", "1e-18":
        best = at_best(policy, [arm], Setting(14, delay), rational(least))
        assert best.reward >= truth.reward
        assert best.plays <= truth.plays
        gaps.append(best.reward - truth.reward + truth.plays - best.plays)
    assert gaps[0] > gaps[1] > 1e-9 > gaps[2]


class Fickle:
    """Changes arms after each loss."""

    start = 0

    def step(self, arm, landed, coin):
        arm ^= 0 in landed.values()
        return arm, arm


def test_an_enclosure_holds_the_exact_value_of_several_arms():
    arms = [Arm(Bernoulli("1/3"), delay=1, bid=5), Arm(Bernoulli("9/10"), delay=1)]
    truth = evaluate_global(Fickle(), Instance(9, arms)).reward
    rough, fine = (
        at_best(AsMoves(Fickle()), arms, GlobalSetting(9, 1, arms=2), rational(least)).reward
        for least in ("1/2", "1e-18")
    )
    assert truth <= fine < truth + rational("1e-9") < rough


@pytest.mark.slow
def test_leads_with_too_many_states_leave_a_check_undecided(tmp_path):
    """It is false, but by so little that no enclosure shows it."""

    def barely(policy, setting):
        return maybe(Leaky(policy, "1e-12", after=400), "1/2")

    result = check(transformation(reward_at_least="1/2")(barely), out=tmp_path, horizon=1)
    assert (result.verdict, result.exit_status) == ("unknown", 3)
    assert "could not be judged" in result.scope


class LateTrouble:
    """From its 200th play on, it counts heads, and `ends` may stop it on tails."""

    def __init__(self, policy, ends):
        self.policy, self.ends, self.start = policy, ends, (policy.start, 0, 0)

    def step(self, state, feedback, coin):
        inner, plays, heads = state
        action, inner = self.policy.step(inner, feedback, coin)
        plays += action is PLAY
        if action is not PLAY or plays < 200:
            return action, (inner, plays, heads)
        fair = coin("1/2")
        return STOP if not fair and self.ends(coin) else PLAY, (inner, plays, heads + fair)


@pytest.mark.parametrize(
    ("ends", "is_open"),
    [
        (lambda coin: coin("1/100000"), True),
        (lambda coin: [coin("1/2") for _ in range(400)] == [True, False] * 200, True),
        (lambda coin: False, False),
    ],
    ids=["a rare stop", "too many coins", "no stop"],
)
def test_a_long_run_that_is_not_seen_to_pass_is_an_open_lead(ends, is_open, tmp_path):
    """No stop is on the run of all heads, or on that of all tails."""

    batch = Batch("constant play", [constant(1)(600, 0)], share=1, is_deep=True)
    one_run = pipeline.searching("one run", lambda search: iter([batch]))
    contract = transformation(**SAME)(lambda p, s: LateTrouble(p, ends))
    result = judged(contract, one_run, tmp_path)
    assert result.verdict == ("unknown" if is_open else "exhausted")
    assert ("1 lead could not be judged" in result.scope) == is_open


@pytest.mark.parametrize("budgets", [True, False])
def test_the_scope_says_that_held_leads_had_no_budget(budgets):
    contract = transformation(**SAME, budgets=budgets)(lambda p, s: p)
    scope = fold(contract, [Part("large", cases=9, leads=5, cleared=3, held=2)]).scope
    assert ("2 held on likely arms but were judged without a budget" in scope) == budgets


class Gamble:
    """Half of its runs never start. At the 200th play it stops, or plays twice what is left."""

    def __init__(self, policy, horizon):
        self.policy, self.left, self.start = policy, horizon - 200, (policy.start, False, 0, 0)

    def step(self, state, feedback, coin):
        inner, has_begun, plays, owed = state
        if not has_begun and coin("1/2"):
            return STOP, state
        if plays == 200:
            return PLAY if owed else STOP, (inner, True, plays, owed - 1)
        action, inner = self.policy.step(inner, feedback, coin)
        plays += action is PLAY
        return action, (inner, True, plays, 2 * self.left if plays == 200 and coin("1/2") else 0)


@pytest.mark.slow
def test_a_long_run_that_fails_only_with_a_budget_is_refuted(tmp_path):
    work = WorkBudget(stages=("every policy", "sweep"))
    contract = transformation(reward_at_least="1/2", horizon=lambda s: 3 * s.horizon)
    result = check(contract(lambda p, s: Gamble(p, s.horizon)), out=tmp_path, horizon=1, work=work)
    found = result.details["counterexample"]
    assert "budget" in found["arm"]
    assert Fraction(found["found"]) == (200 + Fraction(found["original"])) / 4


def test_a_gamble_at_one_delay_is_refuted_by_a_budget(tmp_path):
    """Without a budget it keeps its reward on every tape, on average over its coin."""

    def gamble(policy, setting):
        return maybe(Eager(policy, setting, times=2), "1/2") if setting.delay == 5 else policy

    contract = transformation(reward_at_least=1, horizon=lambda s: 2 * s.horizon + s.delay)
    result = check(contract(gamble), out=tmp_path, work=WorkBudget(stages=("sweep",)))
    found = result.details["counterexample"]
    assert (found["delay"], found["arm"]) == (5, "an arm that always pays, budget 1")


def test_the_clock_ends_a_replay(monkeypatch, tmp_path):
    def late(subject, case):
        now = time.monotonic
        monkeypatch.setattr(time, "monotonic", lambda: now() + 1_000)
        return counterexample.replay(subject, case)

    contract = transformation(**SAME)(lambda p, s: Leaky(p, "1/2"))
    monkeypatch.setattr(confirmation, "replay", late)
    result = check(contract, out=tmp_path, horizon=1)
    assert (result.verdict, "the time limit came first" in result.scope) == ("unknown", True)


@pytest.mark.parametrize(
    ("small", "large", "is_proved", "verdict"),
    [
        ({"leads": 2, "cleared": 2}, {"leads": 5, "cleared": 3, "held": 2}, False, "tested"),
        ({"leads": 2, "cleared": 2}, {"leads": 5, "cleared": 3, "held": 1}, False, "unknown"),
        ({"leads": 2, "cleared": 2}, {"leads": 5, "cleared": 3, "held": 1}, True, "tested"),
        ({}, {"leads": 2, "held": 2}, False, "unknown"),
    ],
)
def test_which_leads_are_open(small, large, is_proved, verdict):
    evidence = [Part("small", cases=9, **small), Part("large", cases=9, **large)]
    if is_proved:
        evidence.append(Proved("every size", (), (), {}, False, 1, 1, 1, 1, None))
    assert fold(ON_EVERY_TAPE["identity"], evidence).verdict == verdict


CEILING, SENTINELS = 100, {"missing": 99_999}


class Limits:
    SPECIAL = "22/7"


def altered(change, **terms):
    return relayed(lambda step, state, fed, coin: step(state, fed and change(fed), coin), **terms)


ODD_OUTCOMES = WorkBudget(stages=("odd outcomes",))
ONLY_ON_ODD_OUTCOMES = {
    "a ceiling": altered(lambda x: min(x, CEILING)),
    "a floor": altered(lambda x: x if x >= 0.001 else 0),
    "a sentinel in a table": altered(lambda x: 0 if x == SENTINELS["missing"] else x),
    "a fraction on a class": altered(lambda x: 0 if x == rational(Limits.SPECIAL) else x),
    "a narrow band": altered(lambda x, low=41: low if low < x < low + 1 else x),
    "rounding to cents": altered(lambda x: rational(math.floor(100 * x)) / 100),
    "a machine word": altered(lambda x: x % 2**64),
    "a float": altered(lambda x: rational(Fraction(float(x)))),
    "a jackpot after a win": trap(lambda s, _, __, seen, coin: seen == (1, 777), memory=2),
    "a stop, with slack": trap(
        lambda s, _, __, seen, coin: seen == (4_242,), memory=1, reward_at_least="1/10"
    ),
}


@pytest.mark.parametrize(
    "name", quick_only(ONLY_ON_ODD_OUTCOMES, ["a ceiling", "a float", "a jackpot after a win"])
)
def test_a_fault_at_an_odd_outcome_is_refuted(name, tmp_path):
    result = check(ONLY_ON_ODD_OUTCOMES[name], out=tmp_path, work=ODD_OUTCOMES)
    assert result.verdict == "refuted", str(result)
    assert replay(result.witness, ONLY_ON_ODD_OUTCOMES[name]).verdict == "refuted"


class ClippedAndLate:
    def __init__(self, policy):
        self.policy, self.start = policy, (policy.start, None)

    def step(self, state, feedback, coin):
        action, inner = self.policy.step(*state, coin)
        return action, (inner, feedback and min(feedback, CEILING))


def test_a_delay_line_that_clips_is_refuted_just_past_its_ceiling(tmp_path):
    contract = transformation(**SAME, input_delay=lambda s: s.delay + 1)
    result = check(contract(lambda p, s: ClippedAndLate(p)), out=tmp_path, work=ODD_OUTCOMES)
    found = result.details["counterexample"]
    assert (found["horizon"], found["arm"]) == (3, "an arm that always pays 101")


def test_odd_outcomes_are_not_tried_where_the_contract_leaves_them_out(tmp_path):
    clipped = altered(lambda x: min(x, CEILING), any_outcomes=False)
    work = WorkBudget(stages=("every policy", "odd outcomes", "generated"))
    assert check(clipped, out=tmp_path, horizon=1, work=work).verdict == "exhausted"
