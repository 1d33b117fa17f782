"""Names that their writer may not have meant as names, or as different names.

The LP format lets a name hold `/`, `(` and most other signs, so to a solver `x/2` is one more
variable, which has nothing to do with `x`.
"""

import re
from collections import Counter
from collections.abc import Collection
from itertools import dropwhile
from unicodedata import category, normalize

_SIGN = re.compile(r"[(){},/%|$\x80-\U0010ffff]")
_INDICES = re.compile(r"\(.{0,255}\)|\[.{0,255}\]|\{.{0,255}\}")
_CALL = re.compile(r"(abs|min|max|sum|log|ln|exp|sqrt|pow)(?=\()|(?=[({])", re.IGNORECASE)
_OPERATOR = re.compile(r"/[0-9.]|[＋－＊：＝＜＞×÷·∗⋅∙⁄∕¹²³]")


def look_of(name: str) -> str:
    """The same for two names that an editor shows alike."""
    return "".join(c for c in normalize("NFKC", name) if category(c) != "Cf")


def arithmetic_among(names: Collection[str]) -> list[str]:
    """Those that would be arithmetic on the others, such as `x/2` beside `x` or beside `x/3`, and
    those that can only be a piece of a formula, such as `(x` and `½`."""
    split = {name: found for name in filter(_SIGN.search, names) if (found := _operands(name))}
    uses = Counter(operand for operands, _ in split.values() for operand in operands)
    return [
        name
        for name, (operands, is_sure) in split.items()
        if not operands or any(o in names or (is_sure and uses[o] > 1) for o in operands)
    ]


def _operands(name: str) -> tuple[set[str], bool] | None:
    """If it holds a sign: the names between its signs, and whether one is surely an operator."""
    text = _INDICES.sub("", name)
    if not set("(){}").isdisjoint(text):
        return set(), True
    if call := _CALL.match(name):
        text = name[call.end() :]
    has_a_factor = category(name[0])[0] == "N"
    spaced = "".join(" " if _is_a_sign(c) else c for c in text)
    if spaced == text and not has_a_factor:
        return None
    words = ("".join(dropwhile(_is_of_a_number, word)) for word in spaced.split())
    return set(filter(None, words)), has_a_factor or bool(_OPERATOR.search(text))


def _is_of_a_number(character: str) -> bool:
    return character == "." or category(character)[0] == "N"


def _is_a_sign(character: str) -> bool:
    return character in "(){},/%|$¹²³" or (character > "~" and category(character)[0] in "PS")
