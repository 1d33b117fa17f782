"""A counterexample, and the plain exact replay that alone can make it count."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from banditproof.model.arms.arm import Arm, Instance, with_delay
from banditproof.model.arms.priors import IidPrior
from banditproof.model.errors import InputError, LimitError
from banditproof.model.exact import ZERO, Exact, Rational
from banditproof.model.execution.evaluation import MAX_STATES, Value, evaluate
from banditproof.model.execution.performance import evaluate_global
from banditproof.model.execution.tape import MAX_STEPS, Run, run_on
from banditproof.model.policies.machine import GlobalSetting, Policy, Setting
from banditproof.model.policies.moves import AsGlobal
from banditproof.model.policies.tree import PolicyTree
from banditproof.verify.contracts.clauses import Parameters, arms_chosen
from banditproof.verify.contracts.terms import Terms
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.witnesses.enclosure import enclosures
from banditproof.verify.witnesses.trees import Total, as_tree, flips_coins, play_steps

Kind: TypeAlias = Literal["reward", "plays", "shape", "comparison"]

_FEW_STATES, _STATES_IN_A_STEP = 100_000, 20
"""An evaluation that needs more than this is first tried as an enclosure."""


@dataclass(frozen=True)
class Counterexample:
    horizon: int
    parameters: Parameters
    policy: PolicyTree
    arms: tuple[Arm, ...]
    """They have one delay, which is the result's."""
    tape: tuple[Exact, ...]
    """The arms' tapes, interleaved."""
    coins: tuple[bool, ...]
    """With the tape, the one run that is shown, and on which a shape or comparison is judged."""
    states: str = "opaque"

    @property
    def setting(self) -> Setting:
        return Setting(self.horizon, self.arms[0].delay)

    @property
    def outcomes(self) -> set[Exact]:
        return {*(outcome for arm in self.arms for outcome in arm.prior.outcomes), *self.tape}


class Violation(NamedTuple):
    """For a bound, `found` is on the wrong side of `factor` × `original`, and its slack."""

    kind: Kind
    found: Rational | None = None
    factor: Rational | None = None
    original: Rational | None = None
    allowance: Rational | None = None
    """What the slack comes to, if there is any. For reward that is slack × the largest payment."""
    found_is: Literal["at most", "at least"] | None = None
    """Is set if `found` is not the result's value, but the end of an enclosure of it."""

    @property
    def margin(self) -> Rational:
        """By how much the bound holds, which for a real violation is negative."""
        assert self.found is not None and self.factor is not None  # noqa: PT018
        gain = self.found - self.factor * (self.original or ZERO)
        return (gain if self.kind == "reward" else -gain) + (self.allowance or ZERO)


class NotCoveredError(InputError):
    """The contract claims nothing about this case."""


def longest_run(setting: Setting) -> int:
    """The most steps of a result that are recorded. It may well be slower than its original."""
    return max(MAX_STEPS, 10 * setting.horizon)


def replay(subject: Subject, case: Counterexample) -> Violation | None:
    """What the case breaks, if anything. Of the search, only the guards on user code take part."""
    setting, parameters = case.setting, case.parameters
    if arms_chosen(parameters) not in (subject.contract.arms or [None]):
        raise NotCoveredError("its number of arms is not one that the contract claims")
    if dict(case.parameters) not in map(dict, subject.contract.combinations()):
        raise NotCoveredError("its parameters are not among those that the contract lists")
    terms = subject.terms(setting, parameters)
    if terms is None:
        raise NotCoveredError("its setting does not meet the contract's premise")
    _require_covered(subject, case, terms)
    for bound in _deciding_bounds(subject, case, terms):
        if bound.margin < 0:
            return bound
    original, result = (run[:2] for run in both_runs(subject, case).values())
    if not subject.gives(result[0], setting, parameters, result[1]):
        return Violation("shape")
    if flips_coins(case.policy) or subject.compares(original, result, setting, parameters):
        return None
    return Violation("comparison")


