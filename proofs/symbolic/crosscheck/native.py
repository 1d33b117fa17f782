"""One case of one edge, run by Python itself.

The policy is made by the transformation's own function, and is stepped from the state of the case.
At the head of a loop that the edge starts in, the loop's variables are set to those of the case.
"""

import ast
import reprlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from types import FrameType, SimpleNamespace
from typing import Any, NoReturn

from banditproof.model import exact
from banditproof.model.execution.user_code import calling_frame
from banditproof.model.policies.global_policy import checked_choice
from banditproof.model.policies.machine import Action, Wrapped, checked_step
from banditproof.model.policies.moves import Move, play
from banditproof.proofs.symbolic.crosscheck.evaluations import Expected
from banditproof.proofs.symbolic.crosscheck.instruments import instrumented, observed
from banditproof.proofs.symbolic.crosscheck.likeness import Likeness, Stepped
from banditproof.proofs.symbolic.crosscheck.recording import Recording
from banditproof.proofs.symbolic.crosscheck.silence import silenced
from banditproof.proofs.symbolic.inference.worlds import Moment
from banditproof.proofs.symbolic.logic.vocabulary import DELAY, FRONT, HORIZON, STEPS
from banditproof.proofs.symbolic.python.interpreter import ROUNDS
from banditproof.proofs.symbolic.python.paths import Line
from banditproof.proofs.symbolic.python.values import Value
from banditproof.proofs.symbolic.system.edges import Edge, Location


class DifferenceError(Exception):
    """Python does something else than the interpreter says."""

    def __init__(self, words: str, line: Line | None = None) -> None:
        super().__init__(words)
        self.line = line


class _ArrivedError(Exception):
    """The run has come to the head of the loop at which its edge ends."""


class _Original(Wrapped):
    """The input policy of a case. It insists on its feedback, and if it may flip coins on order."""

    start = Stepped(0)

    def __init__(self, case: Likeness, coin: object, *, is_randomised: bool) -> None:
        self._case, self._coin, self._is_randomised = case, coin, is_randomised
        self.front = 0

    def step(self, state: Stepped, feedback: object, coin: object) -> tuple[Any, Stepped]:
        case, steps = self._case, state.steps
        world, are_global = case.world, case.runs.are_global
        if steps < world.horizon and (are_global or steps < world.end):
            if feedback != _landing(case, "original", steps - case.moment[case.runs.delay]):
                raise DifferenceError(f"the input policy is fed {reprlib.repr(feedback)}")
            if self._is_randomised and (steps != self.front or coin != self._coin):
                raise DifferenceError("the input policy is stepped out of order")
        has_stopped = not are_global and steps + 1 >= world.end
        self.front = world.end if has_stopped else steps + 1
        arm = world.courses["original"].arm_at(steps + 1)
        return Action.STOP if has_stopped else arm if are_global else play(arm), Stepped(self.front)


def _landing(case: Likeness, who: str, step: int) -> Any:
    """The feedback that comes of one run's step."""
    run = case.world.courses[who]
    arm = run.arm_at(step)
    landed = {} if arm is None else {arm: case.outcome(arm, run.count(step - 1, arm))}
    return landed if case.runs.are_global else landed.get(0)


