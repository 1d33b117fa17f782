"""The stages of the search. Each yields batches of runs, and the driver does the rest."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product

from banditproof.model.exact import approximate
from banditproof.verify.checking.search import holdings, runs, tapes
from banditproof.verify.checking.search.driver import Batch, Search
from banditproof.verify.checking.search.fitter import LONGEST_DELAY, LONGEST_HORIZON, Size
from banditproof.verify.checking.search.generated import large_runs
from banditproof.verify.checking.search.probes import Suspects
from banditproof.verify.checking.trials import Tape, Trial
from banditproof.verify.contracts.clauses import Parameters

_AMPLIFIED_PATTERNS = 3


def patterns(search: Search) -> Iterator[Batch]:
    """Every short pattern of outcomes. One with an unusual result gets a longer look."""

    def trials() -> Iterator[Trial]:
        amplified = 0
        for route, (alike, chosen) in enumerate(product(runs.patterns(), search.choices)):
            by_result = defaultdict[object, list[Trial]](list)
            for trial in (each._replace(parameters=chosen) for each in alike):
                yield runs.routed(trial, route)
                by_result[search.latest].append(trial)
            rarest = min(by_result.values(), key=len)
            if len(rarest) <= len(alike) // 8 and amplified < _AMPLIFIED_PATTERNS:
                amplified += 1
                yield runs.routed(runs.amplified(rarest[0], search.leeway), route)

    yield Batch(f"each run of {runs.PATTERN_LENGTH} outcomes at δ ≤ 2", trials(), share=1)


def odd_outcomes(search: Search) -> Iterator[Batch]:
    """Outcomes that are very large, very fine, or written in the user's code."""
    if search.contract.reach.any_outcomes:
        outcomes = holdings.odd_outcomes(search.contract)
        trials = (trial for each in outcomes for trial in runs.with_outcome(each, search.leeway))
        least, most = (approximate(end(outcomes), 3) for end in (min, max))
        words = f"a few runs with each of {len(outcomes):,} outcomes, from {least} to {most}"
        yield Batch(words, runs.over_the_arms(search.for_each_choice(trials)), share=0.5)


def sweep(search: Search) -> Iterator[Batch]:
    """A few plays at each small delay, and constant play at each small horizon."""

    def trials() -> Iterator[Trial]:
        for chosen in search.choices:
            yield from runs.one_arm_apart(chosen, search.leeway)
        swept = (
            *runs.with_outcome(0, search.leeway),
            *runs.each_delay(search.fitter.edge_delays, search.leeway, search.windows),
            *runs.each_horizon(search.fitter.edge_horizons),
        )
        yield from runs.over_the_arms(search.for_each_choice(swept))

    yield Batch("a few runs at each δ ≤ 64, and at each T ≤ 64 with δ ≤ 1", trials(), share=1)


def generated(search: Search) -> Iterator[Batch]:
    """Sparse plays and bursts, drawn from the seed."""
    trials = search.for_each_choice(large_runs(search.contract, search.budget.drawn, search.seed))
    yield Batch(f"runs from seed {search.seed}", runs.over_the_arms(trials), share=0.3)


def sizes(search: Search) -> Iterator[Batch]:
    """The sizes at which a probe of the result's numbers looks wrong."""

    def at_horizon(horizon: int, delay: int) -> list[Trial]:
        return [runs.constant(1)(horizon, delay), runs.late(horizon, delay)]

    def at_delay(horizon: int, delay: int) -> list[Trial]:
        first, *others = runs.around_feedback(delay, search.leeway, search.windows)
        return [first, *at_horizon(horizon, delay), *others[:3]]

    def trials(suspects: Suspects, at: Callable[[int, int], list[Trial]]) -> Iterator[Trial]:
        made = set()
        for size, chosen in suspects.worst_first():
            for kind, trial in enumerate(at(*size)):
                if (key := (kind, trial.setting, chosen)) not in made:
                    made.add(key)
                    yield trial._replace(parameters=chosen)

    suspects = Suspects(search.fitter, search.costs)
    words = f"probed {suspects.probe_delays(search.budget.probes / 9)}"
    yield _deep(words, trials(suspects, at_delay), share=0.15)
    suspects = Suspects(search.fitter, search.costs)
    words = suspects.probe_horizons(search.budget.probes)
    yield _deep(words, trials(suspects, at_horizon), share=0.37)


def long_patterns(search: Search) -> Iterator[Batch]:
    """Long tapes: first those that the result suggests, and then a fixed list."""

    def playing(tape: Tape, delay: int, gap: int, chosen: Parameters) -> Iterator[Trial]:
        """So long that a stop at the tape's last outcome is more than the contract allows."""
        leeway = search.leeway if len(tape) < 500 else min(search.leeway, 4)
        steps = (len(tape) + delay + 2) * leeway * gap * (2 if search.contract.takes else 1)
        size = min(steps + 12, LONGEST_HORIZON), delay
        return _near(search, runs.spaced(gap, *tape), size, chosen)

    def trials() -> Iterator[Trial]:
        for chosen in search.choices:
            if size := search.fitter.size_near(4 * tapes.DEEPEST_EXPLORED, 0, chosen):
                for tape in tapes.suggested(search.costs, size, chosen):
                    yield from playing(tape, size[1], 1, chosen)
        for tape, delay, gap in tapes.patterned(search.contract.reach.any_outcomes, search.seed):
            for chosen in search.choices:
                yield from playing(tape, delay, gap, chosen)

    yield _deep("streaks, cycles and mixed outcomes", trials(), share=0.41)


def long_runs(search: Search) -> Iterator[Batch]:
    """Plain runs at the longest delays and horizons. A limit that is passed once stays passed."""

    def by_delay() -> Iterator[Trial]:
        for delay in LONGEST_DELAY, 256, 181, 511, 362, 729, LONGEST_DELAY - 1:
            trials = runs.around_feedback(delay, search.leeway, search.windows)
            for trial, chosen in product(trials, search.choices):
                yield from _near(search, trial.at, (trial.setting.horizon, delay), chosen)

    def by_horizon() -> Iterator[Trial]:
        made = set()
        for style, horizon, delay in runs.longest(search.contract.reach.any_outcomes):
            for chosen in search.choices:
                for trial in _near(search, style, (horizon, delay), chosen):
                    if (key := (style, trial.setting, chosen)) not in made:
                        made.add(key)
                        yield trial

    yield _deep("plays around feedback", by_delay(), share=0.15)
    yield _deep("constant, sparse and late plays", by_horizon(), share=1)


def _near(search: Search, style: runs.Style, size: Size, chosen: Parameters) -> Iterator[Trial]:
    """A run in this style at the nearest size that the premise allows, if there is one."""
    if allowed := search.fitter.size_near(*size, chosen):
        yield style(*allowed)._replace(parameters=chosen)


def _deep(words: str, trials: Iterator[Trial], share: float) -> Batch:
    return Batch(words, runs.over_the_arms(trials, always=2), share, is_deep=True)
