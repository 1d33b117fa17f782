import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import banditproof
from banditproof import model, verify

ROOT = Path(__file__).parents[1]


def test_the_top_level_has_the_names_that_the_manual_lists():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    row = next(line for line in manual.splitlines() if line.startswith("| `banditproof` |"))
    listed = set(re.findall(r"`(\w+)`", row)) - {"banditproof", "__version__"}
    assert listed == set(banditproof.__all__) - {"model", "verify"}
    for name in listed:
        home = model if name in model.__all__ else verify
        assert getattr(banditproof, name) is getattr(home, name)


def test_the_version_is_the_projects():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert banditproof.__version__ == project["version"]


def test_a_name_that_is_not_there_is_an_attribute_error():
    with pytest.raises(AttributeError, match="chek"):
        _ = banditproof.chek


def test_a_package_is_loaded_when_it_is_first_used():
    script = (
        "import sys, banditproof\n"
        "assert not {'banditproof.model', 'numpy', 'z3'} & set(sys.modules)\n"
        "assert banditproof.model.Beta(1, 1) == banditproof.Beta(1, 1)\n"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
