"""What a transformation is promised of its input policy, and what it owes that policy."""

import reprlib
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError, PolicyError
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.global_policy import checked_choice
from banditproof.model.policies.machine import (
    Action,
    Coin,
    Feedback,
    Setting,
    Wrapped,
    arms_in,
    checked_start,
    checked_step,
)
from banditproof.model.policies.states import is_same


class Token:
    """The input policy's state, as a transformation sees it. It is only for passing back."""

    __slots__ = ("_key", "_onlooker")

    def __init__(
        self, onlooker: Callable[[], None] | None, key: tuple[Hashable, int, Pending] | None
    ) -> None:
        self._onlooker, self._key = onlooker, key

    def __hash__(self) -> int:
        if self._onlooker is not None:
            self._onlooker()
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Token):
            return NotImplemented
        if self._onlooker is not None:
            self._onlooker()
        return is_same(self._key, other._key)

    def __bool__(self) -> bool:
        if self._onlooker is not None:
            self._onlooker()
        return True

    def __repr__(self) -> str:
        return f"<input {'stopped' if self._key is None else f'after {self._key[1]} steps'}>"

    def __deepcopy__(self, _: object) -> "Token":
        return self


class Fed(Wrapped):
    """A policy that insists on the feedback it is owed, and answers STOP after its horizon."""

    onlooker: Callable[[], None] | None = None
    """Called when a state is hashed, compared or taken for a truth value."""

    def __init__(self, policy: Any, setting: Setting) -> None:
        self._policy, self._written_for = policy, setting
        self.start = Token(self.onlooker, (checked_start(policy), 0, ()))
        self._stopped = Token(self.onlooker, None)

    def step(self, state: Token, feedback: Feedback, coin: Coin) -> tuple[Any, Token]:
        if (key := self._opened(state)) is None:
            return Action.STOP, self._stopped
        inner, step, pending = key[0], key[1] + 1, key[2]
        if lands(pending, step) == (feedback is None):
            raise self.fault_here(self._misfed(step, feedback))
        self.stepping(step, feedback := self._read(feedback), coin)
        action, inner = checked_step(self._policy, inner, feedback, coin)
        if action is Action.STOP:
            return action, self._stopped
        pending = advance(pending, step, action is Action.PLAY, self._written_for.delay)
        return action, Token(self.onlooker, (inner, step, pending))

    def _opened(self, state: Token) -> tuple[Any, int, Pending] | None:
        """`None` once the policy has ended."""
        if not isinstance(state, Token):
            raise self.fault_here(f"is stepped from {reprlib.repr(state)}, which is not its state")
        key = state._key
        return None if key is None or key[1] >= self._written_for.horizon else key

    def _read(self, feedback: Any) -> Feedback:
        if feedback is None:
            return None
        if isinstance(feedback, int) and feedback >= 0:
            return int(feedback)
        try:
            return exact.outcome(feedback)
        except InputError:
            raise self.fault_here(f"is fed {reprlib.repr(feedback)}, which is no outcome") from None

    def _misfed(self, step: int, feedback: Feedback) -> str:
        played = step - self._written_for.delay - 1
        if feedback is None:
            return f"is fed None at its step {step}, but is owed the outcome of its step {played}"
        return f"is fed {reprlib.repr(feedback)} at its step {step}, when no outcome is due to it"

    def fault_here(self, words: str) -> BaseException:
        return PolicyError(f"the input policy {words}")

    def stepping(self, step: int, feedback: Feedback, coin: Coin) -> None:
        """Called before each step that is in order."""


class FedGlobal(Fed):
    """The same for a global policy, which idles after its horizon."""

    def __init__(self, policy: Any, setting: Setting) -> None:
        super().__init__(policy, setting)
        self.start = Token(self.onlooker, ((policy.start, ()), 0, ()))

    def step(self, state: Token, landed: Any, coin: Coin) -> tuple[Any, Token]:
        if (key := self._opened(state)) is None:
            return None, self._stopped
        (inner, awaited), step, pending = key[0], key[1] + 1, key[2]
        due = awaited[: lands(pending, step)]
        if not isinstance(landed, Mapping):
            raise self.fault_here(
                f"is fed {reprlib.repr(landed)}, but is global: it takes a dict from arms to "
                "outcomes, which is empty if none lands. GlobalClock does that bookkeeping"
            )
        if tuple(landed) != due or (due and landed[due[0]] is None):
            played = step - self._written_for.delay - 1
            owed = f"the outcome of arm {due[0]}, from its step {played}" if due else "nothing"
            raise self.fault_here(
                f"is fed {reprlib.repr(landed)} at its step {step}, but is owed {owed}. It is "
                f"taken to be written for delay {self._written_for.delay}, which `input_delay` sets"
            )
        outcomes: dict[int, Any] = {arm: self._read(landed[arm]) for arm in due}
        self.stepping(step, outcomes[due[0]] if due else None, coin)
        arm, inner = checked_choice(self._policy, arms_in(self._written_for), inner, outcomes, coin)
        awaited = awaited[len(due) :] + (() if arm is None else (arm,))
        pending = advance(pending, step, arm is not None, self._written_for.delay)
        return arm, Token(self.onlooker, ((inner, awaited), step, pending))
