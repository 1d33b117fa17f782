"""A counterexample to a claim, as a document."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import PlainValidator, model_validator

from banditproof.model.files.schema import Counting, Integer, Table
from banditproof.verify.witnesses.claim_values import restored
from banditproof.verify.witnesses.files import header

Case: TypeAlias = Mapping[str, Any]
"""The keyword arguments of a property's check."""


class Search(Table):
    """What fixes the cases that a property's strategy draws."""

    seed: Integer
    examples: Counting


class ClaimWitness(Table):
    format: str
    version: Counting
    kind: Literal["claim"]
    claim: str
    property: str
    case: dict[str, Annotated[Any, PlainValidator(restored)]] | None = None
    search: Search | None = None
    """In place of a case whose values cannot be stored: the search that finds it again."""
    source: list[str] | None = None
    """Where the claim is defined, if it is a user's own."""
    found: str = ""

    @model_validator(mode="after")
    def _require_a_case(self) -> Self:
        self.the_one_given("case", "search")
        return self


def restored_case(values: Mapping[str, Any]) -> Case:
    return {name: restored(value) for name, value in values.items()}


def witness_document(
    claim: str, property: str, case: dict[str, Any] | Search, source: list[str] | None, found: str
) -> dict[str, Any]:
    """`case` holds values that are already tagged, since a check may change the real ones."""
    document = {**header("claim"), "claim": claim, "property": property}
    document |= {} if source is None else {"source": source}
    document |= {"search": dict(case)} if isinstance(case, Search) else {"case": case}
    return document | {"found": found}
