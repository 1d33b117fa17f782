"""The tight example: a policy is its path of failures, and LP1 has the proof's point."""

from dataclasses import dataclass

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.exact import ONE, ZERO, show
from banditproof.model.policies.global_policy import Landed
from banditproof.model.policies.machine import Coin
from banditproof.verify.catalogue.tight_example import tight_example
from banditproof.verify.claims.claim import Property, premise, require


@dataclass(frozen=True)
class _UntilOnePays:
    """It plays the arms of its path in turn, and keeps the first one that pays."""

    path: tuple[int, ...]
    start = (0, None)

    def step(
        self, state: tuple[int, int | None], landed: Landed, coin: Coin
    ) -> tuple[int, tuple[int, int | None]]:
        step, kept = state
        kept = next((arm for arm, outcome in landed.items() if outcome), kept)
        return self.path[step] if kept is None else kept, (step + 1, kept)


def _is_its_path(path: tuple[int, ...]) -> dict[str, bool]:
    """`path` is the arm that is played at each step, for as long as none has paid."""
    instance = tight_example(n := len(path))
    premise(all(0 <= arm < n for arm in path), "each step names an arm")
    prior = instance.arms[0].prior
    pays, fresh = 1 - ONE / n, (1 - ONE / n) / n**2
    require(len(instance.arms) >= n, "some step has no fresh arm")
    nodes, reach, reward = [prior.root] * n, ONE, ZERO
    for step, arm in enumerate(path):
        failure, success = prior.branches(nodes[arm])
        require(
            success.chance < fresh if arm in path[:step] else success.chance == fresh,
            f"at step {step + 1} of the path a play succeeds with chance {show(success.chance)}",
        )
        require(prior.mean(success.posterior) == pays, "a success does not show a good arm")
        reward += reach * success.chance * (1 + pays * (n - step - 1))
        nodes[arm], reach = failure.posterior, reach * failure.chance
    found = model.expected_reward(_UntilOnePays(path), instance)
    require(found == reward, f"the policy earns {show(found)}, and its path {show(reward)}")
    return {"an arm is tried again": len(set(path)) < n}


def _has_the_point(n: int) -> None:
    """Try each arm with chance 1/N, and keep playing one that has paid."""
    lp1 = model.build_lp1(tight_example(n))
    pays, fresh = 1 - ONE / n, (1 - ONE / n) / n**2
    plays, reward = 1 + fresh * (n - 1), fresh * (1 + (n - 1) * pays)
    point, inflows = [], {0: 1 / plays}
    for index, place in enumerate(lp1.places):
        point += [ZERO, flow := inflows.get(index, ZERO)]
        for outcome, chance, after in place.moves[1].successors:
            inflows[after] = inflows.get(after, ZERO) + flow * chance * bool(index or outcome)
    for row in lp1.program.rows:
        assert row.upper is not None
        activity = sum((a * point[column] for column, a in row.terms), ZERO)
        require(activity <= row.upper, f"the point puts the row {row.name} at {show(activity)}")
    value = lp1.program.objective(point)
    require(value * plays == n * reward, f"the point is worth {show(value)}")


_PATHS = st.integers(2, 8).flatmap(lambda n: st.tuples(*[st.integers(0, n - 1)] * n))
PATH = Property("a path of failures", st.fixed_dictionaries({"path": _PATHS}), _is_its_path, 25)
POINT = Property(
    "LP1's point", st.fixed_dictionaries({"n": st.integers(2, 20)}), _has_the_point, 10
)
