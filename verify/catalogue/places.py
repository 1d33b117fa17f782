"""Where in the paper a claim stands, for ordering the table and for choosing by number."""

import re
from pathlib import Path

from banditproof.verify.claims.claim import Claim
from banditproof.verify.claims.result import ClaimResult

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


def position(claim: Claim, source: Path | None) -> tuple[int, int]:
    """The paper's statements, then our own, and then those of users, which keep their order."""
    return _position(claim.paper, is_false=claim.erratum is not None, is_users=source is not None)


def position_of_result(result: ClaimResult) -> tuple[int, int]:
    return _position(result.paper, is_false=bool(result.erratum), is_users=bool(result.source))


def _position(paper: str, *, is_false: bool, is_users: bool) -> tuple[int, int]:
    """At one place, what is false as printed comes first, then what holds, then misreadings."""
    if is_users or not paper:
        return len(PLACES) + is_users, 0
    place, _, remark = paper.partition(", ")
    return PLACES.index(place), 2 if remark == "misread" else int(not is_false)
