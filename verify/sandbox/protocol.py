"""Hold a transformation to the protocol, both toward its input policy and toward its runner."""

import reprlib
from collections.abc import Hashable
from types import SimpleNamespace
from typing import Any

from banditproof.model.errors import LimitError
from banditproof.model.exact import Exact
from banditproof.model.policies.global_policy import Landed, is_choice
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy, Setting, arms_in
from banditproof.model.policies.moves import AsGlobal, AsMoves
from banditproof.model.policies.states import is_same
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.input_policy import Fed, FedGlobal
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.faults import Fault, place_of_function
from banditproof.verify.sandbox.watch import Watch


class Input(Fed):
    """The policy that is handed to a transformation. It notes how it is used."""

    def __init__(self, policy: Any, setting: Setting, watch: Watch) -> None:
        self._watch, self.onlooker = watch, self._looked_at
        super().__init__(policy, setting)
        self.coin: Coin | None = None
        self.steps = 0
        self.irregular = False
        """Whether a step was taken twice, or with a coin that is not the runner's."""
        self.inspected = False
        """Whether the transformation hashed or compared a state."""
        self.fed: set[Exact] = set()

    def fault_here(self, words: str) -> BaseException:
        return self._watch.fault_here(f"the input policy {words}")

    def stepping(self, step: int, feedback: Feedback, coin: Coin) -> None:
        self._watch.work += 1
        self.irregular |= step <= self.steps or coin is not self.coin
        self.steps = max(step, self.steps)
        if feedback is not None:
            self.fed.add(feedback)

    def _looked_at(self) -> None:
        self.inspected |= self._watch.inside
        self._watch.work += self._watch.inside


class GlobalInput(Input, FedGlobal):
    """The same, for a contract with `arms`."""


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
            return action, self._second if is_same(second, after) else after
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
        self._watch, self._original = watch, watch.call(subject.original, setting, parameters)
        self.input = self._input_of(policy)
        shown = Relabelled(self.input, labels) if (labels := PLAIN_STATES[states]) else self.input
        self.made = watch.call(subject.apply, shown, setting, parameters)
        self.start, self._step = watch.call(self._members)
        self.place = place_of_function(self._step)
        self._require_hashable(self.start)

    def _input_of(self, policy: Policy) -> Input:
        return Input(policy, self._original, self._watch)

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


class GlobalOutput(Output):
    """The same for a contract with `arms`. The input and the output are both policies of moves."""

    def __init__(self, *given: Any) -> None:
        super().__init__(*given)
        self._moves = AsMoves(SimpleNamespace(start=self.start, step=self._choose))
        self.start = self._moves.start

    def _input_of(self, policy: Policy) -> Input:
        return GlobalInput(AsGlobal(policy), self._original, self._watch)

    def step(self, state: Hashable, feedback: Feedback, coin: Coin) -> tuple[Action, Hashable]:
        return self._moves.step(state, feedback, coin)

    def _choose(self, state: Hashable, landed: Landed, coin: Coin) -> tuple[int | None, Hashable]:
        self.input.coin, arms = coin, arms_in(self._original)
        answer = self._watch.call(self._step, state, landed, coin)
        if not is_choice(answer, arms):
            wanted = f"(an arm from 0 to {arms - 1} or None, state)"
            raise Fault(f"step must return {wanted}, not {reprlib.repr(answer)}", self.place)
        self._require_hashable(answer[1])
        return answer[0], answer[1]
