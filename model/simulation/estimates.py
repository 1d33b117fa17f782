"""Estimate a global policy's reward from seeded runs."""

from dataclasses import dataclass
from math import lcm, sqrt
from random import Random
from statistics import fmean, stdev

from banditproof.model import exact
from banditproof.model.arms.arm import Instance
from banditproof.model.arms.beliefs import Belief, Beliefs
from banditproof.model.arms.market import Market
from banditproof.model.exact import ZERO, Exact, Rational
from banditproof.model.policies.global_policy import GlobalPolicy
from banditproof.model.policies.machine import checked_start
from banditproof.model.simulation.live import Live


@dataclass(frozen=True)
class Estimate:
    mean: float
    standard_error: float
    runs: int


def simulate(
    policy: GlobalPolicy, instance: Instance | Market, *, runs: int = 1000, seed: int = 0
) -> Estimate:
    """The arms' tapes depend only on the seed, so that policies are compared on the same ones."""
    checked_start(policy)
    runs, seed = exact.whole(runs, "runs", least=2), exact.whole(seed, "seed")
    beliefs = {arm: Beliefs(arm) for arm in dict.fromkeys(instance.arms)}
    rewards = []
    for run in range(runs):
        live = Live(policy, instance, seed=Random(f"{seed} {run}").getrandbits(64))
        tapes: dict[int, tuple[Belief, Random]] = {}
        bills = []
        for _ in range(instance.horizon):
            if (index := live.next_arm()) is not None:
                known = beliefs[instance.arms[index]]
                belief, random = tapes.get(index) or (known.start, Random(f"{seed} {run} {index}"))
                outcome, paid, belief = _draw(known, belief, random)
                tapes[index] = belief, random
                bills.append((index, paid))
                live.report(index, outcome)
        if isinstance(instance, Market):
            rewards.append(exact.to_float(instance.collected(bills)))
        else:
            rewards.append(exact.to_float(sum((paid for _, paid in bills), ZERO)))
    return Estimate(fmean(rewards), stdev(rewards) / sqrt(runs), runs)


def _draw(known: Beliefs, belief: Belief, random: Random) -> tuple[Exact, Rational, Belief]:
    branches = known.branches(belief)
    common = lcm(*(int(chance.denominator) for chance, _, _ in branches.values()))
    left = ZERO + random.randrange(common)
    for outcome, (chance, paid, after) in branches.items():
        if (left := left - chance * common) < 0:
            return outcome, paid, after
    raise AssertionError("a node's chances sum to 1")
