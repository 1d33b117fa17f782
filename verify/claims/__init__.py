"""The catalogue: every claim that `banditproof verify` judges, in the paper's order."""

from collections.abc import Sequence

from banditproof.model.errors import InputError, suggestion
from banditproof.verify.claims import compaction, lp, martingale, scheduling, truncation
from banditproof.verify.suite.claim import Claim

CATALOGUE = (
    *martingale.CLAIMS,
    *truncation.CLAIMS,
    *compaction.CLAIMS,
    *lp.CLAIMS,
    *scheduling.CLAIMS,
)


def select(names: Sequence[str], claims: Sequence[Claim] = CATALOGUE) -> list[Claim]:
    """The claims with these ids, or under these subjects. No names means all of them."""

    def names_of(claim: Claim) -> list[str]:
        parts = claim.id.split(".")
        return [".".join(parts[:length]) for length in range(1, len(parts) + 1)]

    known = dict.fromkeys(name for claim in claims for name in names_of(claim))
    for name in names:
        if name not in known:
            raise InputError(f"there is no claim {name!r}: {suggestion(name, known)}")
    return [claim for claim in claims if not names or set(names) & set(names_of(claim))]
