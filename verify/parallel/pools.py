"""Where shards run. A pool gives each one's value as it comes, or the error in its place."""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from banditproof.model.errors import InputError, require_extra
from banditproof.model.worker_process import ProcessGroup
from banditproof.verify.parallel.shard import Shard, execute

News: TypeAlias = Generator[tuple[int, Any] | None, None, None]
"""A shard's number with its value or its error. `None` says that time has passed."""

POLL = 0.2
ATTEMPTS = 2
CONNECTING_SECONDS, WORKERLESS_SECONDS = 10.0, 30.0


class Workers(NamedTuple):
    executor: Executor
    size: Callable[[], int]
    """How many there are now."""


def in_this_process(shards: Mapping[int, Shard]) -> News:
    start = time.monotonic()
    for number, shard in shards.items():
        value: object
        try:
            value = execute(shard._replace(seconds=shard.seconds - (time.monotonic() - start)))
        except Exception as error:
            value = error
        yield number, value


def in_a_pool(
    shards: Mapping[int, Shard], start: Callable[[], AbstractContextManager[Workers]]
) -> News:
    """Run the shards in a pool. If a worker's death breaks it, another is started for the rest."""
    waiting, loss = dict(shards), "its process died"
    for _ in range(ATTEMPTS):
        with start() as pool, suppress(BrokenExecutor):
            yield from _drain(waiting, pool)
            loss = "the cluster has no worker"
            break
    yield from ((number, RuntimeError(loss)) for number in waiting)


def _drain(waiting: dict[int, Shard], pool: Workers) -> News:
    """Take each shard out of `waiting` as it ends, until none is left or no worker comes.

    Only two for each worker are handed out at a time, so that a cluster too runs them in order.
    """
    running, unsent = dict[Future[Any], int](), iter(list(waiting))
    staffed = time.monotonic()
    while waiting and time.monotonic() - staffed < WORKERLESS_SECONDS:
        yield None
        workers = pool.size()
        for number in islice(unsent, max(0, 2 * workers - len(running))):
            with _interrupts_held():
                running[pool.executor.submit(execute, waiting[number])] = number
        if not running:
            time.sleep(POLL)
        for future in wait(running, POLL, FIRST_COMPLETED).done:
            outcome, number = _outcome(future), running.pop(future)
            del waiting[number]
            yield number, outcome
        if workers:
            staffed = time.monotonic()


def _outcome(future: Future[Any]) -> Any:
    error = CancelledError("it was cancelled") if future.cancelled() else future.exception()
    if isinstance(error, BrokenExecutor):
        raise error
    return future.result() if error is None else RuntimeError(str(error) or repr(error))


@contextmanager
def processes(count: int) -> Iterator[Workers]:
    """A pool on this machine. Its workers end with the block, or with this process."""
    others, group = set(multiprocessing.active_children()), ProcessGroup()
    context = multiprocessing.get_context("spawn")
    executor = ProcessPoolExecutor(count, context, _become_a_worker, (group.id,))
    try:
        yield Workers(executor, lambda: count)
    finally:
        group.close()
        for worker in set(multiprocessing.active_children()) - others:  # those still starting
            worker.kill()
        executor.shutdown(cancel_futures=True)


def _become_a_worker(group: int) -> None:
    """If the parent was killed while this process started, nothing is left to end it."""
    parent = multiprocessing.parent_process()
    with suppress(OSError):
        os.setpgid(0, group)
    if parent is None or not parent.is_alive():
        os._exit(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker inherits this, and so prints no traceback for a Ctrl-C while it starts."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def connect(address: str) -> Any:
    require_extra("distributed", "dask")
    from distributed import Client

    try:
        return Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None


@contextmanager
def cluster(client: Any) -> Iterator[Workers]:
    """A pool of Dask's workers. Dask itself reruns the shards of one that dies."""

    def workers() -> int:
        with suppress(Exception):  # Dask has many errors for a scheduler that is gone
            return len(client.nthreads()) if client.status == "running" else 0
        return 0

    executor = client.get_executor(pure=False)
    try:
        yield Workers(executor, workers)
    finally:
        with suppress(Exception):
            executor.shutdown(wait=False)
