"""Second opinions, written from the paper's definitions: chances, payments, coins and timing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache
from random import Random
from typing import NamedTuple, TypeAlias, TypeVar

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import IidPrior
from banditproof.model.exact import ONE, ZERO, Exact, Rational, RationalLike, rational
from banditproof.model.policies.global_policy import GlobalPolicy
from banditproof.model.policies.machine import Action, Coin, Feedback, Policy
from banditproof.verify.claims.claim import premise

_Result = TypeVar("_Result")

Tape: TypeAlias = Callable[[int], Exact]
"""The outcome of each of an arm's plays, counted from 0."""


class History(NamedTuple):
    """Some outcomes of an arm. `node` only names the posterior: no chance is read from it."""

    outcomes: tuple[Exact, ...]
    """In rising order."""
    paid: Rational
    node: Hashable


class Law:
    """An arm's chances, as ratios of its prior's closed form, and its payments."""

    def __init__(self, arm: Arm) -> None:
        premise(isinstance(arm.prior, IidPrior), "each prior is i.i.d.")
        prior = arm.prior
        assert isinstance(prior, IidPrior)
        self.arm, self.start = arm, History((), ZERO, prior.root)
        self._chance = cache(lambda outcomes: prior.moment(Counter(outcomes)))
        self.next, self.ahead = cache(self._next), cache(self._ahead)

    def _next(self, history: History) -> dict[Exact, tuple[Rational, History]]:
        """The chance of each outcome that can come next, and the history after it."""
        nodes = {outcome: node for outcome, _, node in self.arm.prior.branches(history.node)}
        found = {}
        for outcome in self.arm.prior.outcomes:
            outcomes = tuple(sorted((*history.outcomes, outcome)))
            if chance := self._chance(outcomes) / self._chance(history.outcomes):
                after = History(
                    outcomes, self.paid_after(history.paid, outcome), nodes.get(outcome)
                )
                found[outcome] = chance, after
        return found

    def paid_after(self, paid: Rational, outcome: Exact) -> Rational:
        total, budget = paid + self.arm.bid * outcome, self.arm.budget
        if budget is None:
            return total
        if self.arm.budget_rule == "cap":
            return min(total, budget)
        return total if paid < budget else paid

    def _ahead(self, history: History, plays: int) -> dict[History, Rational]:
        """The chance of each history after so many more plays."""
        if plays == 0:
            return {history: ONE}
        found = defaultdict[History, Rational](lambda: ZERO)
        for before, reach in self.ahead(history, plays - 1).items():
            for chance, after in self.next(before).values():
                found[after] += reach * chance
        return found

    def earned(self, history: History, plays: int) -> Rational:
        """What so many more plays pay on average."""
        ends = self.ahead(history, plays).items()
        return sum((chance * (after.paid - history.paid) for after, chance in ends), ZERO)


class ChanceChoices:
    """One fall of all chance. Whatever has not been decided yet takes its first possibility."""

    def __init__(self, decided: Sequence[int] = ()) -> None:
        self.decided, self.widths, self.chance = list(decided), list[int](), ONE

    def choose(self, chances: Sequence[Rational]) -> int:
        possible = [index for index, chance in enumerate(chances) if chance]
        if len(possible) == 1:
            return possible[0]
        if len(self.widths) == len(self.decided):
            self.decided.append(0)
        chosen = possible[self.decided[len(self.widths)]]
        self.widths.append(len(possible))
        self.chance *= chances[chosen]
        return chosen

    def coin(self, bias: RationalLike) -> bool:
        return self.choose([rational(bias), 1 - rational(bias)]) == 0


def every_world(work: Callable[[ChanceChoices], _Result]) -> Iterator[tuple[Rational, _Result]]:
    """What `work` gives in each world, after that world's chance. No two worlds are merged."""
    agenda: list[list[int]] = [[]]
    while agenda:
        world = ChanceChoices(given := agenda.pop())
        result = work(world)
        yield world.chance, result
        for depth in range(len(given), len(world.widths)):
            agenda += [[*world.decided[:depth], other] for other in range(1, world.widths[depth])]


class DrawnTape:
    """A tape whose outcomes are chosen when they are first read."""

    def __init__(self, law: Law, choose: Callable[[Sequence[Rational]], int]) -> None:
        self._law, self._choose = law, choose
        self._outcomes, self._histories = list[Exact](), [law.start]

    def after(self, plays: int) -> History:
        while len(self._outcomes) < plays:
            ways = list(self._law.next(self._histories[-1]).items())
            outcome, (_, history) = ways[self._choose([chance for _, (chance, _) in ways])]
            self._outcomes.append(outcome)
            self._histories.append(history)
        return self._histories[plays]

    def __call__(self, play: int) -> Exact:
        self.after(play + 1)
        return self._outcomes[play]


def any_tape(law: Law, random: Random) -> DrawnTape:
    """Each possible outcome is as likely as another, so that rare ones are met."""
    return DrawnTape(law, lambda chances: random.randrange(len(chances)))


class Flips:
    """A coin whose uncertain flips come from `fall`, and are recorded with their biases."""

    def __init__(self, fall: Coin) -> None:
        self._fall, self.made = fall, list[tuple[Rational, bool]]()

    def __call__(self, chance: RationalLike) -> bool:
        if (bias := rational(chance)) in (0, 1):
            return bias == 1
        self.made.append((bias, self._fall(bias)))
        return self.made[-1][1]

    def again(self) -> "Flips":
        """A coin that falls as this one has, and then shows heads."""
        falls = iter([heads for _, heads in self.made])
        return Flips(lambda _: next(falls, True))


def any_flips(random: Random) -> Flips:
    """Heads come up two times in three, whatever the bias, so that runs are long and contested."""
    return Flips(lambda _: random.randrange(3) > 0)


Steps: TypeAlias = list[tuple[Feedback, Action]]
"""What a policy was shown at each step, and what it did."""


def run_alone(policy: Policy, horizon: int, delay: int, tape: Tape, coin: Coin) -> Steps:
    steps: Steps = []
    state, landed = policy.start, 0
    while len(steps) < horizon and not (steps and steps[-1][1] is Action.STOP):
        lands = len(steps) > delay and steps[-delay - 1][1] is Action.PLAY
        feedback, landed = tape(landed) if lands else None, landed + lands
        action, state = policy.step(state, feedback, coin)
        steps.append((feedback, action))
    return steps


def plays_of(steps: Steps) -> tuple[int, ...]:
    return tuple(step for step, (_, action) in enumerate(steps, 1) if action is Action.PLAY)


def run_together(
    policy: GlobalPolicy,
    arms: Sequence[Arm],
    tapes: Sequence[Tape],
    coins: Sequence[Coin],
    order: Sequence[str] | None = None,
) -> list[int | None]:
    """The arm that is played at each step, which has a coin in `coins`.

    In a market, `order` gives each step's type, and a delay counts the arrivals of one type.
    """
    types = order or [""] * len(coins)
    played: list[int | None] = []
    state, due = policy.start, defaultdict[int, dict[int, Exact]](dict)
    arrivals = {name: [at for at, each in enumerate(types) if each == name] for name in set(types)}
    for step, coin in enumerate(coins):
        arm, state = policy.step(state, due[step], coin)
        if arm is not None:
            own = arrivals[types[step]]
            if (last := own.index(step) + arms[arm].delay) < len(own):
                due[own[last] + 1][arm] = tapes[arm](played.count(arm))
        played.append(arm)
    return played
