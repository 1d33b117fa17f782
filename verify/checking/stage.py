"""The interface of a stage of a check."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from banditproof.verify.checking.budgets import Clock
from banditproof.verify.checking.evidence import Evidence
from banditproof.verify.checking.examiner import Examiner
from banditproof.verify.checking.options import Options
from banditproof.verify.checking.search.driver import Search
from banditproof.verify.contracts.transformation import Transformation


@dataclass(frozen=True)
class Inquiry:
    """One check of one transformation, as each of its stages is given it."""

    examiner: Examiner
    options: Options
    clock: Clock
    out: Path
    """The folder of witnesses."""
    starting: Callable[[str], None] = field(default=lambda _: None)
    """Tells the user what is being done now."""

    @property
    def contract(self) -> Transformation:
        return self.examiner.subject.contract

    @cached_property
    def search(self) -> Search:
        return Search(self.examiner, self.clock, self.options.work, self.options.seed)


Stage: TypeAlias = Callable[[Inquiry], Iterator[Evidence]]
"""Yields what it has established, or raises `FailedTrial`, which is then shrunk and replayed."""
