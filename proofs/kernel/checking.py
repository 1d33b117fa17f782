"""Decide what a solver's answers establish."""

import copyreg
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from banditproof.proofs.kernel.example_search import meet
from banditproof.proofs.kernel.proof import Obligation, Proof, closure
from banditproof.proofs.kernel.seals import require_seal
from banditproof.proofs.kernel.solver import Answer, Solver
from banditproof.proofs.kernel.vacuity import demands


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


def _as_data(proof: Proof) -> tuple[type[Proof], tuple[Any, ...]]:
    """Terms cannot be pickled, so a copy holds its default examples as obligations instead."""
    bare: dict[Proof, Proof] = {}
    for each in closure([proof]):
        bare[each] = replace(each, lemmas=tuple(bare[used] for used in each.lemmas), origin=None)
    examples = (demand.first_example() for demand in demands([proof]))
    copy = replace(bare[proof], obligations=(*proof.obligations, *examples))
    return Proof, tuple(vars(copy).values())


copyreg.pickle(Proof, lambda p: _as_data(p) if p.origin else (Proof, tuple(vars(p).values())))
