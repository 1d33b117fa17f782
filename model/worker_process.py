"""Worker processes, which end with this one, and a way to talk to one in lines of JSON.

A solver can hang or crash in native code, where Python cannot interrupt it. A process of its own
can always be killed. The proof kernel relies on this file, so it uses only the standard library.
"""

import json
import os
import signal
import subprocess
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Self
from weakref import WeakSet

from banditproof.model.errors import InputError

NO_REPLY = OSError, ValueError
"""What `send` and `receive` raise once the worker has ended, or if its line is not JSON."""

_KEEPER = "trap '' HUP INT TERM; read line; kill -s KILL 0"
_groups: WeakSet["ProcessGroup"] = WeakSet()


class ProcessGroup:
    """A context manager. The group's processes end with it, or with this process, however it ends.

    A killed process can clean nothing up. So a shell leads the group, and reads a pipe that only
    this process holds. When the pipe closes, the shell kills the group. Ctrl-C does not reach it.
    """

    def __init__(self) -> None:
        if not (hasattr(os, "fork") and hasattr(os, "killpg")):
            raise InputError(
                "this work runs in processes of its own, so that it can be timed and ended, and "
                "this system has no fork. Use Linux or macOS, or on Windows use WSL"
            )
        self._keeper = subprocess.Popen(
            ["/bin/sh", "-c", _KEEPER],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self.id = self._keeper.pid
        _groups.add(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def join(self) -> None:
        """Move a newly forked child into the group. It must not hold its parent's pipes open."""
        os.setpgid(0, self.id)
        for group in list(_groups):
            assert group._keeper.stdin is not None
            group._keeper.stdin.close()

    def kill(self) -> None:
        """Kill every member, with whatever it started."""
        if self._keeper.returncode is None:  # once it is reaped, its number may be another's
            with suppress(OSError):
                os.killpg(self.id, signal.SIGKILL)

    def close(self) -> None:
        with self._keeper:
            self.kill()


class WorkerProcess:
    """A running command that reads requests on its standard input, and prints replies.

    Whatever the worker starts is killed with it. With `quiet`, its standard error is dropped.
    """

    def __init__(
        self, command: Sequence[str], *, quiet: bool, environment: Mapping[str, str] | None = None
    ) -> None:
        self._group = ProcessGroup()
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env=environment,
            text=True,
            errors="replace",
            process_group=self._group.id,
        )

    def send(self, request: object) -> None:
        assert self._process.stdin is not None
        self._process.stdin.write(json.dumps(request) + "\n")
        self._process.stdin.flush()

    def receive(self) -> Any:
        assert self._process.stdout is not None
        return json.loads(self._process.stdout.readline())

    def wait(self) -> int:
        """The exit status, once the worker has ended. It is −n if the signal n ended it."""
        return self._process.wait()

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[threading.Event]:
        """Kill the worker if the block takes longer, which ends any `send`, `receive` or `wait`.

        The event is then set, and so tells a worker that hung from one that crashed.
        """
        is_late = threading.Event()

        def ring() -> None:
            is_late.set()
            self._kill()

        clock = threading.Timer(seconds, ring)
        clock.daemon = True
        clock.start()
        try:
            yield is_late
        finally:
            clock.cancel()

    def stop(self) -> None:
        """Kill the worker, close its pipes and wait for it."""
        with suppress(OSError), self._group, self._process:
            self._kill()

    def _kill(self) -> None:
        self._group.kill()
        self._process.kill()  # it may have left the group
