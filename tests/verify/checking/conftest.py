from dataclasses import replace

import pytest
from work_budgets import NO_SEARCH, prove

from banditproof.verify import ContractResult, Verdict


@pytest.fixture
def attempt(monkeypatch, tmp_path):
    """`prove`, with no search after a proof that fails, so that the prover alone is judged."""
    monkeypatch.setattr(
        "banditproof.verify.checking.verdict._survived",
        lambda contract, *_: ContractResult(contract.name, Verdict.UNKNOWN, ""),
    )
    work = replace(NO_SEARCH, long_runs=0)  # nor are the solver's leads run
    return lambda contract, **options: prove(contract, out=tmp_path, work=work, **options)
