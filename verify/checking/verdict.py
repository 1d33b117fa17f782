"""The verdict on a transformation in which no violation was found."""

from textwrap import fill

from banditproof.verify.checking.budgets import Options, Part
from banditproof.verify.checking.exhaustive.exhaustion import Exhaustion
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.verdicts import Result, Verdict

TRUSTED = (
    "Theorem 1 turns a bound on plays for every tape into the bounds on R and N.",
    "The transformation is pure, and only passes its input's states back. Both were tested.",
)

_TOTALS = "cases", "changed", "leads", "cleared", "too_large"


def survived(
    contract: Transformation,
    parts: list[Part],
    binary: Exhaustion,
    options: Options,
    *,
    cut_short: bool,
) -> Result:
    totals = {key: sum(getattr(part, key) for part in parts) for key in _TOTALS}
    decided = totals["cases"] - totals["leads"] + totals["cleared"]
    if not decided:
        undecided = totals["cases"] or totals["too_large"] or cut_short
        verdict = Verdict.UNKNOWN if undecided else Verdict.VACUOUS
        scope = "no case was decided" if undecided else "no case met the premises"
    elif not contract.bounded and contract.gives is None:
        verdict, scope = Verdict.VACUOUS, "the contract states no bound and no shape"
    elif binary.is_complete and totals["cleared"] == totals["leads"]:
        verdict, scope = Verdict.EXHAUSTED, f"every policy, prior and tape with {binary.part.scope}"
        if binary.part.outside or contract.takes is not None:
            scope += "; of those, only what meets the contract's premises"
    else:
        verdict, scope = Verdict.TESTED, f"{decided:,} cases from seed {options.seed}"
        if binary.irregular and contract.reach.randomised:
            scope += "; the enumeration covers deterministic policies only"
    if totals["too_large"] and not totals["leads"]:
        scope += f"; {totals['too_large']:,} larger cases were too large to run"
    if totals["leads"]:
        scope += (
            f"; of {totals['leads']:,} leads, {totals['cleared']:,} were cleared, "
            f"{totals['too_large']:,} were too large to evaluate"
        )
    if totals["leads"] > totals["cleared"] + totals["too_large"]:
        scope += ", and the rest were not followed"
    if cut_short:
        scope += f"; cut short by the limit of {options.max_seconds:g} s"
    lines = [fill(scope, 100, initial_indent="  ", subsequent_indent="  "), ""]
    lines += map(str, parts)
    details = {"parts": [part.to_json() for part in parts], **totals}
    trusted = TRUSTED if verdict is Verdict.EXHAUSTED else ()
    return Result(
        contract.name, verdict, scope, trusted, explanation="\n".join(lines), details=details
    )
