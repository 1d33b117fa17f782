"""The one loop over an executor accounts for every shard."""

from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import nullcontext

import pytest

from banditproof.verify.parallel import pools


class Scripted(Executor):
    """Each shard here is a function that settles its own future."""

    def submit(self, _, settle):
        settle(future := Future())
        return future


def news(shards, size=1):
    workers = pools.Workers(Scripted(), lambda: size)
    return dict(
        filter(None, pools.in_a_pool(dict(enumerate(shards)), lambda: nullcontext(workers)))
    )


def passes(future):
    future.set_result("a pass")


def is_cancelled(future):
    future.cancel()
    future.set_running_or_notify_cancel()


@pytest.mark.parametrize(
    ("settle", "words"),
    [
        (lambda future: future.set_exception(KeyboardInterrupt("in the worker")), "in the worker"),
        (is_cancelled, "it was cancelled"),
        (lambda future: future.set_exception(BrokenExecutor()), "its process died"),
    ],
)
def test_a_shard_that_does_not_end_well_is_an_error_in_its_place(settle, words):
    found = news([passes, passes, settle])
    assert isinstance(error := found.pop(2), Exception)
    assert (str(error), found) == (words, {0: "a pass", 1: "a pass"})


def test_a_cluster_with_no_worker_loses_each_shard(monkeypatch):
    monkeypatch.setattr(pools, "POLL", 0)
    monkeypatch.setattr(pools, "WORKERLESS_SECONDS", 0.01)
    found = news([passes] * 3, size=0)
    assert [str(found[number]) for number in range(3)] == ["the cluster has no worker"] * 3
