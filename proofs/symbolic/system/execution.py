"""One path: through the contract and the function that makes the policy, or through one step."""

from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn, TypeAlias

from banditproof.model import exact
from banditproof.model.policies.machine import Action
from banditproof.model.policies.moves import Move, arm_of, play
from banditproof.proofs.symbolic.logic.terms import Term, apply, every, term
from banditproof.proofs.symbolic.logic.vocabulary import (
    DELAY,
    FRONT,
    HORIZON,
    IDLE,
    STEPS,
    is_fixed,
    rises,
)
from banditproof.proofs.symbolic.python import containers, numbers
from banditproof.proofs.symbolic.python.classes import lift
from banditproof.proofs.symbolic.python.interpreter import Again, Variables
from banditproof.proofs.symbolic.python.paths import Path, Script
from banditproof.proofs.symbolic.python.values import (
    Flag,
    Number,
    Primitive,
    RaisesError,
    Record,
    RefusedError,
    Value,
    refusal,
)
from banditproof.proofs.symbolic.system.clocks import Summarising
from banditproof.proofs.symbolic.system.edges import Edge, Fall, Falls, Location, Setup
from banditproof.proofs.symbolic.system.original import INPUT
from banditproof.proofs.symbolic.system.shapes import Shaped
from banditproof.proofs.symbolic.system.skeletons import Skeleton, freeze, thaw
from banditproof.proofs.symbolic.system.specification import Given, Shape, Specification

Reader: TypeAlias = Callable[..., Any] | None

MOST_FALLS = 6
"""The most flips in a whole run whose falls are followed."""

LARGEST_WITH_FLOATS = 10**9
"""A proof of code with floats is about horizons and delays up to this."""


class _EndedError(Exception):
    def __init__(self, edge: Edge) -> None:
        self.edge = edge


