"""Which examples a claim needs. Its lemmas need none: a vacuous lemma is still true."""

from collections.abc import Iterator, Sequence

from banditproof.proofs.kernel import examples
from banditproof.proofs.kernel.functions import substitute
from banditproof.proofs.kernel.proof import Obligation, Proof, closure
from banditproof.proofs.kernel.smtlib import obligation
from banditproof.proofs.kernel.terms import Expr, conjunction, symbols


def examples_of(proofs: Sequence[Proof]) -> Iterator[Obligation]:
    standing = [proof.origin for proof in closure(proofs) if proof.assumed and proof.origin]
    for origin in (proof.origin for proof in proofs if proof.origin and not proof.assumed):
        theory, statement = origin.signature, origin.statement
        assumed = [o.statement.formula for o in standing if o.signature._names is theory._names]

        def free(expr: Expr, ids: dict[int, Expr] = theory._variable_ids) -> list[Expr]:
            return [leaf for leaf in symbols(expr) if leaf.decl().get_id() in ids]

        if statement.premises or assumed:
            premises = conjunction(statement.premises.values())
            names = {leaf.decl().name()[1:].split(".")[0] for leaf in free(premises)}
            samples = {n: examples.sample(f"{n}.0", theory._variables[n]) for n in names}
            sampled = substitute(premises, *theory._bind(samples | origin.example))
            closed = examples.concrete(
                statement.name,
                [(sampled, []), *((each, free(each)) for each in assumed)],
                theory._recursions,
                theory._examples | theory._abbreviations,
            )
            yield obligation(f"{statement.name}: the premises can be met", closed, "sat")
