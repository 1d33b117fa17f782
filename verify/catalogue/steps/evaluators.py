"""What the proofs cannot see: that a prior is the one asked for, and that R and N are sums."""

from collections import Counter
from dataclasses import dataclass
from math import comb, prod

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Arm, Instance, Policy, PolicyTree
from banditproof.model.arms.priors import IidPrior
from banditproof.model.exact import ONE, ZERO, Exact, Rational, show
from banditproof.model.policies.global_policy import Landed
from banditproof.model.policies.machine import Coin
from banditproof.model.policies.scripts import Script
from banditproof.verify.catalogue.cases import kinds_of, kinds_of_instance, small_cases
from banditproof.verify.catalogue.steps.cases import steady_arms
from banditproof.verify.catalogue.steps.references import (
    ChanceChoices,
    DrawnTape,
    Law,
    every_world,
    plays_of,
    run_alone,
    run_together,
)
from banditproof.verify.claims.claim import Property, premise, require
from banditproof.verify.strategies.arms import instances
from banditproof.verify.strategies.numbers import chances, positives


def _integral(a: Exact, b: int) -> Rational:
    """∫ θ^(a−1)·(1−θ)^(b−1) dθ over [0, 1], term by term."""
    return sum((ONE * (-1) ** k * comb(b - 1, k) / (a + k) for k in range(b)), ZERO)


def _beta_chance(a: Rational, b: int, tape: tuple[int, ...]) -> Rational:
    """Appendix B's density is θ^(a−1)·(1−θ)^(b−1), where θ is the chance of a 1."""
    premise(a > 0 and b > 0 and {*tape} <= {0, 1}, "a and b are positive, and outcomes 0 or 1")
    return _integral(a + tape.count(1), b + tape.count(0)) / _integral(a, b)


def _require_chance(prior: IidPrior, tape: tuple[Exact, ...], expected: Rational) -> None:
    node, reach = prior.root, ONE
    for outcome in tape:
        ways = {each.outcome: each[1:] for each in prior.branches(node)}
        chance, node = ways.get(outcome, (ZERO, node))
        reach *= chance
    for found in reach, prior.moment(Counter(tape)):
        require(found == expected, f"{tape} has the chance {show(found)}, not {show(expected)}")


def _beta_is_as_named(a: Rational, b: int, tape: tuple[int, ...]) -> dict[str, bool]:
    expected = _beta_chance(a, b, tape)
    _require_chance(model.Beta(a, b), tape, expected)
    return {"a ≠ b": a != b}


def _dirichlet_is_as_named(weights: tuple[int, ...], tape: tuple[int, ...]) -> dict[str, bool]:
    """The integral over the simplex is taken one outcome at a time."""
    premise(bool(weights) and all(weights), "the weights are positive")

    def volume(powers: list[int]) -> Rational:
        return prod((_integral(sum(powers[:i]), n) for i, n in enumerate(powers) if i), start=ONE)

    seen = [weight + tape.count(index) for index, weight in enumerate(weights)]
    possible = all(outcome < len(weights) for outcome in tape)
    expected = possible * volume(seen) / volume(list(weights))
    _require_chance(model.Dirichlet(weights), tape, expected)
    falling = model.Dirichlet(weights, [ONE / (index + 1) for index in range(len(weights))])
    _require_chance(falling, tuple(ONE / (index + 1) for index in tape), expected)
    return {"the tape is possible": possible, "the tape is impossible": not possible}


def _mixture_is_as_named(
    share: Rational, theta: Rational, a: Rational, b: int, tape: tuple[int, ...]
) -> dict[str, bool]:
    """A Beta prior with chance `share`, and else a known θ, which is given in two ways."""
    known = prod((theta if outcome else 1 - theta for outcome in tape), start=ONE)
    expected = share * _beta_chance(a, b, tape) + (1 - share) * known
    ways = [("1/3", model.Bernoulli(theta)), ("2/3", model.Categorical([theta, 1 - theta], [1, 0]))]
    nested = model.Mixture([(share, model.Beta(a, b)), (1 - share, model.Mixture(ways))])
    _require_chance(nested, tape, expected)
    return {"a component is ruled out": known == 0 < expected}


def _arm_is_as_named(bid: Rational, budget: Rational, delay: int, plays: int) -> dict[str, bool]:
    """A sure arm is played until an outcome lands, or else `plays` times."""
    premise(bid > 0 and plays > 0, "the bid and the plays are positive")
    sure, policy = model.Bernoulli(1), Script(tuple(range(1, plays + 1)), plays, gates=(0,))
    made = min(plays, delay + 1)
    whole_bids = sum(earlier * bid < budget for earlier in range(made))
    for arm, reward in [
        (Arm(sure), ONE),
        (Arm(sure, delay=delay, bid=bid), made * bid),
        (Arm(sure, delay=delay, bid=bid, budget=budget), min(made * bid, budget)),
        (
            Arm(sure, delay=delay, bid=bid, budget=budget, budget_rule="paper"),
            whole_bids * bid,
        ),
    ]:
        found = model.evaluate(policy, arm, plays).reward
        require(found == reward, f"a sure arm pays {show(found)}, and not {show(reward)}")
    return {"the budget binds": made * bid > budget}


