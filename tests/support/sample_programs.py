"""Small linear programs with every kind of range. Few distinct numbers make many degenerate."""

from fractions import Fraction
from random import Random

from banditproof.model.lp import Column, LinearProgram, Row

_NUMBERS = [0, 0, 0, 1, 1, -1, -1, 2, -3, Fraction(1, 2), Fraction(-2, 3)]


def _range(random, inside):
    """Bounds that mostly hold `inside`, often only just."""
    low = inside - random.choice([0, 0, 1, Fraction(5, 2)])
    high = inside + random.choice([0, 0, 1, Fraction(1, 3)])
    shift = random.choice([0] * 11 + [2])
    ends = [(low, None), (None, high), (low, high), (low, high), (inside, inside), (None, None)]
    lower, upper = (None if end is None else end + shift for end in random.choice(ends))
    return {"lower": lower, "upper": upper}


def random_program(seed):
    random = Random(seed)
    point = random.choices(_NUMBERS, k=random.randint(1, 5))
    columns = [
        Column(f"x{index}", random.choice(_NUMBERS), **_range(random, value))
        for index, value in enumerate(point)
    ]
    rows = []
    for index in range(random.randint(0, 5)):
        terms = dict(enumerate(random.choices(_NUMBERS, k=len(point))))
        activity = sum(factor * point[column] for column, factor in terms.items())
        rows.append(Row(f"r{index}", terms, **_range(random, activity)))
    maximize, constant = random.random() < 0.5, random.choice(_NUMBERS)
    return LinearProgram(columns, rows, maximize=maximize, constant=constant)
