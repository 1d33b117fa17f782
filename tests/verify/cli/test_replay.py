"""Witnesses of the suite's own claims."""

import json
from pathlib import Path

import pytest
from hypothesis import given, strategies as st
from mutants import shifted
from seeding import seeded

from banditproof.model.files.documents import _parse_json
from banditproof.model.rules import bounds
from banditproof.verify.catalogue import CATALOGUE
from banditproof.verify.witnesses.claim_file import ClaimWitness, witness_document
from banditproof.verify.witnesses.claim_values import stored

STORED = Path(__file__).parents[1] / "stored" / "claim-witness-v1.json"
CASES = st.one_of([property.cases for claim in CATALOGUE for property in claim.properties])


@seeded(150)
@given(CASES)
def test_every_case_survives_its_file_format(case):
    text = json.dumps(witness_document("claim", "property", stored(case), None, ""))
    assert ClaimWitness.read(_parse_json(text)).case == case


def test_a_stored_witness_refutes_only_the_broken_bound(command):
    with shifted(bounds.extra_plays, "-1").applied():
        outcome = command("replay", STORED, "--json")
    assert (outcome.status, outcome.json["results"][0]["verdict"]) == (1, "refuted")
    outcome = command("replay", STORED, "--json")
    assert (outcome.status, outcome.json["results"][0]["verdict"]) == (0, "tested")


ALWAYS = {
    "format": "banditproof-policy",
    "version": 1,
    "nodes": [{"stop": True}, {"play": 0}, {"play": 1}],
}
BUDGETED = {
    "arm": {"arm": {"prior": {"beta": [1, 1]}, "budget": 1}},
    "horizon": {"count": 2},
    "policy": {"policy": ALWAYS},
}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 3}, "Upgrade banditproof"),
        ({"format": "other"}, "format: expected"),
        ({"claim": "compaction"}, "is a subject"),
        ({"claim": "compaction.delay"}, "there is no claim"),
        ({"property": "other"}, "has none called 'other'"),
        ({"case": {}}, "not one of this property's"),
        ({"case": {"delay": {"count": "1/2"}}}, "case.delay: count"),
        ({"case": {"delay": {"set": [{"list": []}]}}}, "is not a set"),
        ({"case": {"delay": {"float": "one"}}}, "'one' is not a float"),
        ({"search": {"seed": 0, "examples": 1}}, "exactly one of case, search"),
        (
            {"claim": "truncation.paths", "property": "the sum over paths", "case": BUDGETED},
            "does not meet the claim's premise that the arm has no budget",
        ),
    ],
)
def test_a_witness_that_does_not_fit_refutes_nothing(command, changes, message):
    Path("edited.json").write_text(json.dumps(json.loads(STORED.read_text()) | changes))
    status, _, err = command("replay", "edited.json")
    assert (status, err.startswith("error: edited.json: "), message in err) == (2, True, True)
