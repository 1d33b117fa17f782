"""Whatever steps a policy refuses one that breaks the protocol."""

from types import SimpleNamespace

import pytest

from banditproof.model import (
    Action,
    Arm,
    Beta,
    PolicyError,
    Setting,
    evaluate,
    evaluate_given_theta,
    run,
    to_blocks,
    to_tree,
    truncate,
)

SETTING, ARM = Setting(3, 1), Arm(Beta(1, 1), delay=1)

RUNNERS = {
    "run": lambda policy: run(policy, SETTING, [1, 1, 1]),
    "evaluate": lambda policy: evaluate(policy, ARM, 3),
    "given_theta": lambda policy: evaluate_given_theta(policy, ARM, 3),
    "to_tree": lambda policy: to_tree(policy, SETTING),
}
WRAPPERS = {
    "truncate": lambda policy: evaluate(truncate(policy, SETTING, 1), ARM, 3),
    "to_blocks": lambda policy: evaluate(to_blocks(policy, SETTING), ARM, 3),
}


def answering(answer, start=0):
    return SimpleNamespace(start=start, step=lambda state, feedback, coin: answer)


class Uninstantiated:
    start = 0

    def step(self, state, feedback, coin):
        return Action.PLAY, state


@pytest.mark.parametrize("use", RUNNERS | WRAPPERS)
@pytest.mark.parametrize(
    "answer", [None, Action.PLAY, ("play", 0), (0, Action.PLAY), (Action.PLAY, 0, 0)], ids=repr
)
def test_a_step_must_return_an_action_and_a_state(use, answer):
    with pytest.raises(PolicyError, match=r"SimpleNamespace.step must return \(Action, state\)"):
        (RUNNERS | WRAPPERS)[use](answering(answer))


@pytest.mark.parametrize("use", ["evaluate", "given_theta", "to_tree", *WRAPPERS])
@pytest.mark.parametrize(
    "policy", [answering((Action.PLAY, [])), answering((Action.PLAY, 0), {})], ids=["next", "start"]
)
def test_states_must_be_hashable_wherever_they_are_merged(use, policy):
    with pytest.raises(PolicyError, match="is not hashable"):
        (RUNNERS | WRAPPERS)[use](policy)


@pytest.mark.parametrize("use", RUNNERS)
@pytest.mark.parametrize(
    ("policy", "complaint"),
    [
        (None, "NoneType is not a policy: it has no `start`"),
        (SimpleNamespace(start=0), "SimpleNamespace is not a policy: it has no `step`"),
        (Uninstantiated, r"Uninstantiated is a class: pass an instance"),
    ],
)
def test_a_policy_is_an_object_with_start_and_step(use, policy, complaint):
    with pytest.raises(PolicyError, match=complaint):
        RUNNERS[use](policy)
