"""The manual's examples run, and its reference leaves nothing out."""

import doctest
import inspect
import re
import shutil
from pathlib import Path

import pytest
import theorem_index
from speeds import quick_only

from banditproof import verify
from banditproof.model.lp.formats.reading import CHOICES
from banditproof.proofs import kernel
from banditproof.verify import strategies
from banditproof.verify.auditing.lp.readings import READINGS
from banditproof.verify.catalogue import CATALOGUE
from banditproof.verify.cli import EXAMPLES, subcommand

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name",
    [
        "docs/proofs.md",
        "docs/contracts.md",
        "docs/planning.md",
        "docs/policies.md",
        "docs/simulation.md",
        "docs/allocation.md",
        "docs/reports.md",
        "docs/audit-bandits.md",
        "docs/audit.md",
        "docs/lp-conflicts.md",
    ],
)
def test_the_python_examples_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = doctest.testfile(str(ROOT / name), module_relative=False, encoding="utf-8")
    assert (results.failed, results.attempted) == (0, page(name).count(">>> "))


def test_every_public_name_and_contract_keyword_is_described():
    keywords = set(inspect.signature(verify.transformation).parameters) - {"misplaced"}
    text = page("docs/contracts.md") + page("docs/proofs.md") + page("docs/audit.md")
    text += page("docs/audit-bandits.md")
    names = [*verify.__all__, *strategies.__all__, *keywords]
    assert [name for name in names if not re.search(rf"`@?{name}[`(=]", text)] == []


def test_every_proof_and_kernel_name_is_described():
    names = [*kernel.__all__, *(claim.id for claim in CATALOGUE if claim.proof)]
    assert [name for name in names if not re.search(rf"`{name}[`(]", page("docs/proofs.md"))] == []


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_option_is_described(name):
    parameters = subcommand(name).params
    options = [option for each in parameters for option in each.opts if option.startswith("-")]
    assert options
    own = {"lp": "lp*", "audit": "audit*", "simulate": "simulation"}.get(name, "commands")
    text = "".join(map(page, ROOT.glob(f"docs/{own}.md"))) + "`--json"
    assert [option for option in options if f"`{option}" not in text] == []


def test_the_table_of_statements_is_true_to_the_catalogue():
    rows = [line.split(" | ") for line in page("docs/paper.md").splitlines() if "| `" in line]
    listed = {row[1].strip("`"): (row[2], row[4].rstrip(" |")) for row in rows}
    expected = {
        claim.id: (claim.on_record, f"{e.kind}: `{e.repair}`" if (e := claim.erratum) else "")
        for claim in CATALOGUE
        if claim.paper
    }
    assert listed == expected


@pytest.mark.slow
def test_the_index_of_theorems_is_current():
    written, current = (
        text.splitlines() for text in (page("docs/theorems.md"), theorem_index.text())
    )
    assert written == current, "run `make theorems`"


def shows(shown, output):
    return doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS)


def blocks(name):
    return re.findall(r"^```(\w+)\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


def sessions(text):
    """Each command of a console block, with the output that is shown for it."""
    parts = (part.split("\n", 1) for part in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:])
    return [(line, shown.rstrip() + "\n") for line, shown in parts]


def test_the_readme_shows_real_output(command):
    command("init", ".")
    statuses = []
    for language, text in blocks("README.md"):
        assert language != "python" or text in Path("transformations.py").read_text("utf-8")
        for line, expected in sessions(text):
            status, out, _ = command(*line.split()[1:])
            assert shows(expected, out), line
            statuses.append(status)
    assert statuses == [1, 0]


@pytest.mark.parametrize(
    "name",
    [
        "docs/lp.md",
        "docs/lp-files.md",
        "docs/lp-conflicts.md",
        "docs/audit.md",
        "docs/audit-bandits.md",
        "docs/literature.md",
        "docs/simulation.md",
    ],
)
def test_the_commands_print_what_is_shown(name, command):
    shutil.copytree(ROOT / "examples", "examples")
    shown = [each for _, text in blocks(name) for each in sessions(text)]
    assert shown
    for line, expected in shown:
        assert shows(expected, command(*line.split()[1:]).out), line


def test_the_formulas_are_printed_as_shown(command):
    shutil.copytree(ROOT / "examples", "examples")
    ((line, expected),) = (each for _, text in blocks("docs/proofs.md") for each in sessions(text))
    assert shows(expected, command(*line.split()[1:]).out)


def test_what_a_contract_cannot_state_is_tested_as_a_claim(command):
    _, section = page("docs/contracts.md").split("## What a contract cannot state")
    Path("claims.py").write_text(doctest.script_from_examples(section), "utf-8")
    status, out, _ = command("verify", "claims.py", "--jobs", 1)
    assert (status, out.splitlines()[-1]) == (0, "2 tested.")


def test_every_reading_is_described():
    for point, choices in CHOICES.items():
        (row,) = re.findall(rf"^\| `{point}` \|.*", page("docs/lp-files.md"), re.MULTILINE)
        assert re.findall(r"`([^`]*)`", row)[1:] == list(choices)
    for chosen in READINGS.values():
        assert "| " + ", ".join(f"`{p}={c}`" for p, c in chosen.items()) + " |" in page(
            "docs/solution-files.md"
        )


TUTORIALS = {
    "docs/tutorial.md": [1, 0, 0, 0, 0],
    "docs/tutorial-counterexamples.md": [0, 1, 1, 1, 0],
    "docs/tutorial-hints.md": [3, 0, 0],
    "docs/tutorial-audit.md": [0, 1, 1, 0],
    "docs/tutorial-planner.md": [0, 1, 0, 0],
}
"""The exit status of each command."""


@pytest.mark.parametrize(
    "name", quick_only(TUTORIALS, ["docs/tutorial-counterexamples.md", "docs/tutorial-audit.md"])
)
def test_a_tutorial_from_start_to_finish(name, command):
    files, statuses = map(Path, re.findall(r"saved (?:the result )?as\s`(.*?)`", page(name))), []
    for language, text in blocks(name):
        if language in ("python", "text"):
            (source := next(files)).write_text(text, encoding="utf-8")
        elif language == "diff":
            old, new = (line[1:] for line in text.splitlines())
            source.write_text(source.read_text("utf-8").replace(old, new), "utf-8")
        for line, expected in sessions(text):
            words, _, file = line.partition(" > ")
            status, out, _ = command(*words.split()[1:])
            statuses.append(status)
            assert "def test_" in out if file else shows(expected, out), out
    assert statuses == TUTORIALS[name]


def test_every_link_leads_somewhere():
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", words).lower().replace(" ", "-") for words in headings}

    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    for source in pages:
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page(source)):
            target = source.parent / file if file else source
            assert target.exists(), (source.name, file)
            assert not anchor or anchor in anchors(target), (source.name, file, anchor)
    assert [path.name for path in pages[1:] if f"(docs/{path.name})" not in page("README.md")] == []
