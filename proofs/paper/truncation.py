"""Claim 1 and Theorem 1 (truncation), for trees of any depth and branching.

A node is a point at which the policy may play. It has the chance of being reached from its parent,
and a value r: what the next play is expected to pay, given the outcomes of the plays above it. A
node with no children ends its path. A policy with delay is one that ignores its latest outcomes,
and a randomised one has nodes that branch without playing, so both are among these trees.
"""

from collections.abc import Callable
from typing import NamedTuple

from banditproof.model.rules.arithmetic import Scalar, ite, maximum, negation
from banditproof.model.rules.truncation import is_used_up, play_limit
from banditproof.proofs.kernel import BOOL, INT, REAL, Theorem, Theory, all_of
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.kernel.theory import Fact
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.library.sums import average
from banditproof.proofs.trusted import POLICY_TREES, SAME_MACHINE


class Node(NamedTuple):
    chance: Scalar
    value: Scalar
    plays: Scalar
    quits: Scalar
    """Whether a truncation that may stop anywhere stops here."""


NODE = Node(REAL, REAL, BOOL, BOOL)


def _deeper(depth: Scalar, node: Node) -> Scalar:
    """Depth counts plays. Counted in steps, the theorem is false: wait, and then play."""
    return depth + ite(node.plays, 1, 0)


