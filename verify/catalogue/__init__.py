"""The catalogue: every claim that `banditproof verify` judges.

There is one module for each part of the paper. An erratum, which is a claim known to be false, is
in the module of its repair. A search finds and shrinks its counterexample on each run.
"""

from collections.abc import Sequence

from banditproof.model.errors import InputError, suggestion
from banditproof.verify.catalogue import (
    allocation,
    combine,
    compaction,
    decreasing_rates,
    lp1,
    lp2,
    main_theorems,
    martingale,
    prover,
    shared_budget,
    solver_agreement,
    tight_example,
    truncation,
    window_bound,
)
from banditproof.verify.catalogue.places import place_name, position
from banditproof.verify.catalogue.steps.table import with_its_rows
from banditproof.verify.claims.claim import Claim

_PARTS = (
    martingale,
    truncation,
    decreasing_rates,
    lp1,
    tight_example,
    compaction,
    lp2,
    combine,
    main_theorems,
    shared_budget,
    allocation,
    window_bound,
    solver_agreement,
    prover,
)

CATALOGUE = tuple(
    sorted((with_its_rows(claim) for part in _PARTS for claim in part.CLAIMS), key=position)
)


def select(names: Sequence[str], claims: Sequence[Claim] = CATALOGUE) -> list[Claim]:
    """The claims with these ids, subjects or places in the paper. No names means all of them."""

    ids = {claim.id for claim in claims}

    def names_of(claim: Claim) -> list[str]:
        parts = claim.id.split(".")
        groups = [".".join(parts[:length]) for length in range(1, len(parts))]
        groups.append(place_name(claim.paper))
        return [claim.id, *(group for group in groups if group and group not in ids)]

    known = dict.fromkeys(name for claim in claims for name in names_of(claim))
    for name in names:
        if name not in known:
            raise InputError(f"there is no claim {name!r}: {suggestion(name, known)}")
    return [claim for claim in claims if not names or set(names) & set(names_of(claim))]
