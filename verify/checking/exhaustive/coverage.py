"""What an enumeration of one setting is given, and what it finds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from banditproof.model.exact import Exact
from banditproof.model.policies.machine import Setting
from banditproof.verify.checking.exhaustive.choices import Admissible
from banditproof.verify.checking.trials import Trial
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.contracts.transformation import Terms


class Space(NamedTuple):
    """All policies of the right shape in one setting, on all tapes of these outcomes."""

    setting: Setting
    parameters: Parameters
    terms: Terms
    outcomes: tuple[Exact, ...]
    admissible: Admissible


@dataclass
class Coverage:
    runs: int = 0
    changed: int = 0
    ends: dict[tuple[int, int], list[Trial]] = field(default_factory=dict)
    """A few runs for each pair of the original's plays and the result's."""
    counts: dict[tuple[int, int], int] = field(default_factory=dict)
    irregular: bool = False
    """Whether the input was stepped in a way that leaves randomised policies uncovered."""
    inspected: bool = False

    def wants(self, asked: int, made: int) -> bool:
        return len(self.ends.setdefault((asked, made), [])) < 2

    def count(self, asked: int, made: int, runs: int, *, changed: bool) -> None:
        self.runs, self.changed = self.runs + runs, self.changed + runs * changed
        self.counts[asked, made] = self.counts.get((asked, made), 0) + runs


class SpentError(Exception):
    """The work allowed for an enumeration is used up."""
