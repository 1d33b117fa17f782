"""The user's own names for the parts of a state, taken from where the code unpacks it."""

import ast
from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import Any, NamedTuple

from banditproof.proofs.symbolic.logic import vocabulary as v
from banditproof.proofs.symbolic.logic.terms import Term, apply
from banditproof.proofs.symbolic.python import numbers
from banditproof.proofs.symbolic.python.values import ONE, Object, Partial
from banditproof.proofs.symbolic.system.edges import Location, Setup
from banditproof.proofs.symbolic.system.execution import Execution
from banditproof.proofs.symbolic.system.skeletons import Skeleton, names_of_deposits

FUNCTIONS = {"result": "result.plays_by", "original": "original.plays_by"}
FUNCTIONS |= {"played_at": "original.played_at", "outcome": "tape.entry"}
_RESERVED = {"setting", "result", "original", "tape", "k", "self", "old", "state", "_"}


class Constant(NamedTuple):
    value: Any


class NamedQueue(NamedTuple):
    """A queue, by the name of its function."""

    function: str


class Present(NamedTuple):
    """Something that is not `None`, and has no value of its own to speak of."""


Meaning = Term | Constant | NamedQueue | Present


class Scope(NamedTuple):
    meanings: dict[str, Meaning]
    """Where two names have one meaning, the first is the one to show."""
    facts: list[str]
    """What is so throughout the location, in words."""
    runs: v.Runs = v.Runs()


class Names:
    def __init__(self) -> None:
        self._bound: dict[Location | None, dict[str, str]] = defaultdict(dict)

    def watch(self, location: Location | None, execution: Execution) -> None:
        bound = self._bound[location]

        def note(path: str, target: ast.AST) -> None:
            if isinstance(target, ast.Name) and target.id not in {*_RESERVED, *bound.values()}:
                bound.setdefault(path, target.id)

        for target, value in execution.path.bindings:
            path = execution.places.get(id(value), ("",))[0]
            if location is not None and path.startswith(location.root):
                note(path, target)
                parts = getattr(target, "elts", ())
                for place, part in enumerate(parts):
                    if not any(isinstance(each, ast.Starred) for each in parts):
                        note(f"{path}.{place}", part)

    def scope(
        self, location: Location, around: tuple[Location, ...], setup: Setup | None, runs: v.Runs
    ) -> Scope:
        """`around` has the step and the loops that it is in. A name of theirs may get `old.`."""
        meanings: dict[str, Meaning] = {}
        for each in location, *reversed(around):
            own = dict(self._own(each, runs))
            hidden = {name.partition(".")[0] for name in own} & {*meanings}
            meanings |= {
                f"old.{name}" if name.partition(".")[0] in hidden else name: meaning
                for name, meaning in own.items()
            }
        constants = [
            (n, m.value)
            for n, m in self._own(location, runs, shown=True)
            if isinstance(m, Constant)
        ]
        facts = [_in_words(name, value) for name, value in constants]
        front = apply(f"{location.root} front") if location.loop else v.FRONT
        meanings |= _of_the_runs(runs, front)
        for each in around:
            meanings[f"old{each.loop or ''}.front"] = (
                apply(f"{each.root} front") if each.loop else v.FRONT
            )
        return Scope(meanings | dict(_of_the_setup(setup)), facts, runs)

    def _own(
        self, location: Location, runs: v.Runs, *, shown: bool = False
    ) -> Iterator[tuple[str, Meaning]]:
        skeleton, root = location.skeleton, location.root
        for bound in [self._bound[location], {}][: 1 if shown else 2]:
            if not location.loop:
                yield from _named(skeleton, root, "state", bound, runs)
                continue
            for name, part in zip(skeleton.detail, skeleton.parts, strict=True):
                safe = f"loop.{name}" if name in _RESERVED else name
                others = {p: n for p, n in bound.items() if n not in skeleton.detail}
                yield from _named(part, f"{root}.{name}", safe, others, runs)


