"""Whole proofs of code that uses messages, floats and the standard library."""

import itertools
import logging
import math
from collections import Counter
from dataclasses import replace

import pytest
from contracts import SAME
from wrappers import Relayed, Watched, capped

from banditproof.proofs import trusted
from banditproof.proofs.symbolic.python import ordering
from banditproof.verify import chain, transformation

log = logging.getLogger(__name__)


def talkative(step, state, feedback, coin):
    action, state = step(state, feedback, coin)
    print(f"chatter: {action} after {feedback!r}")  # noqa: T201
    log.error("chatter: %s", feedback)
    return action, state


def test_a_proof_says_what_it_assumes_of_messages_and_drops_them(attempt, capfd):
    result = attempt(transformation(**SAME)(lambda p, s: Relayed(p, talkative)))
    assert (result.verdict, trusted.MESSAGES_ARE_HARMLESS in result.trusted) == ("proved", True)
    assert "chatter" not in "".join(capfd.readouterr())


@transformation(reward_at_least="1/3", plays_at_most=1)
def a_third(policy, setting):
    return capped(policy, math.ceil(setting.horizon / 3))


def test_a_proof_with_a_float_says_up_to_what_size_it_holds(attempt):
    result = attempt(a_third)
    assert result.verdict == "proved"
    assert "only horizons and delays up to 1,000,000,000" in result.scope
    assert "1,000,000,000" in str(result)


@pytest.mark.slow
def test_the_limit_on_a_chain_with_a_float_is_on_each_link(attempt):
    longer = transformation(**SAME, horizon=lambda s: 2 * s.horizon)(
        lambda p, s: Watched(p, lambda steps, *_: steps >= s.horizon)
    )
    assert "up to 1,000,000,000 in each link" in attempt(chain(longer, a_third)).scope


def test_a_float_that_is_rounded_the_wrong_way_is_not_proved(attempt):
    short = replace(a_third, function=lambda p, s: capped(p, int(s.horizon / 3)))
    assert attempt(short).verdict != "proved"


def by_the_library(step, state, landed, coin):
    """It passes each move on, by a long way round."""
    fed = dict(sorted(landed.items(), key=lambda pair: -pair[0], reverse=True))
    arm, state = step(state, fed, coin)
    votes = Counter(itertools.chain(filter(lambda each: each is not None, [arm]), ()))
    try:
        arm = [each for each, n in votes.most_common() for _ in range(0, n, 2)][0]  # noqa: RUF015
    except IndexError:
        arm = max(frozenset(), default=None)
    return arm, state


def test_python_agrees_on_each_path_through_the_library_and_a_try(attempt):
    result = attempt(transformation(**SAME, arms=2)(lambda p, s: Relayed(p, by_the_library)))
    assert (result.verdict, result.scope.endswith("at 2 arms")) == ("proved", True)


class NotingArms:
    """It keeps the arms that it has played, and idles once there are `most` of them."""

    def __init__(self, policy, most):
        self.policy, self.most, self.start = policy, most, (policy.start, frozenset())

    def step(self, state, landed, coin):
        inner, seen = state
        arm, inner = self.policy.step(inner, landed, coin)
        seen = seen if arm is None else seen | {arm}
        return arm if len(seen) < self.most else None, (inner, seen)


@pytest.mark.slow
@pytest.mark.parametrize(("most", "verdict"), [(3, "proved"), (2, "unknown")])
def test_a_state_may_hold_a_frozenset_of_arms(most, verdict, attempt):
    result = attempt(transformation(**SAME, arms=2)(lambda p, s: NotingArms(p, most)))
    assert result.verdict == verdict


def test_the_check_of_edges_sees_a_misreading_inside_a_message(attempt, monkeypatch):
    real = ordering.is_less
    monkeypatch.setattr(ordering, "is_less", lambda left, right: real(right, left))
    contract = transformation(**SAME)(lambda p, s: log.info(f"{sorted((s.horizon, 0))[0]}") or p)
    assert "cannot be trusted" in attempt(contract).scope
