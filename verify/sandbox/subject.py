"""A transformation under check. Every call into its code or its contract goes through here."""

from dataclasses import dataclass
from functools import cached_property

from banditproof.model import exact
from banditproof.model.policies.machine import Policy, Setting, Steps
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.transformation import Terms, Transformation
from banditproof.verify.sandbox.faults import shown
from banditproof.verify.sandbox.protocol import Output
from banditproof.verify.sandbox.watch import Watch


def describe(setting: Setting, parameters: Parameters) -> str:
    values = [("horizon", setting.horizon), ("delay", setting.delay), *parameters]
    return ", ".join(f"{name} {exact.brief(value)}" for name, value in values)


@dataclass(frozen=True)
class Subject:
    contract: Transformation
    watch: Watch
    states: str = "opaque"
    """How the input's states are shown: a key of `PLAIN_STATES`."""

    def terms(self, setting: Setting, parameters: Parameters) -> Terms | None:
        self._note(setting, parameters)
        return self.watch.call(self.contract.terms, setting, parameters)

    def apply(self, policy: Policy, setting: Setting, parameters: Parameters) -> Output:
        self._note(setting, parameters)
        return Output(self.contract, policy, setting, parameters, self.watch, self.states)

    def takes(self, steps: Steps, setting: Setting, parameters: Parameters) -> bool:
        shape = self.contract.takes
        return shape is None or self.watch.call(shape, steps, setting, parameters)

    def gives(self, steps: Steps, setting: Setting, parameters: Parameters) -> bool:
        shape = self.contract.gives
        return shape is None or self.watch.call(shape, steps, setting, parameters)

    def _note(self, setting: Setting, parameters: Parameters) -> None:
        if self.watch.case != (self.contract, setting, parameters):
            self.watch.case = self.contract, setting, parameters
            self.watch.note(f"{self.title}, at {describe(setting, parameters)}")

    @cached_property
    def title(self) -> str:
        return f"{shown(self.contract.place)}: {self.contract.name}"
