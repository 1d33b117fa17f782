"""Decide what a solver's answers establish."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from banditproof.proofs.kernel.proof import Obligation, Proof, closure
from banditproof.proofs.kernel.seals import require_seal
from banditproof.proofs.kernel.solver import Answer, Solver
from banditproof.proofs.kernel.terms import KernelError
from banditproof.proofs.kernel.theory import Theorem
from banditproof.proofs.kernel.vacuity.antecedents import plain_truths
from banditproof.proofs.kernel.vacuity.demands import demands
from banditproof.proofs.kernel.vacuity.search import meet


@dataclass(frozen=True)
class Checked:
    """What `check` found. Its `verdict` is `proved` only if no obligation is left `open`."""

    proofs: tuple[Proof, ...]
    """Every theorem, lemma and standing premise that took part."""
    open: tuple[tuple[Obligation, Answer], ...]
    """The obligations that did not get the answer they need."""
    examples: tuple[Obligation, ...] = ()
    """The obligations which show that the theorems that were asked about have cases."""

    @property
    def verdict(self) -> Literal["proved", "vacuous", "unknown"]:
        """A step that fails leaves its theorem unknown: a bad argument refutes nothing."""
        if any(o.needs == "sat" and answer.status == "unsat" for o, answer in self.open):
            return "vacuous"
        return "unknown" if self.open or not self.obligations else "proved"

    @property
    def obligations(self) -> tuple[Obligation, ...]:
        return (*(o for proof in self.proofs for o in proof.obligations), *self.examples)

    @property
    def trusted(self) -> tuple[str, ...]:
        """The steps, in words, that these proofs rest on and that no solver has checked."""
        return tuple(dict.fromkeys(step for proof in self.proofs for step in proof.trusted))


def check(proofs: Iterable[Proof], solver: Solver) -> Checked:
    """Put to the solver every obligation of these proofs, and of the lemmas that they rest on.

    These proofs, but not their lemmas, must also have examples that meet their premises.
    """
    proofs = tuple(dict.fromkeys(proofs))
    everything = closure(proofs)
    for proof in everything:
        if proof.origin is not None:
            require_seal(proof)
    examples = [meet(demand, solver) for demand in demands(proofs)]
    steps = [(o, solver.ask(o)) for proof in everything for o in proof.obligations]
    unmet = tuple((o, answer) for o, answer in steps + examples if answer.status != o.needs)
    return Checked(everything, unmet, tuple(example for example, _ in examples))


def claimed(theorems: Sequence[object], name: str) -> list[Proof]:
    """The proofs of a claim's theorems. Each must be the kernel's own, and say something."""
    proofs = []
    for theorem in theorems:
        if not isinstance(theorem, Theorem) or theorem.proof.assumed:
            raise KernelError(f"{name} must return theorems from `prove` or `induct`")
        require_seal(theorem)
        require_seal(proof := theorem.proof)
        for words in plain_truths(proof.origin):
            raise KernelError(
                f"{proof.name}: {words}: this is a plain True, which Python worked out before "
                "any solver saw it. Compare terms, and not the objects that hold them. For a rule "
                "at fixed numbers, run it on a variable, with a premise such as n == 2"
            )
        proofs.append(proof)
    if len({proof.origin.signature for proof in proofs}) > 1:
        raise KernelError(f"{name} must return theorems of one theory: use `section` to part them")
    return proofs
