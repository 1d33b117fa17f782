"""Which contracts are checked, whose files they get, and what a witness may have run."""

import json
import shlex
from pathlib import Path

import pytest

from banditproof.model import InputError
from banditproof.verify import replay

STORED = Path(__file__).parents[1] / "stored"
IMPORTS = "from banditproof import model\nfrom banditproof.verify import chain, transformation\n"
MAKER = """
def keeps(fraction, claim):
    @transformation(reward_at_least=claim, plays_at_most=1)
    def cut(policy, setting):
        return model.truncate(policy, setting, fraction)
    return cut
"""
HALF = """
@transformation(reward_at_least={!r}, plays_at_most=1)
def half(policy, setting):
    return model.truncate(policy, setting, "1/2")
"""
FALSE, TRUE = HALF.format(1), HALF.format("1/2")
CLAIM = """
from hypothesis import strategies as st
from banditproof.verify import Claim, Property, require
def check(n):
    require(n < 3, "it is too large")
cases = st.fixed_dictionaries(dict(n=st.integers(0, 9)))
small = Claim({}, "n is small", None, [Property("p", cases, check)])
"""
MARK = "open('ran', 'w')\n"


def printed(outcome):
    """The arguments of the last replay command that was printed."""
    return shlex.split(outcome.out.rpartition("replay with: banditproof ")[2].partition("\n")[0])


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize(
    "words", [["prove"], ["check", "--horizon", 11, "--delay", 0, "--jobs", 1]]
)
def test_a_contract_from_a_factory_is_checked_and_a_hidden_one_is_pointed_out(command, words):
    write("makers.py", IMPORTS + MAKER + FALSE)
    write("t.py", f"{IMPORTS}from makers import keeps\ntoo_bold = keeps('1/4', '3/4')\n{FALSE * 2}")
    outcome = command(*words, "t.py", "--json")
    found = [(each["claim"], each["verdict"], each["source"]) for each in outcome.json["results"]]
    assert found == [("too_bold", "refuted", "t.py:4"), ("half", "refuted", "t.py:10")]
    assert outcome.json["error"]["message"].startswith("t.py:6: half is defined twice. Line 11 ")
    assert outcome.json["error"]["message"].count("t.py") == 1
    assert outcome.status == 2
    assert command("replay", outcome.json["results"][0]["witness"]).status == 1


@pytest.mark.parametrize(
    "code",
    [
        "every = [keeps(1, 2)]",
        "keeps(1, 2)",
        "for k in 2, 3: last = keeps(1, k)",
        "class Group:\n    inner = keeps(1, 2)",
        "x = keeps(1, 2)\nx = 0",
        "@(lambda inner: lambda *given: inner(*given))" + FALSE.replace("half", "wrapped"),
    ],
)
def test_a_contract_that_no_variable_holds_is_not_skipped_in_silence(command, code):
    write("t.py", f"{IMPORTS}{MAKER}{FALSE}{code}")
    status, out, err = command("check", "t.py")
    assert (status, "half: refuted" in out, err.count("was not checked")) == (2, True, 1)
    assert command("check", "t.py::half").status == 1


def test_the_links_of_a_chain_and_an_alias_need_no_name(command):
    code = "half = chain(half, keeps(1, 1), chain(keeps(1, 1), keeps(1, 1)))\nalias = half"
    write("t.py", f"{IMPORTS}{MAKER}{FALSE}{code}")
    outcome = command("check", "t.py", "--json")
    assert (outcome.status, len(outcome.json["results"])) == (1, 1)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("script.py", ""),
        ("script.py", "half = print('half')"),
        ("script.py", "def half(policy, setting): ..."),
        ("script.py", f"'''{IMPORTS}{FALSE}'''"),
        ("script.py", f"transformation = lambda **_: print\n{FALSE}"),
        ("script.py", IMPORTS + FALSE.replace("half", "other")),
        ("script.py", f"{IMPORTS}{FALSE}half = 0"),
        ("../outside.py", IMPORTS + FALSE),
        ("link.py", IMPORTS + FALSE),
    ],
)
def test_a_witness_alone_has_no_strange_file_run(command, monkeypatch, name, text):
    write("mine/t.py", IMPORTS + FALSE)
    monkeypatch.chdir("mine")
    Path("link.py").symlink_to("../outside.py")
    document = json.loads(Path(printed(command("check", "t.py"))[1]).read_text())
    write(name, MARK + text)
    claim = json.loads((STORED / "claim-witness-v1.json").read_text()) | {"claim": "half"}
    for source in [name], ["missing.py", name], [str(Path(name).absolute())]:
        for each in claim, document:
            write("w.json", json.dumps(each | {"source": source}))
            status, _, err = command("replay", "w.json")
            assert (status, "name it with --source" in err) == (2, True)
        assert command("replay", "w.json", "--pytest").status == 2
        with pytest.raises(InputError, match="was not run"):
            replay("w.json")
    assert not Path("ran").exists()
    command("replay", "w.json", "--source", name)
    assert Path("ran").exists()


