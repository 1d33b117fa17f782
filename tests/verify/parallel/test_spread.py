"""However the shards are run, lost or resumed, the result is that of a single process."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from banditproof.verify.checking.budgets import WorkBudget
from banditproof.verify.parallel import pools, shard
from banditproof.verify.parallel.spread import Spread

HELPER = """
from banditproof.model import Action

class Capped:
    def __init__(self, policy, limit):
        self.policy, self.limit, self.start = policy, limit, (policy.start, 0)

    def step(self, state, feedback, coin):
        if state[1] >= self.limit:
            return Action.STOP, state
        action, inner = self.policy.step(state[0], feedback, coin)
        return action, (inner, state[1] + (action is Action.PLAY))
"""
SOURCE = """
import contextlib, os
from wrapper import Capped
from banditproof.verify import transformation

@transformation(reward_at_least="1/4", plays_at_most=1, any_outcomes=False)
def sound(policy, setting):
    # first
    return Capped(policy, -(-setting.horizon // 4))

@transformation(reward_at_least="1/4", plays_at_most=1)
def broken(policy, setting):
    return Capped(policy, -(-setting.horizon // 4) - (setting.horizon == 12))
"""
OPTIONS = "--horizon", "12", "--delay", "0", "--timeout", "100", "--json"


@pytest.fixture
def work():
    """The parts after the enumeration are never spread, and are left out."""
    return WorkBudget(stages=("every policy",), plain_settings=3)


@pytest.fixture
def check(command):
    Path("mine").mkdir()
    Path("mine/wrapper.py").write_text(HELPER)
    Path("mine/t.py").write_text(SOURCE)
    return lambda name, *more: command("check", f"mine/t.py::{name}", *OPTIONS, *more)


def unsharded(check, monkeypatch, name):
    with monkeypatch.context() as patch:
        patch.setattr("banditproof.verify.checking.api.DEFAULT_HORIZON", 99)
        return check(name, "--out", "alone")


def test_the_verdict_and_the_witness_do_not_depend_on_the_jobs(check, monkeypatch):
    alone = unsharded(check, monkeypatch, "sound")
    assert alone.json["results"][0]["verdict"] == "exhausted"
    assert check("sound", "--jobs", 1) == check("sound", "--jobs", 2) == alone
    assert unsharded(check, monkeypatch, "broken").status == 1
    assert check("broken", "--jobs", 2, "--out", "apart").status == 1
    assert [p.read_text() for p in Path("apart").iterdir()] == [
        p.read_text() for p in Path("alone").iterdir()
    ]


def test_a_shard_that_is_lost_is_run_here(check, monkeypatch):
    def losing(piece):
        if piece.arguments[1] == 12:
            raise OSError("gone")
        return shard.execute(piece)

    alone = unsharded(check, monkeypatch, "sound")
    monkeypatch.setattr(pools, "execute", losing)
    outcome = check("sound", "--jobs", 1)
    assert (outcome.out, "were lost" in outcome.err) == (alone.out, True)
    assert check("broken", "--jobs", 1).status == 1


def test_a_search_resumes_after_an_interrupt_unless_the_code_has_changed(check, monkeypatch):
    ran = []

    def interrupted(piece):
        ran.append(piece.arguments[1])
        if len(ran) in (8, 16):
            raise KeyboardInterrupt
        return shard.execute(piece)

    alone = unsharded(check, monkeypatch, "sound")
    monkeypatch.setattr(pools, "execute", interrupted)
    assert check("sound", "--jobs", 1).status == 130
    Path("mine/wrapper.py").write_text(HELPER + "# changed")
    assert check("sound", "--jobs", 1).status == 130
    outcome = check("sound", "--jobs", 1)
    assert (outcome.out, "7 of 12 shards done" in outcome.err) == (alone.out, True)
    assert ran == [*range(1, 9), *range(1, 9), *range(8, 13)]


@pytest.mark.slow
def test_nor_if_a_module_that_it_finds_by_itself_has_changed(check, monkeypatch):
    def interrupted(piece):
        if piece.arguments[1] == 12:
            raise KeyboardInterrupt
        return shard.execute(piece)

    Path("lib").mkdir()
    Path("lib/cut.py").write_text("AT = 0")
    source = SOURCE.replace("horizon == 12", "horizon == __import__('cut').AT")
    Path("mine/t.py").write_text(f"import sys; sys.path.append('lib')\n{source}")
    with monkeypatch.context() as patch:
        patch.setattr(pools, "execute", interrupted)
        assert check("broken", "--jobs", 1).status == 130
    Path("lib/cut.py").write_text("AT = 11")
    assert check("broken", "--jobs", 1).status == 1


@pytest.mark.parametrize(
    "when", ["at()", pytest.param("", marks=pytest.mark.slow)], ids=["on loading", "in a call"]
)
def test_nor_if_its_data_has_changed(check, monkeypatch, when):
    def interrupted(piece):
        if piece.arguments[1] == 12:
            raise KeyboardInterrupt
        return shard.execute(piece)

    reader = "import functools\nat = functools.cache(lambda: int(open('at.txt').read()))"
    source = SOURCE.replace("horizon == 12", "horizon == at()")
    Path("mine/t.py").write_text(f"{reader}\n{when}{source}")
    Path("at.txt").write_text("0")
    with monkeypatch.context() as patch:
        patch.setattr(pools, "execute", interrupted)
        assert check("broken", "--jobs", 1).status == 130
        assert "11 of 12 shards done" in check("broken", "--jobs", 1).err
    Path("at.txt").write_text("11")
    assert check("broken", "--jobs", 1).status == 1


def test_a_search_that_runs_out_of_time_claims_only_what_was_done(check, monkeypatch):
    monkeypatch.setattr(
        pools,
        "execute",
        lambda p: shard.ShardResult("late", {}) if p.arguments[1] == 9 else shard.execute(p),
    )
    (result,) = check("sound", "--jobs", 1).json["results"]
    assert ("T ≤ 8," in result["scope"], "cut short" in result["scope"]) == (True, True)
    assert len(json.loads(next(Path(".banditproof").glob("progress-*")).read_text())["shards"]) == 8


def test_a_process_that_dies_costs_only_its_shard(tmp_path, monkeypatch):
    (tmp_path / "dying.py").write_text(
        "import os\ndef double(_, n, seconds):\n    return os._exit(1) if n == 2 else 2 * n\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    notes = []
    with Spread(tmp_path, jobs=2, note=notes.append) as spread:
        values = spread.values("work", __import__("dying").double, [(n,) for n in range(4)])
    assert all(value in (None, 2 * n) for n, value in enumerate(values))
    assert (len(values), values[2], "its process died" in notes[0]) == (4, None, True)


def test_a_worker_of_another_version_does_nothing():
    with pytest.raises(RuntimeError, match="another version"):
        shard.execute(shard.Shard("os", "getcwd", (), None, None, 1.0, "other"))


def test_claims_get_the_same_results_apart(command):
    names = "lp.chain", "lp.chain.printed", "martingale.beta"
    together = command("verify", *names, "--smtlib", "exported", "--json")
    assert command("verify", *names, "--jobs", 2, "--json") == together


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler, and its two workers, which run in a folder of their own."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    started = []

    def start(*words):
        command = [sys.executable, "-m", *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "address.json"]
        started.append(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))

    try:
        start("distributed.cli.dask_scheduler", "--port", "0")
        for _ in range(2):
            start("distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny")
        file = elsewhere / "address.json"
        eventually(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with pools.connect(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_mid_search(check, monkeypatch, tmp_path, cluster):
    """The first worker to reach T = 11 is ended there."""
    address, workers = cluster
    sabotage = f"""if setting.horizon == 11 and os.getppid() in {[each.pid for each in workers]}:
        with contextlib.suppress(FileExistsError):
            os.mkdir({str(tmp_path / "once")!r})
            os.kill(os.getppid(), 9)"""
    Path("mine/t.py").write_text(SOURCE.replace("# first", sabotage))
    alone = unsharded(check, monkeypatch, "sound")
    outcome = check("sound", "--scheduler", address)
    assert [worker.poll() for worker in workers].count(-signal.SIGKILL) == 1
    assert (outcome.out, outcome.err) == (alone.out, "")


@pytest.mark.slow
def test_a_worker_with_other_data_is_not_believed(check, monkeypatch, cluster):
    monkeypatch.setenv("AT", "11")
    for path, text in {"at": "11", "elsewhere/at": "0", "mine/at": "11", "beside": ""}.items():
        Path(path).write_text(text)
    readings = [
        "int(Path('at').read_text())",
        "int(Path('at').resolve().read_text())",
        "int(os.environ.get('AT', 0))",
        "11 * Path(__file__).with_name('at').exists()",
        "11 * Path(__file__).parents[1].joinpath('beside').exists()",
        "int(__import__('subprocess').check_output(['cat', 'at']))",
    ]
    source = "from pathlib import Path" + SOURCE.replace("horizon == 12", "horizon == AT")
    for number, reading in enumerate(readings):
        Path("mine/t.py").write_text(f"{source}AT = {reading}")
        assert check("broken", "--scheduler", cluster[0], "--out", number).status == 1
