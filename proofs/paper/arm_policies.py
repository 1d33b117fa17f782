"""Theorem 1 for the policy of each of many arms, which the main theorems start from."""

from collections.abc import Callable

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import INT, Theory, all_of
from banditproof.proofs.library.worlds import in_example
from banditproof.proofs.paper.truncation import Node, PlayLimit
from banditproof.proofs.trusted import HAS_A_THETA


class ArmPolicies:
    def __init__(self, theory: Theory, horizon: Scalar) -> None:
        limit, arm = PlayLimit(theory, horizon), theory.variable("arm", INT)
        trees, cut, empty = limit.trees, limit.cut, limit.trees.shape.empty
        tree = theory.function(
            "policy_of",
            [INT],
            trees.shape,
            example=lambda i: trees.shape.extend(empty, Node(1, 1, in_example(i), False), empty),
        )
        self.reward: Callable[..., Scalar] = lambda arm: trees.reward(tree(arm))
        self.kept: Callable[..., Scalar] = lambda arm, beta: cut.kept_reward(tree(arm), 0, beta)
        sound = theory.assume(
            "each arm's policy has at most T plays, whose values form a supermartingale",
            all_of(*cut.values_of(tree(arm)).values(), cut.longest(tree(arm)) <= horizon),
        )
        self.truncated = theory.prove(
            "Theorem 1, for each arm",
            given={"β is in [0, 1]": (cut.beta >= 0) & (cut.beta <= 1)},
            show=self.kept(arm, cut.beta) >= cut.beta * self.reward(arm),
            using=[limit.keeps.at(forest=tree(arm)), sound],
            trusting=[HAS_A_THETA],
        )
