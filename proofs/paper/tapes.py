"""The arms, as every proof about rewards sees them: a tape of outcomes for each, in each world.

Outcomes are numbered from 0 up to K, and an arm's k-th play reads entry k of its tape. Given the
entries before it, all other tapes and all coins, that entry has its posterior's chances. That one
premise says both that the tape is drawn from the prior, and that the arms are independent.
"""

from collections.abc import Callable
from functools import cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, all_of, implies
from banditproof.proofs.kernel.branching import merged
from banditproof.proofs.kernel.theory import Fact, Named
from banditproof.proofs.library.probability import Draw, Worlds
from banditproof.proofs.library.ranges import Facts, Indexed


class Node(NamedTuple):
    """An arm after some plays: its posterior, and how much of its budget is spent."""

    belief: Scalar
    spent: Scalar


NODE = Node(INT, REAL)


class Charge(NamedTuple):
    paid: Scalar
    spent: Scalar


class Ending(NamedTuple):
    """In each world, `gain` − `loss` is a fortune's growth, or more if the game is unfair."""

    gain: Indexed
    loss: Indexed
    because: Callable[[Scalar], Facts]


def same(first: Scalar, second: Scalar) -> Scalar:
    """Equality, of terms or of records."""
    if isinstance(first, tuple):
        return all_of(*map(same, first, second))
    return first == second


