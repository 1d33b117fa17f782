"""A change to whatever a user's file reads is noticed, or the read is known to be unseen."""

import os
import subprocess
import sys
from pathlib import Path

import psutil  # noqa: F401 (a compiled library that is loaded before the file imports it)
import pytest

from banditproof.verify.parallel.source import LoadedFile


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RATE", "1")
    Path("data/package").mkdir(parents=True)
    for name in "data/rate", "helper.py", "data/package/__init__.py", "data/package/private.py":
        Path(name).write_text("1")


def source_of(code):
    Path("t.py").write_text(f"import os, sys, contextlib\nfrom pathlib import Path\n{code}\n")
    return LoadedFile(Path("t.py"))


BY_PATH = """from importlib.util import module_from_spec, spec_from_file_location
spec = spec_from_file_location("other", "helper.py")
spec.loader.exec_module(module_from_spec(spec))"""
IN_A_THREAD = """from concurrent.futures import ThreadPoolExecutor
ThreadPoolExecutor().submit(open, "data/rate").result()"""


@pytest.mark.parametrize(
    ("code", "changed"),
    [
        ("open('data/rate').read()", "data/rate"),
        ("os.read(os.open(b'data/rate', os.O_RDONLY), 9)", "data/rate"),
        ("os.chdir('data'); open('rate')", "data/rate"),
        ("import numpy; numpy.loadtxt('data/rate')", "data/rate"),
        ("os.path.getsize('data/rate')", "data/rate"),
        ("Path('flag').exists()", "flag"),
        ("with contextlib.suppress(OSError): open('flag')", "flag"),
        ("list(Path('data').glob('*.csv'))", "data/new.csv"),
        ("import helper", "helper.py"),
        ("import importlib; importlib.import_module('helper')", "helper.py"),
        ("with contextlib.suppress(ImportError): import local_settings", "local_settings.py"),
        ("sys.path.append('data'); import package.private", "data/package/private.py"),
        (BY_PATH, "helper.py"),
        (
            IN_A_THREAD,
            "data/rate",
        ),
        ("os.getenv('RATE')", None),
        ("dict(os.environ)", None),
    ],
)
def test_a_change_is_noticed(code, changed):
    before = source_of(code)
    Path("data/package/unread").write_text("")
    assert before.is_seen_whole
    assert LoadedFile(Path("t.py")).agrees_with(before.reads)
    if changed is None:
        os.environ["RATE"] = "22"
    else:
        Path(changed).write_text("22")
    assert not LoadedFile(Path("t.py")).agrees_with(before.reads)


@pytest.mark.parametrize(
    "code",
    [
        "os.system('true')",
        "import subprocess; subprocess.run(['true'])",
        "import sqlite3; sqlite3.connect('rates.db')",
        "open('/dev/urandom', 'rb').read(1)",
        "import matplotlib.ft2font",
        "import psutil",
    ],
)
def test_what_cannot_be_seen_matches_nothing(code):
    source = source_of(code)
    assert (source.is_seen_whole, source.agrees_with(source.reads)) == (False, False)


def test_only_what_was_imported_is_sent(tmp_path):
    code = "sys.path.append('data'); import package; open('data/rate')\nif False: import helper"
    sent = [
        Path(name).relative_to(tmp_path.resolve()).as_posix() for name in source_of(code).files()
    ]
    assert sent == ["t.py", "data/package/__init__.py"]


def test_a_record_cannot_have_a_module_run():
    Path("stranger").mkdir()
    Path("stranger/__init__.py").write_text("open('ran', 'w')")
    assert not source_of("").agrees_with({"module:stranger.inner": "0"})
    assert not Path("ran").exists()


def test_what_our_own_libraries_import_is_not_the_users():
    """It takes a fresh process, in which they have not been imported yet."""
    Path("t.py").write_text("import hypothesis.strategies, numpy, scipy.special, sympy, z3")
    script = "from pathlib import Path; from banditproof.verify.parallel.source import LoadedFile\n"
    script += "print(len(LoadedFile(Path('t.py')).reads))"
    assert subprocess.check_output([sys.executable, "-c", script]) == b"1\n"
