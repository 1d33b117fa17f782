"""Hand out shards, give back their values in order, and keep a record from which to resume."""

import hashlib
import json
import os
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from math import inf
from pathlib import Path
from typing import Any, Self

from banditproof.model.errors import InputError
from banditproof.model.files.documents import write_json
from banditproof.verify.parallel import pools
from banditproof.verify.parallel.shard import Outcome, Shard, Source, this_release

FORMAT, VERSION = "banditproof-progress", 1

FOUND, LATE = "found", "late"
"""The values of a shard that does not pass: it found something, or it ran out of time."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Record:
    """The values of the shards that have passed. A file that cannot be read counts as empty."""

    def __init__(self, path: Path) -> None:
        self.path, self.values = path, dict[str, Any]()
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            document = json.loads(path.read_bytes())
            if (document["format"], document["version"]) == (FORMAT, VERSION):
                outcomes = {key: Outcome(*pair) for key, pair in document["shards"].items()}
                self.values = {key: each for key, each in outcomes.items() if each.is_current}

    def add(self, number: int, value: Any) -> None:
        self.values[str(number)] = value
        with suppress(InputError):  # a folder that cannot be written costs only the resuming
            write_json(self.path, {"format": FORMAT, "version": VERSION, "shards": self.values})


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
        with `LATE`, if one comes first in the order of the cases."""
        source = None if path is None else Source.of(path)
        name = function.__module__, function.__name__
        job = hashlib.sha256(repr((this_release(), name, cases, source)).encode()).hexdigest()
        record = _Record(self.out / f"progress-{job[:16]}.json")
        done = {
            n: record.values[str(n)].value for n in range(len(cases)) if str(n) in record.values
        }
        if done:
            self.note(f"{what}: resuming, with {len(done)} of {len(cases)} shards done")
        shipped = None if self._client is None else source
        shards = {
            number: Shard(*name, case, path, shipped, seconds, this_release())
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

        with closing(self._pool(shards)) as news:
            while not is_settled():
                self.show(f"{what}: {len(done)} of {len(cases)} shards")
                if (item := next(news)) is not None:
                    number, outcome = item
                    if isinstance(outcome, Outcome) and not outcome.is_current:
                        outcome = RuntimeError("a module that it imported is not the same here")
                    errors += [outcome] if isinstance(outcome, Exception) else []
                    done[number] = None if isinstance(outcome, Exception) else outcome.value
                    if resumable and done[number] not in (None, FOUND, LATE):
                        record.add(number, outcome)
                elif time.monotonic() > deadline:
                    done[len(values)] = LATE
        if errors:
            self.note(f"{what}: {len(errors)} shards were lost, and are run here: {errors[0]}")
        if LATE not in values:
            self._finished.append(record.path)
        return values

    def _pool(self, shards: dict[int, Shard]) -> pools.News:
        if self._client is not None:
            return pools.on_dask(shards, self._client)
        if self.jobs == 1 or len(shards) < 2:
            return pools.in_this_process(shards)
        return pools.in_processes(shards, self.jobs)
