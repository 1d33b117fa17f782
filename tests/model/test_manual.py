"""The examples in docs/model.md and docs/formats.md work, and the pages leave nothing out."""

import doctest
import re
from dataclasses import astuple
from fractions import Fraction
from pathlib import Path

import pytest

from banditproof import model
from banditproof.model import Arm, Bernoulli, allocation, evaluate, load_instance, load_policy, lp
from banditproof.model.files import instances, policies
from banditproof.model.files.schema import Table
from banditproof.model.lp import formats
from banditproof.model.lp.formats import certificates

DOCS = Path(__file__).parents[2] / "docs"
MODEL, FORMATS = ((DOCS / name).read_text(encoding="utf-8") for name in ("model.md", "formats.md"))

FILES = re.findall(r"^```(toml|json)\n(.*?)^```", FORMATS, re.MULTILINE | re.DOTALL)
POLICY_FILES = [example for example in FILES if "banditproof-policy" in example[1]]
MARKET_FILES = [example for example in FILES if "bidders" in example[1]]
INSTANCE_FILES = [example for example in FILES if example not in POLICY_FILES + MARKET_FILES]


def saved(folder, example):
    language, text = example
    path = folder / f"example.{language}"
    path.write_text(text, encoding="utf-8")
    return path


def test_the_python_examples_print_what_they_show():
    results = doctest.testfile(str(DOCS / "model.md"), module_relative=False, encoding="utf-8")
    assert (results.failed, results.attempted) == (0, MODEL.count(">>> "))


@pytest.mark.parametrize(
    "package", [model, lp, formats, allocation], ids=lambda package: package.__name__
)
def test_every_exported_name_is_described(package):
    text = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    assert [name for name in package.__all__ if not re.search(rf"`{name}[`(]", text)] == []


def test_the_instance_examples_load(tmp_path):
    loaded = [load_instance(saved(tmp_path, example)) for example in INSTANCE_FILES]
    assert [(each.horizon, len(each.arms)) for each in loaded] == [(20, 3), (4, 2), (5, 2), (10, 1)]


def test_the_policy_example_does_what_the_page_says(tmp_path):
    (example,) = POLICY_FILES
    value = evaluate(load_policy(saved(tmp_path, example)), Arm(Bernoulli("1/4"), delay=1), 5)
    plays = 1 + Fraction(1, 4) + Fraction(3, 4) * Fraction(1, 3)
    assert astuple(value) == (plays / 4, plays)


@pytest.mark.parametrize(
    "module", [instances, policies, certificates], ids=lambda module: module.__name__
)
def test_every_key_is_described(module):
    classes = [value for value in vars(module).values() if isinstance(value, type)]
    keys = {key for table in classes if issubclass(table, Table) for key in table.model_fields}
    assert "version" in keys
    assert [key for key in keys if f"`{key}`" not in FORMATS] == []


def test_the_market_example_loads(tmp_path):
    (example,) = MARKET_FILES
    assert allocation.load_market(saved(tmp_path, example)).order == ("sport", "news", "sport")
