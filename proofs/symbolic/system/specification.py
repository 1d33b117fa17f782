"""What is to be proved: a function, with its contract at one choice of its parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from banditproof.proofs.symbolic.logic.vocabulary import Runs


class Given(NamedTuple):
    """A constant, or a function of the setting that also takes these keywords."""

    value: Any
    keywords: Mapping[str, Any]


class Shape(NamedTuple):
    kind: Literal["block-structured", "delay-free", "well-structured"]
    argument: Given | None


@dataclass(frozen=True)
class Specification:
    function: Callable[..., Any]
    parameters: Mapping[str, Any]
    where: Given
    reward: Given | None
    plays: Given | None
    horizon: Given | None
    takes: Shape | None
    gives: Shape | None
    budgets: bool
    randomised: bool
    any_outcomes: bool
    shortest: int = 0
    """The least horizon that the result may have. A later link of a chain needs 1."""
    arms: int | None = None
    """Their number, if the policies are global."""
    input_delay: Given | None = None
    reward_slack: Given | None = None
    plays_slack: Given | None = None
    is_resized: bool = False
    """Whether an earlier link of a chain changes the horizon. The input's delay must not mind."""

    @property
    def runs(self) -> Runs:
        """As they are until `input_delay` has been read."""
        return Runs(self.arms or 1, are_global=self.arms is not None)
