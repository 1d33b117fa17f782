"""A program written against a release keeps working. Add to stored/interface.json, never cut."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest
import typer

from banditproof.verify.cli import app

RELEASED = json.loads((Path(__file__).parent / "stored/interface.json").read_text(encoding="utf-8"))


def parameters(value):
    """As `name`, `name=` if it has a default, and with `*` in front if it goes only by keyword."""
    is_plain = inspect.isfunction(value) or inspect.isfunction(getattr(value, "__init__", None))
    if not (inspect.isfunction(value) or (inspect.isclass(value) and is_plain)):
        return []
    function = value.__init__ if inspect.isclass(value) else value
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + name + "=" * (each.default is not each.empty)
        for name, each in inspect.signature(function).parameters.items()
        if name != "self" and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def options(command):
    own = typer.main.get_command(app).commands[command].params
    return sorted(word for each in own for word in each.opts if word.startswith("-"))


@pytest.mark.parametrize("package", RELEASED["names"])
def test_each_public_name_is_on_record_with_its_parameters(package):
    module = import_module(package)
    found = {name: " ".join(parameters(getattr(module, name))) for name in module.__all__}
    assert found == RELEASED["names"][package]


def test_each_command_is_on_record_with_its_options():
    commands = typer.main.get_command(app).commands
    assert {name: " ".join(options(name)) for name in commands} == RELEASED["options"]
