"""On one tape a policy is a count of plays, and behind a `VirtualClock` it acts as if alone."""

from collections.abc import Hashable
from dataclasses import dataclass
from random import Random

from banditproof import model
from banditproof.model import Action, Arm, Policy, PolicyTree, Setting, VirtualClock
from banditproof.model.policies.machine import Coin, Feedback
from banditproof.model.policies.scripts import Script
from banditproof.verify.catalogue.cases import kinds_of, small_cases
from banditproof.verify.catalogue.steps.cases import SEEDS
from banditproof.verify.catalogue.steps.references import (
    Law,
    Steps,
    any_flips,
    any_tape,
    plays_of,
    run_alone,
)
from banditproof.verify.claims.claim import Property, premise, require


@dataclass(frozen=True)
class _Recorded:
    policy: Policy
    steps: Steps

    @property
    def start(self) -> Hashable:
        return self.policy.start

    def step(self, state: Hashable, feedback: Feedback, coin: Coin) -> tuple[Action, Hashable]:
        action, after = self.policy.step(state, feedback, coin)
        self.steps.append((feedback, action))
        return action, after


def _acts_as_alone(arm: Arm, horizon: int, policy: PolicyTree, seed: int) -> dict[str, bool]:
    """Deposits and runs of any length come in any order."""
    random, seen = Random(seed), Steps()
    tape, coin = any_tape(Law(arm), random), any_flips(random)
    alone = run_alone(policy, horizon, arm.delay, tape, coin)
    clock = VirtualClock(_Recorded(policy, seen), Setting(horizon, arm.delay))
    simulation, again, deposits, taken, starved = clock.start, coin.again(), 0, 0, False
    fed = [step for step, (feedback, _) in enumerate(alone) if feedback is not None]
    for _ in range(4 * horizon):
        if random.randrange(3) == 0:
            simulation, deposits = simulation.deposit(tape(deposits)), deposits + 1
        most = random.choice([None, 0, 1, 1, 2])
        simulation = clock.run(simulation.deposit(None), again, most)
        taken = min(len(alone), taken + (horizon if most is None else most), *fed[deposits:])
        require(seen == alone[:taken], "behind the clock it does not act as it would alone")
        summary = taken, len(plays_of(seen)), taken == len(alone), [taken] == fed[deposits:][:1]
        require(
            (simulation.steps, simulation.asked, simulation.stopped, simulation.starved) == summary,
            f"after {taken} steps the simulation's counts are not the policy's",
        )
        starved |= simulation.starved
    return kinds_of(arm, policy) | {"it is starved": starved}


def _transformed(policy: Policy, setting: Setting) -> dict[str, Policy]:
    blocks, stretched = model.to_blocks(policy, setting), model.block_setting(setting)
    return {
        "truncate": model.truncate(policy, setting, "1/2"),
        "cut_at_half": model.cut_at_half(policy, setting),
        "doubling": model.doubling(policy, setting),
        "to_blocks": blocks,
        "to_delay_free": model.to_delay_free(blocks, stretched, 1),
        "compact": model.compact(blocks, stretched, "2/3"),
    }


def _counts_stand_for_it(arm: Arm, horizon: int, policy: PolicyTree, seed: int) -> dict[str, bool]:
    """Each transformation does with the policy what it does with a script of the policy's run."""
    premise(horizon > 0, "the horizon is positive")
    random, setting = Random(seed), Setting(horizon, arm.delay)
    tape, coin = any_tape(Law(arm), random), any_flips(random)
    alone = run_alone(policy, horizon, arm.delay, tape, coin)
    script = Script(plays_of(alone), len(alone) - (alone[-1][1] is Action.STOP))
    longest, scripted = 2 * model.doubling_setting(setting).horizon, _transformed(script, setting)
    for name, result in _transformed(policy, setting).items():
        runs = [
            run_alone(p, longest, arm.delay, tape, coin.again()) for p in (result, scripted[name])
        ]
        require(runs[0] == runs[1], f"{name} tells the policy from the count of its plays")
    return kinds_of(arm, policy)


_POLICIES = small_cases(seed=SEEDS)
AS_IF_ALONE = Property("as if alone", _POLICIES, _acts_as_alone, 60)
COUNTS = Property("a policy and its count", _POLICIES, _counts_stand_for_it, 60)
