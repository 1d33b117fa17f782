"""Every global policy's occupation measure is feasible for LP1, with the same reward.

A global policy is a tree with one level for each step. A node names the arm that is played (or
none of them) and a history, which fixes the place of every arm. Its children are the results of
coins and of feedback. The occupation measure of a column is the total chance of the nodes at which
the arm is in that place and makes that move.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, maximum
from banditproof.proofs.kernel import BOOL, COUNT, INT, REAL, Theorem, Theory, all_of
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.library.sums import interchange, summation
from banditproof.proofs.paper.flows import Flows, Weights, both_moves
from banditproof.proofs.trusted import INDEPENDENT_ARMS, SHARED_COLUMNS


class Node(NamedTuple):
    chance: Scalar
    history: Scalar
    played: Scalar


NODE = Node(REAL, INT, INT)


class Product(NamedTuple):
    """A row of one arm times the occupation measure, and the theorem that it is an expectation."""

    over_columns: Callable[..., Scalar]
    over_nodes: Callable[..., Scalar]
    agree: Theorem
    picks: Theorem
    """What one node contributes."""


class Occupation:
    def __init__(self, theory: Theory) -> None:
        self.theory, self.flows = theory, Flows(theory)
        self.shape = shape = theory.forests("policies", NODE)
        self.forest, self.node = theory.variable("forest", shape), theory.variable("node", NODE)
        last = shape.extend(shape.empty, Node(1, 1, 1), shape.empty)
        example = shape.extend(shape.empty, Node(1, 0, 0), last)
        self.policy = theory.constant("policy", shape, example=example)
        self.arms = theory.constant("arms", COUNT)
        self.horizon = theory.constant("T", INT, example=2)
        self._place = theory.function(
            "place_of", [INT, INT], INT, example=lambda arm, history: ite(history == 0, 0, 1)
        )
        self.measure = self._total("measure", self._is_at, INT, INT, BOOL)
        self._state_premises()
        flows = self.flows
        self.row = self._product("row", flows.row, flows.target)
        self.cost, self.gain = self._product("cost", flows.cost), self._product("gain", flows.gain)
        self.signs, self.rows = self._signs(), self._rows()
        self.plays, self.plays_fit = self._plays()
        self.reward, self.objective, self.same_reward = self._reward()

    def point(self, arm: Scalar) -> Weights:
        return lambda place, plays: self.measure(self.policy, arm, place, plays)

    def _is_at(self, node: Node, arm: Scalar, place: Scalar, plays: Scalar) -> Scalar:
        """1 if at this node the arm is in the place and makes the move, and 0 if not."""
        return ite(
            (self._place(arm, node.history) == place) & ((node.played == arm) == plays), 1, 0
        )

    def _total(self, name: str, gain: Callable[..., Scalar], *takes: object) -> Function:
        """The expected sum of `gain(node, ...)` along a path."""
        return self.theory.define(
            name,
            [self.shape, *takes],
            REAL,
            empty=0,
            step=lambda this, siblings, node, children, *others: (
                this(siblings, *others)
                + node.chance * (gain(node, *others) + this(children, *others))
            ),
        )

    def _state_premises(self) -> None:
        theory, flows, shape, policy = self.theory, self.flows, self.shape, self.policy
        arm, target = flows.arm, flows.target
        self._reach = theory.define(
            "reach",
            [shape],
            REAL,
            empty=0,
            step=lambda this, siblings, node, _: this(siblings) + node.chance,
        )
        self._mass = theory.define(
            "mass",
            [shape, INT, INT],
            REAL,
            empty=0,
            step=lambda this, siblings, node, _, arm, target: (
                this(siblings, arm, target)
                + ite(self._place(arm, node.history) == target, node.chance, 0)
            ),
        )
        self._depth = theory.define(
            "depth",
            [shape],
            INT,
            empty=0,
            step=lambda this, siblings, _, children: maximum(this(siblings), 1 + this(children)),
        )
        self._has_chances = theory.define(
            "has_chances",
            [shape],
            BOOL,
            empty=True,
            step=lambda this, siblings, node, children: all_of(
                this(siblings), this(children), node.chance >= 0, self._reach(children) <= 1
            ),
        )

        def follows(
            this: Function, siblings: Scalar, node: Node, below: Scalar, arm: Scalar, to: Scalar
        ) -> Scalar:
            allowed = flows.arrival(arm, self._place(arm, node.history), node.played == arm, to)
            here = self._mass(below, arm, to) <= allowed
            return all_of(this(siblings, arm, to), this(below, arm, to), here)

        self._follows = theory.define("follows", [shape, INT, INT], BOOL, empty=True, step=follows)
        self._chances = theory.assume(
            "the policy's branches have chances that sum to at most 1",
            self._has_chances(policy) & (self._reach(policy) <= 1),
        )
        self._in_time = theory.assume(
            "it takes at most T steps", self._depth(policy) <= self.horizon
        )
        self._starts = theory.assume(
            "each arm starts in its first place",
            self._mass(policy, arm, target) <= ite(target == 0, 1, 0),
        )
        self._moves = theory.assume(
            "each arm moves by its own chain, unless the policy ends",
            self._follows(policy, arm, target),
        )
        self.in_range = theory.assume(
            "each arm is always in one of its places",
            flows.has(self._place(arm, theory.variable("history", INT))),
        )
        self.counts = theory.assume("the number of arms is a count", self.arms >= 0)

    def _product(self, name: str, weights: Callable[..., Weights], *extra: Scalar) -> Product:
        theory, flows, forest = self.theory, self.flows, self.forest
        indices = [INT] * (1 + len(extra))

        def pick(this: Function, place: Scalar, node: Node, arm: Scalar, *extra: Scalar) -> Scalar:
            here = both_moves(
                place, lambda *column: self._is_at(node, arm, *column), weights(arm, *extra)
            )
            return this(place, node, arm, *extra) + here

        picked = theory.define(f"{name}_picked", [COUNT, NODE, *indices], REAL, empty=0, step=pick)
        node, arm, n = self.node, flows.arm, flows.n
        place = self._place(arm, node.history)
        entry = weights(arm, *extra)(place, node.played == arm)
        below_n = theory.induct(
            f"a node picks its own entry of the {name}, from the first n places",
            on=n,
            show=picked(n, node, arm, *extra) == ite((place >= 0) & (place < n), entry, 0),
        )
        picks = theory.prove(
            f"a node picks its own entry of the {name}",
            show=picked(flows.places, node, arm, *extra) == entry,
            using=[below_n.at(n=flows.places), self.in_range.at(history=node.history)],
        )
        over_nodes = self._total(
            f"{name}_over_nodes", lambda node, n, *others: picked(n, node, *others), INT, *indices
        )
        over_columns = theory.define(
            f"{name}_over_columns",
            [COUNT, self.shape, *indices],
            REAL,
            empty=0,
            step=lambda this, place, forest, arm, *extra: (
                this(place, forest, arm, *extra)
                + both_moves(
                    place, lambda *column: self.measure(forest, arm, *column), weights(arm, *extra)
                )
            ),
        )
        agree = interchange(
            theory,
            f"the {name} of the occupation measure is an expectation",
            forest,
            flows.n,
            lambda n: over_nodes(forest, n, flows.arm, *extra),
            lambda n: over_columns(n, forest, flows.arm, *extra),
        )
        return Product(
            lambda *others, n=flows.places: over_columns(n, self.policy, *others),
            lambda forest, *others: over_nodes(forest, flows.places, *others),
            agree,
            picks,
        )

    def _signs(self) -> Theorem:
        flows, forest = self.flows, self.forest
        anywhere = self.theory.induct(
            "no occupation is negative",
            on=forest,
            given={"there are chances": self._has_chances(forest)},
            show=self.measure(forest, flows.arm, flows.place, flows.plays) >= 0,
        )
        return self.theory.prove(
            "the occupation measure is within the columns' bounds",
            show=self.point(flows.arm)(flows.place, flows.plays) >= 0,
            using=[anywhere.at(forest=self.policy), self._chances],
        )

    def _rows(self) -> Theorem:
        flows, forest, policy = self.flows, self.forest, self.policy
        arm, target = flows.arm, flows.target
        telescopes = self.theory.induct(
            "what leaves a place has arrived there, or was there at the start",
            on=forest,
            given={
                "there are chances": self._has_chances(forest),
                "the arm follows its chain": self._follows(forest, arm, target),
            },
            show=self.row.over_nodes(forest, arm, target) <= self._mass(forest, arm, target),
            step=lambda _, siblings, node, children: [self.row.picks.at(node=node)],
            example={"forest": policy},
        )
        return self.theory.prove(
            "the occupation measure meets each flow row",
            show=self.row.over_columns(arm, target) <= flows.bound(target),
            using=[
                telescopes.at(forest=policy),
                self.row.agree.at(forest=policy, n=flows.places),
                *(self.in_range, self._chances, self._starts, self._moves),
            ],
            trusting=[INDEPENDENT_ARMS, SHARED_COLUMNS],
        )

    def _over_arms(
        self, name: str, product: Product, of_a_play: Callable[[Node], Scalar]
    ) -> tuple[Function, Function, Theorem]:
        """The policy's total over the first n arms is the sum of those arms' products."""
        theory, forest, n = self.theory, self.forest, self.flows.n
        total = self._total(
            f"policy_{name}",
            lambda node, n: ite((node.played >= 0) & (node.played < n), of_a_play(node), 0),
            INT,
        )
        one_more = theory.induct(
            f"one more arm's {name}",
            on=forest,
            given={"n is a count": n >= 0},
            show={
                "no arms": total(forest, 0) == 0,
                "one more": total(forest, n + 1)
                == total(forest, n) + product.over_nodes(forest, n),
            },
            step=lambda _, siblings, node, children: [product.picks.at(arm=n, node=node)],
        )
        summed = summation(theory, f"lp_{name}", product.over_columns)
        agree = theory.induct(
            f"the arms' {name} add up to the policy's",
            on=n,
            show=summed(n) == total(self.policy, n),
            using=[one_more.at(forest=self.policy), self.in_range],
            step=lambda _, arm: [
                one_more.at(forest=self.policy, n=arm),
                product.agree.at(forest=self.policy, n=self.flows.places, arm=arm),
            ],
        )
        return total, summed, agree

    def _plays(self) -> tuple[Function, Theorem]:
        theory, forest, arms = self.theory, self.forest, self.arms
        total, summed, agree = self._over_arms("plays", self.cost, lambda _: 1)
        steps = theory.variable("steps", INT)
        one_a_step = theory.induct(
            "there is at most one play in each step",
            on=forest,
            given={
                "there are chances": self._has_chances(forest),
                "no path is longer": self._depth(forest) <= steps,
            },
            show=(self._depth(forest) >= 0) & (total(forest, arms) <= steps * self._reach(forest)),
            step=lambda hypothesis, siblings, node, children: [
                hypothesis(children, steps=steps - 1)
            ],
        )
        return summed, theory.prove(
            "the occupation measure meets the row of plays",
            show={
                "it has the policy's N": summed(arms) == total(self.policy, arms),
                "which is at most T": summed(arms) <= self.horizon,
            },
            using=[
                agree.at(n=arms),
                one_a_step.at(forest=self.policy, steps=self.horizon),
                *(self.counts, self._chances, self._in_time),
            ],
        )

    def _reward(self) -> tuple[Scalar, Function, Theorem]:
        def earned(node: Node) -> Scalar:
            return self.flows.payment(node.played, self._place(node.played, node.history))

        total, summed, agree = self._over_arms("rewards", self.gain, earned)
        reward = total(self.policy, self.arms)
        same = self.theory.prove(
            "the occupation measure's objective is the policy's R",
            show=summed(self.arms) == reward,
            using=[agree.at(n=self.arms), self.counts],
        )
        return reward, summed, same


def feasible(theory: Theory) -> list[Theorem]:
    occupation = Occupation(theory)
    return [occupation.signs, occupation.rows, occupation.plays_fit, occupation.same_reward]
