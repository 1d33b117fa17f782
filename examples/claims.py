"""A claim of your own, proved and tested: banditproof verify examples/claims.py"""

from hypothesis import strategies as st

from banditproof.proofs.kernel import COUNT, INT
from banditproof.verify import Claim, Property, require


def next_total(total):
    """The rule under study, for numbers and terms alike: a block is two more than all before."""
    return total + (total + 2)


def proof(theory):
    blocks = theory.variable("blocks", COUNT)
    total = theory.define("total", [COUNT], INT, empty=0, step=lambda this, k: next_total(this(k)))
    power = theory.define("power", [COUNT], INT, empty=1, step=lambda this, k: 2 * this(k))
    return [
        theory.induct("the closed form", on=blocks, show=total(blocks) == 2 * power(blocks) - 2)
    ]


def check(blocks):
    total = 0
    for _ in range(blocks):
        total = next_total(total)
    require(total == 2 ** (blocks + 1) - 2, f"{blocks} blocks make {total} plays")


doubling = Claim(
    "doubling.total",
    "After q doubling blocks, 2^(q+1) − 2 plays have been made.",
    proof,
    [Property("the loop", st.fixed_dictionaries({"blocks": st.integers(0, 200)}), check)],
)
