"""Lemma 1, as printed and as repaired: a sum over items in order of decreasing rate."""

from functools import partial

from hypothesis import strategies as st

from banditproof.model.exact import ONE, ZERO, show
from banditproof.proofs.paper import decreasing_rates
from banditproof.verify.claims.claim import Claim, Erratum, Property, premise, require


def _chain(
    rewards: tuple[int, ...], weights: tuple[int, ...], k: int, *, printed: bool
) -> dict[str, bool]:
    """The first k items are summed. As printed, the inner sums repeat w_i and w_k for w_j."""
    premise(
        len(rewards) == len(weights) >= k and all(weights) and k > 0, "there are k weights above 0"
    )
    rates = [ONE * r / w for r, w in zip(rewards, weights, strict=True)]
    premise(rates == sorted(rates, reverse=True), "the rates never rise")
    room, first = sum(weights), range(k)
    before = [i * weights[i] if printed else sum(weights[:i]) for i in first]
    after = sum(weights[k : k + 1]) * (len(weights) - k) if printed else sum(weights[k:])
    left = sum((rewards[i] * (1 - ONE * before[i] / room) for i in first), ZERO)
    squares = sum(rewards[i] * weights[i] for i in first)
    right = ONE * (sum(rewards[:k]) * (sum(weights[:k]) + 2 * after) + squares) / (2 * room)
    require(left >= right, f"{show(left)} < {show(right)}, for r = {rewards} and w = {weights}")
    return {"it is tight": left == right, "it is strict": left > right}


@st.composite
def _chains(draw: st.DrawFn) -> dict[str, object]:
    items = draw(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4)), min_size=2, max_size=4))
    rewards, weights = zip(*sorted(items, key=lambda item: -ONE * item[0] / item[1]), strict=True)
    return {"rewards": rewards, "weights": weights, "k": len(items) - draw(st.integers(0, 1))}


CLAIMS = (
    Claim(
        "lp.chain.printed",
        "Lemma 1's inequality, with w_i and w_k in its inner sums over j.",
        properties=[Property("small chains", _chains(), partial(_chain, printed=True), 300)],
        paper="Lemma 1",
        erratum=Erratum("slip of notation", "lp.chain"),
    ),
    Claim(
        "lp.chain",
        "Lemma 1's inequality, with w_j in both inner sums.",
        decreasing_rates.lemma_1,
        [Property("small chains", _chains(), partial(_chain, printed=False))],
        paper="Lemma 1, repaired",
    ),
)
