"""Run the transition system on numbers. Its states suggest an invariant."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from itertools import count, cycle, islice
from random import Random
from typing import Any, NamedTuple, TypeAlias

from banditproof.model.exact import ONE, ZERO, Rational
from banditproof.model.policies.moves import Move, arm_of
from banditproof.model.transformations import shapes
from banditproof.proofs.symbolic.inference.worlds import Moment, World
from banditproof.proofs.symbolic.logic.facts import facts_about, script
from banditproof.proofs.symbolic.logic.vocabulary import DELAY, HORIZON
from banditproof.proofs.symbolic.python.values import Number
from banditproof.proofs.symbolic.system.edges import Edge, Location, Setup
from banditproof.proofs.symbolic.system.extraction import System

RUNS, STEPS, LONGEST_RUN = 150, 3_000, 300
"""One share of sampling ends after so many runs or steps."""
FURTHEST = 5_000
"""A run ends before a step that takes the original past this, which Python is slow to repeat. A
global clock runs through all the steps of a policy that idles."""


class NotAdmittedError(Exception):
    """The system is wrong about a run, which is a fault of the interpreter or of a fact."""


class Bounds(NamedTuple):
    """The contract's numbers in one setting."""

    reward: Rational | None
    plays: Rational | None
    reward_slack: Rational
    plays_slack: Rational
    horizon: int
    input_delay: int


@dataclass
class Trace:
    world: World
    actions: list[Move] = field(default_factory=list)
    last: Edge | None = None
    """The edge on which it ended. `None` if the run was too long to finish."""
    moment: Moment | None = None
    terms: Bounds | None = None


_Forks: TypeAlias = dict[Any, Any]
"""The edges of a location as a tree of their conditions, with each edge under the key `None`."""


def _forks(edges: Iterable[Edge]) -> _Forks:
    root: _Forks = {}
    for edge in edges:
        reduce(lambda forks, test: forks.setdefault(test, {}), edge.conditions, root)[None] = edge
    return root


def _taken(forks: _Forks, moment: Moment) -> Edge | None:
    for test, onward in forks.items():
        if edge := onward if test is None else moment[test] and _taken(onward, moment):
            return edge
    return None


class Transition(NamedTuple):
    """One edge as a run took it."""

    source: Location | None
    before: Moment
    target: Location
    after: Moment


@dataclass
class Samples:
    traces: list[Trace] = field(default_factory=list)
    moments: dict[Location, list[Moment]] = field(default_factory=lambda: defaultdict(list))
    taken: dict[Edge, list[Moment]] = field(default_factory=lambda: defaultdict(list))
    transitions: dict[Edge, list[Transition]] = field(default_factory=lambda: defaultdict(list))
    forks: dict[Location | None, _Forks] = field(default_factory=dict)


def sample(system: System, samples: Samples, seed: int, shares: int = 1) -> None:
    """Add runs. It ends early at one that raises, or meets code that is refused."""
    random, steps = Random(seed), 0
    for horizon, delay in islice(_settings(system, random), 8 * RUNS * shares):
        any_outcomes = system.specification.any_outcomes and random.random() < 0.3
        outcomes = random.choice(
            [(0, 1, 2, 4), (1, 3)] if any_outcomes else [(0, 1), (0, 1), (0,), (1,)]
        )
        tape = [random.choice(outcomes) for _ in range(23)]
        trace = _run(system, World(horizon, delay, tape, 1 + any_outcomes, random), samples)
        if trace.last is None or trace.last.kind != "outside":
            samples.traces.append(trace)
            steps += len(trace.actions)
            has_failed = trace.last is not None and trace.last.kind != "ends"
            if has_failed or steps > shares * STEPS or len(samples.traces) >= shares * RUNS:
                break


def _settings(system: System, random: Random) -> Iterator[tuple[int, int]]:
    """Mostly small ones, and some near the least that each path through the contract allows."""
    near = cycle([*_least_settings(system), (1, 0)])
    for number in count():
        if number % 3 == 0:
            horizon, delay = next(near)
            spread = random.choice([0, 2, 30])
            yield horizon + random.randint(0, 3 * spread), delay + random.randint(0, min(spread, 3))
        elif number % 10 == 1:
            delay = random.randint(7, 40)
            yield random.randint(1, 6 * delay), delay
        else:
            yield (
                random.randint(1, random.choice([4, 12, 45])),
                random.randint(0, random.choice([2, 6])),
            )


