"""A counterexample in words, with its two runs side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import Categorical
from banditproof.model.exact import Exact, approximate, brief, show
from banditproof.model.execution.tape import Run, outcomes_read, plays_of_each, tapes_of
from banditproof.model.execution.timing import landed_by
from banditproof.model.policies.machine import Action, Pull, Setting
from banditproof.model.policies.tree import Act, Flip, Observe, PolicyTree, Stop, children
from banditproof.verify.columns import Row, grid, labelled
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


class Column(NamedTuple):
    """One step of two runs, or a stretch that is left out."""

    step: str
    original: str
    transformed: str


@dataclass(frozen=True)
class Timeline:
    """What the original and the result do in each step of one run."""

    original: tuple[str, ...]
    transformed: tuple[str, ...]
    plays: str
    """How many each makes in all, in words."""

    @property
    def steps(self) -> int:
        return max(1, len(self.original), len(self.transformed))

    def columns(self, most: int) -> list[Column]:
        """A long run keeps its first and last events, and those around the first difference."""
        pairs = list(zip_longest(self.original, self.transformed, fillvalue="-")) or [("-", "-")]
        shown = list(range(len(pairs)))
        if len(shown) > most:
            shown = [k for k in shown if {*pairs[k]} - {"-", Action.WAIT.value}] or [0]
        if len(shown) > most:
            parting = next((i for i, k in enumerate(shown) if len({*pairs[k]}) > 1), 0)
            middle = shown[max(0, parting - 1) :][: most // 3]
            shown = sorted({*shown[: most // 4], *middle, *shown[-(most // 3) :]})
        columns = []
        for before, k in pairwise([-1, *shown]):
            if k > before + 1:
                columns.append(Column("…", "…", "…"))
            columns.append(Column(str(k + 1), *pairs[k]))
        return columns


@dataclass(frozen=True)
class Account:
    """A counterexample in words. Printing it gives the terminal's text."""

    claimed: str
    found: str
    setting: str
    arms: str
    has_one_arm: bool
    notes: tuple[Row, ...]
    """On the original policy, where the run does not tell all."""
    timeline: Timeline
    is_one_of_many: bool
    """Whether the figures are expectations over other runs too."""

    @property
    def summary(self) -> str:
        """One line, for the witness file."""
        return f"claimed {self.claimed}, found {self.found}, at {self.setting}"

    def __str__(self) -> str:
        found = f"{self.found}      {self.setting}"
        if self.has_one_arm:
            rows = [("found", f"{found}, {self.arms}")]
        else:
            rows = [("found", found), ("arms", self.arms)]
        table = zip(Column._fields, *self.timeline.columns(MOST_COLUMNS), strict=True)
        lines = [labelled([("claimed", self.claimed), *rows, *self.notes]), "", grid(table)]
        if self.timeline.steps > MOST_COLUMNS:
            lines.append(f"  plays in all: {self.timeline.plays}")
        if self.is_one_of_many:
            lines.append(
                "  (This is one run. The figures above are expectations over all of them.)"
            )
        return "\n".join(lines)


def explain(subject: Subject, case: Counterexample, violation: Violation) -> Account:
    """Put a counterexample in words, which takes running the user's code on it."""
    notes = []
    if (own := subject.original(case.setting, case.parameters).delay) != case.setting.delay:
        notes.append(("original", f"runs at delay {own}, which it is written for"))
    if any(isinstance(node, Flip | Observe) for node in case.policy.nodes):
        notes.append(("policy", policy(case.policy, case.parameters)))
    runs = both_runs(subject, case)
    plays = " and ".join(
        f"{' + '.join(map(str, plays_of_each(run.arms, len(case.arms))))} by the {name}"
        for name, run in runs.items()
    )
    varies = any(len(each.prior.branches(each.prior.root)) > 1 for each in case.arms)
    tosses = any(run.coins for run in runs.values())
    return Account(
        *_figures(subject, case, violation),
        describe(case.setting, case.parameters),
        arms(case.arms),
        has_one_arm=len(case.arms) == 1,
        notes=(*notes, *states(case.states)),
        timeline=Timeline(_cells(runs["original"], case), _cells(runs["transformed"], case), plays),
        is_one_of_many=violation.found is not None and (varies or tosses),
    )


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
        claimed += f" {sign} {slack}"
        sides += f" {sign} {slack}"
        if kind == "reward":
            claimed += " × the largest payment"
            sides += f" × {brief(unit)}"
    if not found_is and any(brief(side) != show(side) for side in (found, original)):
        sides += f", by about {approximate(abs(violation.margin), 3)}"
    return claimed, sides


def _rounded(number: Exact) -> str:
    return show(number) if brief(number) == show(number) else f"about {approximate(number)}"


def arms(given: Sequence[Arm]) -> str:
    if len(given) == 1:
        return f"an arm that {_behaviour(given[0])}"
    return "; ".join(f"arm {k} {_behaviour(each)}" for k, each in enumerate(given))


def _behaviour(arm: Arm) -> str:
    words = f"has the prior {arm.prior!r}"
    if isinstance(arm.prior, Categorical):
        odds = {branch.outcome: branch.chance for branch in arm.prior.branches(arm.prior.root)}
        paying = [f"{brief(o)} with chance {brief(p)}" for o, p in odds.items() if o != 0]
        if not paying:
            words = "never pays"
        elif len(odds) > 1:
            words = f"pays {' or '.join(paying)}"
        else:
            words = "always pays" if 1 in odds else f"always pays {brief(max(odds))}"
    words += "" if arm.bid == 1 else f", bid {brief(arm.bid)}"
    return words + ("" if arm.budget is None else f", budget {brief(arm.budget)}")


def with_arms_named(tree: PolicyTree, parameters: Parameters) -> PolicyTree:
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
    tree = with_arms_named(tree, parameters)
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


def states(shown_as: str) -> Iterator[Row]:
    """A row for the plain values that stood for the original's states, if any did."""
    if labels := PLAIN_STATES[shown_as]:
        yield "states", "the policy starts in the state {}, and goes on to {}".format(*labels)


def chances(
    tape: Sequence[Exact], coins: Sequence[bool], setting: Setting, count: int
) -> Iterator[Row]:
    """Rows for the outcomes and coins of a run, where it has any."""
    if landed_by((1,), setting.horizon, setting.delay) or len(tape) > 1:
        for k, own in enumerate(tapes_of(tape, count)):
            whose = f"of arm {k}: " if count > 1 else ""
            yield "outcomes", f"{whose}{', '.join(map(brief, own[:20]))}, …"
    if coins:
        yield "coins", ", ".join("heads" if coin else "tails" for coin in coins[:12])


def _cells(run: Run, case: Counterexample) -> tuple[str, ...]:
    actions = [call.action.value for call in run.calls]
    outcomes = outcomes_read(case.tape, run.arms, len(run.plays), len(case.arms))
    is_global = arms_chosen(case.parameters) is not None
    for step, played, outcome in zip(run.plays, run.arms, outcomes, strict=True):
        actions[step - 1] = f"{f'arm {played}' if is_global else 'play'}→{brief(outcome)}"
    return tuple(actions)
