"""How arms take turns in the rounding, in Combine and in a market, checked run by run."""

from collections.abc import Hashable, Sequence
from itertools import product
from math import prod
from random import Random

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Action, Arm, Bernoulli, GlobalPolicy, Instance, Policy, allocation
from banditproof.model.algorithms.combine import Combine
from banditproof.model.allocation.pooling import Pool
from banditproof.model.arms.market import ImpressionType, Market, in_turns
from banditproof.model.exact import ONE, ZERO, Rational, RationalLike, show
from banditproof.model.lp import Column, LinearProgram, Optimal, Row, solve_exactly
from banditproof.model.planners.flat.lp2 import Lp2
from banditproof.model.policies.machine import Coin, Feedback
from banditproof.verify.catalogue.cases import crowds, kinds_of_instance
from banditproof.verify.catalogue.steps.cases import SEEDS, any_point, real_sizes, seeded, totals
from banditproof.verify.catalogue.steps.references import (
    ChanceChoices,
    DrawnTape,
    Flips,
    Law,
    Steps,
    any_flips,
    any_tape,
    every_world,
    plays_of,
    run_alone,
    run_together,
)
from banditproof.verify.claims.claim import Property, premise, require
from banditproof.verify.strategies.arms import arms, markets, priors
from banditproof.verify.strategies.numbers import positives

RUNS = 6
"""The tapes and falls of the coins that are tried for each instance."""


def _rounding_takes_turns(instance: Instance, seed: int) -> dict[str, bool]:
    """Arms with equal rates go by their index."""
    premise(not any(arm.delay for arm in instance.arms), "no arm has a delay")
    lp1, horizon, random = model.build_lp1(instance), instance.horizon, Random(seed)
    point, laws = model.solve_lp1(lp1).point, list(map(Law, instance.arms))
    policies, rounding = model.lp1_policies(lp1, point), model.rounding(instance)
    values = [totals(lp1, point, arm) for arm in instance.arms]
    rates = {index: reward / plays for index, (reward, plays) in enumerate(values) if plays}
    order, is_cut = sorted(rates, key=lambda index: (-rates[index], index)), False
    for _ in range(RUNS):
        tapes, coin = [any_tape(law, random) for law in laws], any_flips(random)
        played = run_together(rounding, instance.arms, tapes, [coin] * horizon)
        again, wanted = coin.again(), list[int | None]()
        for arm in order:
            wanted += [arm] * len(plays_of(run_alone(policies[arm], horizon, 0, tapes[arm], again)))
        expected = (wanted + [None] * horizon)[:horizon]
        require(played == expected, f"the rounding plays the arms {played}, and not {expected}")
        require(coin.made == again.made[: len(coin.made)], "the rounding flips other coins")
        is_cut |= len(wanted) > horizon
    return {"an arm is cut short": is_cut, "the order is not by index": order != sorted(order)}


class _Recorded:
    """A policy with a coin of its own, whose steps are recorded."""

    def __init__(self, policy: Policy, coin: Flips, stepping: list[Coin]) -> None:
        self.policy, self.coin, self.start, self._stepping = policy, coin, policy.start, stepping
        self.steps: Steps = []

    def step(self, state: Hashable, feedback: Feedback, coin: Coin) -> tuple[Action, Hashable]:
        self._stepping.append(self.coin)
        action, after = self.policy.step(state, feedback, coin)
        self._stepping.pop()
        self.steps.append((feedback, action))
        return action, after


def _by_priority(alone: dict[int, Steps], horizon: int) -> tuple[list[int | None], dict[int, int]]:
    """Each step's play and each arm's clock, which stops only if a lower index takes its step."""
    clocks, played = dict.fromkeys(alone, 0), list[int | None]()
    for _ in range(horizon):
        going = [arm for arm in alone if clocks[arm] < len(alone[arm])]
        wanting = [arm for arm in going if alone[arm][clocks[arm]][1] is Action.PLAY]
        played.append(min(wanting, default=None))
        for arm in going:
            clocks[arm] += arm not in wanting or arm == played[-1]
    return played, clocks


