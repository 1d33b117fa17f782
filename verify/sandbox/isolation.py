"""Run work in a child process, which can be ended whatever the code in it does.

The child is forked, so the work may be any closure. A timer in it interrupts an endless loop and
shows the parent that it is alive. Code that defeats the timer, such as a loop inside a C function,
is ended by the parent. Where there is no fork, the work is refused.
"""

import faulthandler
import gc
import io
import mmap
import os
import re
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from math import inf
from multiprocessing.connection import Connection, Pipe
from tempfile import TemporaryFile
from types import FrameType
from typing import IO, Any, NoReturn, TypeAlias, TypeVar

from banditproof.model.errors import InputError
from banditproof.model.worker_process import ProcessGroup
from banditproof.verify.columns import Row
from banditproof.verify.contracts.transformation import Place
from banditproof.verify.sandbox import reads
from banditproof.verify.sandbox.faults import (
    Fault,
    FaultyCode,
    HangError,
    fault_of,
    innermost,
    shown,
)
from banditproof.verify.sandbox.home import settle
from banditproof.verify.sandbox.watch import Watch

Work: TypeAlias = Callable[[Watch, Callable[[Any], None]], None]
"""Takes the watch to call users' code through, and a function that sends a value to the parent."""

TICK = 0.05
GRACE = 3.0
"""How long past its time limit the child may go without a tick."""

_Answer = TypeVar("_Answer")
_NOTE_BYTES = 1024
_MOST_PRINTED = 10_000


def isolated(work: Work, patience: float) -> Iterator[Any]:
    """The values that the work sends, as they come. Its `InputError` is raised here."""
    receiver, sender = Pipe(duplex=False)
    with (
        receiver,
        sender,
        ProcessGroup() as group,
        mmap.mmap(-1, _NOTE_BYTES) as shared,
        TemporaryFile() as dump,
    ):
        sys.stdout.flush()
        sys.stderr.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of threads, which it never uses
            child = os.fork()
        if child == 0:
            _serve(work, patience, group, sender, shared, dump)
        sender.close()
        try:
            yield from _listen(child, patience, receiver, shared, dump)
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def answer_of(work: Callable[[Watch], _Answer], patience: float) -> _Answer:
    """What the work returns, in a child."""
    answers: list[_Answer] = list(isolated(lambda watch, send: send(work(watch)), patience))
    return answers[0]


def apart(
    what: str, function: Callable[..., _Answer], *listeners: Callable[[str], None]
) -> _Answer:
    """`function(*listeners)` in a child, with no time limit. The listeners run in this process."""

    def work(watch: Watch, send: Callable[[Any], None]) -> None:
        def tell(number: int, words: str) -> None:
            send((number, words))

        watch.note(what)
        sys.stdout = sys.stderr = sys.__stderr__ or sys.stderr
        try:
            send((None, function(*(partial(tell, k) for k in range(len(listeners))))))
        finally:
            _flush_open_files()

    for number, value in isolated(work, inf):
        if number is None:
            answer: _Answer = value
        else:
            listeners[number](value)
    return answer


def _flush_open_files() -> None:
    """Python would do so as it ends. The parent's files are frozen, and so are not listed."""
    for each in gc.get_objects():
        if type(each) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            with suppress(OSError, ValueError):
                each.flush()


def _in_the_sandbox(work: Work, watch: Watch, send: Callable[[Any], None]) -> None:
    """`faults.place_of_call` knows this function by its name."""
    try:
        work(watch, send)
    except Fault as fault:
        raise fault.as_error() from None
    except Exception as error:  # the search also runs a state's own __eq__ and __hash__
        stray = fault_of(error)
        if stray.place is None or isinstance(error, InputError):
            raise
        raise stray.as_error() from None


class _Trickle(io.TextIOBase):
    """Users' prints go to standard error, until a step that runs 100,000 times would flood it."""

    def __init__(self, stream: IO[str]) -> None:
        self._stream, self._room = stream, _MOST_PRINTED

    def write(self, text: str) -> int:
        if self._room > 0:
            self._room -= len(text)
            with suppress(OSError):  # that is no fault of the code that prints
                self._stream.write(text)
                if self._room <= 0:
                    self._stream.write("\n(further prints are dropped)\n")
                self._stream.flush()
        return len(text)


