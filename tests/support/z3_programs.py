"""Linear programs decided by Z3, which shares nothing with the model's solvers."""

from fractions import Fraction

import z3


def _real(number):
    return z3.RealVal(str(number))


def _linear(pairs):
    return z3.Sum([_real(0), *(_real(factor) * variable for factor, variable in pairs)])


def _maximum(objective, constraints):
    search = z3.Optimize()
    search.add(constraints)
    goal = search.maximize(objective)
    answer = search.check()
    if answer == z3.unsat:
        return "infeasible", None
    assert answer == z3.sat
    infinite, finite, _ = (Fraction(part.as_string()) for part in goal.upper_values())
    return ("unbounded", None) if infinite else ("optimal", finite)


def z3_answer(program):
    """The status of a `LinearProgram`, and its optimum if it has one."""
    x = [z3.Real(f"x{index}") for index in range(len(program.columns))]
    sums = [_linear((a, x[index]) for index, a in row.terms) for row in program.rows]
    constraints = []
    for item, value in zip([*program.columns, *program.rows], x + sums, strict=True):
        if item.lower is not None:
            constraints.append(value >= _real(item.lower))
        if item.upper is not None:
            constraints.append(value <= _real(item.upper))
    sense = 1 if program.maximize else -1
    costs = _linear(zip((column.cost for column in program.columns), x, strict=True))
    status, best = _maximum(sense * (costs + _real(program.constant)), constraints)
    return status, None if best is None else sense * best


def best_mixture(menus, most_plays):
    """LP1 by its definition: mix each arm's (R, N) pairs for the most reward within the plays."""
    rewards, plays, constraints = [], [], []
    for arm, menu in enumerate(menus):
        shares = [z3.Real(f"share_{arm}_{index}") for index in range(len(menu))]
        constraints += [z3.Sum(shares) == 1, *(share >= 0 for share in shares)]
        for (reward, count), share in zip(sorted(menu), shares, strict=True):
            rewards.append((reward, share))
            plays.append((count, share))
    return _maximum(_linear(rewards), [*constraints, _linear(plays) <= most_plays])[1]
