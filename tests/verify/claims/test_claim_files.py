"""No claim in a user's file goes unjudged, and its witness is where the output says."""

from pathlib import Path

import pytest

HEAD = """
import dataclasses, os
from hypothesis import strategies as st
from banditproof.verify import Claim, Property, require

def claim(id, holds):
    cases = st.fixed_dictionaries({"x": st.integers(0, 3)})
    return Claim(id, "", properties=[Property("p", cases, lambda x: require(holds(x), "no"))])

true, false = lambda x: x < 4, lambda x: x < 3
"""


@pytest.fixture
def verify(command):
    def run(text):
        Path("mine.py").write_text(HEAD + text)
        return command("verify", "mine.py", "--json", "--jobs", 1)

    return run


@pytest.mark.parametrize(
    "text",
    [
        "it = claim('bold', false)\nit = claim('safe', true)",
        "it, table = claim('safe', true), {'key': claim('bold', false)}",
        "claims = [claim('safe', true), [claim('bold', false)]]",
        "it = claim('safe', true)\nclass Suite:\n    bold = claim('bold', false)",
    ],
)
def test_a_claim_is_judged_wherever_the_file_keeps_it(verify, text):
    outcome = verify(text)
    verdicts = {each["claim"]: each["verdict"] for each in outcome.json["results"]}
    assert (outcome.status, verdicts) == (1, {"safe": "tested", "bold": "refuted"})


def test_an_id_that_is_written_over_is_pointed_out(verify):
    outcome = verify("it = claim('same', false)\nit = claim('same', true)")
    assert (outcome.status, "same id, 'same'" in outcome.json["error"]["message"]) == (2, True)


def test_an_amended_claim_and_a_neighbours_claims_are_not_the_files_own(verify):
    Path("neighbour.py").write_text(HEAD + "theirs = claim('theirs', false)")
    text = "import neighbour\nit = claim('it', true)\nit = dataclasses.replace(it, statement='new')"
    assert [(r["claim"], r["statement"]) for r in verify(text).json["results"]] == [("it", "new")]


def test_a_change_of_folder_does_not_move_the_witness(verify, command):
    Path("elsewhere").mkdir()
    (result,) = verify("os.chdir('elsewhere')\nit = claim('bold', false)").json["results"]
    assert command("replay", result["witness"]).status == 1
