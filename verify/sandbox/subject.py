"""A transformation under check. Every call into its code or its contract goes through here."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle, starmap

from banditproof.model import exact
from banditproof.model.execution.memory import Memory
from banditproof.model.policies.machine import GlobalSetting, Policy, Setting, Steps
from banditproof.model.policies.moves import Arms
from banditproof.verify.contracts.clauses import ARMS, Parameters, as_shown
from banditproof.verify.contracts.shapes import Played
from banditproof.verify.contracts.terms import Terms
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.faults import Fault, shown
from banditproof.verify.sandbox.protocol import GlobalOutput, Output
from banditproof.verify.sandbox.watch import Watch


def describe(setting: Setting, parameters: Parameters) -> str:
    """A case's sizes in words, as in "horizon 4, delay 1, 2 arms"."""
    return describe_values([("horizon", setting.horizon), ("delay", setting.delay), *parameters])


def describe_values(values: Iterable[tuple[str, exact.Exact]]) -> str:
    def words(name: str, value: exact.Exact) -> str:
        if name != ARMS:
            return f"{name} {exact.brief(value)}"
        return "1 arm" if value == 1 else f"{value} arms"

    return ", ".join(starmap(words, values))


def played(steps: Steps, arms: Arms, setting: Setting) -> Played:
    if not isinstance(setting, GlobalSetting):
        return steps
    at = dict(zip(steps, cycle(arms)))
    return tuple(map(at.get, range(1, setting.horizon + 1)))


@dataclass(frozen=True)
class Subject:
    contract: Transformation
    watch: Watch
    states: str = "opaque"
    """How the input's states are shown: a key of `PLAIN_STATES`."""

    def terms(self, setting: Setting, parameters: Parameters) -> Terms | None:
        self._note(setting, parameters)
        return self.watch.call(self.contract.terms, setting, parameters)

    def original(self, setting: Setting, parameters: Parameters) -> Setting:
        """The setting in which the input policy runs, as far as the contract gives one."""
        with suppress(Fault):
            if self.contract.changes_the_delay and (terms := self.terms(setting, parameters)):
                return terms.original
        return as_shown(setting, parameters)[0]

    @cached_property
    def code(self) -> Memory:
        """What the transformation's code could remember before its first use."""
        return Memory(*(link.function for link in self.contract.links or [self.contract]))

    def apply(self, policy: Policy, setting: Setting, parameters: Parameters) -> Output:
        self._note(setting, parameters)
        _ = self.code
        output = GlobalOutput if self.contract.arms else Output
        return output(self.contract, policy, setting, parameters, self.watch, self.states)

    def watched(
        self, policy: Policy, setting: Setting, parameters: Parameters
    ) -> tuple[Output, Memory]:
        """The same result, and the memory that a guard on it needs."""
        memory, output = self.code.with_draws_so_far(), self.apply(policy, setting, parameters)
        memory.add(output.made)
        return output, memory

    def takes(
        self, steps: Steps, setting: Setting, parameters: Parameters, arms: Arms = (0,)
    ) -> bool:
        if (shape := self.contract.takes) is None:
            return True
        own, first = self.original(setting, parameters), (*self.contract.links, self.contract)[0]
        named = tuple(pair for pair in parameters if pair[0] in first.parameters)
        return self.watch.call(shape, played(steps, arms, own), own, named)

    def gives(
        self, steps: Steps, setting: Setting, parameters: Parameters, arms: Arms = (0,)
    ) -> bool:
        if (shape := self.contract.gives) is None:
            return True
        run = self._of_the_result(steps, arms, setting, parameters)
        return self.watch.call(shape, run, *as_shown(setting, parameters))

    def compares(
        self,
        original: tuple[Steps, Arms],
        result: tuple[Steps, Arms],
        setting: Setting,
        parameters: Parameters,
    ) -> bool:
        if (comparison := self.contract.compare) is None:
            return True
        own, named = as_shown(setting, parameters)
        runs = played(*original, own), self._of_the_result(*result, setting, parameters)
        return self.watch.call(comparison, *runs, own, named)

    def _of_the_result(
        self, steps: Steps, arms: Arms, setting: Setting, parameters: Parameters
    ) -> Played:
        terms = self.terms(setting, parameters) if self.contract.arms else None
        return played(steps, arms, setting if terms is None else terms.setting)

    def _note(self, setting: Setting, parameters: Parameters) -> None:
        if self.watch.case != (self.contract, setting, parameters):
            self.watch.case = self.contract, setting, parameters
            self.watch.note(f"{self.title}, at {describe(setting, parameters)}")

    @cached_property
    def title(self) -> str:
        return f"{shown(self.contract.place)}: {self.contract.name}"
