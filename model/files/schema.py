"""What every file format shares: exact numbers, strict keys, versions, and located errors."""

import reprlib
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, ClassVar, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, model_validator

from banditproof.model import exact
from banditproof.model.errors import InputError, LimitError, suggestion
from banditproof.model.exact import Rational
from banditproof.model.files.documents import Numeral


def _read_by(read: Callable[[object, str], object]) -> PlainValidator:
    return PlainValidator(lambda v: read(v.text if isinstance(v, Numeral) else v, "the value"))


def _integer(value: object, what: str) -> int:
    number = exact.rational(value, what)
    return exact.whole(abs(number), what) * (-1 if number < 0 else 1)


Number: TypeAlias = Annotated[Rational, _read_by(exact.rational)]
Positive: TypeAlias = Annotated[Rational, _read_by(exact.positive)]
NonNegative: TypeAlias = Annotated[Rational, _read_by(exact.non_negative)]
Probability: TypeAlias = Annotated[Rational, _read_by(exact.probability)]
Whole: TypeAlias = Annotated[int, _read_by(exact.whole)]
Integer: TypeAlias = Annotated[int, _read_by(_integer)]
Counting: TypeAlias = Annotated[int, _read_by(partial(exact.whole, least=1))]


class Table(BaseModel):
    """A table of a document. It has no keys but those declared, and its values are not coerced."""

    model_config = ConfigDict(strict=True, frozen=True, defer_build=True)

    list_key: ClassVar[str | None] = None
    """The key whose list alone may stand for the whole table."""

    @model_validator(mode="before")
    @classmethod
    def _require_known_keys(cls, given: Any) -> Any:
        if cls.list_key and isinstance(given, list):
            return {cls.list_key: given}
        if not isinstance(given, dict):
            raise InputError(f"expected a table of keys and values, not {reprlib.repr(given)}")
        for key in given:
            if key not in cls.model_fields:
                raise InputError(f"unknown key {key!r}: {suggestion(key, cls.model_fields)}")
        return given

    @classmethod
    def read(cls, document: Any) -> Self:
        try:
            return cls.model_validate(document)
        except ValidationError as errors:
            error = errors.errors()[0]
        if error["type"].startswith("recursion"):  # its full name depends on pydantic's version
            raise LimitError("its tables and lists are nested past the limit")
        steps = (f"[{s}]" if isinstance(s, int) else f".{s}" for s in error["loc"])
        place = "".join(steps).removeprefix(".")
        cause = error.get("ctx", {}).get("error")
        if not isinstance(cause, InputError):
            cause = InputError(_explain(error["type"], error["msg"], error["input"]))
        raise type(cause)(f"{place}: {cause}" if place else str(cause))

    def the_one_given(self, *keys: str) -> str:
        """The name of the only one of these keys that the table has."""
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise InputError(f"give exactly one of {', '.join(keys)}; found {found}")
        return given[0]


def _explain(kind: str, message: str, given: object) -> str:
    if kind == "missing":
        return "this key is missing"
    return f"{message[0].lower()}{message[1:]} (found {reprlib.repr(given)})"


def require_format(document: Any, name: str, newest: int) -> None:
    """Refuse another kind of file, or a later version, before any key of it is misread."""
    found = document.get("format") if isinstance(document, dict) else None
    if found != name:
        raise InputError(f'format: expected "{name}", but found {reprlib.repr(found)}')
    if "version" not in document:
        raise InputError("version: this key is missing")
    version = _Versioned.read({"version": document["version"]}).version
    if version > newest:
        raise InputError(
            f"version: this release reads {name} files up to version {newest}, and this one has "
            f"version {exact.brief(version)}. Upgrade banditproof"
        )


class _Versioned(Table):
    version: Counting
