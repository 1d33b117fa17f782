"""Standard output and error, where they cannot take every character, or anything at all."""

import codecs
import io
import os
import sys
import unicodedata
from contextlib import suppress

_SPELLINGS = {
    **{"≠": "!=", "×": "x", "·": "*", "±": "+/-", "→": "->", "⟹": "=>", "⟺": "<=>", "⁻": "^-"},
    **{"∀": "forall ", "∧": "and", "∨": "or", "¬": "not ", "Σ": "sum", "∏": "prod", "√": "sqrt"},
    **{"⌈": "ceil(", "⌉": ")", "⌊": "floor(", "⌋": ")", "∫": "integral", "§": "section "},
    **{"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "μ": "mu"},
    **{"ℝ": "Real", "ℤ": "Int"},
    **{raised: f"^{unicodedata.normalize('NFKC', raised)}" for raised in "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿᵏ"},
}
"""The mathematics that anyascii would garble: it gives `=` for ≠, and `v` for β."""


def _spelled(character: str) -> str:
    from anyascii import anyascii  # most terminals never need it

    return _SPELLINGS.get(character) or anyascii(character) or ascii(character)[1:-1]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def prepare() -> None:
    """Have each stream spell out what it cannot show, as `delta` for δ and `>=` for ≥."""
    codecs.register_error("banditproof", _spell_out)
    for name in "stdout", "stderr":
        if (stream := getattr(sys, name)) is None:  # it was closed before we started
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="banditproof")


def abandon_the_broken() -> None:
    """Python would try to flush them again as it ends, and print a traceback."""
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
