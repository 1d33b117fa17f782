"""The reports of an LP's audit, of a pipeline's, and of a hunt."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from banditproof.model import exact
from banditproof.model.lp.answer import OPTIMAL
from banditproof.model.lp.certificate import Certificate, Optimal
from banditproof.verify.auditing import report
from banditproof.verify.auditing.findings import HIDDEN, UNKNOWN
from banditproof.verify.auditing.lp.measures import MEASURES, Audit
from banditproof.verify.auditing.report import BLANK, AuditReport
from banditproof.verify.columns import Row

if TYPE_CHECKING:  # the audit of a file needs no planner
    from banditproof.verify.auditing.lp.hunt import SolverHunt
    from banditproof.verify.auditing.lp.pipeline import PipelineAudit

_MOST_LINES_OF_A_FILE = 40


def of_audit(audit: Audit) -> AuditReport:
    optimum = audit.exact.objective if isinstance(audit.exact, Optimal) else None
    found = report.of_answer(audit, audit.exact.status, optimum, _audit_rows(audit))
    return found.within([*found.rows, *_version_rows(audit.version)], solver_version=audit.version)


def of_pipeline(audit: "PipelineAudit") -> AuditReport:
    rows = [_truth_row(audit.exact)]
    rows += [("stage", f"{each.name:<24}  {each.finding}: {each.detail}") for each in audit.stages]
    if audit.lp is None:
        truth = {"status": OPTIMAL, "objective": audit.exact.objective}
        found = AuditReport(audit.finding, [], {"exact": truth, "solver_version": None})
    else:
        found = replace(of_audit(audit.lp), finding=audit.finding)
        rows += _version_rows(audit.lp.version)
    if audit.first_departure:
        rows.append(("departs", f"first at the stage {audit.first_departure!r}"))
    return found.within(rows, first_departure=audit.first_departure, stages=audit.stages)


def of_hunt(hunt: "SolverHunt", options: list[str]) -> AuditReport:
    """The `options` are those that repeat the finding on the saved file."""
    rows: list[Row] = [("tried", report.tallied(hunt.tally, "program", hunt.seed))]
    details = {"cases": hunt.tally, "seed": hunt.seed, "witness": hunt.witness}
    if (catch := hunt.catch) is None:
        if hunt.tally[UNKNOWN]:
            rows += [("cause", f"{HIDDEN} of some: lower --absolute")]
        elif hunt.finding == UNKNOWN:
            rows += [("cause", "none of them could be judged: raise --cases")]
        rows += _version_rows(hunt.version)
        return AuditReport(hunt.finding, rows, details | {"solver_version": hunt.version})
    found, programs = of_audit(catch.judgement), (catch.first.program, catch.case.program)
    before, after = (f"{len(each.rows)} × {len(each.columns)}" for each in programs)
    label, sizes = ("shrunk", f"from {before} to {after}") if catch.repeats else ("found", before)
    rows += [(label, f"{sizes}, in the family {hunt.family!r}"), *found.rows]
    if not catch.repeats:
        rows += [("note", "started afresh, the solver did not get it wrong again")]
    listing = catch.case.text.splitlines()[:_MOST_LINES_OF_A_FILE]
    rows += [BLANK, *(("" if index else "program", line) for index, line in enumerate(listing))]
    if hunt.witness is not None:
        replay = "audit", hunt.witness, *options
        recheck = "lp", hunt.witness, "--check", hunt.certificate
        found = replace(found, commands={"replay": replay, "recheck": recheck})
    return found.within(
        rows, **details, certificate=hunt.certificate, family=hunt.family, repeats=catch.repeats
    )


def _truth_row(truth: Certificate) -> Row:
    if isinstance(truth, Optimal):
        return "truth", f"optimal, {report.number(truth.objective, 17)}"
    return "truth", truth.status


def _version_rows(version: str | None) -> list[Row]:
    return [] if version is None else [("version", version)]


def _audit_rows(audit: Audit) -> Iterator[Row]:
    answer = audit.answer
    value = "" if answer.objective is None else f", {exact.approximate(answer.objective, 17)}"
    yield _truth_row(audit.exact)
    yield "answer", f"{answer.status}{value}"
    yield from report.blame(audit)
    for kind, miss in audit.misses.items():
        if kind not in audit.faults:
            yield "measured", f"{MEASURES[kind]} is {miss if miss.amount else 0}"
    yield from (("unchecked", words) for words in answer.unjudged)
    if answer.status != OPTIMAL:
        return
    if answer.point is None:
        yield "unchecked", "no point was given"
    elif answer.duals is None:
        yield "unchecked", "no duals were given"
    elif not answer.statements:
        yield "unchecked", "the solver's own reduced costs and row activities, if it has any"
    digits = answer.digits.significant
    size = f"size + rounding to {digits} digits" if digits < 99 else "size"
    yield report.allowed(audit.tolerances, size)