def bounds(
    subject: Subject, case: Counterexample, terms: Terms, limit: int = MAX_STATES
) -> Iterator[Violation]:
    """Both sides of each bound that the contract states, whether it holds or not."""
    if terms.reward is None and terms.plays is None:
        return
    policy = Total(case.policy)
    before = _value(policy, case.arms, terms.original, limit)
    output = subject.apply(policy, case.setting, case.parameters)
    after = _value(output, case.arms, terms.setting, limit)
    yield from _sides(case, terms, before, after)


def _deciding_bounds(subject: Subject, case: Counterexample, terms: Terms) -> list[Violation]:
    """As `bounds`. If the result has many states, a bound that fails on an enclosure will do."""
    few = _FEW_STATES + _STATES_IN_A_STEP * max(terms.horizon, case.horizon)
    with suppress(LimitError):
        return list(bounds(subject, case, terms, min(few, MAX_STATES)))
    policy = Total(case.policy)
    before = _value(policy, case.arms, terms.original, MAX_STATES)
    output = subject.apply(policy, case.setting, case.parameters)
    for best in enclosures(output, case.arms, terms.setting):
        for side in _sides(case, terms, before, best):
            if side.margin < 0:
                return [side._replace(found_is="at most" if side.kind == "reward" else "at least")]
    return list(bounds(subject, case, terms))


def _sides(case: Counterexample, terms: Terms, before: Value, after: Value) -> Iterator[Violation]:
    if terms.reward is not None:
        allowance = terms.reward_slack * largest_payment(case.arms) if terms.reward_slack else None
        yield Violation("reward", after.reward, terms.reward, before.reward, allowance)
    if terms.plays is not None:
        yield Violation("plays", after.plays, terms.plays, before.plays, terms.plays_slack or None)


def _value(policy: Policy, arms: Sequence[Arm], setting: Setting, limit: int) -> Value:
    if setting.horizon == 0:
        return Value(ZERO, ZERO)
    instance = with_delay(Instance(setting.horizon, arms), setting.delay)
    if not isinstance(setting, GlobalSetting):
        return evaluate(policy, instance.arms[0], setting.horizon, limit=limit)
    found = evaluate_global(AsGlobal(policy), instance, limit=limit * len(arms))
    return Value(found.reward, sum(found.plays, ZERO))


def largest_payment(arms: Sequence[Arm]) -> Rational:
    """Of any one play. A first play pays the most, since none of the budget is spent."""
    firsts = ((arm, each) for arm in arms for each in arm.prior.branches(arm.prior.root))
    return max(arm.charge(ZERO, branch.outcome)[0] for arm, branch in firsts)


def both_runs(subject: Subject, case: Counterexample) -> dict[str, Run]:
    terms = subject.terms(case.setting, case.parameters)
    assert terms is not None
    original, limit = Total(case.policy), longest_run(case.setting)
    output = subject.apply(original, case.setting, case.parameters)
    return {
        "original": run_on(original, terms.original, case.tape, case.coins, limit),
        "transformed": run_on(output, terms.setting, case.tape, case.coins, limit),
    }


def takes_every_run(
    subject: Subject, tree: PolicyTree, setting: Setting, parameters: Parameters
) -> bool:
    if subject.contract.takes is None:
        return True
    return all(subject.takes(steps, setting, parameters, arms) for steps, arms in play_steps(tree))


def _require_covered(subject: Subject, case: Counterexample, terms: Terms) -> None:
    reach, outcomes = subject.contract.reach, case.outcomes
    tree = case.policy
    if subject.contract.takes is not None:
        tree = as_tree(Total(tree), terms.original, outcomes).tree
    reasons = {
        "its prior is not i.i.d.": not all(isinstance(arm.prior, IidPrior) for arm in case.arms),
        "the contract leaves out budgets": not reach.budgets
        and any(arm.budget is not None for arm in case.arms),
        "the contract leaves out randomised policies": not reach.randomised
        and flips_coins(case.policy),
        "the contract leaves out outcomes besides 0 and 1": not reach.any_outcomes
        and not outcomes <= {0, 1},
        "its policy lacks the shape that the contract takes": not takes_every_run(
            subject, tree, case.setting, case.parameters
        ),
    }
    for reason, applies in reasons.items():
        if applies:
            raise NotCoveredError(reason)
