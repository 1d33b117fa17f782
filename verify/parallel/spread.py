"""Hand out shards, give back their values in order, and keep a record from which to resume."""

import hashlib
import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from math import inf
from pathlib import Path
from typing import Any, Self

from banditproof.model.errors import InputError
from banditproof.model.files.documents import write_json
from banditproof.verify.parallel import pools
from banditproof.verify.parallel.shard import Shard, ShardResult, this_release
from banditproof.verify.parallel.source import LoadedFile

FORMAT, VERSION = "banditproof-progress", 1

FOUND, LATE = "found", "late"
"""The values of a shard that does not pass: it found something, or it ran out of time."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _installed() -> list[str]:
    """Python's version, and the name and version of each library."""
    records = (each for folder in sys.path for each in Path(folder).glob("*.*-info"))
    return [sys.version, *sorted({each.name for each in records})]


def _is_a_pass(outcome: object) -> bool:
    return isinstance(outcome, ShardResult) and outcome.value not in (None, FOUND, LATE)


def _is_a_sure_pass(outcome: Any, source: LoadedFile | None) -> bool:
    return _is_a_pass(outcome) and (source is None or source.agrees_with(outcome.reads))


class _ProgressFile:
    """The shards that have passed. A file that cannot be read counts as empty.

    Its name covers what loading the source reads, so each shard lists only its further reads.
    """

    def __init__(self, path: Path, source: LoadedFile | None) -> None:
        self.path, self.outcomes = path, dict[int, ShardResult]()
        self._loading = {} if source is None else source.reads
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            document = json.loads(path.read_bytes())
            if (document["format"], document["version"]) == (FORMAT, VERSION):
                saved = {int(key): ShardResult(*pair) for key, pair in document["shards"].items()}
                self.outcomes = {
                    number: each
                    for number, each in saved.items()
                    if source is None or source.agrees_with(self._loading | each.reads)
                }

    def add(self, number: int, outcome: ShardResult) -> None:
        further = dict(outcome.reads.items() - self._loading.items())
        self.outcomes[number] = outcome._replace(reads=further)
        with suppress(InputError):  # a folder that cannot be written costs only the resuming
            write_json(self.path, {"format": FORMAT, "version": VERSION, "shards": self.outcomes})


class Spread:
    """A context manager. Its records are removed if it ends in the ordinary way, and in time."""

    def __init__(
        self,
        out: Path,
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        show: Callable[[str], None] = lambda _: None,
        note: Callable[[str], None] = lambda _: None,
    ) -> None:
        if jobs is not None and scheduler is not None:
            raise InputError("give either --jobs or --scheduler")
        self.out, self.jobs, self.show, self.note = out, jobs or usable_cores(), show, note
        self._client = None if scheduler is None else pools.connect(scheduler)
        self._finished: list[Path] = []
        self._found_the_folder = out.exists()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self._client is not None:
            self._client.close()
        for path in self._finished if kind is None else ():
            with suppress(OSError):
                path.unlink()
                if not self._found_the_folder:
                    path.parent.rmdir()  # if nothing else is in it

    def values(
        self,
        what: str,
        function: Callable[..., Any],
        cases: Sequence[tuple[Any, ...]],
        path: Path | None = None,
        *,
        seconds: float = inf,
        until_found: bool = True,
        resumable: bool = True,
    ) -> list[Any]:
        """A value for each case: `None` if its shard was lost. The list ends early with `FOUND`, or
        with `LATE`, if one comes first in the order of the cases.

        Work is `resumable` if all that it reads can be seen. Other work is not recorded, and stays
        on this machine, since nothing would show that a cluster's data is the same.
        """
        source = LoadedFile(path) if path is not None and resumable else None
        resumable = resumable and (source is None or source.is_seen_whole)
        is_sent = self._client is not None and resumable
        if self._client is not None and not is_sent:
            self.note(f"{what}: it is run here, since what its code reads cannot be seen")
        name, loading = (function.__module__, function.__name__), source.reads if source else {}
        job = this_release(), _installed(), name, cases, sorted(loading.items())
        digest = hashlib.sha256(ascii(job).encode()).hexdigest()
        record = _ProgressFile(self.out / f"progress-{digest[:16]}.json", source)
        saved = record.outcomes if resumable else {}
        done = {number: saved[number].value for number in range(len(cases)) if number in saved}
        if done:
            self.note(f"{what}: resuming, with {len(done)} of {len(cases)} shards done")
        files = source.files() if source is not None and is_sent else None
        shards = {
            number: Shard(*name, case, path, files, seconds, this_release())
            for number, case in enumerate(cases)
            if number not in done
        }
        values, errors, deadline = list[Any](), list[Exception](), time.monotonic() + seconds

        def is_settled() -> bool:
            while len(values) in done:
                values.append(done[len(values)])
                if values[-1] == LATE or (until_found and values[-1] == FOUND):
                    return True
            return len(values) == len(cases)

        with closing(self._pool(shards, is_sent)) as news:
            while not is_settled():
                self.show(f"{what}: {len(done)} of {len(cases)} shards")
                if (item := next(news)) is not None:
                    number, outcome = item
                    is_sure = resumable and _is_a_sure_pass(outcome, source)
                    if is_sent and not is_sure and _is_a_pass(outcome):
                        outcome = RuntimeError("a worker read data that may not be the same here")
                    errors += [outcome] if isinstance(outcome, Exception) else []
                    done[number] = None if isinstance(outcome, Exception) else outcome.value
                    if is_sure:
                        record.add(number, outcome)
                elif time.monotonic() > deadline:
                    done[len(values)] = LATE
        if errors:
            self.note(f"{what}: {len(errors)} shards were lost, and are run here: {errors[0]}")
        if LATE not in values:
            self._finished.append(record.path)
        return values

    def _pool(self, shards: dict[int, Shard], is_sent: bool) -> pools.News:
        if is_sent:
            return pools.in_a_pool(shards, lambda: pools.cluster(self._client))
        if self.jobs == 1 or len(shards) < 2:
            return pools.in_this_process(shards)
        return pools.in_a_pool(shards, lambda: pools.processes(min(self.jobs, len(shards))))
