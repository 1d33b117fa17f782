"""Policy trees as JSON. The nodes are a flat list, so a deep tree needs no deep nesting."""

from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.files.documents import FilePath, located, read_document, write_json
from banditproof.model.files.schema import Counting, Probability, Table, Whole, require_format
from banditproof.model.policies.machine import Action
from banditproof.model.policies.tree import Act, Flip, Node, Observe, PolicyTree, Stop

FORMAT, VERSION = "banditproof-policy", 1


class _Flip(Table):
    bias: Probability
    heads: Whole
    tails: Whole


class _Node(Table):
    play: Whole | None = None
    wait: Whole | None = None
    flip: _Flip | None = None
    observe: dict[str, Whole] | None = None
    stop: bool | None = None

    def build(self) -> Node:
        self.the_one_given(*_Node.model_fields)
        if self.play is not None:
            return Act(Action.PLAY, self.play)
        if self.wait is not None:
            return Act(Action.WAIT, self.wait)
        if self.flip is not None:
            return Flip(self.flip.bias, self.flip.heads, self.flip.tails)
        if self.observe is not None:
            cases = {exact.outcome(outcome): child for outcome, child in self.observe.items()}
            if not cases or len(cases) != len(self.observe):
                raise InputError("observe needs at least one outcome, and none of them twice")
            return Observe(tuple(sorted(cases.items())))
        if not self.stop:
            raise InputError("stop can only be true")
        return Stop()


class _Policy(Table):
    format: str
    version: Counting
    nodes: list[_Node]


def load_policy(path: FilePath) -> PolicyTree:
    """Read a single-arm policy tree from a file, such as one that `save_policy` wrote."""
    with located(path):
        return policy_from_document(read_document(path))


def save_policy(path: FilePath, tree: PolicyTree) -> None:
    """Write a policy tree as JSON. Any other policy is code, so convert it with `to_tree` first."""
    if not isinstance(tree, PolicyTree):
        raise InputError("only a policy tree can be saved: convert the policy with to_tree first")
    write_json(path, policy_to_document(tree))


def policy_from_document(document: Any) -> PolicyTree:
    require_format(document, FORMAT, VERSION)
    nodes = []
    for index, node in enumerate(_Policy.read(document).nodes):
        with located(f"nodes[{index}]"):
            nodes.append(node.build())
    return PolicyTree(tuple(nodes))


def policy_to_document(tree: PolicyTree) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "nodes": list(map(_node_document, tree.nodes))}


def _node_document(node: Node) -> dict[str, Any]:
    match node:
        case Act(action, then):
            return {action.value: then}
        case Flip(bias, heads, tails):
            return {"flip": {"bias": exact.show(bias), "heads": heads, "tails": tails}}
        case Observe(cases):
            return {"observe": {exact.show(outcome): child for outcome, child in cases}}
    return {"stop": True}
