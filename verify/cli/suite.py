"""`banditproof verify`."""

from contextlib import ExitStack
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from banditproof.verify.cli.options import WITNESSES, AsJson, Out, Seed
from banditproof.verify.cli.output import print_json, progress, scratch_for_hypothesis
from banditproof.verify.cli.tables import print_claims, print_table
from banditproof.verify.verdicts import exit_status


class Profile(StrEnum):
    QUICK = "quick"
    THOROUGH = "thorough"


def verify(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[CLAIM]...", help="Ids, subjects such as `lp`, or FILE.py[::ID]."),
    ] = None,
    only_list: Annotated[bool, Option("--list", help="List the claims without running.")] = False,
    profile: Annotated[
        Profile, Option(help="`thorough` runs 20 times as many generated cases.")
    ] = Profile.QUICK,
    seed: Seed = 0,
    cvc5: Annotated[bool, Option("--cvc5", help="Have cvc5 recheck every obligation.")] = False,
    smtlib: Annotated[
        Path | None, Option(metavar="DIR", help="Export the obligations as SMT-LIB.")
    ] = None,
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Show statements, premises and the cases met.")
    ] = False,
    out: Out = WITNESSES,
    as_json: AsJson = False,
) -> int:
    """Prove and test the paper's statements."""
    with ExitStack() as stack:
        stack.enter_context(scratch_for_hypothesis())
        from banditproof.proofs.kernel import Solver
        from banditproof.verify.suite import selecting
        from banditproof.verify.suite.judging import Judge

        claims = selecting.select(names or [])
        if only_list:
            keys = "claim", "paper", "on_record", "statement"
            rows = [(c.id, c.paper, c.on_record.value, c.statement) for c, _ in claims]
            if as_json:
                print_json({"claims": [dict(zip(keys, row, strict=True)) for row in rows]})
            else:
                print_table([key.replace("_", " ") for key in keys], rows)
            return 0
        second = stack.enter_context(Solver("cvc5")) if cvc5 else None
        judge = Judge(stack.enter_context(Solver()), second, seed, profile, out, smtlib)
        starting = stack.enter_context(progress(len(claims), quiet=as_json))
        results = []
        for claim, source in claims:
            starting(claim.id)
            results.append(selecting.guarded(source, partial(judge.judge, claim, source)))
    if as_json:
        print_json({"results": [r.to_json() for r in results], "seed": seed, "profile": profile})
    else:
        print_claims(results, verbose=verbose)
    return exit_status(results)
