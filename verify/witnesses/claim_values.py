"""The values of a claim's case as a witness holds them, each tagged with its type."""

import reprlib
from collections.abc import Callable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple
from uuid import UUID

from banditproof.model import exact
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, suggestion
from banditproof.model.files.documents import located
from banditproof.model.files.instances import (
    instance_from_document,
    instance_to_document,
    market_from_document,
    market_to_document,
)
from banditproof.model.files.policies import policy_from_document, policy_to_document
from banditproof.model.files.schema import Integer, Number, Table
from banditproof.model.lp.program import Column, LinearProgram, Row
from banditproof.model.policies.tree import PolicyTree

_CONSTANTS = {"None": None, "True": True, "False": False}


def _fraction(text: str) -> Fraction:
    number = exact.rational(text)
    return Fraction(int(number.numerator), int(number.denominator))


class _Form(NamedTuple):
    """How the values of some types are written under their tag, and read back."""

    kinds: tuple[type, ...]
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


_SPELLINGS = {
    "constant": _Form((bool, type(None)), repr, _CONSTANTS.__getitem__),
    "text": _Form((str,), str, str),
    "float": _Form((float,), repr, float),
    "complex": _Form((complex,), repr, complex),
    "fraction": _Form((Fraction,), exact.show, _fraction),
    "decimal": _Form((Decimal,), str, Decimal),
    "bytes": _Form((bytes,), bytes.hex, bytes.fromhex),
    "date": _Form((date,), date.isoformat, date.fromisoformat),
    "time": _Form((time,), time.isoformat, time.fromisoformat),
    "datetime": _Form((datetime,), datetime.isoformat, datetime.fromisoformat),
    "uuid": _Form((UUID,), str, UUID),
}
"""The values that are stored as text, by tag."""

_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset, dict)}
"""The values that are stored as a list of their items, by tag. A dict's items are pairs."""


class _Range(Table):
    name: str
    lower: Number | None
    upper: Number | None


class _Column(_Range):
    cost: Number


class _Row(_Range):
    terms: dict[str, Number]


class _Program(Table):
    maximize: bool
    constant: Number
    columns: list[_Column]
    rows: list[_Row]

    def build(self) -> LinearProgram:
        columns = [Column(c.name, c.cost, lower=c.lower, upper=c.upper) for c in self.columns]
        rows = [
            Row(
                row.name,
                {exact.whole(index, "a column"): a for index, a in row.terms.items()},
                lower=row.lower,
                upper=row.upper,
            )
            for row in self.rows
        ]
        return LinearProgram(columns, rows, maximize=self.maximize, constant=self.constant)


def _program_document(program: LinearProgram) -> dict[str, Any]:
    def ends(item: Row | Column) -> dict[str, Any]:
        lower, upper = (
            None if end is None else exact.show(end) for end in (item.lower, item.upper)
        )
        return {"name": item.name, "lower": lower, "upper": upper}

    return {
        "maximize": program.maximize,
        "constant": exact.show(program.constant),
        "columns": [ends(column) | {"cost": exact.show(column.cost)} for column in program.columns],
        "rows": [
            ends(row) | {"terms": {str(index): exact.show(a) for index, a in row.terms}}
            for row in program.rows
        ],
    }


_DOCUMENTS = {
    "arm": _Form(
        (Arm,),
        lambda arm: instance_to_document(Instance(1, [arm]))["arms"][0],
        lambda given: instance_from_document({"horizon": 1, "arms": [given]}).arms[0],
    ),
    "instance": _Form((Instance,), instance_to_document, instance_from_document),
    "market": _Form((Market,), market_to_document, market_from_document),
    "policy": _Form((PolicyTree,), policy_to_document, policy_from_document),
    "program": _Form((LinearProgram,), _program_document, lambda x: _Program.read(x).build()),
}
"""The values that are stored as documents of their own, by tag."""


class _Numbers(Table):
    count: Integer | None = None
    counts: list[Integer] | None = None
    """Version 1's tuple of whole numbers."""
    number: Number | None = None

    def build(self) -> Any:
        given = getattr(self, self.the_one_given(*_Numbers.model_fields))
        return tuple(given) if isinstance(given, list) else given


def restored(document: Any) -> Any:
    """The value that a table with one key, its tag, stands for."""
    if not isinstance(document, dict) or len(document) != 1:
        raise InputError(f"expected a table with one key, not {reprlib.repr(document)}")
    ((tag, given),) = document.items()
    if tag in _Numbers.model_fields:
        return _Numbers.read(document).build()
    if tag in _DOCUMENTS:
        with located(tag):
            return _DOCUMENTS[tag].read(given)
    if tag not in _SPELLINGS and tag not in _COLLECTIONS:
        tags = [*_Numbers.model_fields, *_SPELLINGS, *_COLLECTIONS, *_DOCUMENTS]
        raise InputError(f"unknown key {tag!r}: {suggestion(tag, tags)}")
    try:
        if tag in _SPELLINGS and isinstance(given, str):
            return _SPELLINGS[tag].read(given)
        if tag in _COLLECTIONS and isinstance(given, list):
            return _COLLECTIONS[tag](map(restored, given))
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        pass
    raise InputError(f"{reprlib.repr(given)} is not a {tag}")


def stored(case: Mapping[str, Any]) -> dict[str, Any] | None:
    """Each value under its tag, or `None` if one of them would not come back as it is."""
    try:
        return {name: _tagged(value) for name, value in case.items()}
    except (ValueError, RecursionError):
        return None


def _tagged(value: Any) -> dict[str, Any]:
    """Python's types must match exactly: a named tuple that came back plain would be another."""
    kind = type(value)
    if kind is int:
        return {"count": value if value.bit_length() < 64 else exact.show(value)}
    if kind is type(exact.ONE):
        return {"number": exact.show(value)}
    if kind in _COLLECTIONS.values():
        return {kind.__name__: list(map(_tagged, value.items() if kind is dict else value))}
    for tag, (kinds, write, read) in _SPELLINGS.items():
        if kind in kinds and repr(read(write(value))) == repr(value):
            return {tag: write(value)}
    for tag, (kinds, write, _) in _DOCUMENTS.items():
        if isinstance(value, kinds):
            return {tag: write(value)}
    raise InputError(f"a witness cannot hold a {kind.__name__}")


class _Words(reprlib.Repr):
    """Python's notation, cut short where it is long. Our larger types are only named."""

    def __init__(self) -> None:
        super().__init__()
        self.maxtuple = self.maxlist = self.maxset = self.maxfrozenset = self.maxdict = 40
        self.maxstring = self.maxother = 120

    def repr1(self, x: Any, level: int) -> str:
        if type(x) in (int, type(exact.ONE)):
            return exact.brief(x)
        for tag, form in _DOCUMENTS.items():
            if isinstance(x, form.kinds):
                return f"the witness's {tag}"
        return super().repr1(x, level)


def in_words(case: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_Words().repr(case[name])}" for name in sorted(case))
