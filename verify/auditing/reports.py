"""Audits as JSON, and for a person to read."""

import shlex
from collections.abc import Iterator
from typing import Any

from banditproof.model import exact
from banditproof.model.exact import Rational
from banditproof.model.lp.answer import OPTIMAL
from banditproof.model.lp.certificate import Certificate, Optimal
from banditproof.verify.auditing import findings
from banditproof.verify.auditing.findings import MEASURES, Audit
from banditproof.verify.auditing.hunt import NARROW, Hunt
from banditproof.verify.auditing.pipeline import PipelineAudit

EXIT_STATUS = {findings.EXACT: 0, findings.WITHIN_TOLERANCE: 0, findings.WRONG: 1}
LONGEST_SHOWN = 40


def _shown(number: Rational | None) -> str | None:
    return None if number is None else exact.show(number)


def truth_json(certificate: Certificate) -> dict[str, Any]:
    objective = certificate.objective if isinstance(certificate, Optimal) else None
    return {"status": certificate.status, "objective": _shown(objective)}


def _truth(certificate: Certificate) -> str:
    if not isinstance(certificate, Optimal):
        return certificate.status
    text = exact.show(certificate.objective)
    if len(text) <= LONGEST_SHOWN:
        return f"optimal, {text}" + f" ≈ {exact.approximate(certificate.objective, 17)}" * (
            "/" in text
        )
    return f"optimal, ≈ {exact.approximate(certificate.objective, 17)}"


def audit_json(audit: Audit) -> dict[str, Any]:
    return {
        "finding": audit.finding,
        "exact": truth_json(audit.exact),
        "answer": {"status": audit.answer.status, "objective": _shown(audit.answer.objective)},
        "errors": {
            kind: {"amount": _shown(amount), "allowed": _shown(allowed), "name": name}
            for kind, (amount, allowed, name) in audit.misses.items()
        },
        "faults": list(audit.faults.values()),
        "causes": list(audit.causes),
        "tolerances": {name: _shown(size) for name, size in audit.tolerances._asdict().items()},
        "warnings": list(audit.warnings),
        "solver_version": audit.version,
    }


def audit_lines(audit: Audit) -> Iterator[str]:
    answer, (absolute, relative) = audit.answer, audit.tolerances
    value = "" if answer.objective is None else f", {exact.approximate(answer.objective, 17)}"
    yield f"  truth      {_truth(audit.exact)}"
    yield f"  answer     {answer.status}{value}"
    yield from (f"  wrong      {words}" for words in audit.faults.values())
    yield from (f"  cause      {words}" for words in audit.causes)
    for kind, miss in audit.misses.items():
        if kind not in audit.faults:
            yield f"  measured   {MEASURES[kind]} is {miss if miss.amount else 0}"
    yield from (f"  unchecked  {words}" for words in answer.unjudged)
    if answer.status == OPTIMAL:
        if answer.point is None or answer.duals is None:
            missing = "no point was given" if answer.point is None else "no duals were given"
            yield f"  unchecked  {missing}"
        elif not answer.statements:
            yield "  unchecked  the solver's own reduced costs and row activities, if it has any"
        sizes = f"{exact.approximate(absolute, 3)} + {exact.approximate(relative, 3)} × size"
        digits = f" + rounding to {answer.digits.significant} digits" * (
            answer.digits.significant < 99
        )
        yield f"  allowed    {sizes}{digits}"
    yield from _version(audit.version)


def _version(version: str | None, width: int = 9) -> list[str]:
    return [f"  {'version':<{width}}  {version}"] * (version is not None)


def pipeline_json(audit: PipelineAudit) -> dict[str, Any]:
    return ({"solver_version": None} if audit.lp is None else audit_json(audit.lp)) | {
        "finding": audit.finding,
        "exact": truth_json(audit.exact),
        "first_departure": audit.first_departure,
        "stages": [stage._asdict() for stage in audit.stages],
    }


def pipeline_lines(audit: PipelineAudit) -> Iterator[str]:
    yield f"  {'truth':<24}  {_truth(audit.exact)}"
    yield from (f"  {name:<24}  {finding}: {detail}" for name, finding, detail in audit.stages)
    yield from _version(None if audit.lp is None else audit.lp.version, width=24)
    if audit.first_departure:
        yield f"  the first stage that departs: {audit.first_departure}"


def hunt_json(hunt: Hunt, seed: int) -> dict[str, Any]:
    common = {"finding": hunt.finding, "cases": dict(hunt.tally), "seed": seed}
    if (catch := hunt.catch) is None:
        return common | {"exact": None, "witness": None, "solver_version": hunt.version}
    paths = {"witness": catch.path, "certificate": catch.certificate}
    return (
        audit_json(catch.audit)
        | common
        | {key: catch.path and str(path) for key, path in paths.items()}
        | {"family": catch.family, "repeats": catch.repeats}
    )


def hunt_lines(hunt: Hunt, seed: int, options: list[str]) -> Iterator[str]:
    words = {NARROW: "feasible only within the tolerances"}
    tally = ", ".join(f"{count} {words.get(name, name)}" for name, count in hunt.tally.items())
    yield f"  tried      {hunt.tally.total()} programs from seed {seed}: {tally}"
    if (catch := hunt.catch) is None:
        if hunt.tally[findings.UNKNOWN]:
            yield "  cause      the tolerance is above the whole optimum of some: lower --absolute"
        elif hunt.finding == findings.UNKNOWN:
            yield "  cause      none of them could be judged: raise --cases"
        yield from _version(hunt.version)
        return
    before, after = (f"{len(p.rows)} × {len(p.columns)}" for p in (catch.first, catch.file.program))
    yield f"  shrunk     from {before} to {after}, in the family {catch.family!r}"
    yield from audit_lines(catch.audit)
    if not catch.repeats:
        yield "  note       started afresh, the solver did not get it wrong again"
    yield from ("", *(f"    {line}" for line in catch.file.text.splitlines()[:40]), "")
    if catch.path is None:
        return
    path = shlex.quote(str(catch.path))
    yield f"  replay with: banditproof audit {path} {shlex.join(options)}"
    yield f"  recheck with: banditproof lp {path} --check {shlex.quote(str(catch.certificate))}"
