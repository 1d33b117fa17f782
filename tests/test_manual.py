"""The manual's examples run, and its reference leaves nothing out."""

import doctest
import re
from pathlib import Path

import pytest
import typer

from banditproof.proofs import kernel
from banditproof.verify.claims import CATALOGUE
from banditproof.verify.cli import app

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_proof_example_prints_what_it_shows():
    results = doctest.testfile(
        str(ROOT / "docs/proofs.md"), module_relative=False, encoding="utf-8"
    )
    assert (results.failed, results.attempted) == (0, page("docs/proofs.md").count(">>> "))


def test_every_proof_and_kernel_name_is_described():
    names = [*kernel.__all__, *(claim.id for claim in CATALOGUE if claim.proof)]
    assert [name for name in names if not re.search(rf"`{name}[`(]", page("docs/proofs.md"))] == []


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_every_option_is_described(name):
    parameters = typer.main.get_command(app).commands[name].params
    options = [option for each in parameters for option in each.opts if option.startswith("-")]
    assert options
    assert [option for option in options if f"`{option}" not in page("docs/commands.md")] == []


def shows(shown, output):
    return doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS)


def test_the_readme_shows_real_output(command, monkeypatch):
    sessions = dict(re.findall(r"^\$ (.*)\n((?:[^$`\n].*\n)*)", page("README.md"), re.MULTILINE))
    assert shows(sessions["make verify"], command("verify").out)
    monkeypatch.chdir(ROOT)
    solving = sessions[".venv/bin/banditproof solve examples/two_arms.toml"]
    assert solving == command("solve", "examples/two_arms.toml").out
