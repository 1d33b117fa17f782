"""A counterexample in words, with its two runs side by side."""

from collections.abc import Sequence
from itertools import groupby

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Categorical
from banditproof.model.exact import Exact, approximate, brief, show
from banditproof.model.execution.tape import Run, run_on
from banditproof.model.execution.timing import landed_by
from banditproof.model.policies.machine import Action, Setting
from banditproof.model.policies.tree import Act, Flip, Observe, PolicyTree, Stop, children
from banditproof.verify.sandbox.protocol import PLAIN_STATES
from banditproof.verify.sandbox.subject import Subject, describe
from banditproof.verify.witnesses.counterexample import Counterexample, Violation, longest_run
from banditproof.verify.witnesses.trees import Total

MOST_COLUMNS = 12
MOST_BRANCHES = 12


def explain(subject: Subject, case: Counterexample, violation: Violation) -> list[str]:
    claimed, found = _figures(subject, violation)
    where = f"{describe(case.setting, case.parameters)}, {arm(case.arm)}"
    lines = [f"  claimed   {claimed}", f"  found     {found}      {where}"]
    runs = both_runs(subject, case)
    if any(isinstance(node, Flip | Observe) for node in case.policy.nodes):
        lines.append(f"  policy    {policy(case.policy)}")
    lines += [*states(case.states), "", *_timelines(runs, case.tape)]
    varies = len(case.arm.prior.branches(case.arm.prior.root)) > 1
    if violation.kind != "shape" and (varies or any(run.coins for run in runs.values())):
        lines.append("  (This is one run. The figures above are expectations over all of them.)")
    return lines


def both_runs(subject: Subject, case: Counterexample) -> dict[str, Run]:
    terms = subject.terms(case.setting, case.parameters)
    assert terms is not None
    original, limit = Total(case.policy), longest_run(case.setting)
    output = subject.apply(original, case.setting, case.parameters)
    return {
        "original": run_on(original, case.setting, case.tape, case.coins, limit),
        "transformed": run_on(output, terms.setting, case.tape, case.coins, limit),
    }


def _figures(subject: Subject, violation: Violation) -> tuple[str, str]:
    kind, found, factor, original = violation
    if found is None or factor is None or original is None:
        assert subject.contract.gives is not None
        return f"the result is {subject.contract.gives.name}", "a run that is not"
    claimed, actual = ("≥", "<") if kind == "reward" else ("≤", ">")
    sides = f"{_rounded(found)} {actual} {brief(factor)} × {_rounded(original)}"
    if any(brief(side) != show(side) for side in (found, original)):
        sides += f", by about {approximate(abs(found - factor * original), 3)}"
    return f"{kind} {claimed} {brief(factor)} × original", sides


def _rounded(number: Exact) -> str:
    return show(number) if brief(number) == show(number) else f"about {approximate(number)}"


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


def policy(tree: PolicyTree) -> str:
    """The tree in one line. Beyond a dozen branchings, the rest is left out."""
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


def chances(tape: Sequence[Exact], coins: Sequence[bool], setting: Setting) -> list[str]:
    """Lines for the outcomes and coins of a run, where it has any."""
    lines = []
    if landed_by((1,), setting.horizon, setting.delay) or len(tape) > 1:
        lines.append(f"  outcomes  {', '.join(map(brief, tape[:20]))}, …")
    if coins:
        lines.append(f"  coins     {', '.join('heads' if c else 'tails' for c in coins[:12])}")
    return lines


def cells(run: Run, tape: Sequence[Exact]) -> dict[int, str]:
    actions = {step: call.action.value for step, call in enumerate(run.calls, 1)}
    return actions | {s: f"play→{brief(tape[k % len(tape)])}" for k, s in enumerate(run.plays)}


def _timelines(runs: dict[str, Run], tape: Sequence[Exact]) -> list[str]:
    """A long run keeps its first and last events, and those around the first difference."""
    rows = {name: cells(run, tape) for name, run in runs.items()}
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
        totals = " and ".join(f"{len(run.plays)} by the {name}" for name, run in runs.items())
        lines.append(f"  plays in all: {totals}")
    return lines
