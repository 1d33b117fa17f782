"""Run a user's planner in the sandbox. One process answers many problems."""

import reprlib
from collections.abc import Callable, Generator
from multiprocessing.connection import Connection, Pipe
from numbers import Real
from typing import Any, NamedTuple, Self, cast

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.exact import ONE, Rational
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.sandbox.faults import Fault, FaultyCode, HangError, fault_of, shown
from banditproof.verify.sandbox.isolation import isolated
from banditproof.verify.sandbox.user_functions import Target, loaded, name_of
from banditproof.verify.sandbox.watch import Watch

ANSWERED, DECLINED, CRASHED, HUNG = "answered", "declined", "crashed", "hung"


class Reply(NamedTuple):
    status: str
    value: Rational | None = None
    detail: str = ""


class Planner:
    """A context manager."""

    def __init__(self, target: Target, seconds: float) -> None:
        self.target, self.name, self.seconds = target, name_of(target), seconds
        self._running: tuple[Generator[Any], Connection, Connection] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.restart()

    def restart(self) -> None:
        """Forget whatever earlier problems left behind."""
        running, self._running = self._running, None
        for part in running or ():
            part.close()

    def ask(self, problem: Problem) -> Reply:
        request = problem.request()
        if self._running is None:
            receiver, sender = Pipe(duplex=False)
            self._running = self._started(receiver.recv), receiver, sender
            next(self._running[0])
        replies, _, sender = self._running
        try:
            sender.send(request)
            reply = next(replies)
        except FaultyCode as error:
            words = str(error).partition("\n")[0].removeprefix(f"{self.name}: ")
            reply = Reply(HUNG if isinstance(error, HangError) else CRASHED, detail=words)
        if reply.status in (CRASHED, HUNG):
            self.restart()
        return cast(Reply, reply)

    def _started(self, receive: Callable[[], Any]) -> Generator[Any]:
        def serve(watch: Watch, send: Callable[[Any], None]) -> None:
            function = loaded(self.target, watch)
            watch.note(self.name)
            send("ready")
            while True:
                send(self._reply(function, receive(), watch))

        yield from isolated(serve, self.seconds)

    def _reply(self, function: Callable[[Any], Any], request: object, watch: Watch) -> Reply:
        def call() -> Any:
            try:
                return function(request)
            except NotImplementedError as error:
                return Reply(DECLINED, detail=str(error))
            except (InputError, KeyboardInterrupt) as error:  # the watch would let these by
                raise fault_of(error) from None

        try:
            answer = watch.call(call)
        except Fault as fault:
            place = f" at {shown(fault.place)}" if fault.place else ""
            if fault.slow:
                return Reply(HUNG, detail=f"after {self.seconds:g} s it was still running{place}")
            return Reply(CRASHED, detail=f"it raised {fault.cause}{place}")
        return answer if isinstance(answer, Reply) else self._read(answer)

    def _read(self, answer: Any) -> Reply:
        number = answer.item() if getattr(answer, "shape", None) == () else answer
        if hasattr(number, "denominator") and not isinstance(number, bool):
            return Reply(ANSWERED, exact.rational(number))
        if isinstance(number, Real) and not hasattr(number, "as_integer_ratio"):
            number = float(number)
        if isinstance(number, bool) or not hasattr(number, "as_integer_ratio"):
            raise InputError(f"{self.name}: it must return a number, not {reprlib.repr(answer)}")
        try:
            top, bottom = number.as_integer_ratio()
        except (OverflowError, ValueError):
            return Reply(CRASHED, detail=f"it returned {number}")
        return Reply(ANSWERED, ONE * int(top) / int(bottom))
