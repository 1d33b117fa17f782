"""The proof of a specification from an invariant, in the form that the kernel checks."""

from banditproof.proofs import trusted
from banditproof.proofs.kernel import Proof
from banditproof.proofs.kernel.proof import from_text
from banditproof.proofs.symbolic.logic.facts import script
from banditproof.proofs.symbolic.system import clock_lemma
from banditproof.proofs.symbolic.system.extraction import System
from banditproof.proofs.symbolic.system.obligations import Invariant, questions


def proof_of(name: str, system: System, invariant: Invariant) -> Proof:
    """The clock's summary is proved again each time, of the class as it is now."""
    asked = list(questions(system, invariant))
    given = system.specification
    asked += clock_lemma.questions(system.session, given.arms) if system.uses_the_clock else ()
    obligations = [from_text(f"{name}: {q.name}", script(q.formulas), "unsat") for q in asked]
    steps = [trusted.INTERPRETER]
    steps += [trusted.COUNTS_OF_EACH_ARM if given.arms else trusted.COUNTS_STAND_FOR_POLICIES]
    if given.reward or given.plays:
        by_shortfalls = given.arms or given.input_delay or given.reward_slack or given.plays_slack
        steps += [
            trusted.SHORTFALLS_TO_EXPECTATIONS if by_shortfalls else trusted.TAPES_TO_EXPECTATIONS
        ]
    if system.follows_coins:
        steps += [trusted.COINS_IN_ADVANCE]
    if given.takes or given.gives:
        steps += [trusted.SHAPES_AS_COUNTS]
    if system.writes_messages:
        steps += [trusted.MESSAGES_ARE_HARMLESS]
    return Proof(name, (), ("the contract holds",), tuple(obligations), (), tuple(steps))
