"""Run a learner: an object that keeps what it learns, and is therefore made afresh for each run."""

import reprlib
import traceback
import weakref
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from statistics import mode
from typing import Any, NamedTuple, Protocol, TypeAlias

from banditproof.model.arms.arm import Instance
from banditproof.model.arms.market import Market
from banditproof.model.errors import PolicyError
from banditproof.model.exact import Exact, to_float
from banditproof.model.execution.guard import Allowance, noting_seeds
from banditproof.model.execution.memory import Memory
from banditproof.model.policies.global_policy import is_choice
from banditproof.model.simulation.pace import Tick
from banditproof.model.simulation.runs import play, seed_of
from banditproof.model.simulation.tapes import Tape


class Learner(Protocol):
    """A bandit algorithm that keeps what it learns on itself, as those of most libraries do."""

    def choose(self) -> int:
        """The index of the arm to play at this step."""

    def update(self, arm: int, outcome: float, /) -> object:
        """Called when an outcome lands, before that step's `choose`. A whole one is an `int`."""


Factory: TypeAlias = Callable[[int, int, int], Learner]
"""From the number of arms, the horizon and a seed below 2³¹."""


FIRST_RUNS, MOST_RUNS, STEPS = 3, 32, 10_000
"""The runs that are made again at the end: as many as have `STEPS` steps, within these bounds."""

PAIRS = 200
"""So many pairs of twins, or as `Allowance` permits, may try to show that a learner is random."""


PROBES, LESSONS = 12, 100
"""Random repeats of a run before and after so many rigged runs. If runs share nothing, the chance
that each later repeat plays an arm more than each earlier one is at most 1/C(24, 12) < 4·10⁻⁷."""


class _Rigged:
    """A tape on which one arm always does its best and the others their worst, or the reverse."""

    def __init__(self, instance: Instance | Market, arm: int, *, is_best: bool) -> None:
        self._arms, self._arm, self._is_best = instance.arms, arm, is_best

    def read(self, arm: int) -> Exact:
        outcomes = self._arms[arm].prior.outcomes
        return max(outcomes) if (arm == self._arm) == self._is_best else min(outcomes)

    def reward(self) -> float:
        return 0.0


class _Run(NamedTuple):
    """What it takes to make a run again."""

    number: int
    tape: Callable[[], Tape]
    memory: Memory
    """The factory's before any run, but with its random generators as this run found them."""
    generators: Memory
    """The learner's own, as it was made."""
    choices: Sequence[int]


class _TwinsDifferError(Exception):
    """Two learners that were made alike, and shown the same, chose differently."""


