"""The catalogue: every claim that `banditproof verify` judges."""

from collections.abc import Sequence

from banditproof.model.errors import InputError, suggestion
from banditproof.verify.catalogue import (
    algorithms,
    allocation,
    compaction,
    errata,
    figure_1,
    lp,
    martingale,
    sums,
    theorems,
    tight_example,
    truncation,
)
from banditproof.verify.claims.claim import Claim

_SUBJECTS = (
    martingale,
    truncation,
    compaction,
    lp,
    algorithms,
    theorems,
    allocation,
    sums,
    tight_example,
    figure_1,
    errata,
)
CATALOGUE: tuple[Claim, ...] = tuple(claim for subject in _SUBJECTS for claim in subject.CLAIMS)


def select(names: Sequence[str], claims: Sequence[Claim] = CATALOGUE) -> list[Claim]:
    """The claims with these ids, or under these subjects. No names means all of them."""

    ids = {claim.id for claim in claims}

    def names_of(claim: Claim) -> list[str]:
        parts = claim.id.split(".")
        prefixes = (".".join(parts[:length]) for length in range(1, len(parts)))
        return [claim.id, *(prefix for prefix in prefixes if prefix not in ids)]

    known = dict.fromkeys(name for claim in claims for name in names_of(claim))
    for name in names:
        if name not in known:
            raise InputError(f"there is no claim {name!r}: {suggestion(name, known)}")
    return [claim for claim in claims if not names or set(names) & set(names_of(claim))]
