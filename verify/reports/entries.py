"""What both kinds of report are made from."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from banditproof.model.errors import InputError
from banditproof.verify.columns import Row
from banditproof.verify.verdicts import Result, Verdict

if TYPE_CHECKING:
    from banditproof.verify.witnesses.exhibit import Exhibit


class Entry(NamedTuple):
    """One result, finding or error. A page lays out its `result`, or if it has none its `rows`."""

    name: str
    verdict: str
    scope: str
    status: int
    """As the exit status would be, if this were all."""
    text: str = ""
    """All of it as plain text, for JUnit."""
    rows: Sequence[Row] = ()
    result: Result | None = None
    exhibit: "Exhibit | None" = None
    seconds: float | None = None
    """`None` if it was not timed by itself."""


def of_result(
    result: Result, exhibit: "Exhibit | None" = None, seconds: float | None = None
) -> Entry:
    verdict, status = result.verdict.value, result.exit_status
    if result.verdict is result.on_record is Verdict.REFUTED:
        verdict += " (as on record)"
    text = result.full_text
    return Entry(result.claim, verdict, result.scope, status, text, (), result, exhibit, seconds)


def of_error(error: InputError) -> Entry:
    from banditproof.verify.sandbox.faults import FaultyCode  # an audit of an LP has no need of it

    headline, rows = (error.headline, error.rows) if isinstance(error, FaultyCode) else (error, ())
    return Entry("faulty input", "error", str(headline), 2, str(error), rows)
