"""Which property tests which trusted step, and in which claim it runs.

A step's property runs once, in the claim that brings the step in, and not again in each theorem
that uses that claim. Steps go by their names in `proofs/trusted.py`.
"""

from dataclasses import replace
from typing import NamedTuple

from banditproof.model.algorithms.guarantees import COMPACTION, DOUBLING
from banditproof.proofs import trusted
from banditproof.verify.catalogue.steps import (
    clocks,
    evaluators,
    interpreter,
    paths,
    places,
    tight,
    turns,
)
from banditproof.verify.claims.claim import Claim, Property


class Row(NamedTuple):
    claim: str
    property: Property | str
    """A name stands for a property that the claim has already."""
    steps: str = ""
    """Empty for code that no proof speaks of, such as the constructor of a prior."""


TABLE = (
    Row("martingale.beta", evaluators.BETA),
    Row("martingale.dirichlet", evaluators.DIRICHLET, "INTERPRETER"),
    Row("martingale.mixture", evaluators.MIXTURE, "INTERPRETER"),
    Row("martingale.budget", evaluators.BILL),
    Row("truncation.paths", evaluators.RUNS),
    Row("truncation.paths", evaluators.LONG_RUNS),
    Row("compaction.blocks", clocks.COUNTS, "COUNTS_STAND_FOR_POLICIES"),
    Row("lp.occupation", places.LP1, "LP1_PLACES"),
    Row("lp.occupation", evaluators.JOINT_RUNS),
    Row("lp.occupation", "a policy's point", "LP1_PLACES"),
    Row("lp.readback", places.FLOWS, "LP1_PLACES"),
    Row("lp.rounding", turns.ROUNDING, "ROUNDING_IN_TURN"),
    Row("lp.lp2", places.LP2, "LP2_PATHS PATHS_ARE_A_POINT"),
    Row("lp.lp2", places.LARGE_LP2, "LP2_PATHS PATHS_ARE_A_POINT"),
    Row("lp.lp2", paths.CHANCES, "LP2_PATHS"),
    Row("lp.lp2", paths.LONG_CHANCES, "LP2_PATHS"),
    Row("lp.combine", turns.CLOCKS, "LOCAL_CLOCKS"),
    Row("lp.combine", turns.LONG_CLOCKS, "LOCAL_CLOCKS"),
    Row("lp.combine", turns.OPTIMAL),
    Row("lp.theorem-3", paths.of_trees(DOUBLING), "PATHS_ARE_A_POINT"),
    Row("lp.theorem-3", paths.of_scripts(DOUBLING), "PATHS_ARE_A_POINT"),
    Row("lp.theorem-4", paths.of_trees(COMPACTION), "PATHS_ARE_A_POINT"),
    Row("lp.theorem-4", paths.of_scripts(COMPACTION), "PATHS_ARE_A_POINT"),
    Row("lp.theorem-5", turns.TYPES, "SEPARATE_TYPES"),
    Row("lp.tight", tight.POLICY),
    Row("lp.tight", tight.POINT, "LP1_PLACES"),
    Row("prover.clock", clocks.AS_IF_ALONE, "COUNTS_STAND_FOR_POLICIES"),
    Row("prover.clock", interpreter.READINGS, "INTERPRETER"),
)


def with_its_rows(claim: Claim) -> Claim:
    """The claim with the table's properties after its own, each marked with the steps it tests."""
    properties = {each.name: each for each in claim.properties}
    for _, given, names in (row for row in TABLE if row.claim == claim.id):
        property = properties[given] if isinstance(given, str) else given
        steps = tuple(getattr(trusted, name) for name in names.split())
        properties[property.name] = replace(property, tests=steps)
    return replace(claim, properties=list(properties.values()))
