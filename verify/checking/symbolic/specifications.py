"""What must be proved for a contract: one specification for each link and choice of parameters."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from banditproof.model.exact import brief
from banditproof.proofs.symbolic.system import specification
from banditproof.proofs.symbolic.system.specification import Given, Specification
from banditproof.verify.contracts.clauses import ARMS, Clause, Parameters, arms_chosen, wanted_by
from banditproof.verify.contracts.shapes import KINDS, Shape, is_built_in
from banditproof.verify.contracts.terms import Clauses
from banditproof.verify.contracts.transformation import Transformation


class NotStatedError(Exception):
    """The contract cannot be put to the prover. The message says why."""


class Goal(NamedTuple):
    name: str
    link: Transformation
    parameters: Parameters
    specification: Specification


def goals(contract: Transformation) -> Iterator[Goal]:
    """A chain's factors are the products of its links', so each link is proved on its own."""
    links = contract.links or (contract,)
    if contract.compare is not None:
        raise NotStatedError("`compare` is a function of your own on two whole runs")
    for place, link in enumerate(links):
        if place:
            _require_to_follow(links[place - 1], link)
        if link.gives is not None and not is_built_in(link.gives):
            raise NotStatedError(f"{link.name} gives a shape that is a function of your own")
        for chosen in replace(link, arms=contract.arms).combinations():
            name = f"link {place + 1}, {link.name}" if contract.links else contract.name
            for key, value in chosen:
                name += f", {'arms' if key == ARMS else key} = {brief(value)}"
            yield Goal(name, link, chosen, _specified(link, chosen, contract, place))


def _keeps_the_horizon(link: Transformation) -> bool:
    return isinstance(link.clauses, Clauses) and link.clauses.horizon is None


def _require_to_follow(earlier: Transformation, link: Transformation) -> None:
    """`gives` is judged in the earlier link's setting, and `takes` in the one that it leaves."""
    varies = link.takes is not None and callable(getattr(link.takes.argument, "given", None))
    if varies and not (_keeps_the_horizon(earlier) and earlier.parameters == link.parameters):
        raise NotStatedError(
            f"the shape that {link.name} takes depends on a horizon or on parameters that "
            f"differ from those of {earlier.name}"
        )


def _specified(
    link: Transformation, chosen: Parameters, contract: Transformation, place: int
) -> Specification:
    named = tuple(pair for pair in chosen if pair[0] != ARMS)

    def given(clause: Clause[Any]) -> Given:
        return Given(clause.given, wanted_by(clause.given, named) if callable(clause.given) else {})

    def optional(clause: Clause[Any] | None) -> Given | None:
        return None if clause is None else given(clause)

    def shape(stated: Shape | None) -> specification.Shape | None:
        """A premise that is a user's function is left out, so more is proved than is claimed."""
        if stated is None or not is_built_in(stated):
            return None
        return specification.Shape(KINDS[stated.test], stated.argument and given(stated.argument))

    clauses, reach = link.clauses, contract.reach
    assert isinstance(clauses, Clauses)
    return Specification(
        link.function,
        dict(named),
        given(clauses.premise),
        optional(clauses.reward),
        optional(clauses.plays),
        optional(clauses.horizon),
        shape(link.takes),
        shape(link.gives),
        reach.budgets,
        reach.randomised or place > 0,  # an earlier link may flip coins
        reach.any_outcomes,
        int(place < len(contract.links) - 1),
        arms_chosen(chosen),
        optional(clauses.input_delay),
        optional(clauses.reward_slack),
        optional(clauses.plays_slack),
        not all(map(_keeps_the_horizon, contract.links[:place])),
    )
