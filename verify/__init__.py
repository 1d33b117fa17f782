"""What users run: contracts and their checks, witnesses, audits, and claims for the suite.

Names are imported when they are first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from banditproof.verify.auditing.files import audit
    from banditproof.verify.checking.api import assert_holds, assert_proved, check, prove, replay
    from banditproof.verify.claims.claim import Claim, Property, premise, require
    from banditproof.verify.contracts.chain import chain
    from banditproof.verify.contracts.shapes import block_structured, delay_free, well_structured
    from banditproof.verify.contracts.transformation import transformation
    from banditproof.verify.sandbox.faults import FaultyCode
    from banditproof.verify.verdicts import Result, Verdict

__all__ = [
    "Claim",
    "FaultyCode",
    "Property",
    "Result",
    "Verdict",
    "assert_holds",
    "assert_proved",
    "audit",
    "block_structured",
    "chain",
    "check",
    "delay_free",
    "premise",
    "prove",
    "replay",
    "require",
    "transformation",
    "well_structured",
]

_HOMES = {
    "auditing.files": ["audit"],
    "checking.api": ["assert_holds", "assert_proved", "check", "prove", "replay"],
    "contracts.chain": ["chain"],
    "contracts.shapes": ["block_structured", "delay_free", "well_structured"],
    "contracts.transformation": ["transformation"],
    "sandbox.faults": ["FaultyCode"],
    "claims.claim": ["Claim", "Property", "premise", "require"],
    "verdicts": ["Result", "Verdict"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
