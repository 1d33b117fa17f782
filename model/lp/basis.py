"""The fast exact solver: HiGHS proposes a basis, and exact arithmetic certifies or repairs it.

A basis that is nearly right is refined by HiGHS on the magnified errors. Where that finds no
optimum, the same is done for the LP that minimises the rows' violation, and for that of the best
endless direction. Exact pivots finish from wherever those end, so the answer never depends on
HiGHS. The certificate checker decides.
"""

from contextlib import suppress

from banditproof.model.exact import ONE, ZERO
from banditproof.model.lp.certificate import (
    Certificate,
    CertificateError,
    Infeasible,
    Optimal,
    Unbounded,
    check_certificate,
)
from banditproof.model.lp.editing import boxed, cone, with_terms
from banditproof.model.lp.pivoting import pivot_to_the_end
from banditproof.model.lp.program import Column, LinearProgram
from banditproof.model.lp.sparse import StalledError
from banditproof.model.lp.vertex import BASIC, Form, Vertex

REFINEMENTS = 12


def solve_exactly(program: LinearProgram) -> Certificate:
    """The certificate has passed `check_certificate` by the time it is returned."""
    form = Form(program)
    if any(v.lower is not None and v.upper is not None and v.lower > v.upper for v in form.ranges):
        return _checked(form, Infeasible((ZERO,) * len(program.rows)))
    # Lifting can take a singular basis for a sound one.
    with suppress(StalledError, CertificateError):
        return _solve(form, lift=True)
    return _solve(form, lift=False)


def _checked(form: Form, certificate: Certificate) -> Certificate:
    check_certificate(form.program, certificate)
    return certificate


def _solve(form: Form, *, lift: bool) -> Certificate:
    vertex, certificate = _refined(form, lift)
    if certificate is not None:
        return certificate
    point = vertex.point
    if vertex.violations:
        elastic, least = _optimum(_elastic(form.program), lift)
        if least.objective > 0:
            return _checked(form, Infeasible(tuple(-price for price in least.duals)))
        point = list(least.point[: form.width])
        vertex, certificate = _refined(form, lift, _without_elastics(form, elastic.states))
    if certificate is None:
        _, direction = _optimum(boxed(cone(form.program), ONE), lift)
        if direction.objective:
            return _checked(form, Unbounded(tuple(point), direction.point))
    return certificate or _checked(form, pivot_to_the_end(vertex, lift=lift))


def _optimum(program: LinearProgram, lift: bool) -> tuple[Vertex, Optimal]:
    """For a program that is sure to have one. The vertex is the last that HiGHS led to."""
    vertex, certificate = _refined(Form(program), lift)
    certificate = certificate or pivot_to_the_end(vertex, lift=lift)
    assert isinstance(certificate, Optimal)
    return vertex, certificate


def _refined(
    form: Form, lift: bool, start: list[str] | None = None
) -> tuple[Vertex, Certificate | None]:
    """The last basis that HiGHS leads to, and its certificate if the checker accepts one."""
    from banditproof.model.lp.proposals import Proposer  # HiGHS is slow to import

    proposer = Proposer(form)
    states, is_hopeful = proposer.first() if start is None else (start, True)
    vertex, rounds = Vertex(form, states or form.slack_basis(), lift=lift), 0
    while True:
        with suppress(CertificateError):
            return vertex, _checked(form, vertex.as_optimal())
        rounds += 1
        if not is_hopeful or rounds > REFINEMENTS:
            return vertex, None
        states, is_hopeful = proposer.refined(vertex)
        if states is None:
            return vertex, None
        if states != vertex.states:
            vertex = Vertex(form, states, lift=lift)


def _elastic(program: LinearProgram) -> LinearProgram:
    """Each row gets two columns, which move it up and down at a cost of 1."""
    columns = [Column(c.name, lower=c.lower, upper=c.upper) for c in program.columns]
    rows = []
    for row in program.rows:
        moves = {len(columns): ONE, len(columns) + 1: -ONE}
        rows.append(with_terms(row, dict(row.terms) | moves))
        columns += [Column(row.name, 1)] * 2
    return LinearProgram(columns, rows, maximize=False)


def _without_elastics(form: Form, states: list[str]) -> list[str]:
    width, height = form.width, len(form.program.rows)
    rows = (
        BASIC if BASIC in states[width + 2 * i : width + 2 * i + 2] else state
        for i, state in enumerate(states[width + 2 * height :])
    )
    return [*states[:width], *rows]
