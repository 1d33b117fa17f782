"""Run checks on a private copy of the source, in a forked process, up to the first failure."""

import compileall
import contextlib
import importlib
import os
import resource
import shutil
import signal
import sys
import time
from importlib.util import cache_from_source
from multiprocessing import Pipe
from pathlib import Path
from typing import NamedTuple

import hypothesis
import pytest

ROOT = Path(__file__).parents[2]
MEMORY = 4 * 2**30
_PYTEST = ["-p", "no:cacheprovider", "-p", "no:xdist", "--assert=plain", "--tb=no", "--no-header"]


class Trial(NamedTuple):
    killer: str | None
    """The test that failed or hung, or the file that could not be imported."""
    hung: bool
    seconds: dict[str, float]
    status: int | None = None
    """The fork's exit status, or the signal that ended it."""


class _Reporter:
    """A pytest plugin that runs tests in a given order, and tells the parent as it goes."""

    def __init__(self, order, pipe):
        self.ranks, self.pipe = {test: rank for rank, test in enumerate(order)}, pipe

    def pytest_collection_modifyitems(self, items):
        items.sort(key=lambda item: self.ranks.get(item.nodeid, len(self.ranks)))

    def pytest_runtest_logstart(self, nodeid):
        self.pipe.send(nodeid)

    def pytest_runtest_logreport(self, report):
        if report.failed:
            os._exit(1)

    pytest_collectreport = pytest_runtest_logreport


class Bench:
    def __init__(self, folder):
        self.folder = Path(folder)
        shutil.copytree(ROOT / "front", self.folder / "banditproof")
        for package in "model", "proofs", "verify":
            shutil.copytree(ROOT / package, self.folder / "banditproof" / package)
        compileall.compile_dir(folder, quiet=1)
        for library in "gmpy2", "pydantic.main", "sympy", "z3", "hypothesis.strategies":
            importlib.import_module(library)  # once, and not in every fork
        hypothesis.settings.register_profile("unshrunk", phases=["explicit", "generate"])
        hypothesis.settings.load_profile("unshrunk")

    def run(self, file, source, tests, order=(), patience=lambda test: 600):
        with self.changing(file, source):
            return self.fork(lambda pipe: self._test(tests, _Reporter(order, pipe)), patience)

    @contextlib.contextmanager
    def changing(self, file, source):
        path = self.folder / "banditproof" / file
        original = path.read_bytes()
        Path(cache_from_source(path)).unlink(missing_ok=True)
        path.write_text(source, encoding="utf-8")
        try:
            yield
        finally:
            path.write_bytes(original)

    def fork(self, work, patience=lambda test: 600):
        """`work` sends the name of each check down a pipe as it begins, and returns a status."""
        heard, pipe = Pipe(duplex=False)
        if not (child := os.fork()):
            try:
                self._isolate()
                os._exit(work(pipe))
            finally:
                os._exit(1)
        pipe.close()
        test, seconds, since = "import", {}, time.monotonic()
        try:
            while heard.poll(patience(test)):
                seconds[test], since = time.monotonic() - since, time.monotonic()
                test = heard.recv()
            return Trial(test, True, seconds)
        except EOFError:
            status = os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT).si_status
            return Trial(test if status else None, False, seconds, status)
        finally:
            heard.close()
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)  # with any solver that it left running
            os.waitpid(child, 0)

    def _isolate(self):
        os.setsid()
        os.chdir(ROOT)
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        for descriptor in 1, 2:
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        sys.path.insert(0, str(self.folder))
        sys.dont_write_bytecode = True

    def _test(self, tests, reporter):
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        options = [*_PYTEST, f"--basetemp={self.folder / 'tmp'}"]
        return int(pytest.main([*options, *tests], plugins=[reporter]))
