"""The rules of inference: assume, instantiate, deduce, and induct.

A theorem says that for all values of its variables, its premises imply its conclusions. Each rule
turns a proposed theorem into obligations that have no quantifiers and no recursion, so the solver
is never asked to invent an instance or an induction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TypeAlias

from banditproof.model.errors import listed
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel.declarations import Declarations
from banditproof.proofs.kernel.functions import Unfolder
from banditproof.proofs.kernel.kinds import COUNT, Shape
from banditproof.proofs.kernel.nodes import Expr, Node, node_of
from banditproof.proofs.kernel.proof import Proof
from banditproof.proofs.kernel.seals import require_seal, seal
from banditproof.proofs.kernel.statements import Origin, Statement, Step
from banditproof.proofs.kernel.terms import (
    Incomparable,
    KernelError,
    Term,
    conjunction,
    formula,
    lift,
)

Named: TypeAlias = Mapping[str, Scalar]
"""Conditions, each under the words that a reader would use for it."""


@dataclass(frozen=True, eq=False)
class Fact(Incomparable):
    """An instance of a theorem, or of the hypothesis of one induction step."""

    _formula: Node
    _source: object


@dataclass(frozen=True, eq=False)
class Theorem(Incomparable):
    """A statement from `Theory.prove` or `Theory.induct`, for later proofs to use.

    Stating it asks the solver nothing. It is established only once `check` accepts its `proof`.
    """

    proof: Proof
    _theory: Theory = field(repr=False)

    def at(self, **values: Scalar) -> Fact:
        """This theorem, with these values for the variables of these names in its section."""
        require_seal(self)
        return self._theory._instance(self, values)


class Theory(Declarations):
    """Symbols, definitions and theorems that belong together. There are no axioms."""

    def __init__(self) -> None:
        super().__init__()
        self._theorems: dict[Theorem, Node] = {}
        self._unfolder = Unfolder(self._signature.recursions, self._signature.visible)

    def assume(self, name: str, condition: Scalar, *, trusting: Iterable[str] = ()) -> Theorem:
        """A standing premise about the constants and functions, for all values of the variables.

        With `trusting`, it is a link that ought to be derived, and whatever uses it is conditional.
        """
        statement = self._state(name, {}, {name: condition})
        return self._conclude(statement, [], [], trusting, {}, assumed=True)

    def opened(self, *calls: Scalar) -> Fact:
        """The fact that each of these calls of an abbreviation equals its body."""
        equations = []
        for call in map(lift, calls):
            if (meaning := self._signature.abbreviations.get(call.decl().get_id())) is None:
                raise KernelError(f"{call} is not a call of an abbreviation")
            equations.append(call == meaning.at(node_of(call).children).expr)
        return seal(Fact(node_of(conjunction(equations)), self._signature))

    def prove(
        self,
        name: str,
        *,
        given: Named | None = None,
        show: Named | Scalar,
        using: Iterable[Theorem | Fact] = (),
        trusting: Iterable[str] = (),
        example: Named | None = None,
    ) -> Theorem:
        """A theorem that follows from the definitions and from the facts in `using`.

        `example` gives values to variables, where the default shapes cannot meet the premises.
        """
        statement, facts = self._state(name, _named(name, given), show), _facts(using)
        steps = self._deduce(name, statement, facts, {})
        return self._conclude(statement, steps, facts, trusting, example or {})

    def induct(
        self,
        name: str,
        *,
        on: Term,
        given: Named | None = None,
        show: Named | Scalar,
        using: Iterable[Theorem | Fact] = (),
        step: Callable[..., Iterable[Theorem | Fact]] = lambda *_: (),
        trusting: Iterable[str] = (),
        example: Named | None = None,
    ) -> Theorem:
        """A theorem by induction on a variable that is a count, a list or a forest.

        The step may use the theorem itself on each smaller part. `step(hypothesis, *fields)` lists
        further facts for it, where `hypothesis(part, **values)` also changes the other variables.
        """
        subject, shape = self._subject(name, on)
        premises = dict(_named(name, given))
        if shape is COUNT:
            words = f"{subject.rpartition('$')[2]} is not negative"
            premises[words] = (on >= 0) & premises[words] if words in premises else on >= 0
        statement, common = self._state(name, premises, show), _facts(using)
        fields = shape.unknown_fields(subject)
        parts = shape.parts(fields)
        smaller = [part.expr for part in parts]

        def hypothesis(part: Term, **values: Scalar) -> Fact:
            values = self._in_full(values)
            if subject in values or not any(map(lift(part).eq, smaller)):
                raise KernelError(f"{name}: the hypothesis holds only for a smaller part")
            instance = self._signature.bound(node_of(statement.formula), {**values, subject: part})
            return seal(Fact(instance, statement))

        counted = [Fact(node_of(lift(part >= 0)), statement) for part in parts if shape is COUNT]
        facts = [*common, *map(hypothesis, parts), *_facts(step(hypothesis, *fields)), *counted]
        steps = self._deduce(f"{name}, base", statement, common, {subject: shape.empty})
        steps += self._deduce(f"{name}, step", statement, facts, {subject: shape.extend(*fields)})
        return self._conclude(statement, steps, facts, trusting, example or {})

    def _instance(self, theorem: Theorem, values: Named) -> Fact:
        instance = self._signature.bound(self._theorems[theorem], self._in_full(values))
        return seal(Fact(instance, theorem))

    def _subject(self, name: str, on: Term) -> tuple[str, Shape]:
        variable = on.expr.decl().name()[1:]
        kind = self._signature.variables.get(variable)
        if isinstance(kind, Shape) and self._signature.leaves[variable][0].eq(on.expr):
            return variable, kind
        raise KernelError(f"{name}: induction needs a variable that is a count, list or forest")

    def _state(self, name: str, given: Named, show: Named | Scalar) -> Statement:
        conclusions = show if isinstance(show, Mapping) else {"conclusion": show}
        if not conclusions:
            raise KernelError(f"{name}: there is nothing to show")
        statement = Statement(
            name,
            MappingProxyType({words: formula(each) for words, each in given.items()}),
            MappingProxyType({words: formula(each) for words, each in conclusions.items()}),
        )
        self._signature.require_known(name, statement.formula, self._signature.variable_ids)
        return statement

    def _deduce(
        self, case: str, statement: Statement, facts: list[Fact], values: Named
    ) -> list[Step]:
        """One step for each conclusion, with these values for the variables throughout."""
        for source in (fact._source for fact in facts):
            is_own = source is statement or source is self._signature
            if not is_own and not (isinstance(source, Theorem) and source in self._theorems):
                raise KernelError(f"{case}: a fact comes from another theory or another induction")

        def unfolded(node: Node) -> Expr:
            return self._unfolder.unfolded(self._signature.bound(node, values)).expr

        known: list[tuple[Proof | None, Expr]]
        known = [(None, unfolded(node_of(premise))) for premise in statement.premises.values()]
        known += [(_lemma(fact), unfolded(fact._formula)) for fact in facts]
        return [
            Step(f"{case}: {words}", known, unfolded(node_of(goal)))
            for words, goal in statement.conclusions.items()
        ]

    def _conclude(
        self,
        statement: Statement,
        steps: list[Step],
        facts: list[Fact],
        trusting: Iterable[str],
        example: Named,
        assumed: bool = False,
    ) -> Theorem:
        example = self._in_full(example)
        self._signature.bound(node_of(statement.formula), example)  # refuses a wrong name or kind
        proof = Proof(
            statement.name,
            tuple(statement.premises),
            tuple(statement.conclusions),
            tuple(step.obligation() for step in steps),
            tuple(dict.fromkeys(filter(None, map(_lemma, facts)))),
            listed(trusting, "trusting"),
            assumed,
            Origin(self._signature, statement, tuple(steps), example),
        )
        theorem = seal(Theorem(seal(proof), self))
        self._theorems[theorem] = node_of(statement.formula)
        return theorem


def _lemma(fact: Fact) -> Proof | None:
    return fact._source.proof if isinstance(fact._source, Theorem) else None


def _named(name: str, given: Named | None) -> Named:
    if not isinstance(given, Mapping | None):
        raise KernelError(f"{name}: `given` must map the words for each premise to its condition")
    return given or {}


def _facts(using: Iterable[Theorem | Fact]) -> list[Fact]:
    facts = [item.at() if isinstance(item, Theorem) else item for item in using]
    if not all(isinstance(fact, Fact) for fact in facts):
        raise KernelError("only a theorem or an instance of one can be used, not a bare formula")
    for fact in facts:
        require_seal(fact)
    return facts
