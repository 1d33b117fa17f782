import json
from typing import NamedTuple

import pytest
from proving import impatient_solver

from banditproof.verify.cli import main


@pytest.fixture(scope="session")
def solver():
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
def command(capsys, tmp_path, monkeypatch):
    """Run `banditproof` with these arguments, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
