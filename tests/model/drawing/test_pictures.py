import re
from xml.etree import ElementTree

from hypothesis import given
from seeding import seeded

from banditproof.model import Action, Bernoulli, Beta, Dag, PolicyTree, Setting, picture
from banditproof.model.policies.tree import Act, Flip, Observe, Stop
from banditproof.verify.strategies import policies, priors


def edges_of(drawn):
    labels = dict(re.findall(r'^  (n\d+) \[label="(.*)"\]', drawn.dot, re.MULTILINE))
    arrows = re.findall(r'(n\d+) -> (n\d+) \[label="(.*)"\]', drawn.dot)
    return [(labels[tail], words, labels[head]) for tail, head, words in arrows]


def test_a_tree_has_an_edge_for_each_way_on():
    nodes = (
        Stop(),
        Act(Action.PLAY, 0),
        Observe(((0, 0), (1, 1))),
        Act(Action.PLAY, 2),
        Flip("1/3", 3, 0),
    )
    assert edges_of(picture(PolicyTree(nodes))) == [
        ("coin 1/3", "heads", "play"),
        ("coin 1/3", "tails", "stop"),
        ("play", "", "see"),
        ("see", "0", "stop"),
        ("see", "1", "play"),
        ("play", "", "stop"),
    ]


def test_equal_posteriors_are_one_node():
    drawn = picture(Beta(1, 1), depth=2)
    assert len(drawn.labels) == 6
    assert {("mean 1/3", "1: 1/3", "mean 1/2"), ("mean 2/3", "0: 1/3", "mean 1/2")} <= {
        *edges_of(drawn)
    }
    assert len(picture(Bernoulli("1/4"), depth=10**9).labels) == 1


def test_a_nodes_name_stays_text():
    name = '"]; <b>&\0'
    drawn = picture(Dag(name, {name: [(1, 1, "end")], "end": 1}))
    assert '"]; <b>&\\x00: mean 1' in ElementTree.fromstring(drawn._repr_svg_()).itertext()
    assert r'[label="\"]; <b>&amp;\\x00: mean 1"]' in drawn.dot


def traced(svg):
    """The edges as an eye follows them, from the drawn lines, boxes and words alone."""
    root = ElementTree.fromstring(svg)
    boxes = [[int(r.get(key)) for key in ("x", "y", "width")] for r in root.iterfind(".//{*}rect")]
    words = {(int(t.get("x")), int(t.get("y")) + 5): t.text for t in root.iterfind("{*}text")}
    heads = {(x, y + 12): k for k, (x, y, _) in enumerate(boxes)}
    lines = {}
    for path in root.iterfind("{*}path"):
        outward, *back = path.get("d").split("a")
        x, y, *_, left, level = map(int, re.findall(r"\d+", outward.split("H")[0]))
        right = int(outward.partition("H")[2] or left)
        assert right == left or (left, level) not in heads, "a line passes behind a node"
        lines.setdefault((x, y), []).append((left, right, level, bool(back)))

    def onward(tail, place, text):
        for left, right, level, is_loop in lines.get(place, ()):
            read = text + words.get(((left + right) // 2, level), "")
            if is_loop or left == right:
                yield tail, tail if is_loop else heads[left, level], read
            else:
                yield from onward(tail, (right, level), read)

    return sorted(e for k, (x, y, w) in enumerate(boxes) for e in onward(k, (x + w, y + 12), ""))


@seeded(80)
@given(policies(Setting(5, 1), outcomes=(0, 1, 2)) | priors())
def test_the_drawing_shows_each_edge_and_no_other(subject):
    drawn = picture(subject, depth=2)
    expected = {}
    for tail, head, label in drawn.edges:
        expected.setdefault((tail, head), []).append(label)
    assert traced(drawn.svg) == sorted((*link, ", ".join(each)) for link, each in expected.items())
