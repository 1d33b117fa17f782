"""Z3 in this process, for quick questions. Its answers only steer a search."""

import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any

import z3

EFFORTS = 500_000, 1_000_000, 1_000_000, 4_000_000, 4_000_000, 16_000_000
"""Z3's own count of steps for each try. A question that is hard as one of a series is often easy
on its own, or for Z3's other solver of arithmetic."""

PATIENCE = 1.0
"""A question that takes more seconds than this counts again for each."""

LONG = 25_000
"""So many characters of formulas count as a question too."""


def _send(context: Any, commands: str) -> str:
    return str(z3.Z3_eval_smtlib2_string(context.ref(), commands)).strip()


class Session:
    """`spend` is called before each question, and may end the work by raising."""

    def __init__(self, spend: Callable[[], None] = lambda: None, logic: str = "QF_UFLIA") -> None:
        z3.set_param("ctrl_c", False)  # or Z3 would take the signal, and only answer `unknown`
        self._opening = f"(set-option :produce-unsat-cores true)(set-logic {logic})"
        self._spend, self._scopes, self._assumed = spend, [""], list[str]()
        self._context = self._answering = z3.Context()
        self._unpaid = 0
        self._thread = ThreadPoolExecutor(1)
        """A question can take seconds, in which the main thread must still take signals."""
        _send(self._context, self._opening)

    def add(self, commands: str) -> None:
        self._pay_for(commands)
        self._scopes[-1] += commands
        _send(self._context, commands)

    @contextmanager
    def given(self, commands: str) -> Iterator[None]:
        self._pay_for(commands)
        self._scopes.append(commands)
        _send(self._context, f"(push){commands}")
        try:
            yield
        finally:
            self._scopes.pop()
            _send(self._context, "(pop)")

    def _pay_for(self, commands: str) -> None:
        questions, self._unpaid = divmod(self._unpaid + len(commands), LONG)
        for _ in range(questions):
            self._spend()

    def ask(self, assuming: Sequence[str] = (), efforts: Sequence[int] = EFFORTS) -> str:
        """`sat`, `unsat` or `unknown`."""
        self._answering, self._assumed = self._context, list(assuming)
        answer = self._check(f"(check-sat-assuming ({' '.join(assuming)}))", efforts[0])
        for attempt, effort in enumerate(efforts[1:]):
            if answer != "unknown":
                break
            self._answering = z3.Context()
            asserted = "".join(f"(assert {each})" for each in assuming)
            _send(self._answering, self._opening + "".join(self._scopes) + asserted)
            engine = (
                f"(using-params smt :arith.solver {(2, 6)[attempt % 2]} :random_seed {attempt})"
            )
            answer = self._check(f"(check-sat-using (then simplify solve-eqs {engine}))", effort)
        return answer

    def _check(self, question: str, effort: int) -> str:
        self._spend()
        commands = f"(set-option :rlimit {effort}){question}(set-option :rlimit 0)"
        asking = self._thread.submit(_send, self._answering, commands)
        try:
            while wait([asking], PATIENCE).not_done:
                self._spend()
            answer = asking.result()
        except z3.Z3Exception:  # a tactic reports its limit as an error
            return "unknown"
        finally:
            while wait([asking], 0).not_done:
                self._answering.interrupt()
                wait([asking], PATIENCE)
        return answer if answer in ("sat", "unsat") else "unknown"

    def core(self) -> list[str]:
        """Assumptions that were enough for the last `unsat`."""
        if self._answering is not self._context:
            return self._assumed
        return _send(self._context, "(get-unsat-core)").strip("()").split()

    def values(self, terms: Sequence[str]) -> list[int]:
        """Those of these terms in the last model."""
        answers = _send(self._answering, "".join(f"(eval {t} :completion true)" for t in terms))
        return [-int(n) if sign else int(n) for sign, n in re.findall(r"(\(- )?(\d+)", answers)]
