"""Run a learner: an object that keeps what it learns, and is therefore made afresh for each run."""

import reprlib
import traceback
import weakref
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

from banditproof.model.arms.arm import Instance
from banditproof.model.arms.market import Market
from banditproof.model.errors import PolicyError
from banditproof.model.exact import Exact, to_float
from banditproof.model.execution.guard import Allowance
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


FIRST_RUNS = 3
"""These and the last are always tested for sharing, and the others as `Allowance` permits."""


class Learners:
    """A `Player` of one factory's learners, which must not share what they learn.

    If anything that the factory can reach has changed, a run is made again with that put back, and
    must go as it did. So a shared cache or log passes, and so does a shared random generator.
    """

    def __init__(
        self, name: str, factory: Factory, instance: Instance | Market, runs: int, seed: int
    ) -> None:
        self._name, self._factory, self._instance, self._seed = name, factory, instance, seed
        self._made: dict[int, Callable[[], object]] = {}
        self._last, self._memory, self._allowance = runs - 1, Memory(factory), Allowance()

    def __call__(self, run: int, tape: Callable[[], Tape], tick: Tick) -> float:
        if not (run < FIRST_RUNS or run == self._last or self._allowance.is_left()):
            return self._played(self._fresh(run), tape(), tick)[0]
        with self._allowance.spending():
            memory = self._memory.with_draws_so_far()
        reward, choices = self._played(self._fresh(run), tape(), tick)
        with self._allowance.spending():
            if names := memory.changed():
                with memory.as_it_was():
                    _, afresh = self._played(self._new(run), tape(), lambda _: None)
                if afresh != choices:
                    raise self._fault(
                        self._factory,
                        f"its runs share {', '.join(f'`{name}`' for name in names[:3])}, and run "
                        f"{run + 1} goes differently without what was left there. Make all that "
                        "a learner changes afresh in each run, and seed its randomness with `seed`",
                    )
        return reward

    def _played(self, learner: Learner, tape: Tape, tick: Tick) -> tuple[float, list[int]]:
        arms, choices = len(self._instance.arms), []

        def choose(landed: Sequence[tuple[int, Exact]]) -> int:
            for arm, outcome in landed:
                shown = outcome if isinstance(outcome, int) else to_float(outcome)
                self._call(learner.update, arm, shown)
            played = self._call(learner.choose)
            if played is None or not is_choice((played, None), arms):
                wanted = f"choose() must return an arm from 0 to {arms - 1}"
                raise self._fault(learner.choose, f"{wanted}, not {reprlib.repr(played)}")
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
        return PolicyError(f"{place}: " * bool(place) + f"the learner {self._name}: {cause}")
