"""Judge claims as shards. One that is refuted is left to this process, which saves its witness."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from time import monotonic
from typing import Any

from pydantic import TypeAdapter

from banditproof.model.errors import InputError
from banditproof.verify.claims.judge import sitting
from banditproof.verify.claims.result import ClaimResult
from banditproof.verify.parallel.spread import FOUND, Spread
from banditproof.verify.sandbox.watch import Watch
from banditproof.verify.strategies.seeded import scratch_for_hypothesis
from banditproof.verify.suite import selection
from banditproof.verify.verdicts import Verdict

_JSON = TypeAdapter(ClaimResult)


def judge_one(
    path: Path | None, claim: str, seed: int, profile: str, cvc5: bool, formulas: bool, _: float
) -> Any:
    def judged(chosen: list[selection.Chosen], watch: Watch) -> Iterator[ClaimResult]:
        with sitting(seed, profile, cvc5, Path(scratch), None, formulas) as judge:
            yield selection.blaming(path, watch, partial(judge.judge, *chosen[0]))

    start = monotonic()
    with scratch_for_hypothesis() as scratch:
        try:
            (result,) = selection.run([claim if path is None else f"{path}::{claim}"], judged)
        except InputError:
            return FOUND
    if result.verdict not in (Verdict.PROVED, Verdict.TESTED):
        return FOUND
    return _JSON.dump_python(result, mode="json"), monotonic() - start


def judged_apart(
    names: Sequence[str], spread: Spread, *options: object
) -> dict[tuple[Path | None, str], tuple[ClaimResult, float]]:
    """The claims that hold, and their times, by file and id. Errata are not sent out."""

    def listed(chosen: list[selection.Chosen], _: Watch) -> list[tuple[Any, ...]]:
        return [(path, claim.id) for claim, path in chosen if not claim.erratum]

    results, wanted = {}, list(selection.run(names, listed))
    for path, group in groupby(wanted if len(wanted) > 1 else (), key=lambda row: row[0]):
        rows = list(group)
        cases = [(claim, *options) for _, claim in rows]
        values = spread.values("claims", judge_one, cases, path, until_found=False)
        for (_, claim), value in zip(rows, values, strict=True):
            if value not in (None, FOUND):
                document, seconds = value
                source = None if path is None else str(path)  # a worker may have had a copy
                result = replace(_JSON.validate_python(document), source=source)
                results[path, claim] = result, seconds
    return results
