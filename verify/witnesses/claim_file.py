"""A counterexample to a claim, as a document."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from banditproof.model.files.documents import located
from banditproof.model.files.schema import Counting, Integer, Table
from banditproof.verify.witnesses.claim_values import restored
from banditproof.verify.witnesses.files import header

Case: TypeAlias = Mapping[str, Any]
"""The keyword arguments of a property's check."""


class Search(NamedTuple):
    """What fixes the cases that a property's strategy draws."""

    seed: int
    examples: int


class _Search(Table):
    seed: Integer
    examples: Counting


class _Document(Table):
    format: str
    version: Counting
    kind: Literal["claim"]
    claim: str
    property: str
    case: dict[str, Any] | None = None
    search: _Search | None = None
    source: list[str] | None = None
    found: str = ""


@dataclass(frozen=True)
class ClaimWitness:
    claim: str
    property: str
    case: Case | Search
    """The case, or the search that finds it again if its values cannot be stored."""
    source: list[str] | None = None
    """Where the claim is defined, if it is a user's own."""

    @classmethod
    def from_document(cls, document: Any) -> Self:
        table = _Document.read(document)
        table.the_one_given("case", "search")
        if table.search is not None:
            search = Search(table.search.seed, table.search.examples)
            return cls(table.claim, table.property, search, table.source)
        return cls(table.claim, table.property, restored_case(table.case or {}), table.source)


def restored_case(values: Mapping[str, Any]) -> Case:
    case = {}
    for name, value in values.items():
        with located(f"case.{name}"):
            case[name] = restored(value)
    return case


def witness_document(
    claim: str, property: str, case: dict[str, Any] | Search, source: list[str] | None, found: str
) -> dict[str, Any]:
    """`case` holds values that are already tagged, since a check may change the real ones."""
    document = {**header("claim"), "claim": claim, "property": property}
    document |= {} if source is None else {"source": source}
    document |= {"search": case._asdict()} if isinstance(case, Search) else {"case": case}
    return document | {"found": found}
