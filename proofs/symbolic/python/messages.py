"""`print`, `logging` and the formatting of text. None of them changes a run.

A message is never worked out. It is only shown that making it cannot raise, and cannot run any of
the user's code, as a `__repr__` of theirs would.
"""

import logging
import re
import sys
from collections.abc import Callable, Sequence
from enum import Enum, IntEnum, StrEnum
from inspect import getattr_static
from typing import Any

from banditproof.proofs.symbolic.logic.terms import atoms
from banditproof.proofs.symbolic.python import containers, floats, numbers
from banditproof.proofs.symbolic.python.classes import member_of
from banditproof.proofs.symbolic.python.paths import Caller, Path
from banditproof.proofs.symbolic.python.values import (
    Cell,
    Dictionary,
    Opaque,
    Primitive,
    Queue,
    RefusedError,
    Text,
    Value,
    View,
    refusal,
)

LARGEST = 10**300
"""Python can write any smaller number, as a float too. A proof says that it assumes no larger."""
DEEPEST = 10
"""The most containers in one another. A list may hold itself."""

_LEVELS = "debug", "info", "warning", "error", "critical"
_OF_AN_INTEGER = re.compile(r"[<>^]?\+?[0-9]{0,3},?(d|(\.[0-9])?[f%])?")
_OF_A_FLOAT = re.compile(r"[<>^]?\+?[0-9]{0,3},?(\.[0-9])?[f%]?")
_OF_A_STRING = re.compile(r"[<>^]?([1-9][0-9]?)?s?")
_PLACEHOLDER = re.compile(r"%(?:%|[-+]?[0-9]{0,3}(?:\.[0-9])?([srdif]))")


def is_text(value: Value) -> bool:
    return type(value) in (str, Text)


def _is_a_plain_member(member: Enum) -> bool:
    """Whether only the standard library's code runs when it is shown."""
    order = type(member).__mro__
    base = next(each for each in order if each in (IntEnum, StrEnum, Enum))
    hooks = "__str__", "__repr__", "__format__", "_value_repr_"
    is_usual = all(member_of(order, hook) is member_of(base.__mro__, hook) for hook in hooks)
    parts = (getattr_static(member, name) for name in ("_name_", "_value_"))
    return is_usual and all(type(part) in (int, str) for part in parts)


def _parts(value: Value) -> Sequence[Value]:
    """What else is shown when this is."""
    match value:
        case tuple():
            return value
        case Cell(items=items) | View(items):
            return [items]
        case Dictionary(keys=keys, values=held):
            return [*keys, *held]
        case Queue(sorts):
            return [member for sort in sorts if isinstance(sort, type) for member in sort]  # type: ignore[attr-defined]
        case Enum() if _is_a_plain_member(value):
            return ()
    if value is None or is_text(value) or numbers.is_number(value) or floats.is_float(value):
        return ()
    error = refusal("a message that shows", value)
    raise RefusedError(str(error), "show only numbers, strings, enums, and tuples or dicts of them")


def _is_huge(value: Value) -> bool:
    """Whether it is past `LARGEST`, or has a power in it, which soon may be."""
    if isinstance(value, Queue):
        terms = [value.item]
    elif numbers.is_number(value):
        terms = [numbers.number(value).top, numbers.number(value).bottom]
    else:
        return False
    has_a_power = any(atom.op == "power" for atom in atoms(*terms))
    return has_a_power or any(abs(factor) >= LARGEST for each in terms for _, factor in each.args)


def shown(path: Path, *values: Value, depth: int = 0) -> Text:
    """What `str` or `repr` makes of these."""
    path.writes_messages = True
    for value in values:
        if depth > DEEPEST or _is_huge(value):
            raise RefusedError(
                "a message shows a value that may be too long for Python to write",
                "show the exponent of a power, and not the power",
            )
        shown(path, *_parts(value), depth=depth + 1)
    return Text()


def formatted(path: Path, value: Value, specification: Value) -> Text:
    """One field of an f-string, with what follows its colon."""
    pattern = re.compile("")
    if is_text(value):
        pattern = _OF_A_STRING
    elif numbers.is_plain_integer(value):
        pattern = _OF_AN_INTEGER
    elif floats.is_float(value):
        pattern = _OF_A_FLOAT
    if type(specification) is not str or not pattern.fullmatch(specification):
        raise refusal("this format of", value)
    return shown(path, value)


def interpolated(path: Path, template: Value, given: Value) -> Text:
    """`template % given`."""
    arguments = given if isinstance(given, tuple) else (given,)
    if type(template) is not str or isinstance(given, Queue):
        raise refusal("`%` on", template, given)
    letters = [letter for letter in _PLACEHOLDER.findall(template) if letter]
    if "%" in _PLACEHOLDER.sub("", template) or len(letters) != len(arguments):
        raise RefusedError(
            "the placeholders of a message are not understood, or do not match its arguments",
            "give one argument for each %s, %r, %d or %f",
        )
    for letter, argument in zip(letters, arguments, strict=True):
        takes_it = letter in "sr" or (letter == "f" and floats.is_float(argument))
        if not (takes_it or numbers.is_number(argument)):
            raise refusal(f"%{letter} of", argument)
    return shown(path, *arguments)


def join(caller: Caller, _: str, given: Value, /) -> Text:
    for part in containers.listed(caller.path, given):
        if not is_text(part):
            raise refusal("joining", part)
    return Text()


def _print(
    caller: Caller,
    /,
    *given: Value,
    sep: Value = None,
    end: Value = None,
    file: Value = None,
    flush: Value = False,
) -> None:
    is_standard = isinstance(file, Opaque) and any(
        file.value is stream for stream in (sys.stdout, sys.stderr)
    )
    if not (file is None or is_standard):
        raise refusal("printing to", file)
    if type(flush) is not bool or not all(each is None or is_text(each) for each in (sep, end)):
        raise RefusedError("`print` has a `sep`, an `end` or a `flush` that is not understood")
    shown(caller.path, *given)


def _log(caller: Caller, message: Value, /, *arguments: Value) -> None:
    """The message must be sound at every level, since the level may be changed after the proof."""
    if arguments:
        interpolated(caller.path, message, arguments)
    else:
        shown(caller.path, message)


def _logger(_: Caller, name: Value = None, /) -> Opaque:
    if not (name is None or type(name) is str):
        raise refusal("a logger that is named by", name)
    return Opaque(logging.getLogger(name))


def method_of_a_logger(value: Opaque, name: str) -> Primitive:
    """Refuses all but a plain `Logger` that hides none of the methods of its class."""
    logger = value.value
    is_plain = type(logger) in (logging.Logger, logging.RootLogger) and not any(
        callable(getattr(logging.Logger, each, None)) for each in vars(logger)
    )
    if not (is_plain and name in _LEVELS):
        raise refusal(f"the attribute {name} of", value)
    return Primitive(_log)


FUNCTIONS: dict[Any, Callable[..., Value]] = {
    print: _print,
    **dict.fromkeys([str, repr], lambda caller, value, /: shown(caller.path, value)),
    logging.getLogger: _logger,
    **{getattr(logging, level): _log for level in _LEVELS},
}
