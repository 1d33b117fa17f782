"""A proof of a contract in words, or what stands in the way of one."""

from collections.abc import Iterator
from textwrap import fill

from banditproof.verify.checking.evidence import Obstacle, Proved
from banditproof.verify.contracts.terms import Clauses
from banditproof.verify.contracts.transformation import Transformation


def _wrapped(label: str, words: str) -> str:
    indent = f"  {label:<10}" if label else "  "
    return fill(
        words,
        100,
        initial_indent=indent,
        subsequent_indent=" " * len(indent),
        break_long_words=False,
        break_on_hyphens=False,
    )


def scope(contract: Transformation) -> str:
    """Each way in which the contract is narrower than the default is named."""
    links, reach = contract.links or (contract,), contract.reach
    has_a_premise = any(
        isinstance(x.clauses, Clauses) and x.clauses.premise.given is not True for x in links
    )
    limits = {
        "the settings that meet `where`": has_a_premise,
        "the policies that meet `takes`": contract.takes is not None,
        "the listed values of the parameters": bool(contract.parameters),
        "arms without a budget": not reach.budgets,
        "deterministic policies": not reach.randomised,
        "the outcomes 0 and 1": not reach.any_outcomes,
    }
    only = ", and ".join(words for words, applies in limits.items() if applies)
    words = "every horizon, delay, policy and prior"
    if contract.arms:
        *fewer, most = map(str, contract.arms)
        words += f", at {', '.join(fewer) + ' and ' * bool(fewer)}{most} arm{'s' * (most != '1')}"
    return words + f"; of those, only {only}" * bool(only)


def proved(reach: str, proof: Proved) -> Iterator[str]:
    yield from (_wrapped("", reach), "", *proof.lines, "")
    source = "the saved invariant" if proof.was_saved else "this invariant"
    yield f"  Z3 discharged {proof.details['obligations']} obligations from {source}."
    paths, cases = proof.details["paths"], proof.details["path_cases"]
    yield f"  Python agreed with the interpreter in {cases:,} cases of the code's {paths:,} paths."
    if doubts := proof.details.get("cvc5"):
        undecided = len(doubts["undecided"])
        yield (
            "  cvc5 confirmed them"
            + f", but for {undecided} that it left undecided" * bool(undecided)
            + "."
        )
    yield from (_wrapped("trusted", step) for step in proof.trusted)


def unproved(name: str, obstacle: Obstacle, searched: str) -> Iterator[str]:
    goal, cause, place, advice, _, when, state = obstacle
    yield _wrapped("no proof", f"{goal}: " * (goal != name) + f"{place}: " * bool(place) + cause)
    if state:
        values = ", ".join(f"{variable}={value}" for variable, value in state.items())
        yield _wrapped("state", f"{when}: " * bool(when) + values)
    yield from [_wrapped("try", advice)] * bool(advice)
    yield _wrapped("searched", f"with no counterexample: {searched}")
