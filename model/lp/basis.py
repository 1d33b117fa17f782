"""Solve exactly from a basis that HiGHS proposes. The certificate checker decides."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from banditproof.model.errors import LimitError
from banditproof.model.exact import ZERO, Rational
from banditproof.model.lp.certificate import (
    Certificate,
    CertificateError,
    Optimal,
    check_certificate,
)
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.lp.reference import solve_reference

MAX_ROWS, MAX_REFERENCE_ROWS = 5_000, 150


def solve_exactly(program: LinearProgram) -> Certificate:
    """If HiGHS's basis is not exactly optimal, a small program goes to the reference simplex."""
    from banditproof.model.lp.highs import TIGHT, solve_highs  # numpy and HiGHS are slow to import

    if len(program.rows) > MAX_ROWS:
        raise LimitError(f"this LP is past the limit of {MAX_ROWS:,} rows for an exact solution")
    with suppress(LimitError, CertificateError):
        proposal = solve_highs(program, TIGHT)
        if proposal.status == "optimal":
            certificate = _at_basis(program, proposal.column_states, proposal.row_states)
            check_certificate(program, certificate)
            return certificate
    if len(program.rows) > MAX_REFERENCE_ROWS:
        raise LimitError(
            "HiGHS's basis is not exactly optimal, and this LP is past the limit of "
            f"{MAX_REFERENCE_ROWS} rows for the reference simplex"
        )
    return solve_reference(program)


def _at_basis(program: LinearProgram, columns: Sequence[str], rows: Sequence[str]) -> Optimal:
    basic = {j: k for k, j in enumerate(j for j, state in enumerate(columns) if state == "basic")}
    tight = [i for i, state in enumerate(rows) if state != "basic"]
    point = [_resting_at(*pair) for pair in zip(program.columns, columns, strict=True)]
    entries, sides = {}, []
    for k, i in enumerate(tight):
        row = program.rows[i]
        entries.update({(k, basic[j]): a for j, a in row.terms if j in basic})
        sides.append(_resting_at(row, rows[i]) - sum((a * point[j] for j, a in row.terms), ZERO))
    if len(tight) != len(basic):
        raise CertificateError("the basis is not square")
    for j, value in zip(basic, _solve(entries, sides), strict=True):
        point[j] = value
    transposed = {(k, i): a for (i, k), a in entries.items()}
    prices = dict(
        zip(tight, _solve(transposed, [program.columns[j].cost for j in basic]), strict=True)
    )
    duals = tuple(prices.get(i, ZERO) for i in range(len(rows)))
    return Optimal(program.objective(point), tuple(point), duals)


def _resting_at(item: Row | Column, state: str) -> Rational:
    return {"lower": item.lower, "upper": item.upper}.get(state) or ZERO


def _solve(
    entries: Mapping[tuple[int, int], Rational], sides: Sequence[Rational]
) -> list[Rational]:
    size = len(sides)
    augmented = {**entries, **{(i, size): side for i, side in enumerate(sides) if side != 0}}
    reduced, pivots = DomainMatrix.from_dok(augmented, (size, size + 1), QQ).rref(method="GJ")
    if pivots != tuple(range(size)):
        raise CertificateError("the basis is singular")
    solved = reduced.to_dok()
    return [solved.get((i, size), ZERO) for i in range(size)]
