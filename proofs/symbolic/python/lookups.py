"""`try` around a look-up.

The interpreter does not always raise at the moment at which Python does. For example, it runs a
generator over a queue once, even if the queue is empty. So the only error that may be caught is
that of a subscript which stands in the body of the `try` itself, outside any loop or generator.
"""

import ast

from banditproof.proofs.symbolic.python.values import MissingError, RefusedError, Value

_CAUGHT = {each.__name__: each for each in (KeyError, IndexError, LookupError)}

NOT_A_LOOKUP = RefusedError(
    "it has a `try` that is not just around a look-up, such as `d[key]` with `except KeyError`",
    "test for the case with an `if`",
)


def require_plain(node: ast.Try) -> None:
    """Its handlers must name only the errors of look-ups. It has no loop, `as` or `finally`."""
    kinds = [getattr(each.type, "elts", [each.type]) for each in node.handlers]
    names = {each.id if isinstance(each, ast.Name) else None for some in kinds for each in some}
    inside = (part for statement in node.body for part in ast.walk(statement))
    has_a_loop = any(isinstance(part, ast.While | ast.For) for part in inside)
    binds = any(handler.name for handler in node.handlers)
    if node.finalbody or binds or has_a_loop or not names <= _CAUGHT.keys():
        raise NOT_A_LOOKUP


def catches(named: Value, error: MissingError) -> bool:
    """`named` is the value of what follows `except`."""
    classes = named if isinstance(named, tuple) else (named,)
    if not all(any(each is known for known in _CAUGHT.values()) for each in classes):
        raise NOT_A_LOOKUP
    return issubclass(error.cls, classes)
