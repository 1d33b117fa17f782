"""The proofs are about the code that runs: break a rule or overstate a bound, and they fail."""

import pytest
from mutants import functions_of, mutants, shifted
from proved import PROVED, claims_that_run
from proving import first_open

from banditproof.model.algorithms import guarantees
from banditproof.model.rules import bayes, bounds, flow, payment, timing, transformations
from banditproof.proofs.kernel import Theory
from banditproof.verify.catalogue import select

pytestmark = pytest.mark.slow

MODULES = [bayes, flow, payment, timing, transformations]
RULES = [rule for module in MODULES for rule in functions_of(module)]

OVERSTATED = {
    bounds.block_count: "-1",
    bounds.block_horizon: "-1",
    bounds.extra_plays: "-1",
    bounds.delay_free_factor: "-ratio(1, 1000)",
    bounds.compaction_factor: "-ratio(1, 1000)",
    bounds.largest_sparse_block: "-1",
    bounds.size_classes: "-1",
    bounds.kept_blocks: "-1",
    bounds.surviving_plays: "1",
    bounds.doubling_factor: "-ratio(1, 1000)",
    bounds.doubling_horizon: "-1",
    bounds.doubling_room: "-1",
    bounds.compaction_room: "-5 * (classes + 1) * delay",  # Theorem 4's 6 is not the least factor
    bounds.participation: "ratio(1, 1000)",
    bounds.combined_share: "ratio(1, 1000)",
}


def is_caught(mutant, solver):
    claims = claims_that_run(mutant.function)
    with mutant.applied():
        return any(first_open(claim.proof(Theory()), solver) for claim in claims)


@pytest.mark.parametrize("claim", PROVED, ids=lambda claim: claim.id)
def test_the_same_effort_proves_what_is_not_broken(claim, solver):
    assert first_open(claim.proof(Theory()), solver) is None


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.__name__)
def test_breaking_a_step_rule_stops_a_proof(rule, solver):
    broken = list(mutants(rule))
    survivors = {str(mutant) for mutant in broken if not is_caught(mutant, solver)}
    assert broken
    assert survivors == set()


@pytest.mark.parametrize("bound", functions_of(bounds), ids=lambda bound: bound.__name__)
def test_overstating_a_constant_stops_a_proof(bound, solver):
    assert is_caught(shifted(bound, OVERSTATED[bound]), solver)


def test_a_looser_constant_is_still_proved(solver):
    (lemma_5,) = select(["truncation.half-horizon"])
    with shifted(bounds.surviving_plays, "-1").applied():
        assert first_open(lemma_5.proof(Theory()), solver) is None


@pytest.mark.parametrize(
    ("claim", "name"),
    [
        ("lp.rounding", "ROUNDING"),
        ("lp.theorem-3", "DOUBLING"),
        ("lp.theorem-3.compaction", "COMPACTION"),
        ("lp.theorem-5", "ALLOCATION"),
    ],
)
def test_a_guarantee_with_a_smaller_divisor_is_not_proved(claim, name, solver, monkeypatch):
    real = getattr(guarantees, name)
    monkeypatch.setattr(guarantees, name, real._replace(divisor=real.divisor - 1))
    assert first_open(select([claim])[0].proof(Theory()), solver)[1] == "sat"
