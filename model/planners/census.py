"""How many beliefs an arm can have, so that the size of a plan is known before it is made."""

from math import comb
from operator import sub

from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.beliefs import Beliefs
from banditproof.model.arms.priors import Dirichlet
from banditproof.model.execution.refusals import extrapolated

BELIEFS_LISTED = 4000
"""Over all the distinct arms. The growth of any further beliefs is projected."""


class Census:
    """Counts an arm's beliefs: by formula for a Dirichlet arm, and otherwise by listing them."""

    def __init__(self, arm: Arm, horizon: int, listed: int) -> None:
        self._outcomes, self._totals = len(arm.prior.outcomes), list[int]()
        self.tells_its_plays = True
        """Whether no belief can be reached by two different numbers of plays."""
        self._is_complete = False
        has_counts = arm.budget is None or arm.budget_rule == "cap"
        if not (isinstance(arm.prior, Dirichlet) and has_counts):
            self._list(Beliefs(arm), horizon, listed)

    def _list(self, beliefs: Beliefs, horizon: int, most: int) -> None:
        seen, level = {beliefs.start}, {beliefs.start}
        self._totals.append(1)
        while (
            level and len(self._totals) <= horizon and (len(seen) < most or len(self._totals) < 3)
        ):
            reached = {after for each in level for *_, after in beliefs.branches(each).values()}
            level = reached - seen
            self.tells_its_plays &= len(level) == len(reached)
            seen |= level
            self._totals.append(len(seen))
        self._is_complete = not level

    def within(self, plays: int) -> int:
        """The beliefs that follow at most this many plays."""
        if plays < 0:
            return 0
        if not (totals := self._totals):
            return comb(plays + self._outcomes, self._outcomes)
        if plays < len(totals) or self._is_complete:
            return totals[min(plays, len(totals) - 1)]
        # With one added to the plays, a power law fits a binomial from early on.
        half = len(totals) // 2
        return extrapolated((half, totals[half - 1]), (len(totals), totals[-1]), plays + 1)

    def first_at(self, plays: int) -> int:
        """The beliefs that follow this many plays, and no fewer."""
        return self.within(plays) - self.within(plays - 1)

    def between(self, fewest: int, most: int) -> int:
        """At most the beliefs that follow a number of plays in this range."""
        if self.tells_its_plays:
            return self.within(most) - self.within(fewest - 1)
        counts = (comb(n + self._outcomes, self._outcomes) for n in (most, fewest - 1))
        return min(self.within(most), sub(*counts))


def censuses(instance: Instance) -> dict[Arm, Census]:
    kinds = dict.fromkeys(instance.arms)
    return {arm: Census(arm, instance.horizon, BELIEFS_LISTED // len(kinds)) for arm in kinds}
