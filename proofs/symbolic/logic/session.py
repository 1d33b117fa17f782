"""Z3 in this process, for quick questions. Its answers only steer a search."""

import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import z3

EFFORTS = 1_000_000, 1_500_000, 3_000_000, 6_000_000, 12_000_000
"""Z3's own count of steps for each try at one question. A question that it finds hard is often
easy from a fresh start."""


class Session:
    """`spend` is called before each question, and may end the work by raising."""

    def __init__(self, spend: Callable[[], None] = lambda: None) -> None:
        self._spend, self._scopes = spend, [""]
        self._thread = ThreadPoolExecutor(1)
        """A question can take seconds, in which the main thread must still take signals."""
        self._start()

    def _start(self) -> None:
        self._context = z3.Context()
        opening = "(set-option :produce-unsat-cores true)(set-logic QF_UFLIA)"
        self._send(opening + "(push)".join(self._scopes))

    def _send(self, commands: str) -> str:
        return str(z3.Z3_eval_smtlib2_string(self._context.ref(), commands)).strip()

    def add(self, commands: str) -> None:
        self._scopes[-1] += commands
        self._send(commands)

    @contextmanager
    def given(self, commands: str) -> Iterator[None]:
        self._scopes.append(commands)
        self._send(f"(push){commands}")
        try:
            yield
        finally:
            self._scopes.pop()
            self._send("(pop)")

    def ask(self, assuming: Sequence[str] = ()) -> str:
        """`sat`, `unsat` or `unknown`."""
        for attempt, effort in enumerate(EFFORTS):
            self._spend()
            if attempt:
                self._start()
            names = " ".join(assuming[::-1] if attempt % 2 else assuming)
            limited = f"(set-option :rlimit {effort})(check-sat-assuming ({names}))"
            seeded = f"(set-option :random-seed {attempt}){limited}" if attempt else limited
            asking = self._thread.submit(self._send, f"{seeded}(set-option :rlimit 0)")
            if (answer := asking.result()) in ("sat", "unsat"):
                return answer
        return "unknown"

    def core(self) -> list[str]:
        """The assumptions that the last `unsat` needed."""
        return self._send("(get-unsat-core)").strip("()").split()

    def values(self, terms: Sequence[str]) -> list[int]:
        """Those of these terms in the last model."""
        answers = self._send("".join(f"(eval {each} :completion true)" for each in terms))
        return [-int(n) if sign else int(n) for sign, n in re.findall(r"(\(- )?(\d+)", answers)]
