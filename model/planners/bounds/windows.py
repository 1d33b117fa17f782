"""An upper bound on the delayed optimum, from an LP of polynomial size.

Each arm's time is cut into windows of δ+1 steps, within which no play can learn from another. At
the start of each, the arm is shown all of its earlier outcomes, which can only help it, and picks a
number of plays. Its expected plays in the window are at most its shares of those steps, and the
arms' shares of a step add up to at most 1. The bound lies between the optimum and delay-free LP1.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.exact import Rational
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.planners.flat.batches import MAX_ENTRIES, BatchLp, Option, Stage, lay_out
from banditproof.model.planners.flat.numeric import solve_from_above, solve_with_pivots
from banditproof.model.rules.timing import window_length


class Windows(BatchLp):
    """The window LP. In place of one row of plays, it has columns for shares, and rows for them."""

    @cached_property
    def program(self) -> LinearProgram:
        horizon = self.instance.horizon
        columns, rows = list(self.flow_part[0]), list(self.flow_part[1])
        # Steps that lie in the same window of every arm can share their columns.
        cuts = {
            step for arm in self.starts for step in range(1, horizon + 1, window_length(arm.delay))
        }
        stretches = list(pairwise(sorted({*cuts, horizon + 1})))
        shares: list[dict[int, int]] = [{} for _ in stretches]
        for kind, (arm, copies) in enumerate(Counter(self.instance.arms).items()):
            windows: dict[int, dict[int, int]] = {}
            for (stage, _), place in self.numbers[arm].items():
                moves = enumerate(self.places[place].moves, self.first_columns[place])
                windows.setdefault(stage.step, {}).update((column, m.cost) for column, m in moves)
            for share, (first, _) in zip(shares, stretches, strict=True):
                windows[first - (first - 1) % window_length(arm.delay)][len(columns)] = -1
                share[len(columns)] = copies
                columns.append(Column(f"share_a{kind}_t{first}"))
            rows += [
                Row(f"window_a{kind}_t{step}", terms, upper=0) for step, terms in windows.items()
            ]
        for share, (first, end) in zip(shares, stretches, strict=True):
            rows.append(Row(f"steps_t{first}", share, upper=end - first))
        return LinearProgram(columns, rows, maximize=True)


def build_windows(instance: Instance, *, limit: int = MAX_ENTRIES) -> Windows:
    horizon = instance.horizon

    def options(arm: Arm, stage: Stage) -> Iterator[Option]:
        following = min(stage.step + window_length(arm.delay), horizon + 1)
        for plays in range(following - stage.step + 1):
            yield Option(
                f"play{plays}", plays, plays, Stage(following) if following <= horizon else None
            )

    return lay_out(Windows, "the window LP", instance, options, limit, horizon)


def upper_bound(instance: Instance, *, limit: int = MAX_ENTRIES) -> Rational:
    """An exact upper bound on OPT, for instances that are too large for `optimum` or LP1.

    It comes from an LP over windows of δ+1 steps, and is never above LP1 without delays.
    """
    return solve_with_pivots(build_windows(instance, limit=limit).program, instance.arms).objective


def upper_bound_float(instance: Instance, *, limit: int = MAX_ENTRIES) -> float:
    """The same bound from HiGHS. Its duals are repaired, which checks that it is not too low."""
    return solve_from_above(build_windows(instance, limit=limit).program, instance.horizon)[0]
