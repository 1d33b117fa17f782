"""What a claim's theorems say and assume, as formulas that are generated from the terms."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from banditproof.proofs.kernel.explanations.formulas import FormulaPrinter, short_names
from banditproof.proofs.kernel.kinds import Structure
from banditproof.proofs.kernel.nodes import Expr, symbols
from banditproof.proofs.kernel.proof import Proof, closure
from banditproof.proofs.kernel.signature import Signature

_SORTS = {"Int": "ℤ", "Real": "ℝ", "Bool": "Bool"}


@dataclass(frozen=True)
class StatedTheorem:
    name: str
    variables: list[str]
    premises: dict[str, str]
    conclusions: dict[str, str]


@dataclass(frozen=True)
class Formulas:
    symbols: list[str]
    """The constants and functions that are arbitrary, with their kinds."""
    definitions: list[str]
    standing: list[StatedTheorem]
    theorems: list[StatedTheorem]

    def rows(self) -> Iterator[tuple[str, str, str]]:
        """A label, words and a formula: for the theorems, the standing premises and the symbols."""
        for theorem in self.theorems:
            yield "theorem", theorem.name, ""
            if theorem.variables:
                yield "  for all", "", ", ".join(theorem.variables)
            for words, formula in theorem.premises.items():
                yield "  premise", words, formula
            for words, formula in theorem.conclusions.items():
                yield "  shows", "" if words == "conclusion" else words, formula
        for premise in self.standing:
            binder = f"∀[{', '.join(premise.variables)}] " if premise.variables else ""
            for words, formula in premise.conclusions.items():
                yield "premise", words, binder + formula
        if self.symbols:
            yield "arbitrary", "", ", ".join(self.symbols)
        for number, definition in enumerate(self.definitions):
            yield "" if number else "defined", "", definition


def stem(head: Expr) -> str:
    """The name that the proof gave, without the field of a record."""
    return str(head.name()[1:].partition(".")[0])


def formulas_of(proofs: Sequence[Proof]) -> Formulas:
    """For the theorems of one theory, with each standing premise beneath them."""
    theory: Signature = proofs[0].origin.signature
    standing = [proof for proof in closure(proofs) if proof.assumed]
    reached = theory.reached(proof.origin.statement.formula for proof in [*standing, *proofs])
    heads: list[Expr] = [head for key, head in theory.fixed.items() if key in reached]
    fixed = short_names(dict.fromkeys(map(stem, heads)))
    plain = FormulaPrinter(theory, fixed)
    return Formulas(
        symbols=[_typed(plain, head) for head in heads if head.get_id() in theory.arbitrary],
        definitions=[
            line
            for head in heads
            if plain.inlined(head) is None
            for line in _equations(theory, fixed, head)
        ],
        standing=[_stated(proof, fixed) for proof in standing],
        theorems=[_stated(proof, fixed) for proof in proofs],
    )


def _typed(printer: FormulaPrinter, head: Expr) -> str:
    sorts = [*map(head.domain, range(head.arity())), head.range()]
    *takes, returns = (_SORTS.get(s.name()) or s.name()[1:].rpartition("$")[2] for s in sorts)
    kind = f"{' × '.join(takes)} → {returns}" if takes else returns
    return f"{printer.name(head)}: {kind}"


def _apart(fixed: dict[str, str], wishes: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The names of the fixed symbols, and local ones that differ from those and from each other."""
    names = dict(fixed)
    for full, wish in dict(wishes).items():
        while wish in names.values():
            wish += "′"
        names[full] = wish
    return names


def _stated(proof: Proof, fixed: dict[str, str]) -> StatedTheorem:
    theory, statement = proof.origin.signature, proof.origin.statement
    used = {call.decl().get_id() for call in symbols(statement.formula)}
    variables = [leaf.decl() for key, leaf in theory.variable_ids.items() if key in used]
    printer = FormulaPrinter(theory, _apart(fixed, short_names(map(stem, variables)).items()))
    return StatedTheorem(
        name=proof.name,
        variables=[_typed(printer, head) for head in variables],
        premises={words: printer(each) for words, each in statement.premises.items()},
        conclusions={words: printer(each) for words, each in statement.conclusions.items()},
    )


def _equations(theory: Signature, fixed: dict[str, str], head: Expr) -> Iterator[str]:
    printer = FormulaPrinter(theory, _apart(fixed, theory.parameters.get(stem(head), {}).items()))

    def equation(arguments: Sequence[Expr], value: Expr) -> str:
        return f"{printer(head(*arguments))} := {printer(value)}"

    if meaning := theory.abbreviations.get(head.get_id()):
        yield equation(meaning.parameters, meaning.body)
    elif rule := theory.recursions.get(head.get_id()):
        shape, others = rule.shape, rule.empty.parameters
        fields = rule.step.parameters[: len(rule.step.parameters) - len(others)]
        built = shape.constructor(*fields) if isinstance(shape, Structure) else fields[0] + 1
        yield equation([shape.empty.expr, *others], rule.empty.body)
        bound = "" if isinstance(shape, Structure) else f", for {printer(fields[0])} ≥ 0"
        yield equation([built, *others], rule.step.body) + bound