def _least_settings(system: System) -> Iterator[tuple[int, int]]:
    for edge in system.edges(None):
        formulas = [*edge.conditions, *facts_about(edge.conditions)]
        for size in () if edge.kind in ("outside", "pruned") else (4, 64, 1024, 2**14, 2**40):
            with system.session.given(script([*formulas, size >= HORIZON + DELAY])):
                if system.session.ask() == "sat":
                    horizon, delay = system.session.values(["horizon", "delay"])
                    yield horizon, delay
                    break


def _run(system: System, world: World, samples: Samples) -> Trace:
    trace, moment, location = Trace(world), Moment(world, {"steps": 0}), None
    for _ in range(4 * LONGEST_RUN):
        if location not in samples.forks:
            samples.forks[location] = _forks(
                e for e in system.edges(location) if e.kind != "pruned"
            )
        edge = _taken(samples.forks[location], moment)
        if edge is None:
            raise NotAdmittedError(f"no path fits step {len(trace.actions) + 1} of a run")
        if edge.setup is not None and trace.terms is None:
            trace.terms = _terms(edge.setup, moment)
            _choose_the_original(world, edge.setup, moment)
            moment = Moment(world, moment.variables)
        trace.actions += [edge.action] if edge.action else []
        if edge.action and (arm := arm_of(edge.action)) is not None:
            world.made.append(len(trace.actions))
            world.made_arms.append(arm)
        if edge not in samples.taken:
            _check_the_facts(system, edge, Moment(world, moment.variables))
        samples.taken[edge].append(moment)
        if edge.target is None:
            trace.last, trace.moment = edge, moment
            break
        after = moment.after(edge.values, keep_coins=edge.target.loop > 0)
        samples.transitions[edge].append(Transition(location, moment, edge.target, after))
        location, moment = edge.target, after
        samples.moments[location].append(moment)
        if moment.variables.get("front", 0) > FURTHEST:
            del trace.actions[-1:]
            break
        if len(trace.actions) >= LONGEST_RUN:
            break
    return trace


def _check_the_facts(system: System, edge: Edge, moment: Moment) -> None:
    if edge.setup is not None:
        for fact in edge.effect, *system.facts(edge, [*edge.conditions, edge.effect]):
            if not moment[fact]:
                raise NotAdmittedError(f"the background fact {fact} is false of a run")


def _value(number: Number, moment: Moment) -> Rational:
    return ONE * moment[number.top] / moment[number.bottom]  # type: ignore[no-any-return]


def _terms(setup: Setup, moment: Moment) -> Bounds:
    reward, plays = (None if f is None else _value(f, moment) for f in (setup.reward, setup.plays))
    lost, more = (_value(s, moment) if s else ZERO for s in (setup.reward_slack, setup.plays_slack))
    return Bounds(reward, plays, lost, more, moment[setup.horizon], moment[setup.runs.delay])


def _choose_the_original(world: World, setup: Setup, moment: Moment) -> None:
    random, last = world.random, min(world.horizon, 2 * LONGEST_RUN)
    last = random.choice([last, last, last, random.randint(0, last), random.randint(0, last // 4)])
    if (shape := setup.takes) is None:
        rates = [random.choice([0, 0.1, 0.5, 0.9, 1, 1]) for _ in range(2)]
        change = random.choice([0, random.randint(0, last)])
        plays = [s for s in range(1, last + 1) if random.random() < rates[s > change]]
    else:
        delay = moment[shape.delay]
        plays = _in_blocks(random, delay, shape.kind, _value(shape.argument, moment), last)
        world.opening = len(shapes.opening_blocks(plays, delay) or ())
    world.asked, world.end = plays, last + 1
    if setup.runs.arms > 1:
        world.asked_arms = list(islice(_arms(random, setup.runs.arms), len(plays)))


def _arms(random: Random, arms: int) -> Iterator[int]:
    """Stretches of one arm, which may be short or long. Some runs first try each arm in turn."""
    longest = random.choice([1, 1, 3, 10, LONGEST_RUN])
    yield from random.sample(range(arms), random.choice([0, arms]))
    while True:
        yield from [random.randrange(arms)] * random.randint(1, longest)


def _in_blocks(random: Random, delay: int, kind: str, argument: Rational, last: int) -> list[int]:
    block = 2 * delay + 1
    blocks, largest = last // block + 1, delay + 1
    if kind != "block-structured":
        blocks = random.randint(0, int(argument.numerator) if kind == "well-structured" else blocks)
    if kind == "delay-free":
        largest = max(size for size in range(delay + 2) if size == 0 or size < argument * delay)
    plays: list[int] = []
    for start in range(0, min(blocks * block, last), block):
        size = random.choice([0, 1, 1, 2, largest, random.randint(0, largest)])
        plays += range(start + 1, start + 1 + min(size, largest))
    return [step for step in (*plays, *range(blocks * block + 1, last + 1)) if step <= last]