def _serve(
    work: Work,
    patience: float,
    group: ProcessGroup,
    sender: Connection,
    shared: mmap.mmap,
    dump: IO[bytes],
) -> NoReturn:
    def note(words: str) -> None:
        shared[1:] = words.encode(errors="replace")[: _NOTE_BYTES - 1].ljust(_NOTE_BYTES - 1)

    def tick(_: int, frame: FrameType | None) -> None:
        if os.getppid() != parent:  # the code may have left the group
            os._exit(1)
        watch.tick(frame)
        shared[0] = (shared[0] + 1) % 256

    try:
        watch, parent = Watch(patience, note), os.getppid()
        group.join()
        settle()
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # so that it may print from the background
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr = _Trickle(sys.stderr)
        gc.freeze()  # a search keeps many tuples alive, and frequent collections would dominate
        gc.set_threshold(200_000)
        faulthandler.enable(dump, all_threads=False)
        faulthandler.register(signal.SIGUSR1, dump, all_threads=False)
        signal.signal(signal.SIGALRM, tick)
        signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
        if reads.current is not None:
            reads.current.listen()
        _in_the_sandbox(work, watch, lambda value: sender.send(("value", _bare(value))))
        sender.send(("done", reads.current and reads.current.found()))
    except (InputError, OSError) as error:
        sender.send(("error", _bare(error)))
    except BaseException:
        sender.send(("error", RuntimeError(traceback.format_exc())))
    finally:
        os._exit(0)


def _bare(value: object) -> object:
    """Once Dask is imported, an error is pickled with its traceback, which can be too deep."""
    return type(value)(*value.args) if isinstance(value, InputError) else value


def _listen(
    child: int, patience: float, receiver: Connection, shared: mmap.mmap, dump: IO[bytes]
) -> Iterator[Any]:
    """Silence is counted in polls and not by the clock, so that a suspended job can be resumed."""
    beat, silent = -1, 0
    while silent * TICK < patience + GRACE:
        beat, silent = shared[0], silent + 1 if shared[0] == beat else 0
        if receiver.poll(TICK):
            try:
                kind, value = receiver.recv()
            except EOFError:
                raise FaultyCode(*_last_words("it ended the whole process", shared, dump)) from None
            if kind == "error":
                raise value
            if kind == "done":
                if reads.current is not None:
                    reads.current.add(*value)
                return
            silent = 0  # a message ends a poll early, and is a sign of life
            yield value
        elif _has_ended(child) and not receiver.poll():  # a child of its own holds the pipe open
            raise FaultyCode(*_last_words("it ended the whole process", shared, dump))
    with suppress(ProcessLookupError):
        os.kill(child, signal.SIGUSR1)
    time.sleep(4 * TICK)
    cause = "one call is still running after its time limit, and cannot be interrupted"
    raise HangError(*_last_words(cause, shared, dump))


def _has_ended(child: int) -> bool:
    """It is left to be reaped, so that its number is not given to another process."""
    return hasattr(os, "waitid") and bool(
        os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    )


def _last_words(cause: str, shared: mmap.mmap, dump: IO[bytes]) -> tuple[str, list[Row]]:
    """The headline and the rows of an error, from what a child left behind."""
    dump.seek(0)
    frames = re.findall(r'File "(.*)", line (\d+) in (\S+)', dump.read().decode(errors="replace"))
    names = [name for _, _, name in frames]
    depth = names.index("_in_the_sandbox") if "_in_the_sandbox" in names else len(names)
    place = innermost(Place(file, int(line)) for file, line, _ in frames[:depth])
    doing = shared[1:].decode(errors="replace").strip("\0 ")
    return (f"{shown(place)}: {cause}", [("in", doing)]) if place else (f"{doing}: {cause}", [])
