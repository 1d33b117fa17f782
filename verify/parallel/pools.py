"""Where shards run. A pool gives each one's value as it comes, or the error in its place."""

import multiprocessing
import os
import signal
import time
from asyncio import CancelledError
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from banditproof.model.errors import InputError, require_extra
from banditproof.model.worker_process import ProcessGroup
from banditproof.verify.parallel.shard import Shard, execute

News: TypeAlias = Generator[tuple[int, Any] | None, None, None]
"""A shard's number with its value or its error. `None` says that time has passed."""

POLL = 0.2
ATTEMPTS = 2
CONNECTING_SECONDS, WORKERLESS_SECONDS = 10.0, 30.0


def in_this_process(shards: Mapping[int, Shard]) -> News:
    start = time.monotonic()
    for number, shard in shards.items():
        value: object
        try:
            value = execute(shard._replace(seconds=shard.seconds - (time.monotonic() - start)))
        except Exception as error:
            value = error
        yield number, value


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


def in_processes(shards: Mapping[int, Shard], jobs: int) -> News:
    """One worker's death breaks the whole pool, which is then started again."""
    waiting, context = dict(shards), multiprocessing.get_context("spawn")
    for _ in range(ATTEMPTS):
        others, group = set(multiprocessing.active_children()), ProcessGroup()
        size = max(1, min(jobs, len(waiting)))
        pool = ProcessPoolExecutor(size, context, _become_a_worker, (group.id,))
        try:
            with suppress(BrokenProcessPool):
                with _interrupts_held():
                    futures = {pool.submit(execute, each): n for n, each in waiting.items()}
                while futures:
                    yield None
                    for future in wait(futures, POLL, FIRST_COMPLETED).done:
                        if isinstance(error := future.exception(), BrokenProcessPool):
                            raise error
                        del waiting[number := futures.pop(future)]
                        yield number, error or future.result()
                return
        finally:
            group.close()
            for worker in set(multiprocessing.active_children()) - others:  # those still starting
                worker.kill()
            pool.shutdown(cancel_futures=True)
    yield from ((number, RuntimeError("its process died")) for number in waiting)


def connect(address: str) -> Any:
    require_extra("distributed", "dask")
    from distributed import Client

    try:
        return Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None


def on_dask(shards: Mapping[int, Shard], client: Any) -> News:
    """Dask reruns the shards of a worker that dies. With none left, it would wait for ever."""
    futures = {
        client.submit(execute, shard, pure=False, priority=-number): number
        for number, shard in shards.items()
    }
    staffed = time.monotonic()
    try:
        while futures:
            yield None
            time.sleep(POLL)
            for future in [future for future in futures if future.done()]:
                try:
                    value = future.result(timeout=CONNECTING_SECONDS)
                except (Exception, CancelledError) as error:
                    value = RuntimeError(repr(error))
                yield futures.pop(future), value
            with suppress(Exception):
                if client.status == "running" and client.nthreads():
                    staffed = time.monotonic()
            if time.monotonic() - staffed > WORKERLESS_SECONDS:
                lost = RuntimeError("the cluster has no worker")
                yield from ((number, lost) for number in list(futures.values()))
                return
    finally:
        for future in futures:
            future.release()
