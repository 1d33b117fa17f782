"""Every policy of each small setting in turn, with its leads followed in expectation."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple, TypeAlias

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Exact, show
from banditproof.model.policies.machine import Action, Setting, Steps
from banditproof.model.policies.moves import Arms, arm_of, play
from banditproof.model.policies.scripts import Flipping, Script
from banditproof.verify.checking.budgets import Clock, WorkBudget
from banditproof.verify.checking.evidence import Part
from banditproof.verify.checking.examiner import Examiner, passes_on_tape
from banditproof.verify.checking.exhaustive.choices import Admissible
from banditproof.verify.checking.exhaustive.coverage import Coverage, Plays, Space, SpentError
from banditproof.verify.checking.exhaustive.lazy import enumerate_lazily
from banditproof.verify.checking.exhaustive.merged import CannotMergeError, enumerate_merged
from banditproof.verify.checking.expectation.tiny_policies import every_policy
from banditproof.verify.checking.trials import FLIPPING, Trial, scripted
from banditproof.verify.contracts.clauses import Parameters, arms_chosen
from banditproof.verify.witnesses.trees import as_tree

BIASES = ONE / 2, ONE / 3, ONE / 1000, ONE * 999 / 1000
TIME_SHARE = 3 / 4
"""Of the time that is left, so that the later stages may still refute code that is very slow."""


class Share(NamedTuple):
    """What one setting adds to an enumeration, if every run of it passes."""

    own: dict[str, int]
    priors: dict[str, int]
    irregular: bool
    inspected: bool


Elsewhere: TypeAlias = Callable[[int, Clock], Share | None]
"""The share of the setting with this place in `settings`, if another process has run it."""


class Exhaustion:
    def __init__(
        self,
        examiner: Examiner,
        clock: Clock,
        budget: WorkBudget,
        outcomes: tuple[Exact, ...],
        priors: Part,
        elsewhere: Elsewhere | None = None,
    ) -> None:
        self.examiner, self.clock, self.outcomes, self.priors = examiner, clock, outcomes, priors
        self._budget, self.part = budget, Part("every policy")
        self.reached: dict[int | None, int] = {}
        """For each number of arms, every run up to this horizon was made."""
        self.covered: list[tuple[Space, Coverage]] = []
        self._depth: int | None = 0
        self._tired = clock.allowance(None, TIME_SHARE)
        self._work: int | None = None
        self._start = 0
        """The work that the present number of arms may have, and where its count starts."""
        self._elsewhere, self._shares = elsewhere, list[Share]()

    @property
    def irregular(self) -> bool:
        return any(s.irregular for s in self._shares) or any(c.irregular for _, c in self.covered)

    @property
    def inspected(self) -> bool:
        return any(s.inspected for s in self._shares) or any(c.inspected for _, c in self.covered)

    @property
    def is_complete(self) -> bool:
        """Whether the scope has runs in it, and all of them pass for every policy that it names."""
        return bool(self.in_scope) and not self.part.leads and not self.inspected

    @property
    def in_scope(self) -> list[tuple[Space, Coverage]]:
        """What was covered, at the horizons that were covered in full."""
        return [
            (space, coverage)
            for space, coverage in self.covered
            if space.setting.horizon <= self.reached.get(arms_chosen(space.parameters), 0)
        ]

    def run(self, horizon: int, delay: int, work: int | None) -> None:
        """Each number of arms has work of its own, and goes on until that is spent."""
        subject, longest = self.examiner.subject, self._budget.shaped_horizon
        combinations = list(subject.contract.combinations())
        if subject.contract.takes is not None and horizon > longest:
            raise LimitError(f"with `takes`, the limit on the horizon is {longest}")
        arms_of = list(map(arms_chosen, combinations))
        used = dict.fromkeys(arms_of, 0)
        try:
            for number, (steps, late, choice) in enumerate(settings(horizon, delay, len(arms_of))):
                if (arms := arms_of[choice]) not in used:
                    continue
                self._work = work and work * arms_of.count(arms) // min(arms or 1, 2)
                self._start = subject.watch.work - used.pop(arms)
                if self._covers(number, Setting(steps, late), combinations[choice]):
                    used[arms] = subject.watch.work - self._start
                    if late == delay and arms not in arms_of[choice + 1 :]:
                        self.reached[arms] = steps
        finally:
            self.part.scope = self._scope(delay)

    def _covers(self, number: int, setting: Setting, parameters: Parameters) -> bool:
        try:
            if not self._is_settled(number):
                self._exhaust(setting, parameters)
        except SpentError:
            return False
        except LimitError:
            self.part.too_large += 1
            return False
        return True

    def alone(self, setting: Setting, parameters: Parameters) -> Share | None:
        """One setting, with no limit on the work. `None` if some run of it fails on its tape."""
        self._exhaust(setting, parameters)
        share = Share(self.part.counts(), self.priors.counts(), self.irregular, self.inspected)
        return None if self.part.leads else share

    def _is_settled(self, number: int) -> bool:
        if self._elsewhere is None or len(self.covered) < self._budget.plain_settings:
            return False
        if (share := self._elsewhere(number, self.clock)) is None:
            self._depth = 0  # as it would be alone
            return False
        self.part.add(share.own)
        self.priors.add(share.priors)
        self._shares.append(share)
        return True

    def _spent(self) -> bool:
        """Once a run has failed, no horizon can be exhausted, and going on is worth less."""
        done = self.examiner.subject.watch.work - self._start
        is_spent = self._work is not None and done > self._work // (4 if self.part.leads else 1)
        return is_spent or self._tired()

    def _scope(self, delay: int) -> str:
        if not self.reached:
            return "no horizon in full"
        narrow = self.irregular or not self.examiner.subject.contract.reach.randomised
        horizons = " and ".join(
            f"T ≤ {top}" + ("" if arms is None else f" at {arms} arm{'' if arms == 1 else 's'}")
            for arms, top in self.reached.items()
        )
        scope = f"{horizons}, δ ≤ {delay}, outcomes {{{', '.join(map(show, self.outcomes))}}}"
        if self.inspected:
            return f"{scope}, deterministic policies only, whose states never repeat"
        return f"{scope}, {'deterministic policies only' if narrow else 'randomised policies too'}"

    def _exhaust(self, setting: Setting, parameters: Parameters) -> None:
        examiner, subject = self.examiner, self.examiner.subject
        idle = scripted(setting, parameters, ())
        terms = examiner.guarded(idle, lambda: subject.terms(setting, parameters))
        if terms is None:
            self.part.outside += 1
            return

        def takes(steps: Steps, played: Arms) -> bool:
            return subject.takes(steps, setting, parameters, played)

        shape, arms = takes if subject.contract.takes else None, arms_chosen(parameters)
        if shape and (1 + (arms or 1)) ** setting.horizon > 2**self._budget.shaped_horizon:
            raise LimitError("too many runs would have to be tested for the input's shape")
        admissible = examiner.guarded(idle, lambda: Admissible(setting.horizon, shape, arms))
        if admissible.start is None:
            self.part.outside += 1
            return
        space = Space(setting, parameters, terms, self.outcomes, admissible)
        busiest = busiest_run(space)
        for trial in busiest, busiest._replace(coins=(False, True) * setting.horizon):
            examiner.on_tape(trial)
        coverage = self._cover(space)
        self.covered.append((space, coverage))
        self.part.cases += coverage.runs
        self.part.changed += coverage.changed
        for trials in coverage.ends.values():
            examiner.on_tape(trials[-1])  # which audits its purity
        self._follow_leads(space, coverage)
        if (coverage.irregular or coverage.inspected) and subject.contract.reach.randomised:
            if setting.horizon <= 2:
                trees = (as_tree(Flipping(wins), terms.original, (0, 1)) for wins in FLIPPING)
                self._decide_each(Trial(setting, parameters, tree) for tree in trees)
            self._decide_each(map(busiest.randomised, BIASES))

    def _cover(self, space: Space) -> Coverage:
        while self._depth is not None:
            try:
                return enumerate_merged(self.examiner, space, self._spent, self._depth)
            except CannotMergeError as obstacle:
                self._depth = obstacle.depth
        return enumerate_lazily(self.examiner, space, self._spent)

    def _follow_leads(self, space: Space, coverage: Coverage) -> None:
        """Of the failing runs that end with the same plays, a few are leads, and the rest no cases.

        A tiny setting has few policies, and all of those are judged.
        """
        part, budgeted = self.part, self.examiner.subject.contract.reach.budgets
        failing = [end for end in coverage.ends if not passes_on_tape(space.terms, *end, budgeted)]
        if not failing:
            return
        runs = sum(coverage.counts[end] for end in failing)
        listed = every_policy(space.terms.original) if self.outcomes == (0, 1) else None
        if listed and self._decide_each(Trial(*space[:2], policy) for policy in listed):
            part.add({"leads": runs, "cleared": runs})
            return
        worst_first = sorted(failing, key=lambda end: (-_distance(*end), end))
        leads = [t._replace(outcomes=self.outcomes) for e in worst_first for t in coverage.ends[e]]
        part.cases -= runs - len(leads)
        part.changed = min(part.changed, part.cases)
        part.leads += len(leads)
        for lead in leads:
            if not self._tired() and self.examiner.clears(lead):
                part.cleared += 1
            else:
                part.uncleared.append(lead)

    def _decide_each(self, trials: Iterator[Trial]) -> bool:
        return self.examiner.decide_each(trials, self.priors, self._tired)


def _distance(asked: Plays, made: Plays) -> int:
    return sum(abs(n - m) for n, m in zip(asked, made, strict=True))


def settings(horizon: int, delay: int, combinations: int) -> list[tuple[int, int, int]]:
    """Each horizon and delay, with the number of each choice of parameters."""
    return list(product(range(1, horizon + 1), range(delay + 1), range(combinations)))


def busiest_run(space: Space) -> Trial:
    """A run that plays whenever its shape allows, each arm in turn, and meets every outcome."""
    plays, step, options = dict[int, int](), 0, space.admissible.start
    while options:
        moves = dict(space.admissible.moves[options])
        turns = [play((step + arm) % space.arms) for arm in range(space.arms)]
        action = next(a for a in (*turns, Action.WAIT, Action.STOP) if a in moves)
        step, options = step + (action is not Action.STOP), moves[action]
        if (arm := arm_of(action)) is not None:
            plays[step] = arm
    arms = tuple(plays.values())
    policy = Script(tuple(plays), step, arms=arms if any(arms) else (0,))
    return Trial(space.setting, space.parameters, policy, space.outcomes, space.outcomes[::-1])