class _Trees:
    """A function of a forest averages over its trees. A policy is a forest of one, at chance 1."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self.shape = theory.forests("forests", NODE)
        self.forest, self.depth = theory.variable("forest", self.shape), theory.variable("d", INT)
        self.value = self.average("value", lambda _, node, children: node.value)
        self.reward = self.average(
            "reward", lambda this, node, children: ite(node.plays, node.value, 0) + this(children)
        )

    def average(self, name: str, of: Callable[..., Scalar], *takes: object) -> Function:
        return average(self.theory, name, self.shape, of, *takes)

    def everywhere(self, name: str, holds: Callable[[Node, Scalar], Scalar]) -> Function:
        return self.theory.define(
            name,
            [self.shape],
            BOOL,
            empty=True,
            step=lambda this, siblings, node, children: all_of(
                this(siblings), this(children), holds(node, children)
            ),
        )


def path_sum(theory: Theory) -> list[Theorem]:
    """Claim 1. Given the mean μ every value is μ, which is the case that the paper states."""
    trees = _Trees(theory)
    forest, depth, reach = trees.forest, trees.depth, theory.variable("reach", REAL)
    is_leaf = theory.define("is_leaf", [trees.shape], BOOL, empty=True, step=lambda *_: False)

    def over_paths(
        this: Function, siblings: Scalar, node: Node, children: Scalar, reach: Scalar, depth: Scalar
    ) -> Scalar:
        here = reach * node.chance
        below = this(children, here, _deeper(depth, node))
        return this(siblings, reach, depth) + ite(
            is_leaf(children), here * depth * node.value, below
        )

    paths = theory.define("paths", [trees.shape, REAL, INT], REAL, empty=0, step=over_paths)
    leaves = theory.induct(
        "nothing is earned below a leaf",
        on=forest,
        given={"the forest is empty": is_leaf(forest)},
        show=trees.reward(forest) == 0,
        example={"forest": trees.shape.empty},
    )
    martingale = trees.everywhere(
        "is_martingale",
        lambda node, children: is_leaf(children) | (trees.value(children) == node.value),
    )
    complete = trees.everywhere(
        "is_complete", lambda node, children: negation(node.plays & is_leaf(children))
    )
    claim = theory.induct(
        "Claim 1: reward is the sum over paths of chance × plays × final value",
        on=forest,
        given={
            "the values form a martingale": martingale(forest),
            "every play has an outcome": complete(forest),
        },
        show=paths(forest, reach, depth)
        == reach * (depth * trees.value(forest) + trees.reward(forest)),
        step=lambda hypothesis, siblings, node, children: [
            hypothesis(children, reach=reach * node.chance, d=_deeper(depth, node)),
            leaves.at(forest=children),
        ],
        trusting=[POLICY_TREES],
    )
    return [claim]


class _Truncation:
    """Theorem 1 for a rule `stops(node, depth, β)` that says where the policy is cut."""

    def __init__(self, trees: _Trees, stops: Callable[[Node, Scalar, Scalar], Scalar]) -> None:
        self.trees, self.stops = trees, stops
        self.beta = trees.theory.variable("beta", REAL)
        theory, shape = trees.theory, trees.shape
        self.longest = theory.define(
            "longest",
            [shape],
            INT,
            empty=0,
            step=lambda this, siblings, node, children: maximum(
                this(siblings), _deeper(this(children), node)
            ),
        )
        self.kept_reward = self._kept("kept_reward", lambda node: node.value)

        def cuts_late(
            this: Function, rest: Scalar, node: Node, children: Scalar, depth: Scalar, beta: Scalar
        ) -> Scalar:
            below = _deeper(depth, node)
            late = depth >= beta * (below + self.longest(children))
            here = ite(stops(node, depth, beta), late, this(children, below, beta))
            return this(rest, depth, beta) & here

        takes = [shape, INT, REAL]
        self.cuts_late = theory.define("cuts_late", takes, BOOL, empty=True, step=cuts_late)
        self._has_chances = trees.everywhere("has_chances", lambda node, _: node.chance >= 0)
        # A leaf's children average 0, which is what keeps every value from being negative.
        self._is_supermartingale = trees.everywhere(
            "is_supermartingale", lambda node, children: trees.value(children) <= node.value
        )
        self.chances = {"no chance is negative": self._has_chances(trees.forest)}
        self.values = self.values_of(trees.forest)

    def values_of(self, forest: Scalar) -> dict[str, Scalar]:
        return {
            "no chance is negative": self._has_chances(forest),
            "the values form a non-negative supermartingale": self._is_supermartingale(forest),
        }

    def _kept(self, name: str, gain: Callable[[Node], Scalar]) -> Function:
        def of(this: Function, node: Node, children: Scalar, depth: Scalar, beta: Scalar) -> Scalar:
            onward = ite(node.plays, gain(node), 0) + this(children, _deeper(depth, node), beta)
            return ite(self.stops(node, depth, beta), 0, onward)

        return self.trees.average(name, of, INT, REAL)

    def reward_bound(self) -> Theorem:
        """The invariant d·r + R′ ≥ β·(d·r + R) at depth d. At the root it is R′ ≥ β·R."""
        trees, beta, longest, kept = self.trees, self.beta, self.longest, self.kept_reward
        theory, forest, depth, value = trees.theory, trees.forest, trees.depth, trees.value
        scale = Inequalities(theory).scale

        def onward(node: Node, children: Scalar) -> Scalar:
            return ite(node.plays, node.value, 0) + trees.reward(children)

        def plays_from(node: Node, children: Scalar) -> Scalar:
            return _deeper(longest(children), node)

        most = theory.variable("most", INT)
        ceiling = theory.induct(
            "no play is expected to pay more than the first",
            on=forest,
            given={**self.values, "no path has more plays": longest(forest) <= most},
            show={
                "signs": (value(forest) >= 0) & (longest(forest) >= 0),
                "ceiling": trees.reward(forest) <= most * value(forest),
            },
            step=lambda hypothesis, siblings, node, children: [
                hypothesis(children, most=longest(children)),
                scale(longest(children), value(children), node.value),
                scale(node.value, plays_from(node, children), most),
                scale(node.chance, onward(node, children), most * node.value),
            ],
        )
        node, below = theory.variable("node", NODE), forest
        after = _deeper(depth, node)
        target = beta * (depth * node.value + onward(node, below))
        setting = {"β is in [0, 1]": (beta >= 0) & (beta <= 1), "d is a count": depth >= 0}
        at_a_cut = theory.prove(
            "at a cut, the plays made are β of all that could follow",
            given={
                **self.values,
                "β is not negative": beta >= 0,
                "the node is sound": value(below) <= node.value,
                "the cut is late": depth >= beta * (after + longest(below)),
            },
            show=depth * node.value >= target,
            using=[
                ceiling.at(most=longest(below)),
                scale(longest(below), value(below), node.value),
                scale(beta, onward(node, below), plays_from(node, below) * node.value),
                scale(node.value, beta * (after + longest(below)), depth),
            ],
        )

        def invariant(forest: Scalar, depth: Scalar) -> Scalar:
            before = depth * value(forest)
            return before + kept(forest, depth, beta) >= beta * (before + trees.reward(forest))

        def earned(node: Node, children: Scalar) -> Scalar:
            return ite(node.plays, node.value, 0) + kept(children, _deeper(depth, node), beta)

        elsewhere = theory.prove(
            "elsewhere, the children's invariant gives the node's",
            given={
                **setting,
                "the node is sound": value(below) <= node.value,
                "the children have it": invariant(below, after),
            },
            show=depth * node.value + earned(node, below) >= target,
            using=[
                scale(1 - beta, 0, after),
                scale((1 - beta) * after, value(below), node.value),
            ],
        )
        return theory.induct(
            "the truncation invariant",
            on=forest,
            given={
                **self.values,
                **setting,
                "every cut is late": self.cuts_late(forest, depth, beta),
            },
            show=invariant(forest, depth),
            step=lambda hypothesis, siblings, node, children: [
                hypothesis(children, d=_deeper(depth, node)),
                at_a_cut.at(node=node, forest=children),
                elsewhere.at(node=node, forest=children),
                scale(
                    node.chance,
                    beta * (depth * node.value + onward(node, children)),
                    depth * node.value
                    + ite(self.stops(node, depth, beta), 0, earned(node, children)),
                ),
            ],
        )

    def theorem(self, name: str, premises: dict[str, Scalar], *using: Theorem) -> Theorem:
        trees, beta = self.trees, self.beta
        theory, forest, depth = trees.theory, trees.forest, trees.depth
        plays = trees.average(
            "plays", lambda this, node, children: ite(node.plays, 1, 0) + this(children)
        )
        kept_plays = self._kept("kept_plays", lambda _: 1)
        fewer = theory.induct(
            "a cut adds no plays",
            on=forest,
            given=self.chances,
            show=(plays(forest) >= 0) & (kept_plays(forest, depth, beta) <= plays(forest)),
            step=lambda hypothesis, _, node, children: [
                hypothesis(children, d=_deeper(depth, node))
            ],
        )
        return theory.prove(
            name,
            given={**self.values, "β is in [0, 1]": (beta >= 0) & (beta <= 1), **premises},
            show={
                "R′ ≥ β·R": self.kept_reward(forest, 0, beta) >= beta * trees.reward(forest),
                "N′ ≤ N": kept_plays(forest, 0, beta) <= plays(forest),
            },
            using=[theorem.at(d=0) for theorem in (self.reward_bound(), fewer, *using)],
            trusting=[POLICY_TREES],
        )


def inequality(theory: Theory) -> list[Theorem]:
    """Theorem 1, for cuts that may fall anywhere."""
    trees = _Trees(theory)
    cut = _Truncation(trees, lambda node, *_: node.quits)
    premise = {"every path keeps β of its plays": cut.cuts_late(trees.forest, 0, cut.beta)}
    return [cut.theorem("Theorem 1: truncation keeps β of the reward", premise)]


class PlayLimit:
    """Theorem 1 for the model's `truncate`, which stops after ⌈βT⌉ plays."""

    def __init__(self, theory: Theory, horizon: Scalar) -> None:
        self.theory, self.horizon, self.trees = theory, horizon, _Trees(theory)
        self.cut = cut = _Truncation(
            self.trees, lambda _, depth, beta: is_used_up(depth, play_limit(beta, horizon))
        )
        forest, depth, beta = self.trees.forest, self.trees.depth, cut.beta
        fits = depth + cut.longest(forest) <= horizon
        late = theory.induct(
            "a cut after ⌈βT⌉ plays is late",
            on=forest,
            given={"β is not negative": beta >= 0, "no path has more than T plays": fits},
            show=cut.cuts_late(forest, depth, beta),
            step=self._descend,
        )
        premise = {"no path has more than T plays": cut.longest(forest) <= horizon}
        self.keeps = cut.theorem("stopping after ⌈βT⌉ plays keeps β of the reward", premise, late)

    def _descend(
        self, hypothesis: Callable[..., Fact], _: Scalar, node: Node, below: Scalar
    ) -> list[Fact]:
        return [hypothesis(below, d=_deeper(self.trees.depth, node))]

    def is_short(self) -> Theorem:
        theory, cut, forest, depth = self.theory, self.cut, self.trees.forest, self.trees.depth

        def last_play(
            this: Function, rest: Scalar, node: Node, children: Scalar, depth: Scalar, beta: Scalar
        ) -> Scalar:
            below = this(children, _deeper(depth, node), beta)
            return maximum(this(rest, depth, beta), ite(cut.stops(node, depth, beta), depth, below))

        takes, room = [self.trees.shape, INT, REAL], cut.beta * self.horizon + 1
        most = theory.define("most_kept", takes, INT, empty=lambda d, _: d, step=last_play)
        return theory.induct(
            "no truncated path has βT + 1 plays",
            on=forest,
            given={"the plays so far are within the limit": depth < room},
            show=most(forest, depth, cut.beta) < room,
            step=self._descend,
            trusting=[SAME_MACHINE],
        )


def by_play_limit(theory: Theory) -> list[Theorem]:
    limit = PlayLimit(theory, theory.constant("T", INT))
    return [limit.keeps, limit.is_short()]
