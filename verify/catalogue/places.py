"""Where in the paper a claim stands, for ordering the catalogue and for choosing by number."""

import re

from banditproof.verify.claims.claim import Claim

PLACES = (
    "§2",
    "§3",
    "Claim 1",
    "Theorem 1",
    "LP1",
    "Lemma 1",
    "Theorem 2",
    "Tight example",
    "Lemma 2",
    "Lemma 3",
    "Lemma 4",
    "Lemma 5",
    "Theorem 4",
    "LP2",
    "Figure 1",
    "Lemma 6",
    "Theorem 3",
    "App. A",
    "Lemma 7",
    "Theorem 5",
    "App. B",
)


def place_name(paper: str) -> str:
    """Such as `lemma-4` for "Lemma 4, repaired", `section-2` for "§2", or `appendix-a`."""
    words = paper.partition(",")[0].replace("§", "section ").replace("App.", "appendix")
    return "-".join(re.findall(r"[^\s-]+", words.lower()))


def position(claim: Claim) -> tuple[int, int]:
    """The key that puts the paper's statements in its order, and our own after them.

    At one place, what is false as printed comes first, then what holds, then misreadings.
    """
    if not claim.paper:
        return len(PLACES), 0
    place, _, remark = claim.paper.partition(", ")
    return PLACES.index(place), 2 if remark == "misread" else int(claim.erratum is None)
