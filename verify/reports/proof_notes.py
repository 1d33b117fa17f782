"""The details of a claim's proof as text, for the terminal, the reports and the manual alike."""

from collections.abc import Iterator, Mapping
from textwrap import wrap
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from banditproof.proofs.kernel.explanations.statements import Formulas


def failures(details: Mapping[str, Any]) -> Iterator[str]:
    for name, answer in details.get("open", {}).items():
        yield f"open: {name} ({answer})"
        if found := details.get("countermodels", {}).get(name):
            values = [f"{term} = {value}" for term, value in found["values"].items()]
            values += [f"and {found['omitted']} more"] * bool(found["omitted"])
            yield f"it needs: {found['goal']}"
            if values:
                yield f"countermodel: {', '.join(values)}"


def idle_notes(details: Mapping[str, Any]) -> Iterator[str]:
    for each in details.get("idle", ()):
        citing = ", ".join(map(repr, each["cited_by"]))
        yield f"idle: {each['lemma']!r} does no work, and can be dropped from {citing}"
    if left := details.get("not_tried"):
        yield f"there was no time to try the proof without {left} of its lemmas"


def formula_lines(formulas: "Formulas", width: int) -> Iterator[str]:
    """The theorems, then the standing premises, and then the symbols that both use."""

    def entry(label: str, words: str, formula: str = "") -> list[str]:
        """A formula goes beside its words if it fits there, and else below them."""
        both = f"{words}:  {formula}" if words and formula else words + formula
        if len(both) <= width - 11 or not (words and formula):
            return wrapped(f"{label:<11}", both, 13)
        return [*wrapped(f"{label:<11}", f"{words}:", 11), *wrapped(" " * 13, formula, 15)]

    def wrapped(start: str, text: str, indent: int) -> list[str]:
        return wrap(
            text,
            width,
            initial_indent=start,
            subsequent_indent=" " * indent,
            break_long_words=False,
            break_on_hyphens=False,
        )

    for theorem in formulas["theorems"]:
        yield from entry("theorem", theorem["name"])
        yield from entry("  for all", ", ".join(theorem["variables"]))
        for words, formula in theorem["premises"].items():
            yield from entry("  premise", words, formula)
        for words, formula in theorem["conclusions"].items():
            yield from entry("  shows", "" if words == "conclusion" else words, formula)
    for premise in formulas["standing"]:
        variables = ", ".join(premise["variables"])
        for words, formula in premise["conclusions"].items():
            yield from entry("premise", words, f"∀[{variables}] " * bool(variables) + formula)
    yield from entry("arbitrary", ", ".join(formulas["symbols"]))
    for number, definition in enumerate(formulas["definitions"]):
        yield from entry("" if number else "defined", definition)
