import re
import subprocess
import sys
from pathlib import Path

import pytest
import z3
from mutants import shifted

from banditproof.model.rules import bounds
from banditproof.verify.catalogue import CATALOGUE
from banditproof.verify.catalogue.places import PLACES


@pytest.fixture
def proofs_alone(monkeypatch):
    """The catalogue's own tests run each claim's generated cases."""

    def one_case(property, tally, search):
        tally.passed += 1

    monkeypatch.setattr("banditproof.verify.claims.judge.find_violation", one_case)


def test_the_table_gives_verdict_scope_and_trusted_steps(command):
    status, out, err = command("verify", "martingale.dirichlet", "--seed", 7)
    assert (status, err) == (0, "")
    row = " ".join(out.splitlines()[1].split())
    assert row == "martingale.dirichlet §2 proved 1 every size; 147 cases from seed 7"
    assert "-v prints them" in out
    assert list(Path().iterdir()) == []


def test_formulas_trusted_steps_and_the_cases_met_are_behind_verbose(command):
    parts = "1.  The interpreter gives the code", "cases met: ", "p is a Dirichlet:  family(p) = 0"
    brief, full = (command("verify", "martingale.dirichlet", *flag).out for flag in ([], ["-v"]))
    assert [(part in brief, part in full) for part in parts] == [(False, True)] * 3


@pytest.mark.usefixtures("proofs_alone")
def test_json_and_the_page_have_the_formulas(command):
    (result,) = command("verify", "martingale.beta", "--json").json["results"]
    assert result["formulas"]["theorems"][0]["premises"]["a is positive"] == "a > 0"
    assert result["conditional_on"] == []
    command("verify", "martingale.beta", "lp.chain", "--jobs", 1, "--html", "r.html")
    assert "a is positive<div><code>a &gt; 0</code>" in Path("r.html").read_text(encoding="utf-8")


def first_column(table):
    return [line.split()[0] for line in table.splitlines()[1:] if line[:1].strip()]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("theorem-3", ["lp.theorem-3", "lp.theorem-3.compaction", "lp.theorem-3.any-martingale"]),
        ("lemma-4", ["compaction.bank.construction", "compaction.bank"]),
        ("section-3", ["truncation.global"]),
        ("appendix-a", ["lp.shadow-budget.printed", "lp.shadow-budget"]),
        ("lp.theorem-3", ["lp.theorem-3"]),
    ],
)
def test_the_papers_number_selects_its_claims(command, name, expected):
    assert first_column(command("verify", "--list", name).out) == expected


def test_each_place_in_the_paper_has_a_claim_and_each_claim_a_place():
    assert {claim.paper.partition(",")[0] for claim in CATALOGUE} == {*PLACES, ""}


def test_the_table_follows_the_paper_and_the_summary_tells_findings_apart(command):
    names = [
        "martingale.budget.printed",
        "truncation.by-steps",
        "lp.chain.printed",
        "lp.chain",
        "lp.shadow-budget.printed",
    ]
    status, out, _ = command("verify", *reversed(names))
    table, summary = out.split("\n\n")
    assert (status, first_column(table)) == (0, names)
    assert summary.startswith("1 proved, 4 refuted.")
    assert "on record: 2 real gaps, 1 slip of notation, 1 misreading." in summary
    assert "slip of notation: 4/3 < 3/2" in table


def test_a_long_table_has_one_line_for_each_claim(command, monkeypatch):
    monkeypatch.setattr("banditproof.verify.cli.claim_table.MOST_FULL_ROWS", 1)
    _, printed, repaired, blank, *_ = command("verify", "lemma-1").out.splitlines()
    assert (printed.split("  ")[-1], blank) == ("slip of notation", "")
    assert re.search(r"proved +every size; \d+ cases$", repaired)


@pytest.mark.usefixtures("proofs_alone")
def test_json_has_the_fixed_keys(command):
    outcome = command("verify", "compaction.bank", "--json")
    (result,) = outcome.json["results"]
    assert (outcome.status, result["claim"], result["verdict"]) == (0, "compaction.bank", "proved")
    assert (result["witness"], result["paper"]) == (None, "Lemma 4, repaired")
    assert result["scope"].startswith("every size")
    assert result["trusted"]
    assert result["met"] == {}


