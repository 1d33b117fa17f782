"""Random cases from a seed: runs at real sizes, and small policies of every kind."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from random import Random
from typing import Any, TypeAlias

from banditproof.model.exact import ONE, Exact, Rational
from banditproof.model.policies.machine import Action, Coin, Feedback, Setting
from banditproof.model.policies.moves import Move, play
from banditproof.verify.checking.search.runs import run
from banditproof.verify.checking.trials import Trial
from banditproof.verify.contracts.clauses import arms_chosen
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.witnesses.trees import as_tree

_OUTCOMES: list[tuple[Exact, ...]] = [(0, 1), (0, 1, 2), (0, ONE / 2, 1), (ONE / 3, 5)]
_BIASES = ONE / 2, ONE / 3, ONE * 3 / 4, ONE / 10
_Answer: TypeAlias = tuple[Move, int]


def large_runs(contract: Transformation, count: int, seed: int) -> Iterator[Trial]:
    """Up to 30 windows of δ+1 steps with few plays, and then some that may be bursts."""
    random = Random(seed)
    for _ in range(count):
        delay = random.randint(*random.choice([(0, 8), (0, 64), (18, 160)]))
        few = max(1, delay // random.choice([17, 17, 5, 3]))
        sizes = [random.randint(0, few) for _ in range(random.randint(0, random.choice([3, 30])))]
        bursts = range(random.randint(1, 6))
        sizes += (random.randint(0, random.choice([few, delay + 1])) for _ in bursts)
        late, plays = random.randint(0, delay), list[int]()
        for window, size in enumerate(sizes):
            first = window * (delay + 1) + 1 + (late * window) % (delay + 2 - size)
            plays += range(first, first + size)
        horizon = max([1, *plays]) + random.randint(0, random.choice([2, 2, 100, 4000]))
        tape = tuple(random.choices(_outcomes(contract, random), k=random.randint(1, 11)))
        coins = tuple(random.choices((True, False), k=random.randint(0, 7))) * 40
        waits = horizon if random.randrange(6) == 0 else 0
        yield run(horizon, delay, tuple(plays), tape, waits)._replace(coins=coins)


def small_trials(subject: Subject, count: int, seed: int) -> Iterator[Trial]:
    """Policies of a few steps that react to feedback. Half may flip coins, if the contract lets."""
    random, contract = Random(seed), subject.contract
    for _ in range(count):
        delay, outcomes = random.randint(0, 3), _outcomes(contract, random)
        setting = Setting(delay + random.randint(1, 6 - len(outcomes) // 3), delay)
        parameters = random.choice(list(contract.combinations()))
        flips = contract.reach.randomised and random.choice([True, False])
        policy = _Automaton(random, arms_chosen(parameters) or 1, flips)
        tree = as_tree(policy, subject.original(setting, parameters), outcomes)
        yield Trial(setting, parameters, tree, outcomes, outcomes[::-1])


def _outcomes(contract: Transformation, random: Random) -> tuple[Exact, ...]:
    return random.choice(_OUTCOMES) if contract.reach.any_outcomes else _OUTCOMES[0]


@dataclass(frozen=True)
class _Automaton:
    """A state is a step and one of three memories. Each rule is drawn when it is first needed."""

    random: Random
    arms: int
    flips: bool
    rules: dict[object, tuple[Rational, _Answer, _Answer]] = field(default_factory=dict)
    start = (0, 0)

    def step(self, state: tuple[int, int], feedback: Feedback, coin: Coin) -> tuple[Any, Any]:
        if (state, feedback) not in self.rules:
            flips = self.flips and self.random.randrange(3) == 0
            bias = self.random.choice(_BIASES) if flips else ONE
            self.rules[state, feedback] = bias, self._answer(), self._answer()
        bias, heads, tails = self.rules[state, feedback]
        move, memory = heads if coin(bias) else tails
        return move, (state[0] + 1, memory)

    def _answer(self) -> _Answer:
        moves = play(self.random.randrange(self.arms)), Action.WAIT, Action.STOP
        return self.random.choices(moves, weights=(6, 3, 1))[0], self.random.randrange(3)
