"""Rigorous bounds on the value of a policy that has too many states to be evaluated.

This is the plain forward pass, but unlikely runs are dropped. A dropped run is taken to earn the
most that any run can, and to make no more plays. So the policy earns no more, and plays no less.
"""

from collections.abc import Iterable, Iterator, Sequence

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Categorical
from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.evaluation import MAX_STATES, Value
from banditproof.model.execution.forward import Paths, push
from banditproof.model.policies.machine import Policy, Setting

_UNIT = 2**64
"""Weights are rounded down to multiples of its inverse, and what that takes off is dropped too."""


def enclosures(policy: Policy, arms: Sequence[Arm], setting: Setting) -> Iterator[Value]:
    """Ever closer bounds, if the arms are known and have no budget.

    It raises `LimitError` only where an exact evaluation, which has more states, would do so too.
    """
    if all(isinstance(arm.prior, Categorical) and arm.budget is None for arm in arms):
        for fineness in 2**6, 2**12, 2**24:
            yield at_best(policy, arms, setting, ONE / (fineness * max(1, setting.horizon)))


def at_best(policy: Policy, arms: Sequence[Arm], setting: Setting, least: Rational) -> Value:
    """The most reward and the fewest plays, if only states of at least this chance are followed."""
    tally = _Likely(arms, least)
    push(policy, setting, None, tally)
    means = [
        sum((arm.bid * outcome * chance for outcome, chance in chances), ZERO)
        for arm, chances in zip(arms, tally.chances, strict=True)
    ]
    earned = sum((mean * plays for mean, plays in zip(means, tally.plays, strict=True)), ZERO)
    return Value(earned + tally.dropped * setting.horizon * max(means), sum(tally.plays, ZERO))


class _Likely:
    """Counts each arm's plays, on the runs that it keeps."""

    def __init__(self, arms: Sequence[Arm], least: Rational) -> None:
        self.chances = [[each[:2] for each in arm.prior.branches(arm.prior.root)] for arm in arms]
        self.plays, self.dropped = [ZERO] * len(arms), ZERO
        self._least, self._visited = least, 0

    def land(self, paths: Paths, arm: int) -> Iterable[tuple[Exact, Paths]]:
        weight = paths[None]
        kept = ONE * (weight.numerator * _UNIT // weight.denominator) / _UNIT
        if kept < self._least:
            self.dropped += weight
            return ()
        self.dropped += weight - kept
        self.plays[arm] += kept
        return [(outcome, {None: kept * chance}) for outcome, chance in self.chances[arm]]

    def stepping(self, paths: Paths) -> None:
        self._visited += 1
        if self._visited > MAX_STATES:
            raise LimitError(f"the result is past the limit of {MAX_STATES:,} likely states")

    settling = stepping
