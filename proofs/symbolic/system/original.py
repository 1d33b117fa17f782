"""The input policy, and a virtual clock on it, as the transformation's code meets them."""

from dataclasses import replace
from typing import Any

from banditproof.model.policies.machine import Action, Setting
from banditproof.model.transformations.virtual_clock import VirtualClock
from banditproof.proofs.symbolic.logic.terms import Formula, Term, greatest, least, term, truth
from banditproof.proofs.symbolic.logic.vocabulary import (
    DELAY,
    END,
    HORIZON,
    asked,
    is_starved,
    last_step,
    reach,
    seen_by,
)
from banditproof.proofs.symbolic.python import containers, numbers, queues
from banditproof.proofs.symbolic.python.interpreter import Interpreter
from banditproof.proofs.symbolic.python.paths import Path
from banditproof.proofs.symbolic.python.values import (
    Bound,
    Instance,
    Modelled,
    Number,
    Primitive,
    RaisesError,
    RefusedError,
    Simulated,
    Token,
    Value,
    refusal,
)


def setting_of(horizon: Term) -> Instance:
    return Instance(Setting, {"horizon": Number(horizon), "delay": Number(DELAY)}, serial=0)


class _Input(Modelled):
    def attribute(self, name: str) -> Value:
        if name not in ("start", "step"):
            raise RefusedError(f"it reads `{name}` of the input policy", "use only start and step")
        return Token(term(0)) if name == "start" else Primitive(Wrapping.step_input)


INPUT = _Input()


class Wrapping(Interpreter):
    """Follows how far the input policy has been taken, and holds the code to its protocol."""

    coin: Primitive

    def __init__(self, path: Path, front: Term, *, randomised: bool) -> None:
        super().__init__(path)
        self.front, self._randomised = front, randomised

    def step_input(self, state: Value, feedback: Value, coin: Value, /) -> Value:
        if not isinstance(state, Token):
            raise RaisesError("it steps the input policy from something that is not its state")
        path, steps = self.path, state.steps
        has_ended = (steps >= END) | (steps >= HORIZON)
        place = asked(seen_by(steps))
        is_due = asked(seen_by(steps + 1)) > place
        is_right = ~is_due if feedback is None else is_due & _is_outcome(feedback, place)
        path.require(
            has_ended | is_right, "the input policy is not fed the outcome that it is owed"
        )
        self.take_from(steps, coin, unless=has_ended)
        if path.decide(steps + 1 >= END):
            self.front = END
            return Action.STOP, Token(END)
        self.advance_to(steps + 1)
        plays = path.decide(asked(steps + 1) > asked(steps))
        return Action.PLAY if plays else Action.WAIT, Token(steps + 1)

    def take_from(self, steps: Term, coin: Value, *, unless: Formula) -> None:
        """A randomised policy is a mixture of deterministic ones if each step is taken once."""
        in_order = steps.equals(self.front) & truth(coin is self.coin)
        if self._randomised and not self.path.decide(unless | in_order):
            raise RefusedError(
                "it steps the input policy twice from one state, or with a coin of its own",
                "pass on the coin that step is given, or claim randomised=False",
            )

    def advance_to(self, steps: Term) -> None:
        self.front = steps if self._randomised else greatest(self.front, steps)


def _is_outcome(value: Value, place: Term) -> Formula:
    return containers.equal_numbers(value, queues.landed(place))


class Summarising(Wrapping):
    """Takes a whole `VirtualClock.run` at once. `clock_lemma` proves this of the clock's source."""

    uses_the_clock = False

    def attribute(self, value: Value, name: str) -> Value:
        if isinstance(value, Simulated):
            return summarised(value, name)
        if name not in ("start", "run") or (horizon := self._horizon_of(value)) is None:
            return super().attribute(value, name)
        self.uses_the_clock = True
        if name == "run":
            return Bound(Primitive(Summarising.run_clock), (Number(horizon),))
        return Simulated(horizon, self.path.decide(horizon <= 0), term(0), term(0))

    def _horizon_of(self, clock: Value) -> Term | None:
        """If it is just a `VirtualClock`, on the input policy and at the true delay."""
        fields = _fields(clock, VirtualClock, "policy", "setting")
        setting = _fields(fields.get("setting"), Setting, "horizon", "delay")
        if fields.get("policy") is not INPUT or not setting:
            return None
        horizon, delay = (numbers.integer(setting[name]) for name in ("horizon", "delay"))
        return horizon if self.path.decide((horizon >= 0) & delay.equals(DELAY)) else None

    def run_clock(
        self, horizon: Number, /, simulation: Value, coin: Value, steps: Value = None
    ) -> Value:
        if not (isinstance(simulation, Simulated) and simulation.horizon is horizon.top):
            raise refusal("running a clock on what is not its own simulation, but", simulation)
        if simulation.stopped:
            return simulation
        start, last = simulation.steps, last_step(horizon.top)
        limit = last if steps is None else least(start + numbers.integer(steps), last)
        self.take_from(start, coin, unless=truth(False))
        self.advance_to(reached := reach(start, simulation.deposits, limit))
        return replace(simulation, steps=reached, stopped=self.path.decide(reached >= last))

    def deposit(self, simulation: Simulated, /, feedback: Value) -> Value:
        if feedback is None or simulation.stopped:
            return simulation
        if not self.path.decide(_is_outcome(feedback, simulation.deposits)):
            raise RefusedError(
                "it deposits something other than the next real outcome",
                "deposit each step's feedback once, as it is",
            )
        return replace(simulation, deposits=simulation.deposits + 1)


def _fields(value: Value, cls: type, *names: str) -> dict[str, Any]:
    is_plain = isinstance(value, Instance) and value.cls is cls and {*value.fields} == {*names}
    return value.fields if is_plain else {}


def summarised(simulation: Simulated, name: str) -> Value:
    match name:
        case "steps":
            return Number(simulation.steps)
        case "asked":
            return Number(asked(simulation.steps))
        case "stopped":
            return simulation.stopped
        case "starved":
            starved = is_starved(simulation.steps, simulation.deposits)
            return not simulation.stopped and numbers.flag(starved)
        case "deposit":
            return Bound(Primitive(Summarising.deposit), (simulation,))
    raise RefusedError(
        f"it reads `{name}` of a simulation", "use steps, asked, stopped, starved and deposit"
    )
