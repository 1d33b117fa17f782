"""Each trusted step has a property, and those properties notice bugs that end bounds do not."""

import inspect
import textwrap

import pytest
from mutants import Mutant

from banditproof.model.algorithms.combine import Combine
from banditproof.model.algorithms.rounding import rounding
from banditproof.model.arms.priors import Beta
from banditproof.model.planners.flat.flows import Point
from banditproof.model.planners.flat.lp1 import build_lp1
from banditproof.model.planners.flat.lp2 import build_lp2
from banditproof.model.transformations.virtual_clock import Simulation
from banditproof.proofs.kernel import Theory
from banditproof.proofs.kernel.proof import closure
from banditproof.verify.catalogue import CATALOGUE, select
from banditproof.verify.catalogue.steps.table import TABLE
from banditproof.verify.claims.judge import Judge


def test_each_row_of_the_table_runs_in_its_claim():
    names = {claim.id: [each.name for each in claim.properties] for claim in CATALOGUE}
    rows = [(claim, getattr(property, "name", property)) for claim, property, _ in TABLE]
    assert len(set(rows)) == len(rows)
    assert all(name in names[claim] for claim, name in rows)


@pytest.mark.slow
def test_each_step_that_the_catalogue_trusts_has_a_property():
    proofs = [t.proof for claim in CATALOGUE if claim.proof for t in claim.proof(Theory())]
    used = {step for proof in closure(proofs) for step in proof.trusted}
    tested = {step for claim in CATALOGUE for each in claim.properties for step in each.tests}
    assert used
    assert used - tested == set()


def planted(function, right, wrong):
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(right) == 1
    return Mutant(
        function, "from __future__ import annotations\n" + source.replace(right, wrong), wrong
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "function", "right", "wrong"),
    [
        ("lp.lp2", build_lp2, "largest_block(step, last,", "largest_block(last, step,"),
        ("lp.rounding", rounding, "-rates[i]", "rates[i]"),
        ("lp.combine", Combine.step, " if coin(PARTICIPATION)", ""),
        ("lp.combine", Combine.step, "wants and played is None", "wants"),
        ("lp.occupation", build_lp1, 's{state}", copies,', 's{state}", 1,'),
        ("lp.readback", Point.draw, "unassigned -= flow", "pass"),
        ("prover.clock", Simulation.deposit, "(*self.bank, feedback)", "(feedback, *self.bank)"),
    ],
    ids=lambda value: value if isinstance(value, str) else value.__name__,
)
def test_a_planted_bug_refutes_a_claim(claim, function, right, wrong, solver, tmp_path, command):
    with planted(function, right, wrong).applied():
        result = Judge(solver, None, 0, "quick", tmp_path).judge(*select([claim]))
        assert result.verdict == "refuted"
        assert command("replay", result.witness).status == 1
    assert command("replay", result.witness).status == 0


def test_a_beta_prior_that_swaps_its_parameters_is_refuted(solver, tmp_path, monkeypatch):
    right = Beta.__init__
    monkeypatch.setattr(Beta, "__init__", lambda self, a, b: right(self, b, a))
    result = Judge(solver, None, 0, "quick", tmp_path).judge(*select(["martingale.beta"]))
    assert result.verdict == "refuted"
