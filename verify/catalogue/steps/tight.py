"""The tight example: a policy earns what the proof says it does, and LP1 is the proof's."""

from dataclasses import dataclass
from itertools import product

from hypothesis import strategies as st

from banditproof import model
from banditproof.model.exact import ONE, ZERO, Rational, show
from banditproof.model.policies.global_policy import Landed
from banditproof.model.policies.machine import Coin
from banditproof.proofs.paper.tight_arms import chance, posterior
from banditproof.proofs.paper.tight_point import FRESH, GOOD, arrival, column, next_state, states
from banditproof.verify.catalogue.tight_example import optimum_by_sum, tight_example
from banditproof.verify.claims.claim import Property, premise, require


@dataclass(frozen=True)
class _Tree:
    """At node i it plays `arms[i]`, or waits. It goes on to 2i + 2 if that pays, else to 2i + 1."""

    arms: tuple[int | None, ...]
    start = None

    def step(self, last: int | None, landed: Landed, coin: Coin) -> tuple[int | None, int]:
        node = 0 if last is None else 2 * last + 1 + any(landed.values())
        return self.arms[node], node


def _earns_by_its_beliefs(n: int, choices: tuple[int, ...]) -> dict[str, bool]:
    """A choice that is no arm is to wait."""
    premise(2 <= n <= 8 and len(choices) == 2**n - 1, "there is a choice for each history")
    s, arms = 1 - ONE / n, tuple(arm if 0 <= arm < n else None for arm in choices)

    def reward(node: int, beliefs: list[Rational]) -> Rational:
        if node >= len(arms):
            return ZERO
        if (arm := arms[node]) is None:
            return reward(2 * node + 1, beliefs)
        total = ZERO
        for pays in (False, True):
            after = [*beliefs[:arm], posterior(s, beliefs[arm], pays), *beliefs[arm + 1 :]]
            later = reward(2 * node + 1 + pays, after)
            total += chance(s, beliefs[arm], pays) * (int(pays) + later)
        return total

    found = model.expected_reward(_Tree(arms), tight_example(n))
    defined = reward(0, [ONE / n**2] * n)
    require(found == defined, f"the policy earns {show(found)}, and in the proof {show(defined)}")
    require(found <= optimum_by_sum(n), f"the policy earns {show(found)}, which is above the sum")
    return {
        "it waits first": arms[0] is None,
        "an arm is tried again": choices[0] == choices[1] < n,
    }


def _is_the_proofs_lp(n: int) -> None:
    lp1 = model.build_lp1(tight_example(n))
    s, p = 1 - ONE / n, ONE / n**2
    beliefs = {FRESH: p, GOOD: ONE, 2: posterior(s, p, False)}
    for state in range(2, n):
        beliefs[state + 1] = posterior(s, beliefs[state], False)
    labels = {0: (0, FRESH)}
    for index, place in enumerate(lp1.places):
        step, state = labels[index]
        for plays, move in zip((False, True), place.moves, strict=True):
            payment = chance(s, beliefs[state], True) * plays
            same = (place.copies, move.reward, move.cost) == (n, payment, plays)
            require(same, f"{move.name} in {place.name} is not paid and charged as in the proof")
            for outcome, _, after in move.successors:
                labels.setdefault(
                    after, (step + 1, next_state(state, outcome == 1) if plays else state)
                )
            targets = range(states(step + 1) if step + 1 < n else 0)
            ways = {(step + 1, to): arrival(s, beliefs[state], state, plays, to) for to in targets}
            for _, weight, after in move.successors:
                ways[labels[after]] = ways.get(labels[after], ZERO) - weight
            require(not any(ways.values()), f"{move.name} in {place.name} has other chances")
    every = [(step, state) for step in range(n) for state in range(states(step))]
    require(sorted(labels.values()) == every, "LP1 has other places than the proof")

    tried = 1 / (1 + p * s * (n - 1))
    columns = product(range(len(lp1.places)), (False, True))
    point = [column(*labels[index], plays, tried, tried * p * s) for index, plays in columns]
    for row in lp1.program.rows:
        assert row.upper is not None
        activity = sum((a * point[index] for index, a in row.terms), ZERO)
        require(activity <= row.upper, f"the point puts the row {row.name} at {show(activity)}")
    value = lp1.program.objective(point)
    require(value == n * tried * p * s * (1 + (n - 1) * s), f"the point is worth {show(value)}")


_TREES = st.integers(2, 5).flatmap(
    lambda n: st.fixed_dictionaries(
        {"n": st.just(n), "choices": st.tuples(*[st.integers(0, n)] * (2**n - 1))}
    )
)
POLICY = Property("a policy's reward", _TREES, _earns_by_its_beliefs, 40)
POINT = Property(
    "LP1's point", st.fixed_dictionaries({"n": st.integers(2, 20)}), _is_the_proofs_lp, 10
)
