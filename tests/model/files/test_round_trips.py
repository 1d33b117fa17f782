"""Generated values come back from their files, however those are then saved."""

import gzip
from dataclasses import replace

import pytest
from hypothesis import given, strategies as st
from seeding import seeded

from banditproof.model import (
    Instance,
    Setting,
    load_instance,
    load_policy,
    save_instance,
    save_policy,
)
from banditproof.model.lp import solve_exactly
from banditproof.model.lp.formats import load_certificate, load_lp, save_certificate, save_lp
from banditproof.model.lp.formats.solutions import read_solution
from banditproof.verify import strategies

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])
ONE_LINE = st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), max_size=12)
NAMES = st.text(st.characters(categories=["L"]), min_size=1, max_size=6)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round trips")


def resave(draw, path, comment):
    """With a comment or a blank line after any line, and any indent, line end and encoding."""
    remark = comment.format(draw(ONE_LINE).replace("*/", ""))
    extras, indent = st.sampled_from([[], [], [""], [remark]]), draw(st.sampled_from([" ", "\t"]))
    lines = draw(extras)[:]
    for line in path.read_text(encoding="utf-8").split("\n"):
        lines += [indent + line[1:] if line.startswith(" ") else line, *draw(extras)]
    data = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines).encode(draw(ENCODINGS))
    path.write_bytes(gzip.compress(data) if draw(st.booleans()) else data)
    return path


JSON_COMMENTS = st.sampled_from(["// {}", "# {}", "/* {}\n */"])


@seeded(40)
@given(strategies.instances(), st.text() | st.just('a // b /* c # \\" d'), JSON_COMMENTS, st.data())
def test_an_instance(folder, instance, name, comment, data):
    named = Instance(instance.horizon, [replace(arm, name=name) for arm in instance.arms])
    save_instance(folder / "instance", named)
    back = load_instance(resave(data.draw, folder / "instance", comment))
    assert (back, back.arms[-1].name) == (instance, name)


@seeded(40)
@given(strategies.policies(Setting(4, 1), outcomes=(0, "1/2", 3)), JSON_COMMENTS, st.data())
def test_a_policy(folder, tree, comment, data):
    save_policy(folder / "policy.json", tree)
    assert load_policy(resave(data.draw, folder / "policy.json", comment)) == tree


@pytest.mark.parametrize(("name", "comment"), [("p.mps", "* {}"), ("p.lp", "\\ {}")])
@seeded(40)
@given(strategies.linear_programs(), st.data())
def test_a_program(folder, name, comment, program, data):
    save_lp(folder / name, program, fractions=True)
    plain = load_lp(folder / name).program
    assert plain.columns == program.columns
    assert load_lp(resave(data.draw, folder / name, comment)).program == plain


@seeded(40)
@given(strategies.linear_programs(), JSON_COMMENTS, st.data())
def test_a_certificate(folder, program, comment, data):
    save_certificate(folder / "c.json", certificate := solve_exactly(program))
    assert load_certificate(resave(data.draw, folder / "c.json", comment)) == certificate


SOLUTIONS = {
    "gurobi": ("# Objective value = 7", "{name} {value}"),
    "scip": ("objective value: 7", "{name}  {value} \t(obj:1)"),
    "cbc": ("Optimal - objective value 7", " {index} {name}  {value}  0"),
    "highs": (
        "Model status\nOptimal\n# Primal solution values\nFeasible\nObjective 7\n# Columns {count}",
        "{name} {value}",
    ),
}


@pytest.mark.parametrize("writer", SOLUTIONS)
@seeded(25)
@given(st.dictionaries(NAMES, st.decimals(-(10**9), 10**9, places=5), min_size=1), st.data())
def test_a_solution(folder, writer, point, data):
    head, entry = SOLUTIONS[writer]
    lines = [entry.format(index=k, name=n, value=v) for k, (n, v) in enumerate(point.items())]
    text = "\n".join([head.format(count=len(point)), *lines])
    (folder / "s.sol").write_text(text, encoding="utf-8")
    found = read_solution(resave(data.draw, folder / "s.sol", "# note: {}"))
    assert (found.writer, found.objective) == (writer, 7)
    assert {each.name: str(each.value) for each in found.columns} == {
        name: "/".join(map(str, value.as_integer_ratio())).removesuffix("/1")
        for name, value in point.items()
    }


def test_a_column_named_as_a_comment_opens_is_not_dropped(folder):
    (folder / "s.sol").write_text("objective value: 7\n# 3 (obj:1)\n")
    assert [(each.name, each.value) for each in read_solution(folder / "s.sol").columns] == [
        ("#", 3)
    ]
