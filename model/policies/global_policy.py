"""A global policy is a state machine too. It is shown every arm's feedback, and names an arm."""

import reprlib
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any, Protocol, TypeAlias

from banditproof.model.errors import PolicyError
from banditproof.model.exact import Exact
from banditproof.model.policies.machine import Coin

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
