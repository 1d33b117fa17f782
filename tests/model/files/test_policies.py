import json

import pytest
from sample_policies import ALWAYS, UNTIL_FAILURE, Scrambled

from banditproof.model import InputError, Setting, load_policy, save_policy, to_tree

HEADER = {"format": "banditproof-policy", "version": 1}


def refusal(tmp_path, document):
    """The complaint about this document, after the name of its file."""
    path = tmp_path / "policy.json"
    path.write_text(json.dumps(document))
    with pytest.raises(InputError) as caught:
        load_policy(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value).removeprefix(f"{path}: ")


@pytest.mark.parametrize("seed", range(8))
def test_a_saved_tree_reads_back_equal(tmp_path, seed):
    tree = to_tree(Scrambled(seed, 5, randomised=True), Setting(6, seed % 3), [0, "1/2", 2, 10])
    save_policy(tmp_path / "policy.json", tree)
    assert load_policy(tmp_path / "policy.json") == tree


def test_so_does_one_that_is_ten_thousand_steps_deep(tmp_path):
    tree = to_tree(UNTIL_FAILURE, Setting(10_000))
    save_policy(tmp_path / "policy.json", tree)
    assert load_policy(tmp_path / "policy.json") == tree


def test_only_a_tree_can_be_saved(tmp_path):
    with pytest.raises(InputError, match="convert the policy with to_tree"):
        save_policy(tmp_path / "policy.json", ALWAYS)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("node", "complaint"),
    [
        ({"paly": 0}, "nodes[1]: unknown key 'paly': did you mean 'play'?"),
        ({}, "nodes[1]: give exactly one of play, wait, flip, observe, stop; found none"),
        ({"play": 0, "wait": 0}, "nodes[1]: give exactly one of"),
        ({"play": -1}, "nodes[1].play: the value must be a whole number"),
        ({"play": 1}, "node 1 must refer only to nodes that come before it"),
        ({"stop": False}, "nodes[1]: stop can only be true"),
        ({"flip": {"bias": 2, "heads": 0, "tails": 0}}, "nodes[1].flip.bias: the value must be"),
        ({"flip": {"bias": 1, "heads": 0}}, "nodes[1].flip.tails: this key is missing"),
        ({"observe": {}}, "nodes[1]: observe needs at least one outcome"),
        ({"observe": {"1": 0, "2/2": 0}}, "nodes[1]: observe needs at least one outcome, and none"),
        ({"observe": {"win": 0}}, "nodes[1]: an outcome must be an integer"),
    ],
)
def test_a_faulty_node_is_named_with_the_cause(tmp_path, node, complaint):
    assert refusal(tmp_path, {**HEADER, "nodes": [{"stop": True}, node]}).startswith(complaint)


@pytest.mark.parametrize(
    ("document", "complaint"),
    [
        ([], 'format: expected "banditproof-policy"'),
        ({"horizon": 2}, 'format: expected "banditproof-policy"'),
        ({"format": "banditproof-policy"}, "version: this key is missing"),
        ({**HEADER, "version": 2}, "version: this release reads banditproof-policy files up to"),
        (HEADER, "nodes: this key is missing"),
        ({**HEADER, "nodes": []}, "a policy tree needs at least one node"),
    ],
)
def test_another_kind_of_file_is_refused(tmp_path, document, complaint):
    assert refusal(tmp_path, document).startswith(complaint)