def _of_the_runs(runs: v.Runs, front: Term) -> Iterator[tuple[str, Meaning]]:
    yield from (("setting.horizon", v.HORIZON), ("setting.delay", v.DELAY))
    if runs.are_global:
        yield "setting.arms", Constant(runs.arms)
    yield "result.steps", v.STEPS
    yield from _by_arm(runs, "result.plays", runs.made(v.STEPS))
    yield from _by_arm(runs, "result.landed", runs.landed(v.STEPS))
    yield "result.idle", v.IDLE
    yield from _by_arm(runs, "original.total", runs.totals)
    yield from (("original.end", v.END), ("original.opening", v.OPENING))
    yield from (("tape.unit", v.UNIT), ("k", v.LAG), ("original.steps", front))
    yield from _by_arm(runs, "original.plays", runs.asked(front))
    yield from _by_arm(runs, "original.landed", runs.fed(front))
    yield "original.delay", runs.delay


def _by_arm(runs: v.Runs, name: str, counts: Iterable[Term]) -> Iterator[tuple[str, Meaning]]:
    return ((f"{name}[{arm}]" if runs.are_global else name, n) for arm, n in enumerate(counts))


def _named(
    skeleton: Skeleton, path: str, default: str, bound: dict[str, str], runs: v.Runs
) -> Iterator[tuple[str, Meaning]]:
    (kind, detail, parts), name = skeleton, bound.get(path, default)
    match kind:
        case "constant":
            yield name, Constant(detail[1])
        case "arm":
            yield name, Constant(detail)
        case "number" if detail[1] is ONE:
            yield name, apply(path)
        case "queue" if detail:
            yield from (
                (name, NamedQueue(f"{path}.item")),
                (f"len({name})", apply(f"{path}.length")),
            )
        case "queue":
            yield from ((name, Present()), (f"len({name})", 0 * ONE))
        case _:
            yield name, Present()
    if kind == "outcome" or (kind == "number" and detail[1] is not ONE):
        yield f"{name}.{'place' if kind == 'outcome' else 'scaled'}", apply(path)
    if kind in ("token", "simulation"):
        yield f"{name}.steps", apply(f"{path}.steps")
    if kind == "simulation":
        yield f"{name}.stopped", Constant(detail[1])
        yield from _by_arm(runs, f"{name}.asked", runs.asked(apply(f"{path}.steps")))
        deposits = [] if detail[1] else names_of_deposits(path, runs.arms)
        yield from _by_arm(runs, f"{name}.deposits", map(apply, deposits))
    fields = detail._fields if kind == "record" else detail[1] if kind == "instance" else None
    by_arm = ["number"] * runs.arms, ["queue"] * runs.arms
    is_by_arm = runs.are_global and "." in path and [each.kind for each in parts] in by_arm
    for place, part in enumerate(parts):
        inner = f"{name}.{fields[place]}" if fields else f"{name}[{place}]"
        if is_by_arm:
            yield from _named(part, f"{path}.{place}", inner, {}, runs)
        if not is_by_arm or f"{path}.{place}" in bound:
            yield from _named(part, f"{path}.{place}", inner, bound, runs)


def _in_words(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return name if value else f"not {name}"
    return f"{name} {'==' if type(value) is int else 'is'} {_stable(value)}"


def _of_the_setup(setup: Setup | None) -> Iterator[tuple[str, Meaning]]:
    if setup is not None:
        yield "result.horizon", setup.horizon
        policy = (
            setup.step.arguments[0]
            if isinstance(setup.step, Partial) and setup.step.arguments
            else None
        )
        for name, value in policy.fields.items() if isinstance(policy, Object) else ():
            if numbers.is_number(value) and (known := numbers.number(value)).bottom is ONE:
                yield f"self.{name}", known.top


def _stable(value: Any) -> str:
    """As text that is the same in every process."""
    if isinstance(value, Location):
        return _stable([value.script, value.skeleton, value.falls, value.committed, value.origin])
    if isinstance(value, tuple | list | frozenset):
        parts = map(_stable, value)
        return f"({', '.join(sorted(parts) if isinstance(value, frozenset) else parts)})"
    if isinstance(value, type):
        return value.__name__
    if type(value) is object:
        return "a sentinel"
    return f"{type(value).__name__}.{value.name}" if hasattr(value, "name") else repr(value)


def key_of(place: Any) -> str:
    """What a location, or a fall of the coins, is saved under."""
    return sha256(_stable(place).encode()).hexdigest()[:12]
