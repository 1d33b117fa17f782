"""A verdict never says more than was shown."""

from itertools import count

import pytest
from hypothesis import strategies as st

from banditproof.model import LimitError
from banditproof.proofs.kernel import INT
from banditproof.proofs.kernel.solver import Answer
from banditproof.verify.claims.claim import Claim, Property, premise, require
from banditproof.verify.claims.judge import Judge
from banditproof.verify.verdicts import Result, Verdict, exit_status

NUMBERS = st.fixed_dictionaries({"n": st.integers(0, 1000)})


def proof_of(statement, given=lambda n: True):
    def proof(theory):
        n = theory.variable("n", INT)
        return [theory.prove("it", given={"premise": given(n)}, show=statement(n))]

    return proof


@pytest.fixture
def judge(solver, tmp_path):
    def run(proof=None, check=None, second=None):
        properties = [Property("numbers", NUMBERS, check)] if check else []
        claim = Claim("mine", "", proof, properties)
        return Judge(solver, second, 0, "quick", tmp_path).judge(claim)

    return run


def test_tests_that_pass_do_not_rescue_a_proof_that_fails(judge):
    result = judge(proof_of(lambda n: n >= 0), lambda n: require(n >= 0, "negative"))
    assert (result.verdict, result.exit_status) == ("unknown", 3)
    assert "'it: conclusion' does not follow" in result.scope


def test_a_counterexample_outranks_a_proof_and_is_shrunk(judge):
    result = judge(proof_of(lambda n: n == n), lambda n: require(n < 37, f"n is {n}"))
    assert (result.verdict, result.scope) == ("refuted", "n is 37")
    assert '"count": 37' in result.witness.read_text()


def test_unmet_premises_are_vacuous(judge):
    result = judge(proof_of(lambda n: False, given=lambda n: n > n))
    assert (result.verdict, result.exit_status) == ("vacuous", 3)


def test_a_claim_with_no_evidence_is_not_a_pass(judge):
    assert judge().verdict == "vacuous"
    assert judge(lambda theory: []).verdict == "unknown"


def test_cases_that_are_too_large_are_not_counted_as_tested(judge):
    def check(n):
        raise LimitError("too large")

    result = judge(check=check)
    assert (result.verdict, result.scope) == (
        "unknown",
        "0 cases from seed 0, and 100 too large to evaluate",
    )


def test_cases_outside_the_premises_are_not_counted_as_tested(judge):
    result = judge(check=lambda n: premise(n < 0, "n is negative"))
    assert (result.verdict, result.details["cases"]) == ("vacuous", 0)


def test_a_failure_that_does_not_replay_refutes_nothing(judge):
    calls = count()
    result = judge(check=lambda n: require(next(calls) != 5, "once"))
    assert (result.verdict, result.witness) == ("unknown", None)


class Second:
    name = "cvc5"

    def __init__(self, status):
        self.status = status

    def ask(self, obligation):
        return Answer(self.status if obligation.needs == "unsat" else "sat")


def test_a_second_solver_that_disagrees_takes_the_proof_away(judge):
    result = judge(proof_of(lambda n: n == n), second=Second("sat"))
    assert (result.verdict, result.scope) == ("unknown", "cvc5 contradicts z3 on 'it: conclusion'")


def test_what_a_second_solver_cannot_decide_is_listed(judge):
    result = judge(proof_of(lambda n: n == n), second=Second("unknown"))
    assert result.verdict == "proved"
    assert result.details["cvc5"] == {"undecided": ["it: conclusion"], "disputed": []}


@pytest.mark.parametrize(
    ("verdicts", "status"),
    [
        (["proved", "tested", "exhausted"], 0),
        (["proved", "unknown"], 3),
        (["vacuous"], 3),
        (["unknown", "refuted"], 1),
        ([], 3),
    ],
)
def test_the_exit_status(verdicts, status):
    assert exit_status(Result("x", Verdict(verdict), "") for verdict in verdicts) == status