class NativeRun:
    """`recordings` are of the making of the policy and then, if the edge is in one, of a step."""

    def __init__(self, edge: Edge, recordings: Sequence[Recording], moment: Moment) -> None:
        self._edge, self._recordings = edge, recordings
        self._case = Likeness(moment, recordings[-1].runs)
        self._loops = [location for location in edge.assumed if location.loop]
        self._is_randomised = recordings[0].specification.randomised
        self._original = _Original(self._case, self._coin, is_randomised=self._is_randomised)
        self._policy: Any = None
        self._flips, self._carried = 0, dict[str, object]()
        self._recording, self._passes = recordings[0], Counter[ast.stmt]()
        self._expected = Expected({}, self._case)

    def compare(self) -> None:
        """Raises `DifferenceError`, or whatever the code does."""
        functions = {function for each in self._recordings for function in each.functions}
        reported = {node for function in functions for node in instrumented(function).nodes}
        with observed(functions, self), silenced():
            for recording in self._recordings:
                self._recording, self._passes = recording, Counter()
                self._expected = Expected(recording.evaluations, self._case)
                with suppress(_ArrivedError):
                    self._step() if recording.origin else self._construct()
                for node in reported.intersection(self._expected.unseen()):
                    raise DifferenceError(f"`{ast.unparse(node)}` is evaluated less often")

    def _construct(self) -> None:
        case, given = self._case, self._recording.specification
        for clause in self._recording.clauses:
            value = clause.given.value
            if callable(value):
                value = value(case.real(clause.setting), **clause.given.keywords)
            value = clause.reader(value, "it") if clause.reader else value
            self._require(case.is_alike(clause.value, value), "a clause of the contract", value)
        if self._edge.kind == "outside":
            return
        setting = case.real(self._recording.setting(HORIZON, DELAY))
        self._original._written_for = replace(setting, delay=case.moment[case.runs.delay])
        policy = given.function(self._original, setting, **given.parameters)
        self._policy = SimpleNamespace(start=policy.start, step=policy.step)
        self._require(case.is_alike(self._recording.policy, policy, set()), "the policy", policy)
        if self._recording is self._recordings[-1]:
            self._arrive(self._policy.start)

    def _step(self) -> None:
        case, origin = self._case, self._recording.origin
        assert origin is not None
        state = case.real(case.thawed(origin.skeleton, "state"))
        feedback = _landing(case, "result", case.moment[STEPS - DELAY])
        self._original.front, policy = case.moment[FRONT], self._policy
        action: Move
        if case.runs.are_global:
            arm, state = checked_choice(policy, case.runs.arms, state, feedback, self._coin)
            action = play(arm)
        else:
            action, state = checked_step(policy, state, feedback, self._coin)
        self._require(action is self._edge.action, "the action", action)
        self._require(self._flips == self._recording.flips, "the number of flips", self._flips)
        if self._edge.target is not None:
            self._arrive(state)

    def _coin(self, chance: object) -> bool:
        if (bias := exact.probability(chance, "a coin's probability")) in (0, 1):
            return bias == 1
        self._flips += 1
        return bool(self._case.moment.variables.get(f"coin {self._flips - 1}", 0) > 0)

    def _arrive(self, state: object, *, at_a_loop: bool = False) -> None:
        """The edge must end here, with this state or these variables of a loop."""
        target, case = self._edge.target, self._case
        if target is None or self._loops or bool(target.loop) != at_a_loop:
            raise DifferenceError("a loop ends otherwise")
        after = Likeness(case.moment.after(self._edge.values, keep_coins=True), case.runs)
        if isinstance(state, dict) and at_a_loop:
            pairs = {n: (value, state.get(n)) for n, value in _variables(after, target).items()}
        else:
            pairs = {"the state": (after.thawed(target.skeleton, "state"), state)}
        for name, (value, real) in pairs.items():
            hash(real)
            self._require(after.is_alike(value, real, set()), name, real)
        front = after.moment.variables[f"{target.root} front" if at_a_loop else "front"]
        is_in_step = front == self._original.front or not self._is_randomised
        self._require(is_in_step, "the input policy's furthest step", self._original.front)

    def _require(self, is_alike: bool, what: str, real: object) -> None:
        if not is_alike:
            raise DifferenceError(f"{what} is {reprlib.repr(real)}")

    def saw(self, node: ast.expr, value: object) -> object:
        if not (is_alike := self._expected.is_next(node, value)):
            words = "evaluated more often" if is_alike is None else reprlib.repr(value)
            line = Line(calling_frame().f_code.co_filename, node.lineno)
            raise DifferenceError(f"`{ast.unparse(node)}` is {words}", line)
        return value

    def at_head(self, loop: ast.While | ast.For, items: Any = None) -> Any:
        self._carried, frame, passes = {}, calling_frame(), self._passes[loop]
        self._passes[loop] += 1
        if (loop, passes) not in self._recording.heads:
            return items
        if not self._loops:
            self._end(frame, 0 if isinstance(loop, ast.For) else None)
        case, location = self._case, self._loops.pop(0)
        self._carried = {n: case.real(value) for n, value in _variables(case, location).items()}
        self._original.front = case.moment.variables[f"{location.root} front"]
        if isinstance(loop, ast.While):
            return None
        return self._one_round(frame, items, self._carried.pop(ROUNDS))

    def carried(self) -> dict[str, object]:
        return self._carried

    def _one_round(self, frame: FrameType, items: Any, rounds: Any) -> Iterator[object]:
        for item in (items if isinstance(items, range) else tuple(items))[rounds:]:
            yield item
            self._end(frame, rounds + 1)

    def _end(self, frame: FrameType, rounds: int | None) -> NoReturn:
        counted = {} if rounds is None else {ROUNDS: rounds}
        self._arrive({**frame.f_locals, **counted}, at_a_loop=True)
        raise _ArrivedError


def _variables(case: Likeness, loop: Location) -> dict[str, Value]:
    pairs = zip(loop.skeleton.detail, loop.skeleton.parts, strict=True)
    return {name: case.thawed(part, f"{loop.root}.{name}") for name, part in pairs}