class Learners:
    """A `Player` of one factory's learners, which must not share what they learn.

    A run that is made again, with the same seed, tape and random draws, must go as it did. The
    first runs are made again after a rigged run in which their favourite arm fails, and at the end.
    That shows learning wherever it is kept. What is learnt only once shows if it is in the
    factory's memory, which is put back. So a shared cache, log or random generator passes.
    """

    def __init__(
        self, name: str, factory: Factory, instance: Instance | Market, runs: int, seed: int
    ) -> None:
        self._name, self._factory, self._instance, self._seed = name, factory, instance, seed
        self._made: dict[int, Callable[[], object]] = {}
        self._last, self._memory, self._allowance = runs - 1, Memory(factory), Allowance()
        self._first: list[_Run] = []
        self._kept = max(FIRST_RUNS, min(MOST_RUNS, STEPS // instance.horizon))
        self._is_unrepeatable = False

    def __call__(self, number: int, tape: Callable[[], Tape], tick: Tick) -> float:
        if not (number < self._kept or number == self._last or self._allowance.is_left()):
            return self._played([self._fresh(number)], tape(), tick)[0]
        with self._allowance.spending():
            memory = self._memory.with_draws_so_far()
        learner = self._fresh(number)
        with self._allowance.spending():
            generators = memory.generators_of(learner)
        reward, choices = self._played([learner], tape(), tick)
        run = _Run(number, tape, memory, generators, choices)
        if number < self._kept:
            self._first.append(run)
        with self._allowance.spending():
            if is_early := number == 0 or (number < self._kept and self._allowance.is_left()):
                self._teach(run, is_best=False)
            if is_early or memory.changed():
                self._require_same(run)
        if number == self._last:
            allowance = Allowance()
            for early in self._first:
                if early.number < FIRST_RUNS or allowance.is_left():
                    with allowance.spending():
                        self._require_same(early)
        return reward

    def _require_same(self, run: _Run) -> None:
        names = run.memory.changed()
        if (self._is_unrepeatable and not names) or self._again(run) == run.choices:
            return
        if not names and self._is_random(run) and not self._is_swayed(run):
            self._is_unrepeatable = True
            return
        shared = ", ".join(f"`{name}`" for name in names[:3])
        raise self._fault(
            self._factory,
            f"its runs share {shared or 'something, such as a table, a model or a file'}, and run "
            f"{run.number + 1} goes differently when it is made again. Make all that a learner "
            "changes afresh in each run, and seed its randomness with `seed`",
        )

    def _is_random(self, run: _Run) -> bool:
        """Whether it has draws that cannot be put back: the system's bits, or compiled code's.

        Twins that take each step together see the same of whatever they share, so what parts them
        is chance. It could also be a count that `choose` shares, so a source of chance must show.
        """
        is_compiled = not (run.memory.drawn() or run.generators.drawn()) and any(
            name.startswith("rand") for name in run.memory.names()
        )
        with noting_seeds() as seeds:
            self._again(run)
        allowance = Allowance()
        for _ in range(PAIRS if seeds or is_compiled else 0):
            try:
                with allowance.spending():
                    self._again(run, copies=2)
            except _TwinsDifferError:
                return True
            if not allowance.is_left():
                break
        return False

    def _is_swayed(self, run: _Run) -> bool:
        """Whether rigged runs move the choices of a random learner, if they can be afforded."""
        if self._last < LESSONS and self._instance.horizon * LESSONS > 10 * STEPS:
            return False

        def plays(*, is_best: bool) -> int:
            self._teach(run, is_best=is_best)
            return self._again(run).count(mode(run.choices))

        before = max(plays(is_best=False) for _ in range(PROBES))
        for _ in range(LESSONS):
            self._teach(run, is_best=True)
        return all(plays(is_best=True) > before for _ in range(PROBES))

    def _teach(self, run: _Run, *, is_best: bool) -> None:
        """Make a rigged run. A learner that knows the priors may refuse its outcomes."""
        tape = _Rigged(self._instance, mode(run.choices), is_best=is_best)
        with run.memory.as_it_was(), suppress(PolicyError):
            self._played([self._new(run.number)], tape, lambda _: None)

    def _again(self, run: _Run, copies: int = 1) -> Sequence[int]:
        with run.memory.as_it_was():
            try:
                learners = [self._new(run.number) for _ in range(copies)]
                for learner in learners:
                    run.memory.generators_of(learner).draw_as(run.generators)
                return self._played(learners, run.tape(), lambda _: None)[1]
            except PolicyError as error:
                when = f"when run {run.number + 1} was made again to test that runs share nothing"
                raise PolicyError(f"{error}, {when}") from error

    def _played(
        self, learners: Sequence[Learner], tape: Tape, tick: Tick
    ) -> tuple[float, Sequence[int]]:
        """The score and the choices of one learner, or of twins that take each step together."""
        arms, choices, (first, *twins) = len(self._instance.arms), array("i"), learners

        def choose(landed: Sequence[tuple[int, Exact]]) -> int:
            for arm, outcome in landed:
                shown = outcome if isinstance(outcome, int) else to_float(outcome)
                for learner in learners:
                    self._call(learner.update, arm, shown)
            played = self._call(first.choose)
            if played is None or not is_choice((played, None), arms):
                wanted = f"choose() must return an arm from 0 to {arms - 1}"
                raise self._fault(first.choose, f"{wanted}, not {reprlib.repr(played)}")
            for twin in twins:
                if self._call(twin.choose) != played:
                    raise _TwinsDifferError
            choices.append(int(played))
            return choices[-1]

        return play(choose, self._instance, tape, tick), choices

    def _new(self, run: int) -> Learner:
        sizes = len(self._instance.arms), self._instance.horizon
        learner: Learner = self._call(self._factory, *sizes, seed_of(self._seed, run) >> 33)
        for method in "choose", "update":
            if not callable(getattr(learner, method, None)):
                cause = f"it returned a `{type(learner).__name__}`, which has no method `{method}`"
                raise self._fault(self._factory, cause)
        return learner

    def _fresh(self, run: int) -> Learner:
        learner = self._new(run)
        if id(learner) in self._made and self._made[id(learner)]() is learner:
            cause = "it returned the same object twice, so learning would carry over between runs"
            raise self._fault(self._factory, f"{cause}. Make a new one in each call")
        try:
            self._made[id(learner)] = weakref.ref(learner)
        except TypeError:
            self._made[id(learner)] = lambda: learner
        return learner

    def _call(self, function: Callable[..., Any], *arguments: object) -> Any:
        """An error is placed at the deepest line in the file of the function that was called."""
        try:
            return function(*arguments)
        except (Exception, SystemExit) as error:
            _, *frames = traceback.extract_tb(error.__traceback__)
            own = [f"{f.filename}:{f.lineno}" for f in frames if f.filename == frames[0].filename]
            cause = f"{type(error).__name__}: {error}".rstrip(": ")
            raise self._fault(function, cause, *own[-1:]) from error

    def _fault(self, function: Any, cause: str, place: str | None = None) -> PolicyError:
        own = vars(function).get("__init__") if isinstance(function, type) else function
        code = getattr(own, "__code__", None)
        place = place or (code and f"{code.co_filename}:{code.co_firstlineno}")
        fault = f"the learner {self._name}: {cause}"
        return PolicyError(f"{place}: {fault}" if place else fault)
