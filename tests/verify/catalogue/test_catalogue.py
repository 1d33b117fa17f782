"""Each claim gets its verdict, its generators reach the hard cases, and its properties can fail."""

import re
from collections import Counter
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import pytest
from mutants import mutants, shifted

from banditproof import model
from banditproof.model import exact
from banditproof.model.policies.scripts import Script
from banditproof.model.rules import bayes, bounds, flow, payment, transformations
from banditproof.verify import catalogue
from banditproof.verify.catalogue import CATALOGUE, lp1, select, solver_agreement, tight_example
from banditproof.verify.claims.judge import Judge


@pytest.fixture
def judge(solver, tmp_path):
    return Judge(solver, None, seed=1, profile="quick", out=tmp_path).judge


def slow_if_long(claim):
    """Most proofs have hundreds of obligations, and `make verify` judges them all."""
    short = "martingale.beta", "martingale.dirichlet", "truncation.inequality", "lp.chain"
    is_long = claim.proof and claim.id not in short
    return pytest.param(claim, id=claim.id, marks=[pytest.mark.slow] if is_long else [])


@pytest.mark.parametrize("claim", list(map(slow_if_long, CATALOGUE)))
def test_a_claim_gets_its_verdict_and_meets_every_kind_of_case(claim, judge, command):
    result = judge(claim)
    assert (result.verdict, result.exit_status) == (claim.on_record, 0)
    if claim.erratum:
        assert command("replay", result.witness).status == 1
        assert not select([claim.erratum.repair])[0].erratum
    else:
        assert min(result.details["met"].values()) > 0
    if claim.id == "compaction.bank":
        met = result.to_json()["met"]
        assert min(met[kind] for kind in ("δ ≥ 35", "two size classes at α = 1/8")) >= 20
    assert re.fullmatch(r"(martingale|truncation|compaction|lp|prover)\.[a-z0-9.-]+", claim.id)


def claims_of_each_module():
    names = (f"{catalogue.__name__}.{each.name}" for each in iter_modules(catalogue.__path__))
    return [getattr(import_module(name), "CLAIMS", ()) for name in names]


def test_every_modules_claims_are_in_the_catalogue_once():
    written = sorted(claim.id for claims in claims_of_each_module() for claim in claims)
    assert written == sorted({claim.id for claim in CATALOGUE})


def test_each_erratum_is_in_the_module_of_its_repair():
    for claims in claims_of_each_module():
        repairs = {claim.erratum.repair for claim in claims if claim.erratum}
        assert repairs <= {claim.id for claim in claims}


def broken(rule, change):
    (mutant,) = (each for each in mutants(rule) if each.change == change)
    return mutant


@pytest.mark.parametrize(
    ("claim", "mutant"),
    [
        ("martingale.beta", broken(bayes.reinforce, "ite(observed, weight + 2, weight)")),
        ("martingale.dirichlet", broken(bayes.reinforce, "weight + 1")),
        ("martingale.mixture", broken(bayes.reweigh, "likelihood")),
        ("martingale.budget", broken(payment.capped_payment, "minimum(worth, budget)")),
        ("martingale.views", broken(bayes.reinforce, "weight")),
        ("truncation.paths", broken(bayes.reinforce, "weight + 1")),
        ("truncation.inequality", broken(bayes.reinforce, "weight + 1")),
        ("truncation.play-limit", broken(transformations.play_limit, "floor(fraction * horizon)")),
        ("truncation.half-horizon", shifted(bounds.surviving_plays, "1")),
        ("compaction.blocks", shifted(bounds.block_horizon, "-1")),
        ("compaction.delay-free", shifted(bounds.extra_plays, "-1")),
        pytest.param(
            "compaction.bank", broken(transformations.growth, "credit + 1"), marks=pytest.mark.slow
        ),
        ("compaction.bank", shifted(bounds.kept_blocks, "-1")),
        ("lp.occupation", broken(flow.play_cost, "ite(plays, 2, 0)")),
        ("lp.readback", broken(flow.play_cost, "1")),
    ],
    ids=str,
)
def test_a_broken_model_is_refuted_by_a_witness_that_replays(claim, mutant, judge, command):
    with mutant.applied():
        result = judge(*select([claim]))
        assert (result.verdict, result.exit_status) == ("refuted", 1)
        assert command("replay", result.witness).status == 1
    assert command("replay", result.witness).status == 0


