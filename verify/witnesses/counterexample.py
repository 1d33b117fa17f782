"""A counterexample, and the plain exact replay that alone can make it count."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from banditproof.model.arms.arm import Arm
from banditproof.model.arms.priors import IidPrior
from banditproof.model.errors import InputError
from banditproof.model.exact import Exact, Rational
from banditproof.model.execution.evaluation import evaluate
from banditproof.model.execution.tape import MAX_STEPS, run_on
from banditproof.model.policies.machine import Setting
from banditproof.model.policies.tree import Flip, PolicyTree
from banditproof.verify.contracts.clauses import Parameters
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.witnesses.trees import Total, as_tree, play_steps

Kind: TypeAlias = Literal["reward", "plays", "shape"]


@dataclass(frozen=True)
class Counterexample:
    horizon: int
    parameters: Parameters
    policy: PolicyTree
    arm: Arm
    tape: tuple[Exact, ...]
    coins: tuple[bool, ...]
    """With the tape, the one run that is shown, and on which a shape is judged."""
    states: str = "opaque"

    @property
    def setting(self) -> Setting:
        return Setting(self.horizon, self.arm.delay)


class Violation(NamedTuple):
    """For a bound, `found` is on the wrong side of `factor` × `original`."""

    kind: Kind
    found: Rational | None = None
    factor: Rational | None = None
    original: Rational | None = None


class NotCoveredError(InputError):
    """The contract claims nothing about this case."""


def longest_run(setting: Setting) -> int:
    """The most steps of a result that are recorded. It may well be slower than its original."""
    return max(MAX_STEPS, 10 * setting.horizon)


def replay(subject: Subject, case: Counterexample) -> Violation | None:
    """What the case breaks, if anything. Of the search, only the guards on user code take part."""
    setting, policy, arm = case.setting, Total(case.policy), case.arm
    if dict(case.parameters) not in map(dict, subject.contract.combinations()):
        raise NotCoveredError("its parameters are not among those that the contract lists")
    terms = subject.terms(setting, case.parameters)
    if terms is None:
        raise NotCoveredError("its setting does not meet the contract's premise")
    _require_covered(subject, case)
    if terms.reward is not None or terms.plays is not None:
        before = evaluate(policy, arm, setting.horizon)
        after = evaluate(subject.apply(policy, setting, case.parameters), arm, terms.horizon)
        if terms.reward is not None and after.reward < terms.reward * before.reward:
            return Violation("reward", after.reward, terms.reward, before.reward)
        if terms.plays is not None and after.plays > terms.plays * before.plays:
            return Violation("plays", after.plays, terms.plays, before.plays)
    output = subject.apply(policy, setting, case.parameters)
    steps = run_on(output, terms.setting, case.tape, case.coins, longest_run(setting)).plays
    return None if subject.gives(steps, setting, case.parameters) else Violation("shape")


def takes_every_run(
    subject: Subject, tree: PolicyTree, setting: Setting, parameters: Parameters
) -> bool:
    if subject.contract.takes is None:
        return True
    return all(subject.takes(steps, setting, parameters) for steps in play_steps(tree))


def _require_covered(subject: Subject, case: Counterexample) -> None:
    reach, outcomes = subject.contract.reach, {*case.arm.prior.outcomes, *case.tape}
    tree = case.policy
    if subject.contract.takes is not None:
        tree = as_tree(Total(tree), case.setting, outcomes).tree
    reasons = {
        "its prior has no θ": not isinstance(case.arm.prior, IidPrior),
        "the contract leaves out budgets": case.arm.budget is not None and not reach.budgets,
        "the contract leaves out randomised policies": not reach.randomised
        and any(isinstance(node, Flip) for node in case.policy.nodes),
        "the contract leaves out outcomes besides 0 and 1": not reach.any_outcomes
        and not outcomes <= {0, 1},
        "its policy lacks the shape that the contract takes": not takes_every_run(
            subject, tree, case.setting, case.parameters
        ),
    }
    for reason, applies in reasons.items():
        if applies:
            raise NotCoveredError(reason)
