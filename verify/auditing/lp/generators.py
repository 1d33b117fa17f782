"""Programs on which a numeric solver may go wrong."""

from collections.abc import Callable
from random import Random

from banditproof.model import Arm, Beta, Instance, build_lp1, build_lp2
from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.lp.program import Column, LinearProgram, Row

_RANGES = (0, None), (None, 0), (None, 2), (0, 0), (-1, 3), (0, 2), (None, None)
"""Where a lower and an upper bound may lie, measured from a value."""


def degenerate(random: Random) -> LinearProgram:
    """Small whole numbers, with many bounds that pass through one point. Some miss it."""

    def around(value: Rational, usual: tuple[int | None, int | None]) -> dict[str, Rational | None]:
        ways = [usual, usual, *_RANGES]
        shift = value + random.choice([0] * 15 + [3])
        ends = (None if end is None else shift + end for end in random.choice(ways))
        return dict(zip(("lower", "upper"), ends, strict=True))

    point = [ONE * random.choice([0, 0, 1, 2, -1, -3]) for _ in range(random.randint(1, 6))]
    columns = [
        Column(f"x{j}", random.randint(-5, 5), **around(value, (-2, 5)))
        for j, value in enumerate(point)
    ]
    rows = []
    for i in range(random.randint(1, 6)):
        terms = {j: random.choice([0, 0, 1, 1, -1, 2, -3, 7]) for j in range(len(point))}
        activity = sum((a * point[j] for j, a in terms.items()), ZERO)
        rows.append(Row(f"r{i}", terms, **around(activity, (None, 1))))
    constant = random.choice([0, 0, 0, 4])
    return LinearProgram(columns, rows, maximize=random.random() < 0.5, constant=constant)


def bandit(random: Random) -> LinearProgram:
    """LP1 or LP2 of arms whose poor priors make tiny chances, and whose bids make those matter."""

    def arm() -> Arm:
        rarity = 10 ** random.randint(1, 11)
        prior = random.choice(
            [Beta(1, rarity), Beta(ONE / rarity, 1), Beta(ONE / rarity, ONE / 100)]
        )
        return Arm(prior, delay=random.randint(0, 1), bid=random.choice([1, rarity]))

    arms = [arm() for _ in range(random.randint(1, 2))] * random.choice([1, 4])
    horizon = random.randint(2, 8)
    if random.random() < 0.5:
        return build_lp1(Instance(horizon, arms)).program
    return build_lp2(Instance(2 * horizon, arms)).program


def ill_scaled(random: Random) -> LinearProgram:
    """A degenerate program in other units: each row and column is scaled by a power of 10."""
    program = degenerate(random)

    def scaled(item: Row | Column, unit: Rational) -> dict[str, Rational | None]:
        ends = {"lower": item.lower, "upper": item.upper}
        return {side: None if end is None else end * unit for side, end in ends.items()}

    units = [(10 * ONE) ** random.randint(-6, 6) for _ in program.columns]
    pairs = zip(program.columns, units, strict=True)
    columns = [Column(c.name, c.cost / unit, **scaled(c, unit)) for c, unit in pairs]
    rows = []
    for row in program.rows:
        unit = (10 * ONE) ** random.randint(-6, 6)
        terms = {j: a * unit / units[j] for j, a in row.terms}
        rows.append(Row(row.name, terms, **scaled(row, unit)))
    return LinearProgram(columns, rows, maximize=program.maximize, constant=program.constant)


FAMILIES: dict[str, Callable[[Random], LinearProgram]] = {
    "degenerate": degenerate,
    "bandit": bandit,
    "ill-scaled": ill_scaled,
}
"""In the order of the hunt. A plain bug shows on the first, before any rounding error can."""
