"""Statements and constructions that are false as printed, or under a natural reading.

Each property runs the real code, and a search finds and shrinks its counterexample at run time.
"""

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Arm, Bernoulli, Instance, Mixture, Setting
from banditproof.model.arms.beliefs import Beliefs
from banditproof.model.exact import ONE, ZERO, Rational, show
from banditproof.model.lp import LinearProgram, Optimal, Row, solve_reference
from banditproof.model.planners.lp2 import Lp2
from banditproof.model.policies.scripts import Script
from banditproof.model.policies.tree import PolicyTree
from banditproof.model.transformations import shapes
from banditproof.proofs.paper import shadow_budget
from banditproof.verify.catalogue.cases import false_claim, jackpot_then_steady, small_cases
from banditproof.verify.catalogue.tight_example import tight_example  # noqa: F401 (for old imports)
from banditproof.verify.claims.claim import Claim, Erratum, Property, premise, require
from banditproof.verify.strategies.arms import arms, betas, priors

COIN = Mixture([("1/2", Bernoulli(0)), ("1/2", Bernoulli(1))])


def _budgeted_identity(arm: Arm) -> None:
    beliefs = Beliefs(arm)
    first = beliefs.batch(beliefs.start, 1).reward
    second = beliefs.batch(beliefs.start, 2).reward - first
    require(
        first == second, f"the first play is worth {show(first)}, and the second {show(second)}"
    )


