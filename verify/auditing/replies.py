"""What a call of the audited code comes to, in either kind of worker: a number, or an exception.

A solver's worker starts often, so this file imports the rest of banditproof only when it must.
"""

from numbers import Real
from typing import Any


def ratio_of(value: Any) -> tuple[int, int] | None:
    """Any kind of number as an exact ratio, or `None` for a NaN or an infinity.

    Raises `TypeError` for what is no number.
    """
    number = value.item() if getattr(value, "shape", None) == () else value
    if isinstance(number, bool):
        raise TypeError(f"{value!r} is not a number")
    if hasattr(number, "denominator"):
        return int(number.numerator), int(number.denominator)
    if not hasattr(number, "as_integer_ratio"):
        if not isinstance(number, Real):
            raise TypeError(f"{value!r} is not a number")
        number = float(number)
    try:
        top, bottom = number.as_integer_ratio()
    except (OverflowError, ValueError):
        return None
    return int(top), int(bottom)


def described(error: BaseException) -> str:
    """An exception, with the user's line that raised it."""
    from banditproof.verify.sandbox.faults import Fault, fault_of, shown

    fault = error if isinstance(error, Fault) else fault_of(error)
    return fault.cause if fault.place is None else f"{fault.cause} at {shown(fault.place)}"
