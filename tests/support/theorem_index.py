"""Write docs/theorems.md from the proofs of the catalogue. `make theorems` runs this."""

from dataclasses import replace
from pathlib import Path

from banditproof.proofs.kernel.explanations.statements import formulas_of
from banditproof.proofs.kernel.proof import closure
from banditproof.verify.catalogue import CATALOGUE
from banditproof.verify.claims.proof_check import conditions, theorems_of
from banditproof.verify.cli.claim_table import formula_lines

PAGE = Path(__file__).parents[2] / "docs" / "theorems.md"

_HEAD = """\
# Index of theorems

Each proved claim is here in the paper's order, in words and then as formulas.
[proofs.md](proofs.md#reading-a-statement) explains the notation, and `banditproof verify -v CLAIM`
adds the definitions of the functions that a formula names.

`make theorems` writes this page from the terms of the proofs, so do not edit it.
"""


def _section(claim):
    proofs = theorems_of(claim)
    formulas, everything = replace(formulas_of(proofs), definitions=[]), closure(proofs)
    trusted = dict.fromkeys(step for proof in everything for step in proof.trusted)
    notes = [f"- Conditional on: {link}" for link in conditions(everything)]
    notes += [f"- Trusts: {step}" for step in trusted]
    words = f"{claim.paper}. " * bool(claim.paper) + claim.statement
    block = "\n".join(["```text", *formula_lines(formulas, width=120), "```"])
    return "\n\n".join(filter(None, [f"## {claim.id}", words, block, "\n".join(notes)]))


def text():
    claims = [claim for claim in CATALOGUE if claim.proof]
    return _HEAD + "".join(f"\n{_section(claim)}\n" for claim in claims)


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
