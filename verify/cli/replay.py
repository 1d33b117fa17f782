"""`banditproof replay`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from banditproof.verify.cli.options import AsJson
from banditproof.verify.cli.output import print_json, scratch_for_hypothesis, write


def replay(
    path: Annotated[Path, Argument(metavar="WITNESS", help="A witness file.")],
    as_json: AsJson = False,
) -> int:
    """Run a saved counterexample again. The exit status is 1 while it still refutes."""
    with scratch_for_hypothesis():
        from banditproof.model.errors import InputError
        from banditproof.model.files.documents import located
        from banditproof.verify.claims import select
        from banditproof.verify.suite import judging
        from banditproof.verify.suite.witness import ClaimWitness
        from banditproof.verify.witnesses import read_witness

        with located(path):
            witness = ClaimWitness.from_document(read_witness(path))
            claim = select([witness.claim])[0]
            if claim.id != witness.claim:
                raise InputError(f"claim: {witness.claim!r} is a subject, not one claim")
            result = judging.replay(claim, witness, path)
    if as_json:
        print_json({"results": [result.to_json()]})
    else:
        write(f"{result.claim}: {result.verdict}\n  {result.scope}")
    return result.exit_status
