"""What Hypothesis draws for a check: runs at real sizes, and small policies of every kind."""

from hypothesis import strategies as st

from banditproof.model.exact import ONE, Exact
from banditproof.model.policies.machine import Action, Setting
from banditproof.model.policies.moves import play
from banditproof.model.policies.tree import Act, PolicyTree
from banditproof.verify.checking.search.runs import run
from banditproof.verify.checking.trials import Trial
from banditproof.verify.contracts.clauses import arms_chosen
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.subject import Subject
from banditproof.verify.strategies import policies, seeded
from banditproof.verify.strategies.schedules import play_schedules
from banditproof.verify.witnesses.trees import Total

_OUTCOMES: list[tuple[Exact, ...]] = [(0, 1), (0, 1, 2), (0, ONE / 2, 1), (ONE / 3, 5)]


def _outcomes(contract: Transformation) -> st.SearchStrategy[tuple[Exact, ...]]:
    return st.sampled_from(_OUTCOMES if contract.reach.any_outcomes else _OUTCOMES[:1])


def large_runs(contract: Transformation, count: int, seed: int) -> list[Trial]:
    return list(seeded.generated(_large_runs(contract), count, seed))


def small_trials(subject: Subject, count: int, seed: int) -> list[Trial]:
    return list(seeded.generated(_small_trials(subject), count, seed))


@st.composite
def _large_runs(draw: st.DrawFn, contract: Transformation) -> Trial:
    delay = draw(st.integers(0, 8) | st.integers(0, 64) | st.integers(18, 160))
    plays = draw(play_schedules(delay))
    horizon = max([1, *plays]) + draw(st.integers(0, 2) | st.integers(0, 4000))
    tape = draw(st.lists(st.sampled_from(draw(_outcomes(contract))), min_size=1, max_size=11))
    coins = draw(st.lists(st.booleans(), max_size=7)) * 40
    waits = horizon if draw(st.integers(0, 5)) == 5 else 0
    return run(horizon, delay, plays, tuple(tape), waits)._replace(coins=tuple(coins))


@st.composite
def _small_trials(draw: st.DrawFn, subject: Subject) -> Trial:
    contract = subject.contract
    delay, outcomes = draw(st.integers(0, 3)), draw(_outcomes(contract))
    setting = Setting(delay + draw(st.integers(1, 6 - len(outcomes) // 3)), delay)
    own = subject.original(setting, next(contract.combinations()))
    tree = draw(policies(own, outcomes=outcomes, randomised=contract.reach.randomised))
    parameters = draw(st.sampled_from(list(contract.combinations())))
    if (arms := arms_chosen(parameters)) is not None:
        moves = st.sampled_from([play(arm) for arm in range(arms)])
        tree = PolicyTree(
            tuple(
                Act(draw(moves), n.then) if isinstance(n, Act) and n.action is Action.PLAY else n
                for n in tree.nodes
            )
        )
    return Trial(setting, parameters, Total(tree), outcomes, outcomes[::-1])
