"""Whatever steps a policy refuses one that breaks the protocol."""

from types import SimpleNamespace

import pytest

from banditproof.model import (
    Action,
    Arm,
    Beta,
    InputError,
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
    with pytest.raises(PolicyError, match=r"of (SimpleNamespace|_\w+) is not hashable"):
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


def test_a_class_whose_step_needs_no_instance_is_a_policy():
    class Static:
        start = 0
        step = staticmethod(lambda state, feedback, coin: (Action.PLAY, state))

    assert evaluate(Static, ARM, 3).plays == 3
    with pytest.raises(PolicyError, match="it has no `start`"):
        evaluate(int, ARM, 3)


def test_actions_can_be_part_of_a_state_and_have_the_names_that_files_use():
    names = {action: action.value for action in Action}
    assert names == {Action.PLAY: "play", Action.WAIT: "wait", Action.STOP: "stop"}


def test_a_setting_holds_whole_numbers():
    assert (Setting("3", "4/2"), Setting(3).delay) == (Setting(3, 2), 0)
    for arguments, name in ((-1,), "horizon"), ((1, -1), "delay"):
        with pytest.raises(InputError, match=f"^{name} must be a whole number"):
            Setting(*arguments)