def test_the_seed_and_the_profile_choose_the_cases(command):
    def met(*options):
        (result,) = command("verify", "lp.chain", "--json", *options).json["results"]
        return result["cases"], result["met"]

    assert met("--seed", 3) == met("--seed", 3) != met("--seed", 4)
    assert met()[0] <= 100
    assert 1500 < met("--profile", "thorough")[0] <= 20 * 100  # a case that repeats counts once


@pytest.mark.slow
def test_an_empty_folder_for_witnesses_is_left_in_place(command):
    Path("kept").mkdir()
    outcome = command("verify", "martingale.beta", "lp.chain", "--out", "kept")
    assert (outcome.status, list(Path("kept").iterdir())) == (0, [])


def test_list_runs_nothing_and_a_subject_selects_its_claims(command):
    assert [c["claim"] for c in command("verify", "--list", "--json").json["claims"]] == [
        claim.id for claim in CATALOGUE
    ]
    listed = command("verify", "--list", "compaction", "martingale.beta").out
    names = first_column(listed)
    assert names[0] == "martingale.beta"
    assert {name.split(".")[0] for name in names[1:]} == {"compaction"}


@pytest.mark.usefixtures("proofs_alone")
def test_exported_obligations_get_the_answers_that_they_state(command):
    outcome = command("verify", "truncation.paths", "--smtlib", "smt", "--json")
    files = sorted(Path("smt/truncation.paths").iterdir())
    assert len(files) == outcome.json["results"][0]["obligations"]
    for file in files:
        solver = z3.Solver(ctx=z3.Context())
        solver.from_file(str(file))
        assert f"; needs: {solver.check()}\n" in file.read_text()


@pytest.mark.usefixtures("proofs_alone")
def test_cvc5_rechecks_the_obligations(command):
    outcome = command("verify", "truncation.inequality", "--cvc5", "--json")
    assert outcome.json["results"][0]["cvc5"] == {"undecided": [], "disputed": []}


def test_a_refutation_exits_1_and_says_how_to_replay(command):
    with shifted(bounds.extra_plays, "-1").applied():
        status, out, _ = command("verify", "compaction.delay-free", "--out", "my witnesses")
    assert status == 1
    assert "banditproof replay 'my witnesses/compaction.delay-free.json'" in out


@pytest.mark.usefixtures("proofs_alone")
def test_a_proof_that_fails_exits_3_and_names_the_obligation(command):
    with shifted(bounds.size_classes, "-1").applied():
        status, out, _ = command("verify", "compaction.bank")
    assert status == 3
    assert "open: Lemma 4: the blocks: few of them are kept" in out
    assert "countermodel: " in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["verify", "truncaton"], "did you mean 'truncation'?"),
        (["verify", "lemma4"], "did you mean 'lemma-4'?"),
        (["verify", "--profile", "slow"], "--profile"),
        (["verify", "--seed", "x"], "--seed"),
        (["verify", "--sede", "1"], "--sede"),
        (["solve"], "INSTANCE"),
        (["disprove"], "disprove"),
    ],
)
def test_bad_usage_exits_2_in_both_forms(command, arguments, message):
    status, out, err = command(*arguments)
    assert (status, out, message in err, "Traceback" in err) == (2, "", True, False)
    as_json = command(*arguments, "--json")
    assert (as_json.status, message in as_json.json["error"]["message"]) == (2, True)


def test_a_crash_is_not_mistaken_for_a_verdict(command, monkeypatch):
    monkeypatch.setattr("banditproof.verify.suite.selection.select", lambda *_: 1 // 0)
    outcome = command("verify", "--json")
    assert outcome.status == 4
    assert "not a verdict" in outcome.json["error"]["message"]


def test_help_imports_nothing_heavy():
    program = (
        "import sys; from banditproof.verify.cli import main; main(['--help']);"
        "print(sorted({'z3', 'sympy', 'hypothesis', 'numpy'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "Usage: banditproof" in done.stdout
    assert done.stdout.endswith("[]\n")


def test_a_long_table_gives_each_condition_a_letter(command, monkeypatch, proofs_alone):
    monkeypatch.setattr("banditproof.verify.cli.claim_table.MOST_FULL_ROWS", 0)
    table, legend, _ = command("verify", "lp.lp2").out.split("\n\n")
    assert re.search(r"every size, if \(a,b\); \d+ cases$", table)
    assert "(b) the policy plays its path's blocks" in legend
