"""Hold a transformation to the protocol, both toward its input policy and toward its runner."""

import reprlib
from collections.abc import Hashable
from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError, PolicyError
from banditproof.model.exact import Exact
from banditproof.model.execution.timing import Pending, advance, lands
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting, checked_step
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.faults import Fault, place_of_function
from banditproof.verify.sandbox.watch import Watch


class Token:
    """The input policy's state, as a transformation sees it. It is only for passing back."""

    __slots__ = ("_key", "_owner")

    def __init__(self, owner: "Fed", key: tuple[Hashable, int, Pending] | None) -> None:
        self._owner, self._key = owner, key

    def __hash__(self) -> int:
        self._owner.looked_at()
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Token):
            return NotImplemented
        self._owner.looked_at()
        return self._owner is other._owner and self._key == other._key

    def __bool__(self) -> bool:
        self._owner.looked_at()
        return True

    def __repr__(self) -> str:
        return f"<input {'stopped' if self._key is None else f'after {self._key[1]} steps'}>"

    def __deepcopy__(self, _: object) -> "Token":
        return self


class Fed:
    """A policy that insists on the feedback it is owed, and answers STOP after its horizon."""

    def __init__(self, policy: Policy, setting: Setting) -> None:
        self._policy, self._setting = policy, setting
        self.start = Token(self, (policy.start, 0, ()))
        self._stopped = Token(self, None)

    def step(self, state: Token, feedback: Feedback, coin: Coin) -> tuple[Action, Token]:
        if not isinstance(state, Token):
            raise self.breach(f"is stepped from {reprlib.repr(state)}, which is not its state")
        if state._key is None or state._key[1] >= self._setting.horizon:
            return Action.STOP, self._stopped
        inner, step, pending = state._key[0], state._key[1] + 1, state._key[2]
        if lands(pending, step) == (feedback is None):
            raise self.breach(self._misfed(step, feedback))
        self.stepping(step, feedback := self._read(feedback), coin)
        action, inner = checked_step(self._policy, inner, feedback, coin)
        if action is Action.STOP:
            return action, self._stopped
        pending = advance(pending, step, action is Action.PLAY, self._setting.delay)
        return action, Token(self, (inner, step, pending))

    def _read(self, feedback: Any) -> Feedback:
        if feedback is None:
            return None
        if isinstance(feedback, int) and feedback >= 0:
            return int(feedback)
        try:
            return exact.outcome(feedback)
        except InputError:
            raise self.breach(f"is fed {reprlib.repr(feedback)}, which is no outcome") from None

    def _misfed(self, step: int, feedback: Feedback) -> str:
        played = step - self._setting.delay - 1
        if feedback is None:
            return f"is fed None at its step {step}, but is owed the outcome of its step {played}"
        return f"is fed {reprlib.repr(feedback)} at its step {step}, when no outcome is due to it"

    def breach(self, words: str) -> BaseException:
        return PolicyError(f"the input policy {words}")

    def stepping(self, step: int, feedback: Feedback, coin: Coin) -> None:
        """Called before each step that is in order."""

    def looked_at(self) -> None:
        """Called when a state is hashed, compared or taken for a truth value."""


class Input(Fed):
    """The policy that is handed to a transformation. It notes how it is used."""

    def __init__(self, policy: Policy, setting: Setting, watch: Watch) -> None:
        super().__init__(policy, setting)
        self._watch = watch
        self.coin: Coin | None = None
        self.steps = 0
        self.irregular = False
        """Whether a step was taken twice, or with a coin that is not the runner's."""
        self.inspected = False
        """Whether the transformation hashed or compared a state."""
        self.fed: set[Exact] = set()

    def breach(self, words: str) -> BaseException:
        return self._watch.breach(f"the input policy {words}")

    def stepping(self, step: int, feedback: Feedback, coin: Coin) -> None:
        self._watch.work += 1
        self.irregular |= step <= self.steps or coin is not self.coin
        self.steps = max(step, self.steps)
        if feedback is not None:
            self.fed.add(feedback)

    def looked_at(self) -> None:
        self.inspected |= self._watch.inside
        self._watch.work += self._watch.inside


PLAIN_STATES = {"opaque": (), "none-then-zero": (None, 0), "zero-then-none": (0, None)}
"""What the input's first two states can be shown as."""


class Relabelled:
    """The same input, with plain values for its first states. A transformation must not mind."""

    def __init__(self, fed: Fed, labels: tuple[Hashable, ...]) -> None:
        self._fed, (self.start, self._second) = fed, labels
        self._tokens = {self.start: fed.start}

    def step(self, state: Any, feedback: Feedback, coin: Coin) -> tuple[Action, Hashable]:
        token: Any = self._tokens.get(state, state) if isinstance(state, int | None) else state
        action, after = self._fed.step(token, feedback, coin)
        if token is self._fed.start and action is not Action.STOP:
            second = self._tokens.setdefault(self._second, after)
            return action, self._second if second._key == after._key else after
        return action, after


class Output:
    """What a transformation makes of a policy. Anything that goes wrong in it is a `Fault`."""

    def __init__(
        self,
        subject: Transformation,
        policy: Policy,
        setting: Setting,
        parameters: Parameters,
        watch: Watch,
        states: str,
    ) -> None:
        self.input, self._watch = Input(policy, setting, watch), watch
        shown = Relabelled(self.input, labels) if (labels := PLAIN_STATES[states]) else self.input
        self.made = watch.call(lambda: subject(shown, setting, **dict(parameters)))
        self.start, self._step = watch.call(self._members)
        self.place = place_of_function(self._step)
        self._require_hashable(self.start)

    def _members(self) -> tuple[Any, Any]:
        if not (hasattr(self.made, "start") and callable(getattr(self.made, "step", None))):
            raise Fault(
                f"it returns {reprlib.repr(self.made)}, not a policy with `start` and `step`"
            )
        return self.made.start, self.made.step

    def step(self, state: Hashable, feedback: Feedback, coin: Coin) -> tuple[Action, Hashable]:
        self.input.coin = coin
        answer = self._watch.call(self._step, state, feedback, coin)
        if not (isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[0], Action)):
            raise Fault(f"step must return (Action, state), not {reprlib.repr(answer)}", self.place)
        self._require_hashable(answer[1])
        return answer

    def _require_hashable(self, state: object) -> None:
        try:
            hash(state)
        except RecursionError:
            raise LimitError("a state is nested past Python's limit") from None
        except Exception as error:
            raise Fault(
                f"the state {reprlib.repr(state)} is not hashable ({error}): use tuples and "
                "frozen dataclasses",
                self.place,
            ) from None
