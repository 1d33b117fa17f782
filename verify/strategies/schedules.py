"""The steps at which one run plays, at real sizes."""

from hypothesis import strategies as st


@st.composite
def play_schedules(draw: st.DrawFn, delay: int, opening: tuple[int, ...] = ()) -> tuple[int, ...]:
    """Up to 30 sparse windows of δ+1 steps, and then a few that may be bursts.

    `opening` fixes the number of plays in the first windows.
    """
    few = st.integers(0, min(delay + 1, max(1, delay // draw(st.sampled_from([17, 17, 5, 3])))))
    sizes = [*opening, *(draw(few) for _ in range(draw(st.integers(0, 30))))]
    sizes += draw(st.lists(few | st.integers(0, delay + 1), min_size=1, max_size=6))
    late = draw(st.integers(0, delay))
    plays: list[int] = []
    for window, size in enumerate(sizes):
        first = window * (delay + 1) + 1 + (late * window) % (delay + 2 - size)
        plays += range(first, first + size)
    return tuple(plays)
