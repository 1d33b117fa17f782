"""What can be done with a proof's obligations: ask a second solver, or write them out."""

import re
from collections.abc import Iterable
from pathlib import Path

from banditproof.model.files.documents import write_text
from banditproof.proofs.kernel import Obligation, Proof, Solver
from banditproof.proofs.kernel.proof import closure
from banditproof.verify.sandbox.home import at_home
from banditproof.verify.verdicts import SecondOpinion


def second_opinion(
    proofs: Iterable[Proof], second: Solver, examples: Iterable[Obligation] = ()
) -> SecondOpinion:
    """The second solver gets the very questions that the first one answered."""
    asked = [*(o for proof in closure(proofs) for o in proof.obligations), *examples]
    doubts = [(o, answer) for o in asked if (answer := second.ask(o)).status != o.needs]
    return SecondOpinion(
        undecided=[o.name for o, answer in doubts if answer.status == "unknown"],
        disputed=[o.name for o, answer in doubts if answer.status != "unknown"],
    )


@at_home()
def export(obligations: tuple[Obligation, ...], folder: Path) -> None:
    for number, obligation in enumerate(obligations, 1):
        words = re.sub(r"[^A-Za-z0-9]+", "-", obligation.name).strip("-")[:80].lower()
        write_text(folder / f"{number:03}-{words}.smt2", obligation.script)
