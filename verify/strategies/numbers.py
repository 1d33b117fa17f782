"""Exact numbers with small numerators and denominators."""

from hypothesis import strategies as st

from banditproof.model.exact import ONE, Rational


def positives(largest: int = 9) -> st.SearchStrategy[Rational]:
    return st.builds(lambda p, q: ONE * p / q, st.integers(1, largest), st.integers(1, 4))


@st.composite
def chances(draw: st.DrawFn, *, proper: bool = False) -> Rational:
    """Rationals in [0, 1], or strictly between if `proper`."""
    denominator = draw(st.integers(1 + proper, 8))
    return ONE * draw(st.integers(proper, denominator - proper)) / denominator


@st.composite
def distributions(draw: st.DrawFn, size: int) -> list[Rational]:
    """This many chances that sum to 1. Some may be zero."""
    weights = [draw(st.integers(0, 4)) for _ in range(size)]
    weights[-1] += not any(weights)
    return [ONE * weight / sum(weights) for weight in weights]