@pytest.mark.parametrize(
    ("name", "text", "needs_a_source"),
    [
        ("t.py", IMPORTS + FALSE, False),
        (
            "t.py",
            "import banditproof.verify as v, banditproof.model as model"
            + FALSE.replace("@", "@v."),
            False,
        ),
        ("t.py", f"{IMPORTS}{MAKER}a, b = keeps(1, 2), keeps(1, 3)", True),
        ("../it's mine.py", IMPORTS + FALSE, True),
        ("c.py", CLAIM.format("'mine.small'"), False),
        ("c.py", CLAIM.format("'mine' + '.small'"), True),
        ("../c.py", CLAIM.format("'mine.small'"), True),
    ],
)
def test_a_printed_replay_command_works(command, monkeypatch, name, text, needs_a_source):
    Path("mine").mkdir()
    monkeypatch.chdir("mine")
    write(name, text)
    words = printed(command("verify" if name.endswith("c.py") else "check", name, "--out=-o"))
    assert ("--source" in words, command(*words).status) == (needs_a_source, 1)


def test_a_replay_against_another_contract_prints_a_command_for_that_one(command):
    write("t.py", IMPORTS + FALSE)
    write("u.py", IMPORTS + FALSE.replace("half", "other") + TRUE)
    words = *printed(command("check", "t.py")), "--source", "u.py::other"
    assert printed(command(*words)) == list(words)


@pytest.mark.slow
def test_namesakes_keep_their_own_witnesses_and_invariants(command):
    write("a.py", IMPORTS + TRUE)
    write("b.py", IMPORTS + TRUE.replace("1/2", "1/4"))
    results = [command("prove", name, "--json").json["results"][0] for name in ["a.py", "b.py"] * 2]
    assert [each["rechecked"] for each in results] == [False, False, True, True]
    for name in "a.py", "b.py":
        write(name, IMPORTS + FALSE)
    commands = [printed(command("check", name)) for name in ("a.py", "b.py")]
    assert [Path(command(*c, "--json").json["source"]).name for c in commands] == ["a.py", "b.py"]


def test_planners_of_one_name_keep_their_own_instances(command):
    saved = {}
    for folder, answer in (
        ("a", "0.0"),
        ("b", "1e9 if problem.horizon > 1 else 1 / 0"),
        ("a", "0.0"),
    ):
        write(f"{folder}/p.py", f"def optimum(problem):\n    return {answer}\n")
        path = Path(printed(command("audit", "--planner", f"{folder}/p.py:optimum"))[1])
        saved[path] = path.read_text()
    assert len(saved) == len(set(saved.values())) == 2
    assert all(path.read_text() == text for path, text in saved.items())


def test_code_that_changes_folder_moves_no_output(command):
    moving = "import os\nos.chdir(os.path.dirname(__file__))\n"
    write("sub/data", "")
    write("sub/t.py", moving + IMPORTS + FALSE.replace("return", "open('data').close(); return"))
    write("sub/u.py", moving + IMPORTS + TRUE)
    write("sub/c.py", moving + CLAIM.format("'mine.small'"))
    write("sub/d.py", moving + CLAIM.format("'mine.other'"))
    before = sorted(Path("sub").rglob("*"))
    first = command("check", "sub/t.py", "--html", "page.html")
    assert "(sub/t.py:6)" in first.out
    assert printed(command("check", "sub/t.py")) == printed(first)
    assert command(*printed(first)).status == 1
    assert command(*printed(command("verify", "sub/c.py", "sub/d.py"))).status == 1
    assert command("prove", "sub/u.py", "--smtlib", "smt").status == 0
    assert command("prove", "sub/u.py", "--json").json["results"][0]["rechecked"]
    assert sorted(Path("sub").rglob("*")) == before
    assert any(Path("smt/half").iterdir())