class Tapes:
    """Each tape has T entries. In the examples there is one outcome, which is worth 1."""

    def __init__(self, worlds: Worlds, length: int = 2, arms: int = 2) -> None:
        theory, over = worlds.theory, worlds.ranges.over
        self.theory, self.worlds, self.over = theory, worlds, over
        self.example_length = length
        self.arm, self.other, self.j = theory.variables("arm other j", INT)
        self.twin, self.k = theory.variable("twin", INT), theory.variable("k", COUNT)
        self.entries = over(theory.constant("T", COUNT, example=length))
        self.arms = over(theory.constant("arms", COUNT, example=arms))
        self.outcomes = over(theory.constant("K", COUNT, example=1))

        def function(name: str, arity: int, kind: object, example: Scalar) -> Any:
            return theory.function(name, [INT] * arity, kind, example=lambda *_: example)

        self.chance = function("P", 3, REAL, 1)
        """P(arm, belief, outcome). Each prior starts at the belief 0."""
        self.posterior, self.worth = function("posterior", 3, INT, 0), function("worth", 2, REAL, 1)
        self.has_budget = function("has_budget", 1, BOOL, False)
        self.budget, self.capped = function("budget", 1, REAL, 1), function("capped", 1, BOOL, True)
        self.outcome, self.coins = function("outcome", 3, INT, 0), function("coins", 2, INT, 0)
        """outcome(arm, k, world), and all the random bits of an arm's policy in a world."""
        self.known = theory.function("known", [INT] * 3, INT, example=lambda *_: 0)
        """known(arm, k, world) stands for the worlds that differ only from that entry on."""

        self._charge = theory.abbreviation(
            "charge", [INT, REAL, REAL], Charge(REAL, REAL), self._real_charge, closed=True
        )
        self.node = theory.define(
            "node",
            [COUNT, INT, INT],
            NODE,
            empty=Node(0, 0),
            step=lambda this, k, a, w: self.after(a, this(k, a, w), self.outcome(a, k, w)),
        )
        self.earned = theory.define(
            "earned",
            [COUNT, INT, INT],
            REAL,
            empty=0,
            step=lambda this, k, a, w: this(k, a, w) + self.payment(k, a, w),
        )
        """earned(n, arm, world) is what the arm's first n plays pay."""
        self.value = theory.abbreviation(
            "next_payment",
            [INT, NODE],
            REAL,
            lambda a, node: self.expected(a, node, lambda o: self.pay(a, node, o)),
            closed=True,
        )
        self.agree = theory.abbreviation(
            "agree",
            [INT] * 4,
            BOOL,
            lambda a, k, w, twin: over(k).every(self.same_entry(a, w, twin)),
        )
        self._state_premises()

    def _real_charge(self, a: Scalar, spent: Scalar, worth: Scalar) -> Scalar:
        def charged() -> Charge:
            budget = self.budget(a) if self.has_budget(a) else None
            rule = "cap" if self.capped(a) else "paper"
            arm: Any = SimpleNamespace(bid=1, budget=budget, budget_rule=rule)
            return Charge(*Arm.charge(arm, spent, worth))

        return merged(charged)

    def pay(self, a: Scalar, node: Node, outcome: Scalar) -> Scalar:
        return self._charge(a, node.spent, self.worth(a, outcome)).paid

    def after(self, a: Scalar, node: Node, outcome: Scalar) -> Node:
        spent = self._charge(a, node.spent, self.worth(a, outcome)).spent
        return Node(self.posterior(a, node.belief, outcome), spent)

    def charging(self, node: Node, outcome: Scalar) -> Fact:
        """What `pay` and `after` are, by the model's own `Arm.charge`."""
        a = self.arm
        return self.theory.opened(*self._charge(a, node.spent, self.worth(a, outcome)))

    def payment(self, k: Scalar, a: Scalar, w: Scalar) -> Scalar:
        return self.pay(a, self.node(k, a, w), self.outcome(a, k, w))

    def expected(self, a: Scalar, node: Node, of: Indexed, total: Indexed | None = None) -> Scalar:
        """The average of `of(outcome)` over the next outcome. `total` is for `termwise`."""
        return (total or self.outcomes)(lambda o: self.chance(a, node.belief, o) * of(o))

    def later_value(self, a: Scalar, node: Node, total: Indexed | None = None) -> Scalar:
        """What the play after the next one is expected to pay."""
        return self.expected(a, node, lambda o: self.value(a, self.after(a, node, o)), total)

    def share(self, a: Scalar, w: Scalar, twin: Scalar) -> Scalar:
        """Two worlds give the arm the same tape and the same coins."""
        return self.agree(a, self.entries.count, w, twin) & (
            self.coins(a, w) == self.coins(a, twin)
        )

    def same_entry(self, a: Scalar, w: Scalar, twin: Scalar) -> Indexed:
        return lambda j: self.outcome(a, j, w) == self.outcome(a, j, twin)

    def _draw(self, k: Scalar) -> Draw:
        a = self.arm
        return Draw(
            self.outcomes,
            lambda w: self.outcome(a, k, w),
            lambda w: self.known(a, k, w),
            lambda w, o: self.chance(a, self.node(k, a, w).belief, o),
        )

    def _is_fair(self, cell: Scalar, value: Scalar) -> Indexed:
        return lambda k: implies(
            self.outcomes.has(value), self.worlds.is_fair(self._draw(k), cell, value)
        )

    def _is_known(self, k: Scalar) -> Scalar:
        a, w = self.arm, self.worlds.world
        return self.agree(a, k, w, self.known(a, k, w))

    def _state_premises(self) -> None:
        theory, worlds, a, w, j = self.theory, self.worlds, self.arm, self.worlds.world, self.j
        twin = self.known(a, j, w)
        self.in_range = theory.assume(
            "T ≥ 1, the arms have a count, each entry is an outcome, and `known` is a world",
            all_of(
                self.entries.count >= 1,
                self.arms.count >= 0,
                self.outcomes.has(self.outcome(a, j, w)),
                worlds.mean.has(twin),
            ),
        )
        self._law = theory.assume(
            "given what is known before it, each entry has its posterior's chances",
            self.entries.every(self._is_fair(worlds.cell, worlds.value)),
        )
        self._earlier = theory.assume(
            "the arm's earlier entries are known", self.entries.every(self._is_known)
        )
        self.coins_known = theory.assume(
            "the coins are known", self.coins(self.other, twin) == self.coins(self.other, w)
        )
        self.others_known = theory.assume(
            "the other arms' tapes are known",
            (self.other == a) | self.agree(self.other, self.entries.count, w, twin),
        )

    @cached_property
    def earlier_known(self) -> Theorem:
        return self.theory.prove(
            "before entry k, the first k entries are known",
            given={"k is an entry": self.entries.has(self.k)},
            show=self._is_known(self.k),
            using=[self._earlier, self.entries.one_of(self._is_known, self.k)],
        )

    @cached_property
    def one_more(self) -> Theorem:
        """What k plays earn, from what j = k − 1 do, where k is not written as j + 1."""
        a, w, k, j = self.arm, self.worlds.world, self.k, self.j
        more = self.earned(k, a, w)
        return self.theory.induct(
            "a play adds its payment",
            on=k,
            show=implies(k == 0, more == 0)
            & implies(
                (k == j + 1) & (j >= 0), more == self.earned(j, a, w) + self.payment(j, a, w)
            ),
        )

    @cached_property
    def same_so_far(self) -> Theorem:
        """Its variables are the arm, two worlds that agree on j entries, and k ≤ j."""
        a, w, twin, k, j = self.arm, self.worlds.world, self.twin, self.k, self.j
        return self.theory.induct(
            "the same entries lead to the same node, and pay the same",
            on=k,
            given={"they agree that far": self.agree(a, j, w, twin) & (k <= j)},
            show=same(self.node(k, a, w), self.node(k, a, twin))
            & (self.earned(k, a, w) == self.earned(k, a, twin)),
            step=lambda _, before: [self.over(j).one_of(self.same_entry(a, w, twin), before)],
        )

    def node_is_known(self, k: Scalar, w: Scalar) -> Facts:
        twin = self.known(self.arm, k, w)
        return [
            self.earlier_known.at(k=k, world=w),
            self.same_so_far.at(k=k, j=k, world=w, twin=twin),
        ]

    def game(
        self,
        name: str,
        fortune: Callable[[Scalar, Scalar], Scalar],
        stake: Callable[[Scalar, Scalar, Scalar], Scalar],
        *,
        given: Named,
        moves: Facts,
        settled: Facts,
        ending: Ending,
        is_fair: bool = True,
    ) -> Theorem:
        """The martingale argument: a `fortune(k, world)` keeps its mean as a tape is read.

        At entry k it wins `stake(k, world, outcome)`, and pays that stake's average. The facts
        `moves` show this, and `settled` that the stake on the outcome `value` is known before the
        entry. A game that is not fair may pay less, and then the mean does not fall.
        """
        theory, worlds, a, k = self.theory, self.worlds, self.arm, self.k
        w, o, draw, opened = worlds.world, worlds.value, self._draw(k), theory.opened
        at_entry = {**given, "k is an entry": self.entries.has(k)}
        bet, wealth = (
            worlds.ranges.closed("stake", 3, stake),
            worlds.ranges.closed("fortune", 2, fortune),
        )

        def compared(later: Scalar, earlier: Scalar) -> Scalar:
            return later == earlier if is_fair else later >= earlier

        def won(w: Scalar, stake: Callable[..., Scalar] = bet) -> Scalar:
            return stake(k, w, self.outcome(a, k, w))

        def price(
            w: Scalar, stake: Callable[..., Scalar] = bet, total: Indexed | None = None
        ) -> Scalar:
            return self.expected(a, self.node(k, a, w), lambda o: stake(k, w, o), total)

        twin = self.known(a, k, w)
        laid = theory.prove(
            f"{name}: the stake is laid before the entry is read",
            given=at_entry,
            show=bet(k, w, o) == bet(k, twin, o),
            using=[*settled, opened(bet(k, w, o), bet(k, twin, o))],
        )
        worth = worlds.drawn(
            name,
            draw,
            lambda w, o: bet(k, w, o),
            given=at_entry,
            fair=lambda c, v: [
                self._law.at(cell=c, value=v),
                self.entries.one_of(self._is_fair(c, v), k),
            ],
            settled=lambda w, v: [laid.at(world=w, value=v), self.in_range.at(j=k, world=w)],
        )
        one_world = theory.prove(
            f"{name}: one entry, in one world",
            given=at_entry,
            show=compared(fortune(k + 1, w) - fortune(k, w), won(w, stake) - price(w, stake)),
            using=moves,
        )

        def at(k: Scalar, mean: Indexed = worlds.mean) -> Scalar:
            return mean(lambda w: wealth(k, w))

        one_entry = theory.prove(
            f"{name}: one entry, on average",
            given=at_entry,
            show=compared(at(k + 1), at(k)),
            using=[
                *(worth, self.in_range),
                *worlds.on_average(
                    lambda mean: compared(at(k + 1, mean) - at(k, mean), mean(won) - mean(price)),
                    lambda w: [
                        one_world.at(world=w),
                        opened(wealth(k + 1, w), wealth(k, w), won(w)),
                        *self.outcomes.termwise(
                            lambda total: price(w, bet, total) == price(w, stake, total),
                            lambda o: [opened(bet(k, w, o))],
                        ),
                    ],
                ),
            ],
        )
        so_far = theory.induct(
            f"{name}: the first k entries",
            on=k,
            given={**given, "there are k entries": k <= self.entries.count},
            show=compared(at(k), at(0)),
            step=lambda _, before: [one_entry.at(k=before)],
        )
        last = self.entries.count
        return theory.prove(
            name,
            given=given,
            show=compared(worlds.mean(ending.gain) - worlds.mean(ending.loss), 0),
            using=[
                *(so_far.at(k=last), self.in_range),
                *worlds.on_average(
                    lambda mean: compared(
                        mean(ending.gain) - mean(ending.loss), at(last, mean) - at(0, mean)
                    ),
                    lambda w: [opened(wealth(last, w), wealth(0, w)), *ending.because(w)],
                ),
            ],
        )
