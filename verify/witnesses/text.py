"""A counterexample in words, with its two runs side by side."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Categorical
from banditproof.model.exact import Exact, approximate, brief, show
from banditproof.model.execution.tape import Run, outcomes_read, plays_of_each, tapes_of
from banditproof.model.execution.timing import landed_by
from banditproof.model.policies.machine import Action, Pull, Setting
from banditproof.model.policies.tree import Act, Flip, Observe, PolicyTree, Stop, children
from banditproof.verify.contracts.clauses import Parameters, arms_chosen
from banditproof.verify.sandbox.protocol import PLAIN_STATES
from banditproof.verify.sandbox.subject import Subject, describe
from banditproof.verify.witnesses.counterexample import (
    Counterexample,
    Violation,
    both_runs,
    largest_payment,
)

MOST_COLUMNS = 12
MOST_BRANCHES = 12


def explain(subject: Subject, case: Counterexample, violation: Violation) -> list[str]:
    claimed, found = _figures(subject, case, violation)
    where = describe(case.setting, case.parameters)
    lines = [f"  claimed   {claimed}", f"  found     {found}      {where}"]
    if len(case.arms) == 1:
        lines[-1] += f", {arms(case.arms)}"
    else:
        lines.append(f"  arms      {arms(case.arms)}")
    if (own := subject.original(case.setting, case.parameters).delay) != case.setting.delay:
        lines.append(f"  original  runs at delay {own}, which it is written for")
    runs = both_runs(subject, case)
    if any(isinstance(node, Flip | Observe) for node in case.policy.nodes):
        lines.append(f"  policy    {policy(case.policy, case.parameters)}")
    lines += [*states(case.states), "", *_timelines(runs, case)]
    varies = any(len(each.prior.branches(each.prior.root)) > 1 for each in case.arms)
    if violation.found is not None and (varies or any(run.coins for run in runs.values())):
        lines.append("  (This is one run. The figures above are expectations over all of them.)")
    return lines


def _figures(subject: Subject, case: Counterexample, violation: Violation) -> tuple[str, str]:
    (kind, found, factor, original, allowance, found_is), contract = violation, subject.contract
    if kind == "comparison" and contract.compare is not None:
        return f"the two runs meet {contract.compare.name}", "a pair that does not"
    if found is None or factor is None or original is None:
        assert contract.gives is not None
        return f"the result is {contract.gives.name}", "a run that is not"
    relation, actual, sign = ("≥", "<", "−") if kind == "reward" else ("≤", ">", "+")
    claimed = f"{kind} {relation} {brief(factor)} × original"
    value = f"{found_is} about {approximate(found, 8)}" if found_is else _rounded(found)
    sides = f"{value} {actual} {brief(factor)} × {_rounded(original)}"
    if allowance is not None:
        unit = largest_payment(case.arms) if kind == "reward" else 1
        slack = brief(allowance / unit) if allowance > 0 else f"({brief(allowance / (unit or 1))})"
        claimed += f" {sign} {slack}" + " × the largest payment" * (kind == "reward")
        sides += f" {sign} {slack}" + f" × {brief(unit)}" * (kind == "reward")
    if not found_is and any(brief(side) != show(side) for side in (found, original)):
        sides += f", by about {approximate(abs(violation.margin), 3)}"
    return claimed, sides


def _rounded(number: Exact) -> str:
    return show(number) if brief(number) == show(number) else f"about {approximate(number)}"


def arms(given: Sequence[Arm]) -> str:
    if len(given) == 1:
        return arm(given[0])
    return "; ".join(
        f"arm {k} {arm(each).replace('an arm that ', '').replace('the prior', 'has the prior')}"
        for k, each in enumerate(given)
    )


def arm(given: Arm) -> str:
    prior = given.prior
    if not isinstance(prior, Categorical):
        words = f"the prior {prior!r}"
    else:
        odds = {branch.outcome: branch.chance for branch in prior.branches(prior.root)}
        paying = [f"{brief(o)} with chance {brief(p)}" for o, p in odds.items() if o != 0]
        sure = "always pays" if 1 in odds else f"always pays {brief(max(odds))}"
        pays = (
            "never pays"
            if not paying
            else sure
            if len(odds) == 1
            else f"pays {' or '.join(paying)}"
        )
        words = f"an arm that {pays}"
    words += "" if given.bid == 1 else f", bid {brief(given.bid)}"
    return words + ("" if given.budget is None else f", budget {brief(given.budget)}")


def labelled(tree: PolicyTree, parameters: Parameters) -> PolicyTree:
    """For showing only: each play of a global policy names its arm, even if that is arm 0."""
    if arms_chosen(parameters) is None:
        return tree
    return PolicyTree(
        tuple(
            replace(n, action=Pull(0)) if isinstance(n, Act) and n.action is Action.PLAY else n
            for n in tree.nodes
        )
    )


def policy(tree: PolicyTree, parameters: Parameters = ()) -> str:
    """The tree in one line. Beyond a dozen branchings, the rest is left out."""
    tree = labelled(tree, parameters)
    if (words := _gated(tree)) is not None:
        return words
    room = MOST_BRANCHES

    def path(index: int) -> str:
        nonlocal room
        actions = []
        while isinstance(node := tree.nodes[index], Act):
            actions.append(node.action.value)
            index = node.then
        words = _repeats(actions, 20)
        room -= isinstance(node, Flip | Observe)
        if isinstance(node, Flip | Observe) and room < 0:
            words.append("…")
        elif isinstance(node, Flip):
            words.append(
                f"(with chance {brief(node.bias)}: {path(node.heads)}; else {path(node.tails)})"
            )
        elif isinstance(node, Observe):
            cases = (f"on {brief(outcome)}: {path(child)}" for outcome, child in node.cases)
            words.append(f"({'; '.join(cases)})")
        else:
            words.append("stop")
        return ", ".join(words)

    return path(tree.start)


def _gated(tree: PolicyTree) -> str | None:
    """For a tree of many branchings, at each of which only one outcome lets it go on."""
    actions, gates, node = [], [], tree.nodes[tree.start]
    while not isinstance(node, Stop):
        onward = [child for child in children(node) if not isinstance(tree.nodes[child], Stop)]
        if isinstance(node, Act):
            actions.append(node.action.value)
        elif isinstance(node, Observe) and len(onward) == 1:
            gates.append(brief(next(o for o, child in node.cases if child in onward)))
        else:
            return None
        node = tree.nodes[onward[0]] if onward else Stop()
    if len(gates) <= MOST_BRANCHES:
        return None
    plan, wanted = ", ".join(_repeats(actions, 20)), ", ".join(_repeats(gates, 40))
    return f"{plan}, stop; but it stops as soon as the outcomes that it looks at are not {wanted}"


def _repeats(items: Sequence[str], most: int) -> list[str]:
    """As in "play×10", with the middle of a long list left out."""
    repeats = ((item, len(list(run))) for item, run in groupby(items))
    words = [item if n == 1 else f"{item}×{n}" for item, n in repeats]
    return words if len(words) <= most else [*words[: most // 2], "…", *words[1 - most // 2 :]]


def states(shown_as: str) -> list[str]:
    labels = PLAIN_STATES[shown_as]
    return (
        ["  states    the policy starts in the state {}, and goes on to {}".format(*labels)]
        if labels
        else []
    )


def chances(
    tape: Sequence[Exact], coins: Sequence[bool], setting: Setting, count: int
) -> list[str]:
    """Lines for the outcomes and coins of a run, where it has any."""
    lines = []
    if landed_by((1,), setting.horizon, setting.delay) or len(tape) > 1:
        for k, own in enumerate(tapes_of(tape, count)):
            whose = f"of arm {k}: " * (count > 1)
            lines.append(f"  outcomes  {whose}{', '.join(map(brief, own[:20]))}, …")
    if coins:
        lines.append(f"  coins     {', '.join('heads' if c else 'tails' for c in coins[:12])}")
    return lines


def cells(run: Run, case: Counterexample) -> dict[int, str]:
    actions = {step: call.action.value for step, call in enumerate(run.calls, 1)}
    outcomes = outcomes_read(case.tape, run.arms, len(run.plays), len(case.arms))
    is_global = arms_chosen(case.parameters) is not None
    for step, played, outcome in zip(run.plays, run.arms, outcomes, strict=True):
        actions[step] = f"{f'arm {played}' if is_global else 'play'}→{brief(outcome)}"
    return actions


def _timelines(runs: dict[str, Run], case: Counterexample) -> list[str]:
    """A long run keeps its first and last events, and those around the first difference."""
    rows = {name: cells(run, case) for name, run in runs.items()}
    steps = range(1, max(1, *map(len, rows.values())) + 1)
    shown = list(steps)
    if len(steps) > MOST_COLUMNS:
        idle = {None, Action.WAIT.value}
        events = [s for s in steps if {row.get(s) for row in rows.values()} - idle] or [1]
        differing = (i for i, s in enumerate(events) if len({r.get(s) for r in rows.values()}) > 1)
        middle = max(0, next(differing, 0) - 1)
        few = len(events) <= MOST_COLUMNS
        shown = events if few else sorted({*events[:3], *events[middle : middle + 4], *events[-4:]})
    columns = [["step", *rows]]
    for before, step in zip([0, *shown], shown, strict=False):
        if step > before + 1:
            columns.append(["…"] * (1 + len(rows)))
        columns.append([str(step), *(row.get(step, "-") for row in rows.values())])
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    lines = ["  " + "  ".join(row).rstrip() for row in zip(*padded, strict=True)]
    if len(shown) < len(steps):
        totals = " and ".join(
            f"{' + '.join(map(str, plays_of_each(run.arms, len(case.arms))))} by the {name}"
            for name, run in runs.items()
        )
        lines.append(f"  plays in all: {totals}")
    return lines
