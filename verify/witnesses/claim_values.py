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
from banditproof.model.errors import InputError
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


class _Spelling(NamedTuple):
    kinds: tuple[type, ...]
    write: Callable[[Any], str]
    read: Callable[[str], Any]


_SPELLINGS = {
    "constant": _Spelling((bool, type(None)), repr, _CONSTANTS.__getitem__),
    "text": _Spelling((str,), str, str),
    "float": _Spelling((float,), repr, float),
    "complex": _Spelling((complex,), repr, complex),
    "fraction": _Spelling((Fraction,), exact.show, _fraction),
    "decimal": _Spelling((Decimal,), str, Decimal),
    "bytes": _Spelling((bytes,), bytes.hex, bytes.fromhex),
    "date": _Spelling((date,), date.isoformat, date.fromisoformat),
    "time": _Spelling((time,), time.isoformat, time.fromisoformat),
    "datetime": _Spelling((datetime,), datetime.isoformat, datetime.fromisoformat),
    "uuid": _Spelling((UUID,), str, UUID),
}
"""The values that are stored as text, by tag."""

_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset, dict)}
"""The values that are stored as a list of their items, by tag. A dict's items are pairs."""

_LARGE = {
    Arm: "arm",
    Instance: "instance",
    Market: "market",
    PolicyTree: "policy",
    LinearProgram: "program",
}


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


class _Value(Table):
    """The tags of whole numbers and of banditproof's own types."""

    count: Integer | None = None
    counts: list[Integer] | None = None
    """Version 1's tuple of whole numbers."""
    number: Number | None = None
    arm: Any = None
    instance: Any = None
    market: Any = None
    policy: Any = None
    program: _Program | None = None

    def build(self) -> Any:
        tag = self.the_one_given(*_Value.model_fields)
        given = getattr(self, tag)
        match tag:
            case "counts":
                return tuple(given)
            case "arm":
                return instance_from_document({"horizon": 1, "arms": [given]}).arms[0]
            case "instance":
                return instance_from_document(given)
            case "market":
                return market_from_document(given)
            case "policy":
                return policy_from_document(given)
            case "program":
                return given.build()
        return given


def restored(document: Any) -> Any:
    """The value that a table with one key, its tag, stands for."""
    if not isinstance(document, dict) or len(document) != 1:
        raise InputError(f"expected a table with one key, not {reprlib.repr(document)}")
    ((tag, given),) = document.items()
    if tag not in _SPELLINGS and tag not in _COLLECTIONS:
        return _Value.read(document).build()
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
    match value:
        case Arm():
            return {"arm": instance_to_document(Instance(1, [value]))["arms"][0]}
        case Instance():
            return {"instance": instance_to_document(value)}
        case Market():
            return {"market": market_to_document(value)}
        case PolicyTree():
            return {"policy": policy_to_document(value)}
        case LinearProgram():
            return {"program": _program_document(value)}
    raise InputError(f"a witness cannot hold a {kind.__name__}")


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


class _Words(reprlib.Repr):
    """Python's notation, cut short where it is long. Our larger types are only named."""

    def __init__(self) -> None:
        super().__init__()
        self.maxtuple = self.maxlist = self.maxset = self.maxfrozenset = self.maxdict = 40
        self.maxstring = self.maxother = 120

    def repr1(self, x: Any, level: int) -> str:
        if type(x) in (int, type(exact.ONE)):
            return exact.brief(x)
        for kind, word in _LARGE.items():
            if isinstance(x, kind):
                return f"the witness's {word}"
        return super().repr1(x, level)


def in_words(case: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_Words().repr(case[name])}" for name in sorted(case))
