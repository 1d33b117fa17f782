"""The rules of inference: assume, instantiate, deduce, and induct.

A theorem says that for all values of its variables, its premises imply its conclusions. Each rule
turns a proposed theorem into obligations that have no quantifiers and no recursion, so the solver
is never asked to invent an instance or an induction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import z3

from banditproof.model.errors import listed
from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import examples
from banditproof.proofs.kernel.functions import substitute
from banditproof.proofs.kernel.kinds import COUNT, Shape
from banditproof.proofs.kernel.proof import Obligation, Proof, closure
from banditproof.proofs.kernel.signature import Signature
from banditproof.proofs.kernel.smtlib import obligation
from banditproof.proofs.kernel.terms import Expr, KernelError, Term, conjunction, formula, symbols

Named: TypeAlias = Mapping[str, Scalar]
"""Conditions, each under the words that a reader would use for it."""


@dataclass(frozen=True, eq=False)
class Fact:
    """An instance of a theorem, or of the hypothesis of one induction step."""

    _formula: Expr
    _source: object


@dataclass(frozen=True, eq=False)
class Theorem:
    """A statement from `Theory.prove` or `Theory.induct`, for later proofs to use.

    Stating it asks the solver nothing. It is established only once `check` accepts its `proof`.
    """

    proof: Proof
    _theory: Theory = field(repr=False)

    def at(self, **values: Scalar) -> Fact:
        """This theorem, with these values for the variables of these names in its section."""
        theory = self._theory
        binding = theory._bind(theory._in_full(values))
        return Fact(substitute(theory._theorems[self], *binding), self)


@dataclass(frozen=True, eq=False)
class _Statement:
    name: str
    premises: dict[str, Expr]
    conclusions: dict[str, Expr]

    @property
    def formula(self) -> Expr:
        premises, conclusions = self.premises.values(), self.conclusions.values()
        return z3.Implies(conjunction(premises), conjunction(conclusions))


class Theory(Signature):
    """Symbols, definitions and theorems that belong together. There are no axioms."""

    def __init__(self) -> None:
        super().__init__()
        self._theorems: dict[Theorem, Expr] = {}
        self._assumptions: dict[Proof, Expr] = {}

    def assume(self, name: str, condition: Scalar, *, trusting: Iterable[str] = ()) -> Theorem:
        """A standing premise about the constants and functions, for all values of the variables.

        With `trusting`, it is a link that ought to be derived, and whatever uses it is conditional.
        """
        statement = self._state(name, {}, {name: condition})
        proof = Proof(name, (), (name,), (), (), listed(trusting, "trusting"), assumed=True)
        self._assumptions[proof] = statement.formula
        return self._record(proof, statement)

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
        obligations = self._deduce(name, statement, facts, [], [])
        return self._conclude(statement, obligations, facts, trusting, example or {})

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
            words = f"{subject.removeprefix(self._prefix)} is not negative"
            premises[words] = (on >= 0) & premises[words] if words in premises else on >= 0
        statement, common = self._state(name, premises, show), _facts(using)
        fields = shape.unknown_fields(subject)
        parts = shape.parts(fields)

        def hypothesis(part: Term, **values: Scalar) -> Fact:
            values = self._in_full(values)
            if subject in values or not any(part is smaller for smaller in parts):
                raise KernelError(f"{name}: the hypothesis holds only for a smaller part")
            return Fact(
                substitute(statement.formula, *self._bind({**values, subject: part})), statement
            )

        facts = [*common, *map(hypothesis, parts), *_facts(step(hypothesis, *fields))]
        facts += [Fact(formula(part >= 0), statement) for part in parts if shape is COUNT]
        base, built = shape.empty.expr, shape.extend(*fields).expr
        obligations = self._deduce(f"{name}, base", statement, common, [on.expr], [base])
        obligations += self._deduce(f"{name}, step", statement, facts, [on.expr], [built])
        return self._conclude(statement, obligations, facts, trusting, example or {})

    def _subject(self, name: str, on: Term) -> tuple[str, Shape]:
        for variable, kind in self._variables.items():
            if isinstance(kind, Shape) and self._variable_leaves(variable)[0].eq(on.expr):
                return variable, kind
        raise KernelError(f"{name}: induction needs a variable that is a count, list or forest")

    def _state(self, name: str, given: Named, show: Named | Scalar) -> _Statement:
        conclusions = show if isinstance(show, Mapping) else {"conclusion": show}
        if not conclusions:
            raise KernelError(f"{name}: there is nothing to show")
        statement = _Statement(
            name,
            {words: formula(condition) for words, condition in given.items()},
            {words: formula(condition) for words, condition in conclusions.items()},
        )
        self._require_known(name, statement.formula, self._variable_ids)
        return statement

    def _deduce(
        self, case: str, statement: _Statement, facts: list[Fact], old: list[Expr], new: list[Expr]
    ) -> list[Obligation]:
        """One obligation for each conclusion, with `new` in place of `old` throughout."""
        for source in (fact._source for fact in facts):
            if source is not statement and source not in self._theorems:
                raise KernelError(f"{case}: a fact comes from another theory or another induction")
        known = [*statement.premises.values(), *(fact._formula for fact in facts)]
        context = [self._unfold(substitute(expr, old, new)) for expr in known]
        obligations = []
        for words, goal in statement.conclusions.items():
            denial = z3.Not(self._unfold(substitute(goal, old, new)))
            obligations.append(obligation(f"{case}: {words}", _settled(context, denial), "unsat"))
        return obligations

    def _conclude(
        self,
        statement: _Statement,
        obligations: list[Obligation],
        facts: list[Fact],
        trusting: Iterable[str],
        example: Named,
    ) -> Theorem:
        sources = (fact._source for fact in facts)
        lemmas = tuple(dict.fromkeys(s.proof for s in sources if isinstance(s, Theorem)))
        assumed = [self._assumptions[proof] for proof in closure(lemmas) if proof.assumed]
        if statement.premises or assumed:
            obligations.append(self._satisfiable(statement, assumed, example))
        premises, conclusions = tuple(statement.premises), tuple(statement.conclusions)
        proof = Proof(
            statement.name,
            premises,
            conclusions,
            tuple(obligations),
            lemmas,
            listed(trusting, "trusting"),
        )
        return self._record(proof, statement)

    def _satisfiable(
        self, statement: _Statement, assumed: list[Expr], example: Named
    ) -> Obligation:
        premises = conjunction(statement.premises.values())
        names = {leaf.decl().name()[1:].split(".")[0] for leaf in self._free(premises)}
        samples = {name: examples.sample(f"{name}.0", self._variables[name]) for name in names}
        sampled = substitute(premises, *self._bind(samples | self._in_full(example)))
        closed = examples.concrete(
            statement.name,
            [(sampled, []), *((assumption, self._free(assumption)) for assumption in assumed)],
            self._recursions,
            self._examples | self._abbreviations,
        )
        return obligation(f"{statement.name}: the premises can be met", closed, "sat")

    def _free(self, expr: Expr) -> list[Expr]:
        return [leaf for leaf in symbols(expr) if leaf.decl().get_id() in self._variable_ids]

    def _record(self, proof: Proof, statement: _Statement) -> Theorem:
        theorem = Theorem(proof, self)
        self._theorems[theorem] = statement.formula
        return theorem


def _settled(context: list[Expr], last: Expr) -> list[Expr]:
    """The same conjunction, with each formula of the context replaced by true within the last.

    Unfolding a sum leaves tests such as n ≥ 0, behind which cvc5 does not see a polynomial.
    """
    return [*context, substitute(last, context, [z3.BoolVal(True)] * len(context))]


def _named(name: str, given: Named | None) -> Named:
    if not isinstance(given, Mapping | None):
        raise KernelError(f"{name}: `given` must map the words for each premise to its condition")
    return given or {}


def _facts(using: Iterable[Theorem | Fact]) -> list[Fact]:
    facts = [item.at() if isinstance(item, Theorem) else item for item in using]
    if not all(isinstance(fact, Fact) for fact in facts):
        raise KernelError("only a theorem or an instance of one can be used, not a bare formula")
    return facts
