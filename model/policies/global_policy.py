"""A global policy is a state machine too. It is shown every arm's feedback, and names an arm."""

import reprlib
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any, Protocol, TypeAlias

from banditproof.model.errors import PolicyError
from banditproof.model.exact import Exact
from banditproof.model.policies.machine import Coin, name_of_policy

Landed: TypeAlias = Mapping[int, Exact]
"""The outcomes that become usable at this step, by the index of their arm."""


class GlobalPolicy(Protocol):
    """`step` returns the index of the arm to play, or `None` to leave the step idle."""

    @property
    def start(self) -> Hashable: ...

    def step(self, state: Any, landed: Landed, coin: Coin, /) -> tuple[int | None, Hashable]: ...


def is_choice(answer: Any, arms: int) -> bool:
    """Whether it is a pair of one of so many arms, or `None`, and a state."""
    if not (isinstance(answer, tuple) and len(answer) == 2):
        return False
    arm = answer[0]
    is_whole = type(arm) is int or (isinstance(arm, Integral) and not isinstance(arm, bool))
    return arm is None or (is_whole and 0 <= int(arm) < arms)


def checked_choice(
    policy: GlobalPolicy, arms: int, state: Hashable, landed: Landed, coin: Coin
) -> tuple[int | None, Hashable]:
    answer: Any = policy.step(state, landed, coin)
    if is_choice(answer, arms):
        return None if answer[0] is None else int(answer[0]), answer[1]
    raise PolicyError(
        f"{name_of_policy(policy)}.step must return (an arm from 0 to {arms - 1} or None, state), "
        f"not {reprlib.repr(answer)}"
    )
