"""A single-arm policy is a state machine that is stepped once in each time step."""

import reprlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import Enum
from inspect import getattr_static, isfunction
from typing import Any, Protocol, TypeAlias

from banditproof.model import exact
from banditproof.model.errors import PolicyError
from banditproof.model.exact import Exact, RationalLike
from banditproof.model.policies.states import Key


class Action(Enum):
    """What a single-arm policy does at one step."""

    PLAY = "play"
    WAIT = "wait"
    STOP = "stop"
    """Final: the policy is never stepped again, and its pending plays still earn."""

    __hash__ = object.__hash__  # Enum's own is written in Python, and states are hashed often


@dataclass(frozen=True)
class Pull:
    """The play of a further arm, by a global policy in the form that `moves.py` describes."""

    arm: int

    @property
    def value(self) -> str:
        return f"arm {self.arm}"


Feedback: TypeAlias = Exact | None
"""The outcome that becomes usable at this step, if there is one."""

Coin: TypeAlias = Callable[[RationalLike], bool]
"""`coin(p)` is true with probability p. It is a policy's only source of randomness."""

Steps: TypeAlias = tuple[int, ...]
"""The steps at which a run plays, in order."""


class Policy(Protocol):
    """Any object with these members. States are hashable and immutable, and `step` is pure."""

    @property
    def start(self) -> Hashable: ...

    def step(self, state: Any, feedback: Feedback, coin: Coin, /) -> tuple[Action, Hashable]: ...


@dataclass(frozen=True)
class Setting:
    """All that a transformation knows of the arm: the policy's horizon, and the delay."""

    horizon: int
    delay: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "horizon", exact.whole(self.horizon, "horizon"))
        object.__setattr__(self, "delay", exact.whole(self.delay, "delay"))


@dataclass(frozen=True)
class GlobalSetting(Setting):
    """The same for a global policy, whose arms all have that delay."""

    arms: int = field(kw_only=True)

    def __post_init__(self) -> None:
        Setting.__post_init__(self)
        object.__setattr__(self, "arms", exact.whole(self.arms, "arms", least=1))


def arms_in(setting: Setting) -> int:
    return setting.arms if isinstance(setting, GlobalSetting) else 1


def name_of_policy(policy: object) -> str:
    """That of its class, or of the policy that it stands in for."""
    return type(getattr(policy, "__wrapped__", policy)).__name__


class Wrapped:
    """An original as a transformation is given it."""

    _written_for: Setting


def is_wrapped_for(policy: object, setting: Setting) -> bool:
    """Whether a transformation was given this policy as an original for this setting."""
    return issubclass(type(policy), Wrapped) and vars(policy)["_written_for"] == setting


def checked_start(policy: Any) -> Hashable:
    """A policy's first state. Anything that is not a policy is refused."""
    if isinstance(policy, type) and isfunction(getattr_static(policy, "step", None)):
        raise PolicyError(f"{policy.__name__} is a class: pass an instance of it")
    for member in "start", "step":
        if not hasattr(policy, member):
            raise PolicyError(f"{type(policy).__name__} is not a policy: it has no `{member}`")
    start: Hashable = policy.start
    return start


_MOVES = Action, Pull


def checked_step(
    policy: Policy, state: Hashable, feedback: Feedback, coin: Coin
) -> tuple[Action, Hashable]:
    """Step a policy, and refuse an answer that a runner would misread."""
    answer: Any = policy.step(state, feedback, coin)
    if not (isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[0], _MOVES)):
        raise PolicyError(
            f"{name_of_policy(policy)}.step must return (Action, state), not {reprlib.repr(answer)}"
        )
    return answer


def key_of(policy: object, state: Hashable) -> Key:
    """The key of a policy's state. A state that is not hashable is refused."""
    try:
        return Key(state)
    except TypeError as error:
        raise PolicyError(
            f"the state {reprlib.repr(state)} of {name_of_policy(policy)} is not hashable "
            f"({error}): use tuples and frozen dataclasses"
        ) from None
