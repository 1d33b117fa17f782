"""The input policy, as the transformation's code meets it."""

from collections.abc import Sequence

from banditproof.model.policies.machine import Action, GlobalSetting, Setting, is_wrapped_for
from banditproof.proofs.symbolic.logic.terms import (
    FALSE,
    Formula,
    Term,
    every,
    greatest,
    some,
    term,
    truth,
)
from banditproof.proofs.symbolic.logic.vocabulary import END, HORIZON, Runs, rises
from banditproof.proofs.symbolic.python import containers, numbers, queues
from banditproof.proofs.symbolic.python.interpreter import Interpreter
from banditproof.proofs.symbolic.python.paths import Path, UndecidedError
from banditproof.proofs.symbolic.python.values import (
    ArmNumber,
    Dictionary,
    Flag,
    Modelled,
    Number,
    Object,
    Primitive,
    RaisesError,
    RefusedError,
    Token,
    Value,
)


class _Input(Modelled):
    def attribute(self, name: str) -> Value:
        if name not in ("start", "step"):
            raise RefusedError(f"it reads `{name}` of the input policy", "use only start and step")
        return Token(term(0)) if name == "start" else Primitive(Wrapping.step_input)


INPUT = _Input()


class Wrapping(Interpreter):
    """Follows how far the input policy has been taken, and holds the code to its protocol."""

    coin: Primitive

    def __init__(self, path: Path, runs: Runs, front: Term, *, randomised: bool) -> None:
        super().__init__(path)
        self.runs, self.front, self._randomised = runs, front, randomised

    def setting(self, horizon: Term, delay: Term) -> Object:
        fields: dict[str, Value] = {"horizon": Number(horizon), "delay": Number(delay)}
        if self.runs.are_global:
            return Object(GlobalSetting, fields | {"arms": self.runs.arms}, serial=0)
        return Object(Setting, fields, serial=0)

    def call(self, function: Value, /, *arguments: Value, **keywords: Value) -> Value:
        if function is is_wrapped_for:
            return self._is_the_original(*arguments, **keywords)
        return super().call(function, *arguments, **keywords)

    def _is_the_original(self, policy: Value, setting: Value) -> bool:
        """A transformation that is called on it, in its own setting, has nothing more to wrap."""
        own = self.setting(HORIZON, self.runs.delay)
        if policy is INPUT and isinstance(setting, Object) and setting.cls is own.cls:
            pairs = ((self.attribute(setting, name), own.fields[name]) for name in own.fields)
            if self.path.decide(every(containers.equal(self.path, *pair) for pair in pairs)):
                return True
        raise RefusedError(
            "it calls a transformation on a policy or a setting of its own making",
            "join the two with chain, or call a plain function that both share",
        )

    def first(self, tests: Sequence[Formula]) -> int | None:
        """The first arm whose test holds."""
        return next((arm for arm, test in enumerate(tests) if self.path.decide(test)), None)

    def choice(self, tests: Sequence[Formula]) -> Value:
        """The same, as the code is shown it."""
        return None if (arm := self.first(tests)) is None else ArmNumber(term(arm))

    def arm_named(self, value: Value) -> int | None:
        """`None` unless it is an integer, other than a bool, that is the number of an arm."""
        is_a_bool = isinstance(value, bool | Flag)
        if is_a_bool or not numbers.is_number(value):
            return None
        if (known := numbers.number(value)).kind not in ("int", "whole"):
            raise RefusedError("it names an arm by what may be a bool or a fraction", "apply int()")
        return self.first([known.top.equals(arm) for arm in range(self.runs.arms)])

    def feedback(self, arm: int | None, before: Sequence[Term]) -> Value:
        """What a policy is given when this arm's next outcome lands, after so many of each."""
        arms = [] if arm is None else [arm]
        outcomes = [queues.landed(self.runs.place(each, before[each])) for each in arms]
        if self.runs.are_global:
            return Dictionary(dict, [ArmNumber(term(each)) for each in arms], [*outcomes], serial=0)
        return next(iter(outcomes), None)

    def is_outcome(self, value: Value, arm: int, number: Term) -> Formula:
        return containers.equal_numbers(value, queues.landed(self.runs.place(arm, number)))

    def entries(self, feedback: Value) -> list[tuple[int | None, Value]] | None:
        """Each arm that it names, with its outcome. `None` if it is not of the right type."""
        if not self.runs.are_global:
            return [] if feedback is None else [(0, feedback)]
        if not (isinstance(feedback, Dictionary) and feedback.cls is dict):
            return None
        return list(zip(map(self.arm_named, feedback.keys), feedback.values, strict=True))

    def step_input(self, state: Value, feedback: Value, coin: Value, /) -> Value:
        if not isinstance(state, Token):
            raise RaisesError("it steps the input policy from something that is not its state")
        path, runs, steps = self.path, self.runs, state.steps
        has_ended = (FALSE if runs.are_global else steps >= END) | (steps >= HORIZON)
        path.require(
            has_ended | self._is_owed(steps, feedback),
            "the input policy is not fed the outcome that it is owed",
        )
        self.take_from(steps, coin, unless=has_ended)
        if not runs.are_global and path.decide(steps + 1 >= END):
            self.front = END
            return Action.STOP, Token(END)
        self.advance_to(steps + 1)
        arm = self.choice(rises(runs.asked(steps), runs.asked(steps + 1)))
        action = Action.WAIT if arm is None else Action.PLAY
        return arm if runs.are_global else action, Token(steps + 1)

    def _is_owed(self, steps: Term, feedback: Value) -> Formula:
        fed = self.runs.fed(steps)
        is_due = rises(fed, self.runs.fed(steps + 1))
        match self.entries(feedback):
            case []:
                return ~some(is_due)
            case [(int(arm), outcome)]:
                return is_due[arm] & self.is_outcome(outcome, arm, fed[arm])
        return FALSE

    def take_from(self, steps: Term, coin: Value, *, unless: Formula) -> None:
        """A randomised policy is a mixture of deterministic ones if each step is taken once."""
        if not self.path.may_fork:
            raise UndecidedError("it steps the input policy in a generator of unknown length")
        in_order = steps.equals(self.front) & truth(coin is self.coin)
        if self._randomised and not self.path.decide(unless | in_order):
            raise RefusedError(
                "it steps the input policy twice from one state, or with a coin of its own",
                "pass on the coin that step is given, or claim randomised=False",
            )

    def advance_to(self, steps: Term) -> None:
        self.front = steps if self._randomised else greatest(self.front, steps)

    def sliced(self, container: Value, start: Value, stop: Value) -> Value:
        """A tuple with an item for each arm keeps a known length, on a path for each bound."""
        items, arms = containers.items_of(container), self.runs.arms

        def known(bound: Value) -> Value:
            at = self.first([numbers.integer(bound).equals(k) for k in range(arms + 1)])
            return bound if at is None else at

        if self.runs.are_global and isinstance(items, tuple) and len(items) == arms:
            start, stop = (None if bound is None else known(bound) for bound in (start, stop))
        return super().sliced(container, start, stop)
