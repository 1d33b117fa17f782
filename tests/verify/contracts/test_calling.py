"""Calling a transformation gives the policy that its verdict is about, by a brute force."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import wraps
from types import SimpleNamespace

import brute_force
import pytest
from naive_arms import NaiveArm
from work_budgets import BRIEF

from banditproof.model import (
    Action,
    Arm,
    Bernoulli,
    GlobalSetting,
    InputError,
    Instance,
    LimitError,
    PolicyError,
    Setting,
    evaluate,
    evaluate_global,
    run,
)
from banditproof.verify import chain, check, transformation, well_structured
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.sandbox.watch import Watch

HALF = Fraction(1, 2)
FAIR = Bernoulli("1/2")


class UntilFailure:
    """Stepped again after its STOP, it would play on."""

    start = None

    def step(self, state, feedback, coin):
        return (Action.STOP if feedback == 0 else Action.PLAY), state


class Always:
    start = None

    def __init__(self, answer):
        self.answer = answer

    def step(self, state, feedback, coin):
        return self.answer, state


class Padded:
    def __init__(self, policy):
        self.policy, self.start = policy, policy.start

    def step(self, state, feedback, coin):
        action, state = self.policy.step(state, feedback, coin)
        return (Action.WAIT if action is Action.STOP else action), state


@transformation(reward_at_least=1, plays_at_most=1)
def padded(policy, setting):
    return Padded(policy)


@transformation(plays_at_most=1, horizon=lambda s, more: s.horizon + more, parameters={"more": [2]})
def longer(policy, setting, more=2):
    return policy


@pytest.mark.parametrize("made", [padded, longer, chain(padded, longer), chain(longer, padded)])
@pytest.mark.parametrize("policy", [UntilFailure(), Always(Action.PLAY)])
@pytest.mark.parametrize("delay", [0, 2])
def test_the_original_stays_stopped_and_ends_at_its_horizon(made, policy, delay):
    arm = NaiveArm("uniform", delay=delay)
    wanted, result = brute_force.reward_and_plays(policy, arm, 5), made(policy, Setting(5, delay))
    assert brute_force.reward_and_plays(result, arm, 7) == wanted
    value = evaluate(result, arm.model, 7)
    assert (value.reward, value.plays) == wanted


def test_a_wrapper_that_steps_a_stopped_original_makes_the_plays_that_were_checked(tmp_path):
    assert check(padded, out=tmp_path, horizon=2, work=BRIEF).verdict == "exhausted"
    result = padded(UntilFailure(), Setting(10))
    assert evaluate(result, Arm(FAIR), 10).plays == Fraction(1023, 512)


def test_a_global_original_idles_after_its_horizon():
    @transformation(arms=2, plays_at_most=1, horizon=lambda s: s.horizon + 2)
    def same(policy, setting):
        return policy

    instance = Instance(7, [Arm(FAIR, delay=1)] * 2)
    for made in same, chain(same, same):
        result = made(Always(1), GlobalSetting(3, 1, arms=2))
        assert evaluate_global(result, instance).plays == (0, 3)
    with pytest.raises(InputError, match="needs a GlobalSetting"):
        same(Always(1), Setting(3))


def test_a_result_that_is_run_under_another_delay_is_refused():
    with pytest.raises(PolicyError, match="when no outcome is due"):
        run(padded(UntilFailure(), Setting(4, 2)), Setting(4, 0), [1] * 4)


def test_a_parameter_arrives_as_it_does_in_a_check():
    seen = []

    @transformation(plays_at_most=1, parameters={"share": ["1/2"]})
    def noting(policy, setting, share):
        seen.append(share * 2)
        return policy

    for share in "1/2", 0.5, HALF:
        noting(UntilFailure(), Setting(1), share)
    assert [(x, isinstance(x, float)) for x in seen] == [(1, False)] * 3


def test_a_decorated_function_is_called_as_a_check_calls_it():
    def given(policy, setting, cap=1000, *, extra=0):
        return cap, extra

    @wraps(given)
    def with_its_own_default(policy, setting, cap=None):
        return given(policy, setting, cap)

    @wraps(given)
    def by_keyword(policy, setting, **options):
        return given(policy, setting, **options)

    original, setting = SimpleNamespace(start=0, step=None), Setting(5)
    assert transformation()(with_its_own_default)(original, setting) == (None, 0)
    listed = transformation(parameters={"cap": [1, 2]})(by_keyword)
    assert listed(original, setting, cap="2", extra=3) == (2, 3)

    @wraps(lambda wrapped, extra=1, cap=None: None)
    def with_other_places(policy, setting, *others):
        return others

    assert transformation(parameters={"extra": [1]})(with_other_places)(original, setting, 1) == (
        1,
    )


def test_a_link_is_given_only_its_own_parameters():
    seen = []

    @transformation(plays_at_most=1, takes=well_structured(lambda setting, n=0: n))
    def first(policy, setting, n=1000):
        return policy

    @transformation(plays_at_most=1, parameters={"n": [2]})
    def second(policy, setting, n=2):
        seen.append(n)
        return policy

    chain(first, second)(UntilFailure(), Setting(3))
    assert seen == [2]
    takes = Subject(chain(first, second), Watch(9)).takes
    assert takes((1, 2, 3), Setting(3), (("n", 2),))
    assert not takes((2, 3), Setting(3), (("n", 2),))


def test_the_function_is_given_a_plain_setting_and_a_wrapper_of_its_own():
    class Proxy:
        def __init__(self, policy):
            self.policy = policy

        def __getattr__(self, name):
            return getattr(self.policy, name)

    shown = transformation()(lambda policy, setting: (policy, setting))
    wrapped, setting = shown(UntilFailure(), GlobalSetting(3, 0, arms=1))
    assert setting == Setting(3)
    assert shown(wrapped, setting)[0] is wrapped
    assert type(shown(Proxy(wrapped), setting)[0]) is type(wrapped)


@dataclass(frozen=True)
class Mode:
    pass


ON, OFF = Mode(), Mode()


def test_two_equal_constants_are_two_states():
    def step(mode, feedback, coin):
        if mode is None:
            return Action.WAIT, OFF if coin("1/2") else ON
        return Action.STOP if mode is OFF else Action.PLAY, mode

    assert evaluate(SimpleNamespace(start=None, step=step), Arm(Bernoulli(1)), 2).reward == HALF


def test_a_policy_that_catches_the_limit_on_coins_gets_no_value():
    def step(state, feedback, coin):
        with suppress(Exception):
            while coin("1/2"):
                pass
            return Action.PLAY, state
        return Action.STOP, state

    with pytest.raises(LimitError, match="coins in one step"):
        evaluate(SimpleNamespace(start=None, step=step), Arm(Bernoulli(1)), 1)
