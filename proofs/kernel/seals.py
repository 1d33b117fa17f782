"""Tell what the rules of inference made from a look-alike, such as an altered copy."""

from typing import TypeVar
from weakref import WeakValueDictionary

from banditproof.proofs.kernel.terms import KernelError

_Value = TypeVar("_Value")

_SEALED: WeakValueDictionary[tuple[int, ...], object] = WeakValueDictionary()


def _identity(value: object) -> tuple[int, ...]:
    return id(value), *map(id, vars(value).values())


def seal(value: _Value) -> _Value:
    _SEALED[_identity(value)] = value
    return value


def require_seal(value: object) -> None:
    if _SEALED.get(_identity(value)) is not value:
        raise KernelError(
            f"this {type(value).__name__} was built, copied or altered by hand: only `assume`, "
            "`prove`, `induct` and `Theorem.at` can make one"
        )
