"""Small linear programs with every kind of bound. Small integers make many of them degenerate."""

from hypothesis import strategies as st

from banditproof.model.exact import ONE, Rational
from banditproof.model.lp.program import Column, LinearProgram, Row

_NUMBERS = st.builds(lambda p, q: ONE * p / q, st.integers(-4, 4), st.sampled_from([1, 1, 2, 3]))


@st.composite
def _ranges(draw: st.DrawFn) -> dict[str, Rational | None]:
    end, width = draw(_NUMBERS), abs(draw(_NUMBERS))
    ends = [(end, None), (None, end), (end, end + width), (-4 * width, 4 * width), (None, None)]
    lower, upper = draw(st.sampled_from(ends))
    return {"lower": lower, "upper": upper}


@st.composite
def linear_programs(draw: st.DrawFn, *, max_columns: int = 5, max_rows: int = 5) -> LinearProgram:
    """Optimal, infeasible and unbounded programs."""
    width, height = draw(st.integers(1, max_columns)), draw(st.integers(0, max_rows))
    columns = [Column(f"x{j}", draw(_NUMBERS), **draw(_ranges())) for j in range(width)]
    rows = [
        Row(f"r{i}", {j: draw(_NUMBERS) for j in range(width)}, **draw(_ranges()))
        for i in range(height)
    ]
    return LinearProgram(columns, rows, maximize=draw(st.booleans()))
