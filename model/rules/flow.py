"""LP1 as a flow: a column is one arm's move in one state, and its value is that move's chance."""

from banditproof.model.rules.arithmetic import Scalar, ite, ratio


def flow_coefficient(leaves: Scalar, arrival: Scalar) -> Scalar:
    """A column's entry in a state's row: what leaves the state, less the chance of arriving."""
    return ite(leaves, 1, 0) - arrival


def supply(is_start: Scalar) -> Scalar:
    """The bound on a state's row. All flow enters at the arm's first state."""
    return ite(is_start, 1, 0)


def play_cost(plays: Scalar) -> Scalar:
    """A column's entry in the row that the arms share, which is bounded by the horizon."""
    return ite(plays, 1, 0)


def move_chance(flow: Scalar, inflow: Scalar) -> Scalar:
    """The chance that the policy read back from a solution makes a move whose flow is not 0."""
    return ratio(flow, inflow)
