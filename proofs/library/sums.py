"""Finite sums and powers. These only shorten proofs: the kernel checks all that they produce."""

from collections.abc import Callable

from banditproof.model.rules.arithmetic import Scalar
from banditproof.model.rules.bayes import accumulate
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory
from banditproof.proofs.kernel.functions import Function
from banditproof.proofs.kernel.kinds import Kind


def summation(theory: Theory, name: str, term: Callable[..., Scalar], indices: int = 0) -> Function:
    """name(n, ...) = Σ term(i, ...) over 0 ≤ i < n, with this many further integer arguments."""
    return theory.define(
        name,
        [COUNT, *[INT] * indices],
        REAL,
        empty=0,
        step=lambda this, i, *others: this(i, *others) + term(i, *others),
    )


def powers(theory: Theory, base: Scalar, kind: Kind) -> Function:
    """power(n) = baseⁿ."""
    return theory.define("power", [COUNT], kind, empty=1, step=lambda this, n: base * this(n))


def expectation(
    theory: Theory, name: str, branch: Callable[..., tuple[Scalar, Scalar]], indices: int = 0
) -> Function:
    """As `summation` over (chance, value) pairs, folded in by the model's own rule."""
    return theory.define(
        name,
        [COUNT, *[INT] * indices],
        REAL,
        empty=0,
        step=lambda this, i, *others: accumulate(this(i, *others), *branch(i, *others)),
    )


def average(
    theory: Theory, name: str, forests: Kind, of: Callable[..., Scalar], *takes: Kind
) -> Function:
    """Over a forest's trees, by their roots' chances: `of(this, node, children, ...)`."""
    return theory.define(
        name,
        [forests, *takes],
        REAL,
        empty=0,
        step=lambda this, siblings, node, children, *others: accumulate(
            this(siblings, *others), node.chance, of(this, node, children, *others)
        ),
    )


def interchange(
    theory: Theory,
    name: str,
    m: Scalar,
    n: Scalar,
    by_rows: Callable[[Scalar], Scalar],
    by_columns: Callable[[Scalar], Scalar],
    n_is_called: str = "n",
) -> Theorem:
    """Two orders of a double sum agree: by_rows(n) = by_columns(n), where both mention m.

    `by_rows` recurses on the variable m, a count or a forest. `by_columns` recurses on the count n.
    """
    one_more = theory.induct(
        f"{name}, one column at a time",
        on=m,
        given={"n is a count": n >= 0},
        show={
            "no columns": by_rows(0) == 0,
            "one more": by_rows(n + 1) - by_rows(n) == by_columns(n + 1) - by_columns(n),
        },
    )
    return theory.induct(
        name,
        on=n,
        given={"m is a count": m >= 0} if m.is_integer else {},
        show=by_rows(n) == by_columns(n),
        using=[one_more],
        step=lambda _, before: [one_more.at(**{n_is_called: before})],
    )
