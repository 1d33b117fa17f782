"""The parts of the transition system."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from banditproof.model.policies.moves import Move
from banditproof.proofs.symbolic.logic.terms import TRUE, Formula, Term, Valuation
from banditproof.proofs.symbolic.logic.vocabulary import Runs
from banditproof.proofs.symbolic.python.paths import Line, Script
from banditproof.proofs.symbolic.python.values import Number, Value
from banditproof.proofs.symbolic.system.shapes import Shaped
from banditproof.proofs.symbolic.system.skeletons import Skeleton


class Fall(NamedTuple):
    """One flip of the result's own coin, whose chance of heads is top/bottom."""

    top: Term
    bottom: Term
    heads: bool


Falls: TypeAlias = tuple[Fall, ...]


@dataclass(frozen=True)
class Location:
    """The start of a step, in a state of one skeleton; or the start of a round of a loop."""

    script: Script
    """The decisions that made the policy; or for a loop, those that lead to it from `origin`."""
    skeleton: Skeleton
    falls: Falls = ()
    """How the result's coins have fallen, if those are being followed."""
    committed: bool = False
    loop: int = 0
    """Which loop on its path this is, from 1."""
    origin: "Location | None" = None
    """The step that the loop is in. `None` for one that runs before the first step."""
    variables: tuple[str, ...] = field(default=(), compare=False)
    """All that an invariant may speak of here, besides the setting and the two runs' counts."""

    @property
    def root(self) -> str:
        """What the names of its own variables begin with."""
        return f"loop{self.loop}" if self.loop else "state"


@dataclass(frozen=True, eq=False)
class Setup:
    """One way through the contract and the transformation's function, up to the first step."""

    assumed: tuple[Location, ...]
    conditions: tuple[Formula, ...]
    step: Value
    reward: Number | None
    plays: Number | None
    horizon: Term
    takes: Shaped | None
    gives: Shaped | None
    runs: Runs
    reward_slack: Number | None
    plays_slack: Number | None


@dataclass(frozen=True, eq=False)
class Edge:
    """One path. It can be taken where its conditions hold, and the invariants that it assumes."""

    kind: Literal["moves", "ends", "outside", "raises", "refused", "pruned"]
    """`outside` misses the contract's premise. A proof must rule out the last three."""
    assumed: tuple[Location, ...]
    conditions: tuple[Formula, ...]
    setup: Setup | None = None
    target: Location | None = None
    values: Valuation = field(default_factory=dict)
    action: Move | None = None
    effect: Formula = TRUE
    """What the action makes of the result's counts."""
    falls: Falls = ()
    repeats: Location | None = None
    """The location at which this round began, if it goes round a loop again."""
    words: str = ""
    advice: str = ""
    line: Line | None = None
    script: Script = ()
    """The decisions that take this path again."""
