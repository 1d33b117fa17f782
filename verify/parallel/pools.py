"""Where shards run. A pool gives each one's value as it comes, or the error in its place."""

import multiprocessing
import os
import signal
import threading
import time
from asyncio import CancelledError
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, TypeAlias

from banditproof.model.errors import InputError, require_extra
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


def _become_a_worker() -> None:
    def end_with_the_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_parent, daemon=True).start()


def in_processes(shards: Mapping[int, Shard], jobs: int) -> News:
    """One worker's death breaks the whole pool, which is then started again."""
    waiting, context = dict(shards), multiprocessing.get_context("spawn")
    for _ in range(ATTEMPTS):
        others = set(multiprocessing.active_children())
        pool = ProcessPoolExecutor(max(1, min(jobs, len(waiting))), context, _become_a_worker)
        try:
            with suppress(BrokenProcessPool):
                futures = {pool.submit(execute, shard): number for number, shard in waiting.items()}
                while futures:
                    yield None
                    for future in wait(futures, POLL, FIRST_COMPLETED).done:
                        if isinstance(error := future.exception(), BrokenProcessPool):
                            raise error
                        del waiting[number := futures.pop(future)]
                        yield number, error or future.result()
                return
        finally:
            for worker in set(multiprocessing.active_children()) - others:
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
