"""A `VirtualClock` or a `GlobalClock` on the input policy, by its summary."""

from dataclasses import replace
from typing import Any

from banditproof.model.transformations.global_clock import GlobalClock
from banditproof.model.transformations.virtual_clock import VirtualClock
from banditproof.proofs.symbolic.logic.terms import FALSE, Term, least, term
from banditproof.proofs.symbolic.logic.vocabulary import HORIZON, Runs, rises
from banditproof.proofs.symbolic.python import numbers
from banditproof.proofs.symbolic.python.values import (
    Number,
    Object,
    Partial,
    Primitive,
    RefusedError,
    Simulated,
    Value,
    refusal,
)
from banditproof.proofs.symbolic.system.original import INPUT, Wrapping


def clock_for(runs: Runs) -> type:
    return GlobalClock if runs.are_global else VirtualClock


def members_of(runs: Runs) -> tuple[str, ...]:
    """Those of a simulation that are summarised, besides `deposit`."""
    common = "steps", "asked", "stopped", "starved"
    return (*common, "choice", "awaited") if runs.are_global else common


class Summarising(Wrapping):
    """Takes a clock's whole `run` at once. `clock_lemma` proves this of the clock's source."""

    uses_the_clock = False

    def attribute(self, value: Value, name: str) -> Value:
        if isinstance(value, Simulated):
            return summarised(self, value, name)
        if name not in ("start", "run") or (horizon := self._horizon_of(value)) is None:
            return super().attribute(value, name)
        self.uses_the_clock = True
        value.serial = value.fields["setting"].serial = 0  # `run` would see a later change
        if name == "run":
            return Partial(Primitive(Summarising.run_clock), (Number(horizon),))
        nothing = (term(0),) * self.runs.arms
        return Simulated(horizon, self.path.decide(horizon <= 0), term(0), nothing)

    def _horizon_of(self, clock: Value) -> Term | None:
        """If it is just the clock for the input policy, with that policy's delay and arms."""
        fields = _fields(clock, clock_for(self.runs), "policy", "setting")
        own = self.setting(HORIZON, self.runs.delay)
        setting = _fields(fields.get("setting"), own.cls, *own.fields)
        if fields.get("policy") is not INPUT or not setting:
            return None
        horizon, delay = (numbers.integer(setting[name]) for name in ("horizon", "delay"))
        fits = (horizon >= 0) & delay.equals(self.runs.delay)
        fits &= numbers.integer(setting.get("arms", 1)).equals(self.runs.arms)
        return horizon if self.path.decide(fits) else None

    def run_clock(
        self, horizon: Number, /, simulation: Value, coin: Value, steps: Value = None
    ) -> Value:
        if not (isinstance(simulation, Simulated) and simulation.horizon is horizon.top):
            raise refusal("running a clock on what is not its own simulation, but", simulation)
        start, last = simulation.steps, self.runs.last_step(horizon.top)
        limit = last if steps is None else least(start + numbers.integer(steps), last)
        if simulation.stopped:
            return simulation
        self.take_from(start, coin, unless=FALSE)
        self.advance_to(reached := self.runs.reach(start, simulation.deposits, limit))
        self.path.sizes.append(reached - start)
        return replace(simulation, steps=reached, stopped=self.path.decide(reached >= last))

    def deposit(self, simulation: Simulated, /, feedback: Value) -> Value:
        deposits = [*simulation.deposits]
        match [] if simulation.stopped else self.entries(feedback):
            case []:
                return simulation
            case [(int(arm), x)] if self.path.decide(self.is_outcome(x, arm, deposits[arm])):
                deposits[arm] += 1
                return replace(simulation, deposits=tuple(deposits))
        raise RefusedError(
            "it deposits something other than the next real outcome",
            "deposit each step's feedback once, as it is",
        )

    def deposit_landed(self, simulation: Simulated, /, landed: Value) -> Value:
        return self.deposit(simulation, landed)


def _fields(value: Value, cls: type, *names: str) -> dict[str, Any]:
    is_plain = isinstance(value, Object) and value.cls is cls and {*value.fields} == {*names}
    return value.fields if is_plain else {}


def summarised(reader: Wrapping, simulation: Simulated, name: str) -> Value:
    runs, steps, deposits = reader.runs, simulation.steps, simulation.deposits
    match name:
        case "steps":
            return Number(steps)
        case "asked":
            asked = tuple(map(Number, runs.asked(steps)))
            return asked if runs.are_global else asked[0]
        case "stopped":
            return simulation.stopped
        case "starved":
            return not simulation.stopped and numbers.flag(runs.is_starved(steps, deposits))
        case "choice" if runs.are_global:
            return reader.choice(rises(runs.asked(steps - 1), runs.asked(steps)))
        case "awaited" if runs.are_global:
            return None if simulation.stopped else reader.choice(runs.lacks(steps, deposits))
        case "deposit":
            method = Summarising.deposit_landed if runs.are_global else Summarising.deposit
            return Partial(Primitive(method), (simulation,))
    raise RefusedError(
        f"it reads `{name}` of a simulation", f"use {', '.join(members_of(runs))} and deposit"
    )
