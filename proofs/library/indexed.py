"""One development for each value of an index, such as each type of impression.

Every constant and function that is declared through the view takes the index as a last argument,
which the view supplies. So each theorem is about an arbitrary index, and can be used at any. The
view only declares symbols, and the kernel checks all that is proved of them.
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import INT, Theory
from banditproof.proofs.kernel.kinds import COUNT, Kind
from banditproof.proofs.kernel.nodes import substitute
from banditproof.proofs.kernel.terms import Term, lift
from banditproof.proofs.kernel.vacuity.examples import SAMPLE_SIZE

_Body = Callable[..., Scalar]


def indexed(theory: Theory, index: Term) -> Theory:
    """A view of the theory in which all that is declared depends on the variable `index`."""
    return cast(Theory, _IndexedTheory(theory, index))


def at_index(value: Scalar, index: Term, other: Scalar) -> Scalar:
    """A term or record of the view, at another value of its index."""
    if isinstance(value, tuple):
        return type(value)(*(at_index(field, index, other) for field in value))
    return Term(substitute(lift(value), [index.expr], [lift(other)]))


class _IndexedTheory:
    def __init__(self, theory: Theory, index: Term) -> None:
        self._theory, self._index = theory, index

    def __getattr__(self, name: str) -> Any:
        return getattr(self._theory, name)

    def _supplied(self, function: _Body) -> _Body:
        return lambda *arguments: function(*arguments, self._index)

    def _bound(self, body: _Body) -> _Body:
        return lambda *arguments: at_index(body(*arguments[:-1]), self._index, arguments[-1])

    def section(self, name: str) -> Theory:
        return indexed(self._theory.section(name), self._index)

    def constant(self, name: str, kind: Kind, *, example: Scalar = None) -> Scalar:
        if example is None and kind is COUNT:
            example = SAMPLE_SIZE
        return self.function(name, [], kind, example=None if example is None else lambda: example)()

    def function(
        self, name: str, takes: Sequence[Kind], returns: Kind, *, example: _Body | None = None
    ) -> _Body:
        example = example and self._bound(example)
        return self._supplied(self._theory.function(name, [*takes, INT], returns, example=example))

    def abbreviation(
        self, name: str, takes: Sequence[Kind], returns: Kind, body: _Body, *, closed: bool = False
    ) -> _Body:
        return self._supplied(
            self._theory.abbreviation(
                name, [*takes, INT], returns, self._bound(body), closed=closed
            )
        )

    def define(
        self, name: str, takes: Sequence[Kind], returns: Kind, *, empty: Scalar, step: _Body
    ) -> _Body:
        return self._supplied(
            self._theory.define(
                name,
                [*takes, INT],
                returns,
                empty=self._bound(empty if callable(empty) else lambda *_: empty),
                step=self._bound(lambda this, *others: step(self._supplied(this), *others)),
            )
        )
