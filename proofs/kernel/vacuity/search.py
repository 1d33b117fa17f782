"""Look for an example among small shapes. This only proposes: `Demand.example` decides."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, product

import z3

from banditproof.model.errors import LimitError
from banditproof.proofs.kernel.functions import Meaning
from banditproof.proofs.kernel.kinds import COUNT, LARGEST_UNFOLDED_COUNT
from banditproof.proofs.kernel.nodes import Expr, symbols
from banditproof.proofs.kernel.proof import Obligation
from banditproof.proofs.kernel.solver import Answer, Solver
from banditproof.proofs.kernel.terms import KernelError, conjunction, convert
from banditproof.proofs.kernel.vacuity.demands import Demand
from banditproof.proofs.kernel.vacuity.examples import SAMPLE_SIZE, ExampleUnfolder, holds, sample

MOST_SHAPES = 400
MOST_WORK = 15_000
"""Steps of unfolding, over all the shapes that are tried for one demand after the first."""
MOST_UNDECIDED = 3
LARGEST_STRUCTURE = 4

IMPOSSIBLE = "no values meet it"
BY_ZERO = "no values meet it without dividing by zero"
NOT_FOUND = (
    "no small example meets it: if a larger one does, with no count above "
    f"{LARGEST_UNFOLDED_COUNT}, pass it as `example=`"
)


def meet(demand: Demand, solver: Solver) -> tuple[Obligation, Answer]:
    """An example that the solver accepts, or else the question that best says why there is none.

    The answer is `unsat` only if the solver has shown that there is no example of any size.
    """
    failures, refusal = dict[Obligation, Answer](), None
    try:
        first = demand.first_example()
        failures[first] = solver.ask(first)
        if failures[first].status == "sat":
            return first, failures[first]
    except KernelError as error:
        refusal = error
    # With no shape put in, a definition is an arbitrary function: only `unsat` means anything.
    anywhere = list(map(demand.evaluator({}), demand.formulas(hinted=False, sampled=False)))
    for formulas, reason in (anywhere, IMPOSSIBLE), (list(map(holds, anywhere)), BY_ZERO):
        if solver.ask(relaxed := demand.question(formulas)).status == "unsat":
            return relaxed, Answer("unsat", reason + demand.advice)
    for least in (1, 0) if demand.may_be_empty else (1,):
        for example in _ExampleSearch(demand, least).examples():
            answer = failures[example] = solver.ask(example)
            if answer.status == "sat":
                return example, answer
            if sum(each.status == "unknown" for each in failures.values()) >= MOST_UNDECIDED:
                break
    if refusal is not None and not failures:
        raise refusal
    undecided = (pair for pair in failures.items() if pair[1].status == "unknown")
    return next(undecided, (next(iter(failures)), Answer("unknown", NOT_FOUND)))


class _ExampleSearch:
    """Only what a definition recurses on gets a size. The solver chooses every other number.

    No count is below `least`. If that is 1, nor is any other size.
    """

    def __init__(self, demand: Demand, least: int) -> None:
        self._demand, self._least, self._work = demand, least, 0
        self._sized: dict[str, None] = {}
        """The names of the symbols that have needed a size so far."""

    def examples(self) -> Iterator[Obligation]:
        """The author's examples are only hints, so each shape is also tried with fewer of them."""
        demand, hints = self._demand, self._demand.signature.examples
        hinted, free = (demand.formulas(hinted=each, sampled=False) for each in (True, False))
        starts = [(hinted, hints)]
        of_functions = {key: meaning for key, meaning in hints.items() if meaning.parameters}
        if len(of_functions) < len(hints) or any(o.example for o, _ in demand.conditions):
            starts.append((free, of_functions))
        if of_functions:
            starts.append((free, {}))
        starts = [(each + self._bounds(each, meanings), meanings) for each, meanings in starts]
        shapes = (s for s in self._shapes() if not self._least or min([s[0], *s[1].values()]) > 0)
        for usual, sizes in islice(shapes, MOST_SHAPES):
            for formulas, meanings in starts:
                with suppress(KernelError, LimitError):
                    yield demand.example(self._settle(formulas, meanings, usual, sizes), formulas)
            if not self._sized or self._work >= MOST_WORK:
                return

    def _bounds(self, formulas: Sequence[Expr], hints: Mapping[int, Meaning]) -> list[Expr]:
        """A lower bound for each count that no example of the author's fixes."""
        theory = self._demand.signature
        free = theory.reached(formulas) - hints.keys()
        heads = (each.heads[each.name] for each in theory.constants if each.returns is COUNT)
        counts = [head() for head in heads if head.get_id() in free]
        for leaf in symbols(conjunction(formulas)):
            name, is_own, _ = leaf.decl().name()[1:].partition("@")
            counts += [leaf] if is_own and theory.variables.get(name) is COUNT else []
        return [count >= self._least for count in counts]

    def _shapes(self) -> Iterator[tuple[int, dict[str, int]]]:
        """The size of most symbols, with the exceptions. Smaller and plainer ones come first."""
        for size in (SAMPLE_SIZE, 1, 0, 3, 4, -1):
            yield size, {}
        names = list(self._sized) if len(self._sized) > 1 else []
        for size, name in product((1, 0, 3, 4), names):
            yield SAMPLE_SIZE, {name: size}
        for sizes in islice(product(range(4), repeat=len(names)), 64):
            yield SAMPLE_SIZE, dict(zip(names, sizes, strict=True))
        for size in range(5, LARGEST_UNFOLDED_COUNT + 1):
            yield size, {}
            for name in names:
                yield SAMPLE_SIZE, {name: size}

    def _settle(
        self,
        formulas: Sequence[Expr],
        hints: Mapping[int, Meaning],
        usual: int,
        sizes: Mapping[str, int],
    ) -> ExampleUnfolder:
        meanings = dict(hints)
        while True:
            evaluator = self._demand.evaluator(meanings, MOST_WORK - self._work)
            try:
                stuck = evaluator.unsettled(map(evaluator, formulas))
            finally:
                self._work += evaluator.work
            if not (heads := self._to_size(stuck)):
                return evaluator
            for head in heads:
                self._sized[head.name()] = None
                meanings[head.get_id()] = self._everywhere(head, sizes.get(head.name(), usual))

    def _to_size(self, stuck: Sequence[Expr]) -> list[Expr]:
        """The arbitrary symbols that these wait for. A standing premise's variables stay free."""
        theory = self._demand.signature
        settled = {*theory.recursions, *theory.variable_ids}
        for shape in theory.shapes.values():
            settled |= {shape.empty.expr.decl().get_id(), shape.constructor.get_id()}
        calls = [call for call in stuck if call.decl().get_id() in theory.recursions]
        waiting = [*stuck, *(leaf for call in calls for leaf in symbols(call.arg(0)))]
        heads = {leaf.decl().get_id(): leaf.decl() for leaf in waiting if not z3.is_bool(leaf)}
        return [head for key, head in heads.items() if key not in settled]

    def _everywhere(self, head: Expr, size: int) -> Meaning:
        name, sort = head.name()[1:], head.range()
        shape = self._demand.signature.shapes.get(sort.get_id())
        value = size if shape is None else sample(f"{name}@", shape, min(size, LARGEST_STRUCTURE))
        formals = [z3.Const(f"{name}#{i}", head.domain(i)) for i in range(head.arity())]
        return Meaning(formals, convert(value, sort))
