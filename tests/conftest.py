"""Fixtures import the product only when they are used, which keeps a run of one file quick."""

import gc
import json
import shutil
from typing import NamedTuple

import pytest


def pytest_collection_finish():
    """Spare the garbage collector its passes over the modules and tests, which all live on."""
    gc.freeze()


def pytest_runtest_setup(item):
    for mark in item.iter_markers("needs"):
        program, package = mark.args
        if shutil.which(program) is None:
            pytest.skip(f"{program} is not installed (it is in the package {package})")


@pytest.fixture(scope="session")
def solver():
    from proving import impatient_solver

    with impatient_solver() as running:
        yield running


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def work():
    """The budget that `command` gives to a check. `None` is the full one."""


@pytest.fixture
def command(capsys, tmp_path, monkeypatch, work):
    """Run `banditproof` with these arguments, in an empty folder."""
    from banditproof.verify.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments, work=work):
        status = main([str(argument) for argument in arguments], work=work)
        return Outcome(status, *capsys.readouterr())

    return run
