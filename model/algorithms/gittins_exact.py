"""The finite-horizon Gittins index of any arm, from a dynamic program over all of its beliefs."""

from math import inf, sqrt
from typing import Any

from banditproof.model import exact
from banditproof.model.algorithms.gittins_choice import Rating, largest_payment
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.arms.priors import Prior, expectation
from banditproof.model.exact import ONE, Rational
from banditproof.model.execution.refusals import TRIAL, Size, SizeError, refusal


def solved_rating(
    beliefs: Beliefs, belief: Belief, pending: int, plays: int, *, limit: int, in_float: bool
) -> Rating:
    """Rate an arm by its solved index. It never gives way to another, so `needs` is infinite."""
    arm = beliefs.arm
    unit, unseen = largest_payment(arm), 0 if arm.budget is None else pending
    payment = beliefs.batch(belief, unseen + 1).reward - beliefs.batch(belief, unseen).reward
    if not payment:
        return Rating(0.0, 0.0, 0.0, inf)
    index = break_even(beliefs, belief, plays, limit=limit, unit=unit, in_float=in_float)
    share, now = payment / beliefs.batch(belief, 1).reward, exact.nearest_float(payment / unit)
    bonus = max(float(index) * exact.nearest_float(share) - now, 0)
    return Rating(now, bonus, weight_of(arm.prior, belief.node), inf)


def break_even(
    beliefs: Beliefs,
    start: Belief,
    plays: int,
    *,
    limit: int,
    unit: Rational = ONE,
    in_float: bool = False,
) -> Any:
    """The best reward per play, in `unit`s, from one to `plays` plays that stop by any rule.

    It is the rate of a known arm at which trying this one breaks even. Dinkelbach's method finds
    it: take the best rule against a rate, and then that rule's reward per play as the next rate.
    """
    convert = exact.converter(in_float)
    layers, numbers, size = [], {start: 0}, 0
    for _ in range(plays):
        if (size := size + len(numbers)) > limit:
            raise _too_large(beliefs, start, plays, limit)
        later: dict[Belief, int] = {}
        layers.append(
            [
                [
                    (convert(chance), convert(paid / unit), later.setdefault(after, len(later)))
                    for chance, paid, after in beliefs.branches(belief).values()
                ]
                for belief in numbers
            ]
        )
        numbers = later

    def best_against(rate: Any) -> Any:
        totals: list[tuple[Any, Any]] = [(0, 0)] * len(numbers)
        for layer in reversed(layers):
            playing = [
                (
                    sum(chance * (paid + totals[after][0]) for chance, paid, after in branches),
                    1 + sum(chance * totals[after][1] for chance, _, after in branches),
                )
                for branches in layer
            ]
            totals = [(reward, n) if reward > rate * n else (0, 0) for reward, n in playing]
        return playing[0][0] / playing[0][1]

    rate = sum(chance * paid for chance, paid, _ in layers[0][0])
    while (better := best_against(rate)) > rate:
        rate = better
    return rate


def weight_of(prior: Prior, node: Any) -> float:
    """How many outcomes a posterior is worth, by how far the next moves it: a + b for a Beta."""
    mean, branches = prior.mean(node), prior.branches(node)
    noise = expectation((b.chance, (b.outcome - mean) ** 2) for b in branches)
    moved = expectation((b.chance, (prior.mean(b.posterior) - mean) ** 2) for b in branches)
    return max(sqrt(exact.nearest_float(min(noise / moved, ONE * 10**60))) - 1, 0) if moved else inf


def _too_large(beliefs: Beliefs, start: Belief, plays: int, limit: int) -> SizeError:
    """The refusal. Beliefs are counted for a while, and later layers grow as the last did."""
    layer, size, growth = {start}, 0, 0
    while plays and size < TRIAL // 5:
        later = {after for belief in layer for *_, after in beliefs.branches(belief).values()}
        size, growth, layer, plays = size + len(layer), len(later) - len(layer), later, plays - 1
    size += plays * len(layer) + max(0, growth) * plays**2
    return refusal("the Gittins index", Size(size, 400 * size), limit, "Try a shorter horizon")
