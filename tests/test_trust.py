"""docs/trust.md says how many lines each answer rests on. These are the files that it counts."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# For each folder, the names or patterns of its modules.
TRUSTED = {
    "`proved`, of a contract": {
        "proofs/symbolic": "logic/* python/* system/*",
        "proofs/kernel": "checking proof solver worker",
        "model": "worker_process",
    },
    "`proved`, of a claim": {"proofs/kernel": "*", "model": "worker_process"},
    "`refuted`, of a transformation": {
        "model/execution": "coins evaluation forward sums timing",
        "model/arms": "arm priors",
        "verify/witnesses": "counterexample enclosure",
    },
    "`exhausted`": {
        "verify/checking": "exhaustive/*",
        "verify/contracts": "input_policy",
        "model/numerics": "signs",
    },
    "an LP's status and optimum": {"model": "exact lp/certificate lp/program"},
    "the same, from a file": {"model/lp/formats": "cplex draft loading mps names reading"},
    "an audit's finding": {"verify/auditing": "findings lp/measures"},
    "`optimum`": {"model/planners/optimum": "axes methods plain tensors"},
    "an enclosure of a float": {"model/planners/lattices": "lattice plans responses"},
}


def stated_lines():
    page = (ROOT / "docs/trust.md").read_text(encoding="utf-8")
    table = page.partition("| Answer | Rests on | Lines |")[2].partition("\n\n")[0]
    rows = re.findall(r"^\| (.+?) \|.*\| ([\d,]+) \|$", table, re.MULTILINE)
    return {answer: int(lines.replace(",", "")) for answer, lines in rows}


def test_each_count_has_its_files():
    assert list(stated_lines()) == list(TRUSTED)


@pytest.mark.parametrize("answer", TRUSTED)
def test_each_count_is_right_to_within_a_tenth(answer):
    lines = 0
    for folder, patterns in TRUSTED[answer].items():
        for pattern in patterns.split():
            files = list((ROOT / folder).glob(f"{pattern}.py"))
            assert files, f"{folder} has no {pattern}.py"
            lines += sum(file.read_bytes().count(b"\n") for file in files)
    assert stated_lines()[answer] == pytest.approx(lines, rel=0.1)
