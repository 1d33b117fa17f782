"""An invariant as text in the user's names, and back. What is read back is proved afresh."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from banditproof.model.exact import Rational
from banditproof.proofs.symbolic.inference.names import key_of
from banditproof.proofs.symbolic.inference.notation import Printer, read_clause, read_term
from banditproof.proofs.symbolic.inference.search import Inference
from banditproof.proofs.symbolic.logic.terms import Formula, Term
from banditproof.proofs.symbolic.system.edges import Falls, Location
from banditproof.proofs.symbolic.system.obligations import FactorsOfAFall, Invariant


class Block(NamedTuple):
    """What holds at one location."""

    when: str
    clauses: Sequence[str]
    decreases: str | None = None
    terms: Sequence[str] = ()


class Written(NamedTuple):
    blocks: Mapping[str, Block]
    shares: Mapping[str, tuple[Rational, Rational]]
    """Empty unless the result's coins are followed."""


def written(inference: Inference, invariant: Invariant) -> Written:
    blocks = {}
    for location, clauses in invariant.clauses.items():
        show, rank = Printer(inference.scope(location)), invariant.ranks.get(location)
        texts = sorted(map(show, clauses), key=lambda text: (" or " in text, len(text), text))
        when = in_words(inference, location)
        terms = list(map(show, invariant.mentions.get(location, ())))
        blocks[key_of(location)] = Block(when, texts, None if rank is None else show(rank), terms)
    return Written(blocks, {key_of(falls): share for falls, share in invariant.shares.items()})


def in_words(inference: Inference, location: Location) -> str:
    scope, setup = inference.scope(location), inference.setup_of(location)
    facts = [*scope.facts]
    if location.committed:
        facts.append("a block has been too large to wait after")
    if location.falls:
        facts.append(
            "the coins fell " + ", ".join("heads" if f.heads else "tails" for f in location.falls)
        )
    if setup is not None:
        shared = set.intersection(*({*s.conditions} for s in inference.system.setups.values()))
        facts += [Printer(scope)(each) for each in setup.conditions if each not in shared]
    where = f"at each round of loop {location.loop}" if location.loop else "before each step"
    return where + (f" where {' and '.join(facts)}" if facts else "")


def read(inference: Inference, saved: Written) -> Invariant:
    """Raises `InputError` if a clause does not fit the code as it is now."""
    clauses: dict[Location, list[Formula]] = {}
    ranks: dict[Location, Term] = {}
    shares: dict[Falls, FactorsOfAFall] = {}
    mentions: dict[Location, list[Term]] = {}
    agenda: list[Location | None] = [None]
    for location in agenda:
        for edge in inference.system.edges(location):
            if (share := saved.shares.get(key_of(edge.falls))) is not None:
                shares[edge.falls] = FactorsOfAFall(*share)
            target = edge.target
            if target and target not in clauses and (block := saved.blocks.get(key_of(target))):
                scope = inference.scope(target)
                clauses[target] = [read_clause(text, scope) for text in block.clauses]
                ranks |= {target: read_term(block.decreases, scope)} if block.decreases else {}
                mentions[target] = [read_term(text, scope) for text in block.terms]
                agenda.append(target)
    return Invariant(clauses, ranks, shares, mentions)