@pytest.mark.parametrize(
    ("claim", "part", "function"),
    [
        ("lp.upper-bound", lp1, "optimum"),
        ("lp.numeric", solver_agreement, "solve_lp1_float"),
        ("lp.numeric", solver_agreement, "optimum_float"),
    ],
)
def test_a_planner_that_is_slightly_off_is_refuted(claim, part, function, judge, monkeypatch):
    real = getattr(part, function)
    monkeypatch.setattr(part, function, lambda given: real(given) * 1_000_001 / 1_000_000)
    assert judge(*select([claim])).verdict == "refuted"


@pytest.mark.parametrize(
    ("claim", "target", "value"),
    [
        ("lp.combine", "model.algorithms.combine.PARTICIPATION", "1/10"),
        ("lp.lp2", "model.planners.flat.lp2.extra_plays", lambda delay: 0),
        ("lp.windows", "model.planners.bounds.windows.window_length", lambda delay: delay + 2),
        ("lp.twins", "model.planners.bounds.windows.solve_from_above", lambda *_: (1.0, [])),
        ("lp.rounding", "model.algorithms.rounding._InTurn.start", (99, None)),
        ("lp.theorem-3", "model.algorithms.combine.PARTICIPATION", "1/100"),
        ("lp.theorem-4", "model.planners.flat.lp2.half_horizon", lambda horizon: 0),
        ("lp.theorem-5", "model.algorithms.combine.PARTICIPATION", "1/10"),
        ("compaction.doubling", "model.transformations.doubling.doubled_block", lambda j: j + 3),
    ],
    ids=lambda value: value if isinstance(value, str) and "model" not in value else "",
)
def test_a_broken_algorithm_is_refuted(claim, target, value, judge, monkeypatch):
    monkeypatch.setattr(f"banditproof.{target}", value)
    assert judge(*select([claim])).verdict == "refuted"


def test_a_simplex_that_stops_early_is_refuted(judge, monkeypatch, command):
    with monkeypatch.context() as patch:
        patch.setattr("banditproof.model.lp.reference._Tableau.improve", lambda *_: None)
        result = judge(*select(["lp.certificates"]))
        assert command("replay", result.witness).status == 1
    assert command("replay", result.witness).status == 0


def test_the_tight_examples_gap_rises_toward_two():
    """The manual's figures. At n = 10 an independent computation gave 1.71."""
    gaps = [exact.approximate(tight_example.gap(n), 4) for n in (2, 10, 20, 50, 100)]
    assert gaps == ["1.123", "1.713", "1.846", "1.935", "1.967"]


def test_the_manual_counts_each_kind_of_finding():
    page = (Path(__file__).parents[3] / "docs/paper.md").read_text(encoding="utf-8")
    listed = {kind: int(n) for kind, n in re.findall(r"^\| ([a-z ]+) \| (\d+) \|", page, re.M)[:4]}
    assert listed == Counter(claim.erratum.kind for claim in CATALOGUE if claim.erratum)


@pytest.mark.parametrize("blocks", [1, 7, 40])
@pytest.mark.parametrize(("delay", "share"), [(1, "1/13"), (2, "1/9"), (3, "5/41"), (4, "7/55")])
def test_what_lemma_5_keeps_does_not_depend_on_the_horizon(delay, share, blocks):
    """The manual's figures, for T/(8δ) empty blocks and then a play at every step up to 2T."""
    horizon, arm = 8 * delay * blocks, model.Arm(model.Bernoulli(1), delay=delay)
    policy = Script(tuple(range(blocks * (2 * delay + 1) + 1, 2 * horizon + 1)), end=2 * horizon)
    cut = model.cut_at_half(policy, model.Setting(horizon, delay))
    kept, whole = (model.evaluate(each, arm, 2 * horizon).reward for each in (cut, policy))
    assert kept / whole == exact.rational(share)
