"""An obligation that stays open: a small state that breaks it, and the run that this suggests."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, Exact, outcome
from banditproof.proofs.symbolic.inference.names import NamedQueue
from banditproof.proofs.symbolic.inference.notation import Printer
from banditproof.proofs.symbolic.inference.search import Inference
from banditproof.proofs.symbolic.inference.strengthening import Tried, Visit
from banditproof.proofs.symbolic.logic import vocabulary as v
from banditproof.proofs.symbolic.logic.terms import FALSE, Formula, Term, apply, atoms, of_monomial
from banditproof.proofs.symbolic.system.edges import Edge

SIZES = *(2 ** (3 * k) for k in range(1, 6)), 100_000
LONGEST_QUEUE = 200


class Suggestion(NamedTuple):
    """What a solver's model says of a run. No run need be like it."""

    horizon: int
    delay: int
    end: int
    counts: dict[int, tuple[int, ...]]
    """The original's plays of each arm, by some of its steps."""
    patterns: list[tuple[Exact, ...]]
    """Outcomes that the state might be remembering."""
    state: dict[str, str]


def suggestion(inference: Inference, edge: Edge) -> Suggestion | None:
    """With the least horizon, and then delay, of a few that are tried."""
    visit, tried, too_large, found = inference.strengthener.visit(edge), Tried(), FALSE, None

    def breaks(unless: Formula) -> Suggestion | None:
        with visit.breaking(visit.safety | unless):
            return _of_the_model(inference, visit) if visit.exclude(tried) is None else None

    with suppress(LimitError), visit.loaded():
        found = breaks(FALSE)
        for size in v.HORIZON, v.DELAY:
            for most in (0, *SIZES) if found else ():
                if smaller := breaks(too_large | (size > most)):
                    found, too_large = smaller, too_large | (size > most)
                    break
    return found


def _of_the_model(inference: Inference, visit: Visit) -> Suggestion:
    horizon, delay, end, unit = visit.values([v.HORIZON, v.DELAY, v.END, v.UNIT])
    known, runs = {*atoms(*visit.nodes)}, inference.system.specification.runs
    points: dict[int, tuple[int, ...]] = {}
    for step in (atom.args[0] for atom in atoms(*visit.nodes) if atom.op == "original"):
        if known.issuperset(atoms(*runs.asked(step))):
            at, *plays = visit.values([step, *runs.asked(step)])
            points[at] = tuple(plays)
    state = {"setting.horizon": str(horizon), "setting.delay": str(delay)}
    patterns: list[tuple[Exact, ...]] = []
    for location in visit.edge.assumed[-1:]:
        show = Printer(scope := inference.scope(location))
        for name, meaning in scope.meanings.items():
            if isinstance(meaning, Term) and meaning.atom in known and show(meaning) == name:
                (value,) = visit.values([meaning])
                state[name] = str(value)
                is_own = meaning.atom is not None and meaning.atom.op.startswith(location.root)
                patterns += [tuple(map(int, f"{value:b}"))] if is_own and value > 255 else []
            elif isinstance(meaning, NamedQueue) and meaning.function in {a.op for a in known}:
                patterns += _remembered(visit, meaning.function, unit)
    last = (each for each in atoms(*visit.edge.conditions) if each.op == "outcome")
    latest = tuple(outcome(ONE * x / unit) for x in visit.values([of_monomial((a,)) for a in last]))
    patterns = [
        *(pattern + more for pattern in patterns for more in (latest[-1:], (0,), (1,))),
        latest,
    ]
    state = {name: value for name, value in state.items() if name not in ("tape.unit", "k")}
    return Suggestion(horizon, delay, end, points, [*filter(None, dict.fromkeys(patterns))], state)


def _remembered(visit: Visit, function: str, unit: int) -> Iterator[tuple[Exact, ...]]:
    """A queue's items, read as outcomes and as places on the tape."""
    (length,) = visit.values([apply(function.removesuffix("item") + "length")])
    items = [apply(function, place) for place in range(min(length, LONGEST_QUEUE))]
    yield tuple(int(code > 0) for code in visit.values(items))
    if any(atom.op == "outcome" for atom in atoms(*visit.nodes)):
        entries = visit.values(list(map(v.outcome, items)))
        yield tuple(outcome(ONE * max(entry, 0) / unit) for entry in entries)
