"""A global policy is a state machine too. It is shown every arm's feedback, and names an arm."""

import reprlib
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any, Protocol, TypeAlias

from banditproof.model.errors import PolicyError
from banditproof.model.exact import Exact, Rational
from banditproof.model.execution.coins import choices
from banditproof.model.policies.machine import Action, Coin, require_hashable

Landed: TypeAlias = Mapping[int, Exact]
"""The outcomes that become usable at this step, by the index of their arm."""


class GlobalPolicy(Protocol):
    """`step` returns the index of the arm to play, or `None` to leave the step idle."""

    @property
    def start(self) -> Hashable: ...

    def step(self, state: Any, landed: Landed, coin: Coin, /) -> tuple[int | None, Hashable]: ...


def checked_choice(
    policy: GlobalPolicy, arms: int, state: Hashable, landed: Landed, coin: Coin
) -> tuple[int | None, Hashable]:
    answer: Any = policy.step(state, landed, coin)
    if isinstance(answer, tuple) and len(answer) == 2:
        arm = answer[0]
        if arm is None:
            return None, answer[1]
        if isinstance(arm, Integral) and not isinstance(arm, bool) and 0 <= int(arm) < arms:
            return int(arm), answer[1]
    raise PolicyError(
        f"{type(policy).__name__}.step must return (an arm from 0 to {arms - 1} or None, state), "
        f"not {reprlib.repr(answer)}"
    )


class _AsSingleArm:
    """Carries the choice of arm in its state, so that `choices` can follow the coins."""

    start = None

    def __init__(self, policy: GlobalPolicy, arms: int, landed: Landed) -> None:
        self.policy, self.arms, self.landed = policy, arms, landed

    def step(self, state: Hashable, _: object, coin: Coin) -> tuple[Action, Hashable]:
        answer = checked_choice(self.policy, self.arms, state, dict(self.landed), coin)
        require_hashable(self.policy, answer[1])
        return Action.WAIT, answer


def ways_to_choose(
    policy: GlobalPolicy, arms: int, state: Hashable, landed: Landed
) -> list[tuple[Rational, int | None, Hashable]]:
    """Over all results of its coins: the chance, the arm that is played, and the next state.

    A user's step is taken twice, which shows most of those that are not pure.
    """

    def once() -> list[Any]:
        ways: Any = choices(_AsSingleArm(policy, arms, landed), state, None)
        return [(way.chance, *way.state) for way in ways]

    first = once()
    is_ours = type(policy).__module__.startswith("banditproof.")
    if not is_ours and [way[:2] for way in once()] != [way[:2] for way in first]:
        raise PolicyError(
            f"{type(policy).__name__}.step is not pure: it names another arm when it is run again "
            "from the same state. Keep what changes in the state, and use `coin` for chance"
        )
    return first