class Execution(Summarising):
    def __init__(
        self,
        path: Path,
        specification: Specification,
        origin: Location | None,
        setup: Setup | None,
        *,
        follows_coins: bool,
    ) -> None:
        runs, front = (setup.runs, FRONT) if setup else (specification.runs, term(0))
        super().__init__(path, runs, front, randomised=specification.randomised)
        path.small_setting = (HORIZON <= LARGEST_WITH_FLOATS) & (DELAY <= LARGEST_WITH_FLOATS)
        self.specification, self.origin, self.setup = specification, origin, setup
        self.assumed = [*setup.assumed, origin] if origin and setup else []
        self.falls: Falls = origin.falls if origin else ()
        self.coin, self.flips, self._follows_coins = Primitive(Execution._flip), 0, follows_coins
        self.places: dict[int, tuple[str, Value]] = {}

    def edge(self) -> Edge:
        try:
            if self.origin is None or self.setup is None:
                return self._begin()
            return self._step(self.origin, self.setup)
        except _EndedError as ended:
            return ended.edge
        except RaisesError as error:
            return self._edge("raises", words=str(error))
        except RefusedError as error:
            return self._edge("refused", words=str(error), advice=error.advice)
        except RecursionError:
            return self._edge("refused", words="it reads a value that holds itself")

    def _edge(self, kind: Any, **others: Any) -> Edge:
        path, assumed = self.path, tuple(self.assumed)
        others |= {"falls": self.falls, "line": path.line, "script": path.taken}
        return Edge(kind, assumed, tuple(path.conditions), self.setup, **others)

    def read(self, clause: Given, reader: Reader, setting: Value) -> Value:
        """A clause of the contract: a number if it has a reader, and otherwise as it is."""
        value = lift(clause.value)
        if callable(clause.value):
            value = self.call(value, setting, **clause.keywords)
        return value if reader is None else numbers.number(self.call(reader, value, "it"))

    def construct(self, setting: Value) -> Value:
        """The policy that the transformation returns."""
        given = self.specification
        return self.call(lift(given.function), INPUT, setting, **given.parameters)

    def _begin(self) -> Edge:
        given, setting = self.specification, self.setting(HORIZON, DELAY)

        def read(clause: Given, reader: Reader, at: Value = setting) -> Value:
            return self.read(clause, reader, at)

        def shaped(shape: Shape | None, delay: Term) -> Shaped | None:
            if shape is None or shape.argument is None:
                return shape and Shaped(shape.kind, Number(term(0)), delay)
            reader = exact.non_negative if shape.kind == "delay-free" else exact.whole
            argument = read(shape.argument, reader, self.setting(HORIZON, delay))
            return Shaped(shape.kind, argument, delay)

        def input_delay(horizon: Term) -> Term:
            clause = given.input_delay
            return read(clause, exact.whole, self.setting(horizon, DELAY)).top if clause else DELAY

        if given.is_resized:
            self.path.require(
                input_delay(HORIZON).equals(input_delay(term(1))),
                "its input_delay depends on the horizon, which an earlier link changes",
            )
        if not isinstance(applies := read(given.where, None), bool | Flag):
            raise refusal("a `where` that gives", applies)
        if not self.path.decide(containers.is_true(applies)):
            return self._edge("outside")
        reward, plays = (f and read(f, exact.rational) for f in (given.reward, given.plays))
        horizon = HORIZON if given.horizon is None else read(given.horizon, exact.whole).top
        self.path.require(horizon >= given.shortest, "it leaves the next link a horizon of 0")
        slacks = [s and read(s, exact.rational) for s in (given.reward_slack, given.plays_slack)]
        self.runs = self.runs._replace(delay=input_delay(HORIZON))
        shapes = shaped(given.takes, self.runs.delay), shaped(given.gives, DELAY)
        policy = self.construct(setting)
        if isinstance(policy, type):
            raise RefusedError("it returns a class as its policy", "return an instance of it")
        with self.path.frozen():  # a runner may read them any number of times
            start, step = self.attribute(policy, "start"), self.attribute(policy, "step")
        values = {"steps": term(0), "idle": DELAY + 1, "front": self.front}
        skeleton = freeze(self.path, start, "state", values)
        assumed, conditions = tuple(self.assumed), tuple(self.path.conditions)
        self.setup = Setup(
            assumed, conditions, step, reward, plays, horizon, *shapes, self.runs, *slacks
        )
        target = Location(self.path.taken, skeleton, variables=self._scope(values, assumed))
        return self._edge("moves", target=target, values=values)

    def _step(self, origin: Location, setup: Setup) -> Edge:
        path, runs = self.path, self.runs
        path.assume((STEPS >= 0) & (IDLE >= 0))
        state = thaw(path, runs, origin.skeleton, "state", self.places)
        if path.decide(setup.horizon <= STEPS):
            return self._edge("ends")
        landed = runs.landed(STEPS)
        feedback = self.feedback(self.first(rises(landed, runs.landed(STEPS + 1))), landed)
        action, after = self._answered(self.call(setup.step, state, feedback, self.coin))
        plays = arm_of(action) is not None
        values = {"steps": STEPS + 1, "idle": term(0) if plays else IDLE + 1, "front": self.front}
        skeleton, committed = freeze(path, after, "state", values), origin.committed
        if action is Action.STOP:
            return self._edge("ends", action=action)
        if plays and (shape := setup.gives) is not None:
            path.require(
                shape.allows_a_play(committed), f"it makes a play that is not {shape.kind}"
            )
            committed = committed or path.decide(shape.commits())
        variables = self._scope(values, setup.assumed)
        target = Location(origin.script, skeleton, self.falls, committed, variables=variables)
        counts = enumerate(zip(runs.made(STEPS), runs.made(STEPS + 1), strict=True))
        effect = every(new.equals(old + (arm == arm_of(action))) for arm, (old, new) in counts)
        return self._edge("moves", target=target, values=values, action=action, effect=effect)

    def _answered(self, answer: Value) -> tuple[Move, Value]:
        parts = answer.items if isinstance(answer, Record) else answer
        is_a_pair = isinstance(parts, tuple) and len(parts) == 2
        if not self.runs.are_global:
            if is_a_pair and isinstance(parts[0], Action):
                return parts[0], parts[1]
            raise RaisesError("its step does not return (Action, state)")
        if is_a_pair and ((arm := self.arm_named(parts[0])) is not None or parts[0] is None):
            return play(arm), parts[1]
        raise RaisesError("its step does not return (an arm or None, state)")

    @staticmethod
    def _scope(values: dict[str, Term], around: Any) -> tuple[str, ...]:
        return (*(around[-1].variables if around else ()), *values)

    def _flip(self, chance: Value, /) -> bool:
        bias = numbers.number(self.call(exact.probability, chance, "a coin's probability"))
        if self.path.decide(bias.top <= 0) or self.path.decide(bias.top >= bias.bottom):
            return self.path.decide(bias.top > 0)
        if self.assumed[-1].loop:
            raise RefusedError("it flips a coin in or after a loop of unknown length")
        heads = self.path.decide(apply(f"coin {self.flips}") > 0)
        self.flips += 1
        if self._follows_coins:
            if len(self.falls) >= MOST_FALLS or not (is_fixed(bias.top) and is_fixed(bias.bottom)):
                raise RefusedError(
                    f"its bounds rest on more than {MOST_FALLS} flips in a run, or on a chance "
                    "that depends on the run",
                    "flip the coins that matter once, at the first step",
                )
            self.falls += (Fall(bias.top, bias.bottom, heads),)
        return heads

    def cut(self, variables: Variables) -> tuple[Variables, Again]:
        number = 1 + sum(each.loop > 0 for each in self.assumed)
        arrive = partial(self._arrive, self.path.taken, number, tuple(self.assumed))
        if (head := self.path.recall(Location)) is None:
            arrive(None, variables)
        self.assumed.append(head)
        self.front = apply(f"{head.root} front")
        pairs = zip(head.skeleton.detail, head.skeleton.parts, strict=True)
        values = {
            n: thaw(self.path, self.runs, part, f"{head.root}.{n}", self.places)
            for n, part in pairs
        }
        return values, partial(arrive, head)

    def _arrive(
        self, script: Script, number: int, around: Any, head: Location | None, variables: Variables
    ) -> NoReturn:
        """End the path at the start of a round. `head` is where the last one began, if any."""
        values = {f"loop{number} front": self.front}
        parts = [freeze(self.path, v, f"loop{number}.{n}", values) for n, v in variables.items()]
        skeleton = Skeleton("loop", tuple(variables), tuple(parts))
        target = Location(
            script, skeleton, (), False, number, self.origin, self._scope(values, around)
        )
        raise _EndedError(self._edge("moves", target=target, values=values, repeats=head))