def _require_sums(arm: Arm, horizon: int, policy: Policy) -> None:
    law, reward, plays = Law(arm), ZERO, ZERO

    def run(world: ChanceChoices) -> tuple[int, Rational]:
        tape = DrawnTape(law, world.choose)
        made = len(plays_of(run_alone(policy, horizon, arm.delay, tape, world.coin)))
        return made, tape.after(made).paid

    for chance, (made, paid) in every_world(run):
        reward, plays = reward + chance * paid, plays + chance * made
    for evaluate in model.evaluate, model.evaluate_given_theta:
        found = evaluate(policy, arm, horizon)
        require(
            (found.reward, found.plays) == (reward, plays),
            f"R, N are {show(found.reward)}, {show(found.plays)}, "
            f"but the runs add up to {show(reward)}, {show(plays)}",
        )


def _tree_adds_up(arm: Arm, horizon: int, policy: PolicyTree) -> dict[str, bool]:
    _require_sums(arm, horizon, policy)
    return kinds_of(arm, policy) | {"budgeted": arm.budget is not None}


def _long_run_adds_up(arm: Arm, gap: int, horizon: int, bias: Rational) -> dict[str, bool]:
    """It plays at intervals while a coin shows heads. The evaluator changes its unit on the way."""
    premise(gap > 0, "the gap is positive")
    _require_sums(arm, horizon, Script(tuple(range(1, horizon + 1, gap)), horizon, (1,), bias))
    return {"T ≥ 300": horizon >= 300}


@dataclass(frozen=True)
class _Picker:
    """Two coins and all the feedback so far choose a pick, which names an arm or idles."""

    picks: tuple[int, ...]
    arms: int
    start = 0

    def step(self, memory: int, landed: Landed, coin: Coin) -> tuple[int | None, int]:
        memory = (
            3 * memory + 1 + sum((arm + 1) * (1 + bool(x) + (x > 1)) for arm, x in landed.items())
        )
        pick = self.picks[memory % len(self.picks)]
        if pick % 5 == 4:
            pick += 1 if coin("1/3") else 2 * coin("2/5")
        arm = pick % (self.arms + 1)
        return None if arm == self.arms else arm, memory % 101


def _global_reward_adds_up(instance: Instance, picks: tuple[int, ...]) -> dict[str, bool]:
    premise(bool(picks), "there is a pick")
    policy, laws = _Picker(picks, len(instance.arms)), list(map(Law, instance.arms))

    def paid(world: ChanceChoices) -> Rational:
        tapes = [DrawnTape(law, world.choose) for law in laws]
        played = run_together(policy, instance.arms, tapes, [world.coin] * instance.horizon)
        return sum((tape.after(played.count(arm)).paid for arm, tape in enumerate(tapes)), ZERO)

    expected = sum((chance * total for chance, total in every_world(paid)), ZERO)
    found = model.expected_reward(policy, instance)
    require(found == expected, f"R is {show(found)}, but the runs add up to {show(expected)}")
    return kinds_of_instance(instance)


def _tapes(largest: int) -> st.SearchStrategy[tuple[int, ...]]:
    return st.lists(st.integers(0, largest), min_size=1, max_size=8).map(tuple)


_BETAS = {"a": positives(), "b": st.integers(1, 9), "tape": _tapes(1)}
_MIXTURES = {"share": chances(), "theta": chances(), **_BETAS}
_WEIGHTS = {
    "weights": st.lists(st.integers(1, 5), min_size=1, max_size=4).map(tuple),
    "tape": _tapes(2),
}
_SURE_ARMS = {
    "bid": positives(3),
    "budget": st.just(ZERO) | positives(),
    "delay": st.integers(0, 6),
    "plays": st.integers(1, 8),
}
_LONG_RUNS = {
    "arm": steady_arms(st.sampled_from([0, 3, 40, 150])),
    "gap": st.integers(15, 45),
    "horizon": st.sampled_from([400, 256, 300, 129]),
    "bias": chances(proper=True),
}
_PICKS = {"instance": instances(), "picks": st.lists(st.integers(0, 14), min_size=1).map(tuple)}

BETA = Property("the density", st.fixed_dictionaries(_BETAS), _beta_is_as_named, 30)
DIRICHLET = Property("the density", st.fixed_dictionaries(_WEIGHTS), _dirichlet_is_as_named, 50)
MIXTURE = Property("the density", st.fixed_dictionaries(_MIXTURES), _mixture_is_as_named, 50)
BILL = Property("a sure arm's bill", st.fixed_dictionaries(_SURE_ARMS), _arm_is_as_named, 50)
RUNS = Property("every run, added up", small_cases(), _tree_adds_up, 70)
LONG_RUNS = Property(
    "long runs, added up", st.fixed_dictionaries(_LONG_RUNS), _long_run_adds_up, 20
)
JOINT_RUNS = Property("every joint run", st.fixed_dictionaries(_PICKS), _global_reward_adds_up, 50)
