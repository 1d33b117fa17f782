"""A copy of a module with one bug planted in its source."""

import importlib.util
import inspect
import sys


def planted_copy(module, right, wrong, folder, monkeypatch):
    """The copy is written to a file, since the proofs read the source of what they run."""
    source, path = inspect.getsource(module), folder / "planted.py"
    assert source.count(right) == 1
    path.write_text(source.replace(right, wrong))
    spec = importlib.util.spec_from_file_location("planted", path)
    copy = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "planted", copy)
    spec.loader.exec_module(copy)
    return copy
