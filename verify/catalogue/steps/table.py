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


class StepTest(NamedTuple):
    claim: str
    property: Property | str
    """A name stands for a property that the claim has already."""
    steps: str = ""
    """Empty for code that no proof speaks of, such as the constructor of a prior."""


TABLE = (
    StepTest("martingale.beta", evaluators.BETA),
    StepTest("martingale.dirichlet", evaluators.DIRICHLET, "INTERPRETER"),
    StepTest("martingale.mixture", evaluators.MIXTURE, "INTERPRETER"),
    StepTest("martingale.budget", evaluators.BILL),
    StepTest("truncation.paths", evaluators.RUNS),
    StepTest("truncation.paths", evaluators.LONG_RUNS),
    StepTest("compaction.blocks", clocks.COUNTS, "COUNTS_STAND_FOR_POLICIES"),
    StepTest("lp.occupation", places.LP1, "LP1_PLACES"),
    StepTest("lp.occupation", evaluators.JOINT_RUNS),
    StepTest("lp.occupation", "a policy's point", "LP1_PLACES"),
    StepTest("lp.readback", places.FLOWS, "LP1_PLACES"),
    StepTest("lp.rounding", turns.ROUNDING, "ROUNDING_IN_TURN"),
    StepTest("lp.lp2", places.LP2, "LP2_PATHS PATHS_ARE_A_POINT"),
    StepTest("lp.lp2", places.LARGE_LP2, "LP2_PATHS PATHS_ARE_A_POINT"),
    StepTest("lp.lp2", paths.CHANCES, "LP2_PATHS"),
    StepTest("lp.lp2", paths.LONG_CHANCES, "LP2_PATHS"),
    StepTest("lp.combine", turns.CLOCKS, "LOCAL_CLOCKS"),
    StepTest("lp.combine", turns.LONG_CLOCKS, "LOCAL_CLOCKS"),
    StepTest("lp.combine", turns.OPTIMAL),
    StepTest("lp.theorem-3", paths.of_trees(DOUBLING), "PATHS_ARE_A_POINT"),
    StepTest("lp.theorem-3", paths.of_scripts(DOUBLING), "PATHS_ARE_A_POINT"),
    StepTest("lp.theorem-4", paths.of_trees(COMPACTION), "PATHS_ARE_A_POINT"),
    StepTest("lp.theorem-4", paths.of_scripts(COMPACTION), "PATHS_ARE_A_POINT"),
    StepTest("lp.theorem-5", turns.TYPES, "SEPARATE_TYPES"),
    StepTest("lp.tight", tight.POLICY),
    StepTest("lp.tight", tight.POINT, "LP1_PLACES"),
    StepTest("prover.clock", clocks.AS_IF_ALONE, "COUNTS_STAND_FOR_POLICIES"),
    StepTest("prover.clock", interpreter.TRANSFORMATIONS, "INTERPRETER"),
)


def with_its_rows(claim: Claim) -> Claim:
    """The claim with the table's properties after its own, each marked with the steps it tests."""
    properties = {each.name: each for each in claim.properties}
    for _, given, names in (row for row in TABLE if row.claim == claim.id):
        property = properties[given] if isinstance(given, str) else given
        steps = tuple(getattr(trusted, name) for name in names.split())
        properties[property.name] = replace(property, tests=steps)
    return replace(claim, properties=list(properties.values()))
