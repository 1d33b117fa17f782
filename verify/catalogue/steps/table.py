"""Which property tests which trusted step, and in which claim it runs.

A step's property runs once, in the claim that brings the step in, and not again in each theorem
that uses that claim.
"""

from collections.abc import Sequence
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
    steps: Sequence[str] = ()
    """Empty for code that no proof speaks of, such as the constructor of a prior."""


TABLE = (
    StepTest("martingale.beta", evaluators.BETA),
    StepTest("martingale.dirichlet", evaluators.DIRICHLET, [trusted.INTERPRETER]),
    StepTest("martingale.mixture", evaluators.MIXTURE, [trusted.INTERPRETER]),
    StepTest("martingale.budget", evaluators.BILL),
    StepTest("truncation.paths", evaluators.RUNS),
    StepTest("truncation.paths", evaluators.LONG_RUNS),
    StepTest("compaction.blocks", clocks.COUNTS, [trusted.COUNTS_STAND_FOR_POLICIES]),
    StepTest("lp.occupation", places.LP1, [trusted.LP1_PLACES]),
    StepTest("lp.occupation", evaluators.JOINT_RUNS),
    StepTest("lp.occupation", "a policy's point", [trusted.LP1_PLACES]),
    StepTest("lp.readback", places.FLOWS, [trusted.LP1_PLACES]),
    StepTest("lp.rounding", turns.ROUNDING, [trusted.ROUNDING_IN_TURN]),
    StepTest("lp.lp2", places.LP2, [trusted.LP2_PATHS, trusted.PATHS_ARE_A_POINT]),
    StepTest("lp.lp2", places.LARGE_LP2, [trusted.LP2_PATHS, trusted.PATHS_ARE_A_POINT]),
    StepTest("lp.lp2", paths.CHANCES, [trusted.LP2_PATHS]),
    StepTest("lp.lp2", paths.LONG_CHANCES, [trusted.LP2_PATHS]),
    StepTest("lp.combine", turns.CLOCKS, [trusted.LOCAL_CLOCKS]),
    StepTest("lp.combine", turns.LONG_CLOCKS, [trusted.LOCAL_CLOCKS]),
    StepTest("lp.combine", turns.OPTIMAL),
    StepTest("lp.theorem-3", paths.of_trees(DOUBLING), [trusted.PATHS_ARE_A_POINT]),
    StepTest("lp.theorem-3", paths.of_scripts(DOUBLING), [trusted.PATHS_ARE_A_POINT]),
    StepTest("lp.theorem-4", paths.of_trees(COMPACTION), [trusted.PATHS_ARE_A_POINT]),
    StepTest("lp.theorem-4", paths.of_scripts(COMPACTION), [trusted.PATHS_ARE_A_POINT]),
    StepTest("lp.theorem-5", turns.TYPES, [trusted.SEPARATE_TYPES]),
    StepTest("lp.tight", tight.POLICY),
    StepTest("lp.tight", tight.POINT, [trusted.LP1_PLACES]),
    StepTest("prover.clock", clocks.AS_IF_ALONE, [trusted.COUNTS_STAND_FOR_POLICIES]),
    StepTest("prover.clock", interpreter.TRANSFORMATIONS, [trusted.INTERPRETER]),
)


def with_its_rows(claim: Claim) -> Claim:
    """The claim with the table's properties after its own, each marked with the steps it tests."""
    properties = {each.name: each for each in claim.properties}
    for _, given, steps in (row for row in TABLE if row.claim == claim.id):
        property = properties[given] if isinstance(given, str) else given
        properties[property.name] = replace(property, tests=tuple(steps))
    return replace(claim, properties=list(properties.values()))
