"""Talk to a worker process in lines of JSON, under a time limit.

A solver can hang or crash in native code, where Python cannot interrupt it. A process of its own
can always be killed. The proof kernel relies on this file, so it uses only the standard library.
"""

import json
import os
import signal
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

NO_REPLY = OSError, ValueError
"""What `send` and `receive` raise once the worker has ended, or if its line is not JSON."""


def kill_group(process: "subprocess.Popen[str]") -> None:
    """Kill a process that leads its own group, along with whatever it started."""
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()


class WorkerProcess:
    """A running command that reads requests on its standard input, and prints replies.

    With `own_group`, whatever the worker starts is killed with it. Without, it stays in the
    caller's process group, where Ctrl-C reaches it. With `quiet`, its standard error is dropped.
    """

    def __init__(self, command: Sequence[str], *, own_group: bool, quiet: bool) -> None:
        self._own_group = own_group
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            text=True,
            errors="replace",
            start_new_session=own_group,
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
        with suppress(OSError), self._process:
            self._kill()

    def _kill(self) -> None:
        if self._own_group:
            kill_group(self._process)
        else:
            self._process.kill()