def _one_run(
    instance: Instance, policies: Sequence[Policy], laws: list[Law], random: Random
) -> int:
    """The most steps for which one arm is held up."""
    horizon, own = instance.horizon, any_flips(random)
    tapes, stepping = [any_tape(law, random) for law in laws], list[Coin]([own])
    watched = [_Recorded(policy, any_flips(random), stepping) for policy in policies]

    def coin(bias: RationalLike) -> bool:
        return stepping[-1](bias)

    played = run_together(Combine(instance, watched), instance.arms, tapes, [coin] * horizon)
    require(
        [bias for bias, _ in own.made] == [ONE / 4] * len(watched),
        "Combine does not flip one coin of chance 1/4 for each arm",
    )
    alone = {
        i: run_alone(each.policy, horizon // 2, instance.arms[i].delay, tapes[i], each.coin.again())
        for i, each in enumerate(watched)
        if own.made[i][1]
    }
    expected, clocks = _by_priority(alone, horizon)
    require(played == expected, f"Combine plays the arms {played}, and not {expected}")
    for i, each in enumerate(watched):
        require(
            each.steps == alone.get(i, [])[: max(len(each.steps), clocks.get(i, 0))],
            f"in Combine arm {i} does not see and do what it would alone",
        )
    steps = {i: [at for at, arm in enumerate(played, 1) if arm == i] for i in alone}
    lags = (a - b for i in alone for a, b in zip(steps[i], plays_of(alone[i]), strict=False))
    return max(lags, default=0)


def _clocks_are_local(instance: Instance, seed: int) -> dict[str, bool]:
    lp2, random, laws = model.build_lp2(instance), Random(seed), list(map(Law, instance.arms))
    policies = model.lp2_policies(lp2, any_point(lp2, random, splits=4))
    held = max(_one_run(instance, policies, laws, random) for _ in range(RUNS))
    late = held > 1 + max(arm.delay for arm in instance.arms) > 1
    return {"T ≥ 200": instance.horizon >= 200, "feedback lands while an arm is held up": late}


def _require_same_run(
    lp2: Lp2,
    point: Sequence[Rational],
    tapes: Sequence[DrawnTape],
    coin: Flips,
    played: Sequence[int | None],
) -> None:
    instance, again = lp2.instance, coin.again()
    combine = Combine(instance, model.lp2_policies(lp2, point))
    expected = run_together(combine, instance.arms, tapes, [again] * instance.horizon)
    require(
        (played, coin.made) == (expected, again.made),
        f"it plays the arms {played}, or flips its coins, unlike Combine on the optimal point",
    )


def _combine_is_on_the_optimum(instance: Instance, seed: int) -> dict[str, bool]:
    """`solve_lp2` returns only a point whose certificate has been checked."""
    lp2, random, laws = model.build_lp2(instance), Random(seed), list(map(Law, instance.arms))
    solution, combine = model.solve_lp2(lp2), model.combine(instance)
    for _ in range(RUNS):
        tapes, coin = [any_tape(law, random) for law in laws], any_flips(random)
        played = run_together(combine, instance.arms, tapes, [coin] * instance.horizon)
        _require_same_run(lp2, solution.point, tapes, coin, played)
    return kinds_of_instance(instance) | {"plays are scarce": solution.duals[-1] > 0}


def _best_value(market: Market, parts: Sequence[Lp2]) -> Rational:
    """The proof's LP: each bidder pays at most its budget, and at most what its arms earn."""
    columns = [Column(f"w{i}", 1, upper=budget) for i, (_, budget) in enumerate(market.budgets)]
    owed = {name: {index: ONE} for index, (name, _) in enumerate(market.budgets)}
    rows = []
    for each, part in zip(market.types, parts, strict=True):
        first, program = len(columns), part.program
        columns += [Column(f"y{first + j}") for j in range(len(program.columns))]
        rows += [Row("", {first + j: a for j, a in r.terms}, upper=r.upper) for r in program.rows]
        for (bidder, _), own in zip(each.arms, part.columns_by_arm(), strict=True):
            owed[bidder] |= {first + j: -program.columns[j].cost for j in own}
    rows += [Row("", terms, upper=0) for terms in owed.values()]
    solution = solve_exactly(LinearProgram(columns, rows, maximize=True))
    assert isinstance(solution, Optimal)
    return solution.objective


def _paid(market: Market, bills: Sequence[Rational]) -> Rational:
    total = ZERO
    for name, budget in market.budgets:
        pairs = zip(market.arms, bills, strict=True)
        owed = sum((bill for arm, bill in pairs if arm.bidder == name), ZERO)
        total += owed if budget is None else min(budget, owed)
    return total


def _bills(policy: GlobalPolicy, instance: Instance) -> dict[tuple[Rational, ...], Rational]:
    """The chance of each list of what the arms would pay, if each had its budget to itself."""
    laws, found = list(map(Law, instance.arms)), dict[tuple[Rational, ...], Rational]()

    def bills(world: ChanceChoices) -> tuple[Rational, ...]:
        tapes = [DrawnTape(law, world.choose) for law in laws]
        played = run_together(policy, instance.arms, tapes, [world.coin] * instance.horizon)
        return tuple(tape.after(played.count(arm)).paid for arm, tape in enumerate(tapes))

    for chance, due in every_world(bills):
        found[due] = found.get(due, ZERO) + chance
    return found


def _types_are_separate(market: Market, seed: int) -> dict[str, bool]:
    parts = [model.build_lp2(market.alone(each)) for each in market.types]
    points, random = Pool(market, parts).solve(False)[1], Random(seed)
    pairs, policy = list(zip(parts, points, strict=True)), allocation.combine(market)
    means = [totals(lp2, point, arm)[0] for lp2, point in pairs for arm in lp2.instance.arms]
    value, best = _paid(market, means), _best_value(market, parts)
    require(value == best == allocation.lp2(market), f"{show(value)} is not the LP's {show(best)}")
    laws = list(map(Law, market.arms))
    for _ in range(RUNS):
        tapes = [any_tape(law, random) for law in laws]
        coins = {each.name: any_flips(random) for each in market.types}
        order = market.order
        played = run_together(policy, market.arms, tapes, [coins[name] for name in order], order)
        for (name, own), (lp2, point) in zip(market.indices.items(), pairs, strict=True):
            here = [arm for arm, arriving in zip(played, order, strict=True) if arriving == name]
            local = [None if arm is None else arm - own.start for arm in here]
            _require_same_run(lp2, point, tapes[own.start : own.stop], coins[name], local)
    apart = (_bills(Combine(p.instance, model.lp2_policies(p, x)), p.instance) for p, x in pairs)
    paid = ZERO
    for fall in product(*(bills.items() for bills in apart)):
        due = [bill for bills, _ in fall for bill in bills]
        paid += prod((chance for _, chance in fall), start=_paid(market, due))
    reward = allocation.expected_reward(policy, market)
    require(reward == paid, f"it earns {show(reward)}, and independent bills pay {show(paid)}")
    unspent = _paid(market, [2 * mean for mean in means]) == 2 * value
    return {"the LP spends over half of a budget": not unspent, "two types": len(parts) > 1}


@st.composite
def _one_tight_budget(draw: st.DrawFn) -> Market:
    """Both types could use up the first bidder's budget, and the second bidder pays less."""
    offer = st.builds(Arm, priors(binary=True), delay=st.integers(0, 1), bid=st.integers(1, 3))
    cheap = Arm(Bernoulli("1/3"))
    types = [
        ImpressionType(name, draw(st.integers(4, 7)), {"a": draw(offer), "b": cheap})
        for name in "xy"
    ]
    budgets = {"a": draw(positives(3)), "b": draw(st.none() | positives(2))}
    return Market(budgets, types, draw(st.permutations(in_turns(types))))


_SURE = st.builds(Arm, st.just(Bernoulli(1)), bid=st.integers(1, 9), budget=st.integers(1, 9))
_MIXED = st.lists(arms(delays=st.just(0)) | _SURE, min_size=2, max_size=5)
_WITHOUT_DELAY = st.builds(Instance, st.integers(2, 6), _MIXED)
_CROWDS = crowds(st.integers(0, 2), st.integers(2, 14), 5)
_THREE_OUTCOMES = st.builds(Instance, st.integers(4, 10), st.lists(arms(), min_size=2, max_size=3))
_MARKETS = {"market": markets(max_arrivals=7) | _one_tight_budget(), "seed": SEEDS}

ROUNDING = Property("whose turn it is", seeded(_WITHOUT_DELAY), _rounding_takes_turns, 50)
CLOCKS = Property("each arm as if alone", seeded(_CROWDS | _THREE_OUTCOMES), _clocks_are_local, 40)
LONG_CLOCKS = Property("the same at real sizes", seeded(real_sizes(3)), _clocks_are_local, 6)
OPTIMAL = Property("the optimal point", seeded(_CROWDS), _combine_is_on_the_optimum, 25)
TYPES = Property("each type apart", st.fixed_dictionaries(_MARKETS), _types_are_separate, 30)
