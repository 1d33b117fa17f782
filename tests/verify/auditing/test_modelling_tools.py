"""Each file that a modelling tool writes has the tool's own optimum, and its solutions pass."""

import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import modelling_tools
import pytest
from installed import NEEDS_CBC

from banditproof.model.lp import solve_exactly
from banditproof.model.lp.formats import load_lp
from banditproof.verify import audit


@pytest.mark.parametrize("count", [6, pytest.param(60, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "tool", [pytest.param("pulp", marks=NEEDS_CBC), "pyomo", "ortools", "pyscipopt"]
)
def test_a_round_trip(tool, count, tmp_path, monkeypatch):
    if find_spec(tool) is None:
        pytest.skip(f"the Python package {tool} is not installed")
    monkeypatch.chdir(tmp_path)
    subprocess.run([sys.executable, modelling_tools.__file__, tool, str(count)], check=True)
    made = json.loads(Path("made.json").read_text())
    assert len(made) >= 2 * count
    for name, optimum, solution in made:
        found = solve_exactly(load_lp(name).program)
        assert float(found.objective) == pytest.approx(optimum, abs=1e-6), name
        if solution is not None:
            judged = audit(name, solution=solution)
            assert (judged.faults, judged.exact.objective) == ({}, found.objective), name
            assert judged.finding != "unknown" or name.endswith(".lp"), name
