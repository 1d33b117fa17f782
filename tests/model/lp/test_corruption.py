"""Corrupt true certificates, and compare the checker with definitions that it does not use."""

from collections import Counter
from dataclasses import replace
from random import Random

from gmpy2 import mpq
from sample_programs import random_program
from z3_programs import z3_answer

from banditproof.model.lp import (
    CertificateError,
    LinearProgram,
    Row,
    check_certificate,
    solve_exactly,
)


def levels(program, point):
    activities = [sum(a * point[j] for j, a in row.terms) for row in program.rows]
    return list(zip([*program.columns, *program.rows], [*point, *activities], strict=True))


def is_feasible(program, point):
    return all(
        (item.lower is None or item.lower <= level) and (item.upper is None or level <= item.upper)
        for item, level in levels(program, point)
    )


def combined(program, weights):
    return [
        sum(w * dict(row.terms).get(j, 0) for w, row in zip(weights, program.rows, strict=True))
        for j in range(len(program.columns))
    ]


def is_valid(program, certificate):
    sense = 1 if program.maximize else -1
    if certificate.status == "optimal":  # complementary slackness
        charges = zip(program.columns, combined(program, certificate.duals), strict=True)
        rates = [*(column.cost - charge for column, charge in charges), *certificate.duals]
        pairs = zip(rates, levels(program, certificate.point), strict=True)
        return (
            is_feasible(program, certificate.point)
            and program.objective(certificate.point) == certificate.objective
            and all(not r or at == (i.upper if sense * r > 0 else i.lower) for r, (i, at) in pairs)
        )
    if certificate.status == "unbounded":  # the programs are so small that 10^30 is far enough
        near = certificate.point
        far = [x + 10**30 * rate for x, rate in zip(near, certificate.ray, strict=True)]
        gains = sense * (program.objective(far) - program.objective(near)) > 0
        return is_feasible(program, near) and is_feasible(program, far) and gains
    pairs = zip(certificate.multipliers, program.rows, strict=True)
    ends = [(w, row.upper if w > 0 else row.lower) for w, row in pairs if w]
    if any(end is None for _, end in ends):
        return False
    terms = dict(enumerate(combined(program, certificate.multipliers)))
    total = Row("total", terms, upper=sum(w * end for w, end in ends))
    return z3_answer(LinearProgram(program.columns, [total], maximize=False))[0] == "infeasible"


def corruptions(certificate, random):
    for name, value in vars(certificate).items():
        for change in mpq(1, 10**12), mpq(-1):
            if name == "objective":
                yield replace(certificate, objective=value + change)
            for k in range(len(value)) if name != "objective" else ():
                entry = random.choice([value[k] + change, value[k] + change, -value[k], 0])
                yield replace(certificate, **{name: (*value[:k], entry, *value[k + 1 :])})


def test_a_corrupted_certificate_is_accepted_exactly_when_it_is_still_valid():
    seen = Counter()
    for seed in range(250):
        program = random_program(seed)
        for certificate in corruptions(solve_exactly(program), Random(seed)):
            try:
                accepted = check_certificate(program, certificate) is None
            except CertificateError:
                accepted = False
            assert accepted == is_valid(program, certificate), seed
            seen[certificate.status, accepted] += 1
    assert len(seen) == 6
    assert min(seen.values()) > 20
