"""Make sure that a global policy is a function of its state, before its value is believed.

The exact pass steps one object through every branch, so whatever the policy keeps outside its state
leaks from one run into another. Each step is therefore asked more than once, and in another order.
Some real runs are also made, each in a copy of the process in which no step has yet been taken, and
must agree with the pass. A cache survives all of that.
"""

import random
import reprlib
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from banditproof.model.arms.arm import Instance
from banditproof.model.exact import Exact
from banditproof.model.execution.coins import Flipped, TossedCoin, falling
from banditproof.model.execution.global_evaluation import MAX_ARM_STATES
from banditproof.model.execution.memory import Memory
from banditproof.model.execution.standings import StandingArms
from banditproof.model.policies.global_policy import GlobalPolicy, Landed, checked_choice
from banditproof.model.policies.machine import Coin, checked_start, key_of
from banditproof.verify.sandbox.faults import Fault, place_of_function
from banditproof.verify.sandbox.isolation import isolated
from banditproof.verify.sandbox.purity import (
    HIDDEN_RANDOMNESS,
    refusing_entropy,
    same,
    shared_randomness,
)
from banditproof.verify.sandbox.watch import Watch

RUNS, RUNS_SECONDS = 48, 5.0
"""The real runs. A policy that plans as it steps starts again in each, and gets fewer."""

WATCHED_EVERY = 6
"""One run in so many is watched for fresh random seeds, which slows it."""

_ADVICE = "Keep all that changes in the state, and use `coin` for chance"

_Landing: TypeAlias = tuple[tuple[int, Exact], ...]
_Question: TypeAlias = tuple[Hashable, _Landing, tuple[Flipped, ...]]


class _Step(NamedTuple):
    landed: _Landing
    flips: tuple[Flipped, ...]
    played: int | None


class Guarded:
    """The user's policy, with every answer recorded. One that changes is a `Fault`."""

    def __init__(self, policy: GlobalPolicy, instance: Instance, watch: Watch) -> None:
        self._policy, self._instance, self._watch = policy, instance, watch
        self.start = watch.call(checked_start, policy)
        watch.call(key_of, policy, self.start)
        self._answers: dict[_Question, tuple[int | None, Hashable]] = {}
        self._next_coin: dict[_Question, Exact | None] = {}
        self._runs = list(self._real_runs())
        self._randomness, self._memory = shared_randomness(), Memory(policy)

    def step(self, state: Hashable, landed: Landed, coin: Coin) -> tuple[int | None, Hashable]:
        played, after, flips = self._ask(state, landed, coin, self._watch)
        for k, bias in enumerate([*(flip.bias for flip in flips), None]):
            if self._next_coin.setdefault((state, (*landed.items(),), flips[:k]), bias) != bias:
                raise self._impure(f"it flips other coins in the state {reprlib.repr(state)}")
        known = self._answers.setdefault((state, tuple(landed.items()), flips), (played, after))
        if known[0] != played or not same(known[1], after):
            raise self._impure(f"it gives two answers in the state {reprlib.repr(state)}")
        return known

    def confirm(self) -> list[str]:
        """After the pass. What is left in doubt comes back as warnings."""
        changed = self._memory.changed()
        if shared_randomness() != self._randomness or self._memory.has_drawn():
            raise Fault(HIDDEN_RANDOMNESS, place_of_function(self._policy.step))
        for state, landed, flips in reversed(list(self._answers)):
            self.step(state, dict(landed), TossedCoin(falling(flip.heads for flip in flips)))
        for run in self._runs:
            self._compare(run)
        return [
            f"step changes `{name}`. That was taken for a cache, since {len(self._runs)} separate "
            "runs agreed with the pass. If it affects the choice of arm, the value is not right"
            for name in changed
        ]

    def _ask(
        self, state: Hashable, landed: Landed, coin: Coin, watch: Watch
    ) -> tuple[int | None, Hashable, tuple[Flipped, ...]]:
        assert isinstance(coin, TossedCoin)
        arms = len(self._instance.arms)
        played, after = watch.call(checked_choice, self._policy, arms, state, dict(landed), coin)
        watch.call(key_of, self._policy, after)
        return played, after, coin.flips

    def _real_runs(self) -> Iterator[list[_Step]]:
        deadline = time.monotonic() + RUNS_SECONDS
        for seed in range(RUNS):
            if seed < 2 or time.monotonic() < deadline:
                yield from isolated(partial(self._run, seed), self._watch.patience)

    def _run(self, seed: int, watch: Watch, send: Callable[[Any], None]) -> None:
        """Every possible outcome is as likely as any other, so that rare ones are seen too."""
        chain, chance = StandingArms(self._instance, MAX_ARM_STATES), random.Random(seed)
        state, joint, steps = self.start, chain.start, []
        landed: _Landing = ()
        watch.note(type(self._policy).__name__)
        for step in range(1, self._instance.horizon + 1):
            coin = TossedCoin(lambda: chance.random() < 0.5)
            with refusing_entropy() if seed % WATCHED_EVERY == 1 else nullcontext():
                played, state, flips = self._ask(state, dict(landed), coin, watch)
            steps.append(_Step(landed, flips, played))
            _, _, landed, joint = chance.choice(list(chain.turns(joint, step, played)))
        send(steps)

    def _compare(self, run: list[_Step]) -> None:
        state = self.start
        for step, (landed, flips, played) in enumerate(run, 1):
            known = self._answers.get((state, landed, flips))
            if known is None or known[0] != played:
                raise self._impure(f"its choice at step {step} depends on more than its state")
            state = known[1]

    def _impure(self, sign: str) -> Fault:
        name = type(self._policy).__name__
        words = f"{name}.step is not pure: {sign}. {_ADVICE}"
        return Fault(words, place_of_function(self._policy.step))
