"""Search for the price of a play at which the arms' best policies make just T plays.

The search keeps two responses: an *eager* one that plays too much, and a *sparing* one that does
not. It tries the price at which the two break even, and the best response to that price replaces
one of them. When nothing beats the two there, their mixture that makes T plays is optimal.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar


class Totals(Protocol):
    """The expected reward and plays of one policy for each arm, in exact numbers or in floats."""

    @property
    def reward(self) -> Any: ...

    @property
    def plays(self) -> Any: ...


_Response = TypeVar("_Response", bound=Totals)


@dataclass(frozen=True)
class PriceBracket(Generic[_Response]):
    eager: _Response
    sparing: _Response

    @property
    def price(self) -> Any:
        """The price of a play at which both have the same profit."""
        return (self.eager.reward - self.sparing.reward) / (self.eager.plays - self.sparing.plays)


def rounds(
    bracket: PriceBracket[_Response],
    respond: Callable[[PriceBracket[_Response]], _Response],
    is_too_many: Callable[[Any], bool],
) -> Iterator[tuple[PriceBracket[_Response], _Response, PriceBracket[_Response]]]:
    """Each round's bracket, the response to its price, and the narrower bracket that follows.

    There is no round if the first eager response already fits. Otherwise the caller ends the
    search, since what counts as close enough depends on its arithmetic.
    """
    while is_too_many(bracket.eager.plays):
        found = respond(bracket)
        if is_too_many(found.plays):
            narrower = PriceBracket(found, bracket.sparing)
        else:
            narrower = PriceBracket(bracket.eager, found)
        yield bracket, found, narrower
        bracket = narrower
