"""A market as one controlled Markov chain: its exact optimum, and the reward of any policy.

Shared budgets tie every arm to the others, so this is for tiny cases. A bidder's total does not
depend on the order in which it is charged, so each outcome is charged when it lands.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import product
from math import prod
from typing import Any, Literal, NamedTuple, TypeAlias, overload

from banditproof.model import exact
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.arms.market import Market, require_market
from banditproof.model.exact import ONE, ZERO, Exact, Rational
from banditproof.model.execution.forward import Fall, total_reward
from banditproof.model.execution.global_evaluation import evaluation_meter
from banditproof.model.execution.refusals import Meter, ways_to_shrink
from banditproof.model.execution.timing import Pending, lands
from banditproof.model.policies.global_policy import GlobalPolicy

MAX_ARM_STATES = 3_000_000
"""The default limit on the transitions followed, times the arms."""

_Joint: TypeAlias = tuple[tuple[Belief, Pending], ...]
"""Each arm's belief, and the steps at which its pending plays become usable."""


class _Result(NamedTuple):
    chance: Any
    paid: Any
    landed: tuple[tuple[int, Exact], ...]
    joint: _Joint


class _SharedBudgets:
    def __init__(self, market: Market, in_float: bool, meter: Meter) -> None:
        self.market, self.beliefs = market, [Beliefs(arm) for arm in market.arms]
        self.arms, self.convert = market.arms, exact.converter(in_float)
        self.start: _Joint = tuple((beliefs.start, ()) for beliefs in self.beliefs)
        self._visit = meter.visit
        self._settle = cache(self._settle_bidder)

    def _shared(self, joint: _Joint) -> Rational:
        """What the bidders with a budget have paid. The others' arms record nothing as spent."""
        return self.market.collected((i, belief.spent) for i, (belief, _) in enumerate(joint))

    def move(self, joint: _Joint, step: int, played: int | None) -> tuple[Any, list[Fall]]:
        results = list(self.results(joint, step, played))
        earned = sum(result.chance * result.paid for result in results)
        return earned, [(result.chance, result.landed, result.joint) for result in results]

    def results(self, joint: _Joint, step: int, played: int | None) -> Iterator[_Result]:
        """What can come of a step. At the last, every pending play is settled."""
        arms = list(joint)
        if played is not None:
            belief, pending = arms[played]
            arms[played] = belief, (*pending, self.market.usable_from(step, played))
        if step == self.market.horizon:
            yield _Result(self.convert(ONE), self.convert(self._settled(tuple(arms))), (), ())
            return
        due = [i for i, (_, pending) in enumerate(arms) if lands(pending, step + 1)]
        before = self._shared(joint)
        for fall in product(*(self.beliefs[i].branches(arms[i][0]).items() for i in due)):
            self._visit(step)
            after, chance, paid = list(arms), ONE, ZERO
            for i, (_, (odds, worth, belief)) in zip(due, fall, strict=True):
                after[i], chance = (belief, arms[i][1][1:]), chance * odds
                paid += worth if self.market.arms[i].budget is None else ZERO
            paid += self._shared(tuple(after)) - before
            landed = tuple(zip(due, (outcome for outcome, _ in fall), strict=True))
            yield _Result(self.convert(chance), self.convert(paid), landed, tuple(after))

    def _settled(self, joint: _Joint) -> Rational:
        self._visit(self.market.horizon)
        owing: dict[str, list[tuple[int, Belief, int]]] = defaultdict(list)
        for i, (belief, pending) in enumerate(joint):
            owing[self.market.arms[i].bidder].append((i, belief, len(pending)))
        return sum((self._settle(tuple(arms)) for arms in owing.values()), ZERO)

    def _settle_bidder(self, arms: tuple[tuple[int, Belief, int], ...]) -> Rational:
        batches = [self.beliefs[i].batch(belief, plays) for i, belief, plays in arms]
        budget = self.market.arms[arms[0][0]].budget
        if budget is None:
            return sum((batch.reward for batch in batches), ZERO)
        self._visit(self.market.horizon, prod(len(batch.beliefs) for batch in batches))
        total = -min(budget, sum((belief.spent for _, belief, _ in arms), ZERO))
        for ends in product(*(batch.beliefs.items() for batch in batches)):
            spent = min(budget, sum((belief.spent for belief, _ in ends), ZERO))
            total += prod((chance for _, chance in ends), start=spent)
        return total


@overload
def optimum(market: Market, *, in_float: Literal[False] = ..., limit: int = ...) -> Rational: ...
@overload
def optimum(market: Market, *, in_float: Literal[True], limit: int = ...) -> float: ...
@overload
def optimum(market: Market, *, in_float: bool, limit: int = ...) -> Rational | float: ...
def optimum(
    market: Market, *, in_float: bool = False, limit: int = MAX_ARM_STATES
) -> Rational | float:
    """The best expected reward of any policy, for a tiny market.

    No step is left idle: outcomes are never negative, so a further play cannot hurt.
    """
    require_market(market)
    advice = f"{ways_to_shrink(market, joint=True)}. Without --for, `solve` gives bounds on it"
    meter = Meter("the optimum", market, limit, advice)
    world = _SharedBudgets(market, in_float, meter)
    layers: list[dict[_Joint, list[list[_Result]]]] = []
    joints = {world.start}
    for step, arriving in enumerate(market.order, 1):
        arms = market.indices[arriving]
        layers.append({j: [list(world.results(j, step, arm)) for arm in arms] for j in joints})
        joints = {r.joint for moves in layers[-1].values() for move in moves for r in move}
    meter.finish()
    values: dict[_Joint, Any] = {(): 0}
    for layer in reversed(layers):
        values = {
            joint: max(sum(r.chance * (r.paid + values[r.joint]) for r in move) for move in moves)
            for joint, moves in layer.items()
        }
    return _in_its_type(values[world.start], in_float, "the optimum")


@overload
def expected_reward(
    policy: GlobalPolicy, market: Market, *, in_float: Literal[False] = ..., limit: int = ...
) -> Rational: ...
@overload
def expected_reward(
    policy: GlobalPolicy, market: Market, *, in_float: Literal[True], limit: int = ...
) -> float: ...
@overload
def expected_reward(
    policy: GlobalPolicy, market: Market, *, in_float: bool, limit: int = ...
) -> Rational | float: ...
def expected_reward(
    policy: GlobalPolicy, market: Market, *, in_float: bool = False, limit: int = MAX_ARM_STATES
) -> Rational | float:
    """What the bidders pay in expectation under a global policy, over all outcomes and coins."""
    require_market(market)
    meter = evaluation_meter(market, limit)
    reward = total_reward(policy, _SharedBudgets(market, in_float, meter), market.horizon)
    meter.finish()
    return _in_its_type(reward, in_float, "the expected reward")


def _in_its_type(total: Any, in_float: bool, what: str) -> Rational | float:
    return exact.finite(float(total), what) if in_float else exact.rational(total)
