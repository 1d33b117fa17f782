"""The verdict on one case, whether it was just found or comes from a witness file."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

from banditproof.model.exact import show
from banditproof.verify.checking import confirmation
from banditproof.verify.checking.examiner import Examiner, Found
from banditproof.verify.checking.trials import Trial
from banditproof.verify.sandbox.subject import describe
from banditproof.verify.verdicts import Result, Verdict
from banditproof.verify.witnesses import text
from banditproof.verify.witnesses.counterexample import (
    Breach,
    Counterexample,
    NotCoveredError,
    replay,
)
from banditproof.verify.witnesses.trees import Total


def judge_case(examiner: Examiner, case: Counterexample, path: Path | None) -> Result:
    """Replay one case. Impure code refutes nothing, so the case's own run is audited first."""
    subject = replace(examiner.subject, states=case.states)
    examiner = Examiner(subject)
    outcomes = tuple(sorted({*case.arm.prior.outcomes, *case.tape}))
    trial = Trial(
        case.setting, case.parameters, Total(case.policy), outcomes, case.tape, case.coins
    )
    name, where = subject.contract.name, describe(case.setting, case.parameters)
    try:
        breach = examiner.guarded(trial, lambda: replay(subject, case))
        examiner.audit(trial)
    except NotCoveredError as reason:
        return Result(name, Verdict.VACUOUS, f"the witness is no longer a case: {reason}")
    except Found as found:
        raise confirmation.faulty_code(examiner, found) from None
    if breach is None:
        return Result(name, Verdict.TESTED, f"the witness's one case, at {where}, where it holds")
    lines = examiner.guarded(trial, lambda: text.explain(subject, case, breach))
    scope = f"a counterexample at {where}, replayed exactly"
    details = {"counterexample": _figures(case, breach)}
    return kept_at(
        Result(name, Verdict.REFUTED, scope, explanation="\n".join(lines), details=details), path
    )


def _figures(case: Counterexample, breach: Breach) -> dict[str, Any]:
    sides = {key: show(v) for key, v in breach._asdict().items() if key != "kind" and v is not None}
    size = {"horizon": case.horizon, "delay": case.arm.delay, "nodes": len(case.policy.nodes)}
    return {"breaks": breach.kind, **sides, **size, "arm": text.arm(case.arm)}


def kept_at(result: Result, path: Path | None) -> Result:
    if path is None:
        return result
    hint = f"\n\n  replay with: banditproof replay {shlex.quote(str(path))}"
    return replace(result, witness=path, explanation=result.explanation + hint)
