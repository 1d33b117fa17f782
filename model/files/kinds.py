"""The kinds of file that are written, each known by its content.

A file may be replaced only by another of its kind. A name says too little, since any name can be
given to an output. A report or a plot is of our kind only if it bears our mark.
"""

import json
import re
from contextlib import suppress
from enum import Enum

PLOT_MARK = "banditproof plot"
"""What a plot gives as its creator."""


class Kind(Enum):
    """Each value is the kind's name in a message."""

    INSTANCE = "an instance in JSON"
    MARKET = "a market in JSON"
    POLICY = "a policy"
    CERTIFICATE = "a certificate"
    WITNESS = "a witness"
    INVARIANT = "an invariant"
    PROGRESS = "a record of progress"
    LP = "a program in the LP format"
    MPS = "a program in the MPS format"
    VIPR = "a VIPR certificate"
    PRISM = "a PRISM model from banditproof"
    OBLIGATION = "an obligation from banditproof"
    PAGE = "an HTML report from banditproof"
    JUNIT = "a JUnit report from banditproof"
    PLOT = "a plot from banditproof"


_FORMATS = {
    "banditproof-policy": Kind.POLICY,
    "banditproof-certificate": Kind.CERTIFICATE,
    "banditproof-witness": Kind.WITNESS,
    "banditproof-invariant": Kind.INVARIANT,
    "banditproof-progress": Kind.PROGRESS,
}

_OPENINGS = {
    Kind.LP: rb"(?i)(?:\s|\\\*(?s:.*?)\*\\|\\.*)*+(?:min|max)(?:imi[sz]e|imum)?\s(?!\s*=)"
    rb"(?s:.*?)(?m:^)[ \t]*(?:subject\s+to|such\s+that|s\.?t\.?|bounds|end)(?:\s|\Z)",
    Kind.MPS: rb"(?i)(?:\s|\*.*)*+(?:NAME(?:[ \t].*)?\s+|OBJ\w+\s+\S+\s+|\*.*\s+)*+ROWS\s",
    Kind.VIPR: rb"(?:%.*\n)*+VER \d\.\d\s+VAR ",
    Kind.PRISM: rb"// banditproof-prism version ",
    Kind.OBLIGATION: rb"; banditproof-obligation ",
    Kind.PAGE: rb"<!doctype html>\s*<html[^>]*>\s*<head>(?:\s*<meta [^>]*>)*?\s*"
    rb'<meta name="banditproof-report-version"',
    Kind.JUNIT: rb"<\?xml[^>]*>\s*<testsuites[^>]*>\s*<testsuite [^>]*>\s*<properties>\s*"
    rb'<property name="banditproof-junit-version"',
    Kind.PLOT: rb"(?s)(?:\x89PNG.{,100}Software\0|%PDF.*/Creator \(|<\?xml.{,2000}<dc:title>)"
    + PLOT_MARK.encode(),
}


def kind_of(data: bytes) -> Kind | None:
    """The kind of file that has this content, or `None` if it is of no kind that we write."""
    for kind, opening in _OPENINGS.items():
        if re.match(opening, data):
            return kind
    with suppress(ValueError, RecursionError):
        return _kind_of_document(json.loads(data, parse_int=str))
    return None


def _kind_of_document(document: object) -> Kind | None:
    """An instance or a market that was written by hand need not name its format."""
    match document:
        case {"format": str(name)} if name != "banditproof-instance":
            return _FORMATS.get(name)
        case {"bidders": _, "types": _}:
            return Kind.MARKET
        case {"horizon": _, "arms": _}:
            return Kind.INSTANCE
    return None