def _cut_by_steps(arm: Arm, horizon: int, policy: PolicyTree) -> None:
    whole, half = (
        model.evaluate(policy, arm, steps).reward for steps in (horizon, -(-horizon // 2))
    )
    require(2 * half >= whole, f"half of {horizon} steps earn {show(half)} of {show(whole)}")


def _cut_under_a_cap(jackpot: int) -> None:
    arm = jackpot_then_steady(jackpot)
    whole, setting = Script((1, 2), end=2), Setting(2)
    rewards = [
        model.evaluate(p, arm, 2).reward for p in (model.truncate(whole, setting, "1/2"), whole)
    ]
    require(
        2 * rewards[0] >= rewards[1],
        f"one play earns {show(rewards[0])}, and two {show(rewards[1])}",
    )


def _global_truncation(arm: Arm, half: int) -> None:
    short, long = (model.optimum(Instance(steps, [arm, arm])) for steps in (half, 2 * half))
    require(
        2 * short >= long, f"OPT({half}) = {show(short)} < OPT({2 * half})/2 = {show(long / 2)}"
    )


def _grown_block_waits(delay: int, size: int) -> None:
    """One play, and a block of `size` after it, which is large enough to need plays of its own."""
    premise(0 < size <= delay + 1, "the second block fits")
    setting = Setting(2 * (2 * delay + 1), delay)
    original = Script((1, *range(2 * delay + 2, 2 * delay + 2 + size)), end=2 * delay + 1 + size)
    plays = model.run(model.compact(original, setting), setting, [1] * setting.horizon).play_steps
    grown = sum(step <= 2 * delay + 1 for step in plays)
    require(
        shapes.is_delay_free(plays, delay, ONE / 17),
        f"at δ = {delay} a block of 1 play grows to {grown} ≥ δ/17, and the policy then waits",
    )


def _an_eighth_survives(delay: int, horizon: int) -> None:
    """One empty block, which is within α·T/δ, and then a play at every step up to 2T."""
    premise(delay > 0 and horizon >= 8 * delay, "one block is at most T/(8δ) blocks")
    policy = Script(tuple(range(2 * delay + 2, 2 * horizon + 1)), end=2 * horizon)
    arm = Arm(Bernoulli(1), delay=delay)
    cut = model.cut_at_half(policy, Setting(horizon, delay))
    kept, whole = (model.evaluate(each, arm, 2 * horizon).reward for each in (cut, policy))
    require(8 * kept >= whole, f"at δ = {delay} and T = {horizon}, {show(kept / whole)} survives")


def _printed_lp2_is_worth_something(arm: Arm, horizon: int) -> None:
    lp2 = model.build_lp2(Instance(horizon, [arm]))
    printed, corrected = solve_reference(model.printed_lp2(lp2)), model.solve_lp2(lp2).objective
    assert isinstance(printed, Optimal)
    require(
        printed.objective > 0 or corrected == 0,
        f"its optimum is 0, and a policy earns {show(corrected)}",
    )


def _states_may_sum_to_one(horizon: int) -> None:
    """The printed rows, with one unit flowing into the first state."""
    lp2 = model.build_lp2(Instance(horizon, [Arm(Bernoulli(1))]))
    printed, first = model.printed_lp2(lp2), f"inflow_{lp2.places[0].name}"
    rows = [
        Row(first, dict(row.terms), lower=-1, upper=-1) if row.name == first else row
        for row in printed.rows
    ]
    found = solve_reference(LinearProgram(printed.columns, rows, maximize=True))
    assert isinstance(found, Optimal)
    best = model.solve_lp2(lp2).objective
    require(found.objective >= best, f"a sure arm earns {show(found.objective)} of {show(best)}")


def continuous_while_it_pays(lp2: Lp2) -> list[Rational]:
    point, inflows = [], {0: ONE}
    for index, place in enumerate(lp2.places):
        for move in place.moves:
            taken = move.name == "enter" or (move.name == "play" and move.reward > 0)
            point.append(inflows.get(index, ZERO) if taken else ZERO)
            for _, chance, after in move.successors:
                inflows[after] = inflows.get(after, ZERO) + chance * point[-1]
    return point


def _no_delay_mode_counts_its_plays(delay: int, half: int) -> None:
    arm = Arm(COIN, delay=delay)
    lp2 = model.build_lp2(Instance(2 * half, [arm]))
    point = continuous_while_it_pays(lp2)
    printed = model.printed_lp2(lp2).rows[-1]
    counted = sum((a * point[column] for column, a in printed.terms), ZERO)
    made = model.evaluate(model.lp2_policies(lp2, point)[0], arm, half).plays
    require(made <= counted, f"it counts {show(counted)} plays, and {show(made)} are made")


def _shadow_budget_keeps_half(bid: int, budget: int) -> None:
    """The shadow budget is the largest whole number of bids within the budget."""
    premise(bid > 0, "the bid is positive")
    sure = [Arm(Bernoulli(1), bid=bid, budget=b) for b in (budget // bid * bid, budget)]
    shadow, real = (model.optimum(Instance(1 + budget // bid, [arm])) for arm in sure)
    require(2 * shadow >= real, f"a bid of {bid} earns {show(shadow)} in place of {show(real)}")


def _capped_bid_keeps_half(bid: int, budget: int) -> dict[str, bool]:
    _shadow_budget_keeps_half(min(bid, budget), budget)
    return {"the bid is above the budget": bid > budget}


_SMALL = st.integers(1, 4)

CLAIMS = (
    false_claim(
        "martingale.budget.printed",
        "§2",
        "With a budget folded into the states, their rewards are still a martingale.",
        Erratum("missing premise", "martingale.budget"),
        _budgeted_identity,
        arm=st.builds(Arm, priors(binary=True), budget=_SMALL, budget_rule=st.just("paper")),
    ),
    false_claim(
        "truncation.by-steps",
        "Theorem 1, misread",
        "Keeping half of a policy's steps, and not of its plays, keeps half of its reward.",
        Erratum("not the paper's claim", "truncation.inequality"),
        _cut_by_steps,
        all_of=small_cases(arms(priors=betas(), delays=st.just(0), budgets=False)),
    ),
    false_claim(
        "truncation.any-martingale",
        "Theorem 1, misread",
        "Under a hard cap, truncation needs only martingale means, and no i.i.d. outcomes.",
        Erratum("not the paper's claim", "truncation.inequality"),
        _cut_under_a_cap,
        jackpot=st.integers(1, 20),
    ),
    false_claim(
        "truncation.global",
        "§3",
        "Truncation holds for global policies: OPT(T/2) ≥ OPT(T)/2. The paper denies this too.",
        Erratum("not the paper's claim", "truncation.inequality"),
        _global_truncation,
        arm=arms(priors=betas(), delays=st.just(0), budgets=False),
        half=st.integers(1, 2),
    ),
    false_claim(
        "compaction.bank.construction",
        "Lemma 4",
        "Growing kept blocks 17 times leaves the policy 1/17-delay-free, as Definition 4 needs.",
        Erratum("real gap", "compaction.bank"),
        _grown_block_waits,
        all_of=st.integers(1, 40).map(lambda delay: {"delay": delay, "size": delay + 1}),
    ),
    false_claim(
        "truncation.half-horizon.finite",
        "Lemma 5",
        "With o(1) read as 0: cut at T/2, a policy of at most T/(8δ) blocks keeps 1/8 of R.",
        Erratum("real gap", "truncation.half-horizon"),
        _an_eighth_survives,
        all_of=st.builds(
            lambda d, more: {"delay": d, "horizon": 8 * d + more}, _SMALL, st.integers(0, 3)
        ),
    ),
    false_claim(
        "lp.lp2.printed",
        "LP2",
        "LP2's optimum is positive whenever some policy in it earns anything.",
        Erratum("slip of notation", "lp.lp2"),
        _printed_lp2_is_worth_something,
        arm=arms(priors=betas(), budgets=False),
        horizon=st.integers(2, 4),
    ),
    false_claim(
        "lp.lp2.states",
        "LP2",
        "With an inflow added, the row Σ x ≤ 1 over the states of all times costs LP2 nothing.",
        Erratum("slip of notation", "lp.lp2"),
        _states_may_sum_to_one,
        horizon=st.integers(2, 6),
    ),
    false_claim(
        "lp.lp2.no-delay",
        "LP2",
        "In its no-delay mode, LP2 counts the plays that are made under true delay.",
        Erratum("real gap", "lp.lp2"),
        _no_delay_mode_counts_its_plays,
        delay=st.integers(0, 3),
        half=_SMALL,
    ),
    false_claim(
        "lp.shadow-budget.printed",
        "App. A",
        "Rounding a budget down to a whole number of bids loses at most half of the reward.",
        Erratum("missing premise", "lp.shadow-budget"),
        _shadow_budget_keeps_half,
        bid=_SMALL,
        budget=_SMALL,
    ),
    Claim(
        "lp.shadow-budget",
        "Once the bid is capped at the budget, rounding the budget down keeps half of any total.",
        shadow_budget.rounding_down,
        [
            Property(
                "a sure arm",
                st.fixed_dictionaries({"bid": st.integers(1, 9), "budget": st.integers(1, 9)}),
                _capped_bid_keeps_half,
            )
        ],
        paper="App. A, repaired",
    ),
)
