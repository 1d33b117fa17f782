"""Run a user's planner in the sandbox. One process answers many problems.

The process is forked, unlike that of an LP solver, so that the planner may be any closure.
"""

import reprlib
from collections.abc import Callable, Generator
from multiprocessing.connection import Connection, Pipe
from typing import Any

from banditproof.model.errors import InputError
from banditproof.model.exact import ONE
from banditproof.model.lp.answer import CRASHED, HUNG, Answer
from banditproof.verify.auditing.bandits.problems import Problem
from banditproof.verify.auditing.replies import described, ratio_of
from banditproof.verify.sandbox.faults import Fault, FaultyCode, HangError, fault_of, shown
from banditproof.verify.sandbox.isolation import isolated
from banditproof.verify.sandbox.user_files import Target, loaded, name_of
from banditproof.verify.sandbox.watch import Watch

ANSWERED, DECLINED = "answered", "declined"


class PlannerWorker:
    """A planner's process, which must be closed. Until a restart, nothing is asked twice."""

    def __init__(self, target: Target, seconds: float) -> None:
        self.target, self.name, self.seconds = target, name_of(target), seconds
        self._running: tuple[Generator[Answer], Connection, Connection] | None = None
        self._answers: dict[Problem, Answer] = {}

    def restart(self) -> None:
        """Forget whatever earlier problems left behind."""
        self.close()
        self._answers.clear()

    def ask(self, problem: Problem) -> Answer:
        if problem not in self._answers:
            self._answers[problem] = self._exchange(problem.request())
            if self._answers[problem].status in (CRASHED, HUNG):
                self.close()
        return self._answers[problem]

    def close(self) -> None:
        running, self._running = self._running, None
        for part in running or ():
            part.close()

    def _exchange(self, request: object) -> Answer:
        if self._running is None:
            receiver, sender = Pipe(duplex=False)
            self._running = self._started(receiver.recv), receiver, sender
            next(self._running[0])  # an error in loading is bad input, and no finding
        answers, _, sender = self._running
        try:
            sender.send(request)
            return next(answers)
        except FaultyCode as error:
            words = error.headline.removeprefix(f"{self.name}: ")
            return Answer(HUNG if isinstance(error, HangError) else CRASHED, detail=words)

    def _started(self, receive: Callable[[], Any]) -> Generator[Any]:
        def serve(watch: Watch, send: Callable[[Any], None]) -> None:
            function = loaded(self.target, watch)
            watch.note(self.name)
            send("ready")
            while True:
                send(self._answer(function, receive(), watch))

        yield from isolated(serve, self.seconds)

    def _answer(self, function: Callable[[Any], Any], request: object, watch: Watch) -> Answer:
        def call() -> Any:
            try:
                return function(request)
            except NotImplementedError as error:
                return Answer(DECLINED, detail=str(error))
            except (InputError, KeyboardInterrupt) as error:  # the watch would let these by
                raise fault_of(error) from None

        try:
            value = watch.call(call)
        except Fault as fault:
            if not fault.slow:
                return Answer(CRASHED, detail=f"it raised {described(fault)}")
            place = f" at {shown(fault.place)}" if fault.place else ""
            return Answer(HUNG, detail=f"after {self.seconds:g} s it was still running{place}")
        if isinstance(value, Answer):
            return value
        try:
            ratio = ratio_of(value)
        except TypeError:
            given = reprlib.repr(value)
            raise InputError(f"{self.name}: it must return a number, not {given}") from None
        if ratio is None:
            return Answer(CRASHED, detail=f"it returned {value}")
        return Answer(ANSWERED, ONE * ratio[0] / ratio[1])
