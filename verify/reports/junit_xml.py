"""JUnit XML. An undecided result is an error, so that no CI system shows it as a pass."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from banditproof.model.drawing.pictures import printable
from banditproof.verify.reports.entries import Entry


def render(title: str, entries: Sequence[Entry], seconds: float = 0.0) -> str:
    """The entries that were not timed share what the others leave of the command's `seconds`."""
    times = [entry.seconds for entry in entries]
    share = max(0.0, seconds - sum(filter(None, times))) / max(1, times.count(None))
    root, statuses = Element("testsuites", time=f"{seconds:.3f}"), [e.status for e in entries]
    counts = {
        "tests": len(entries),
        "failures": statuses.count(1),
        "errors": sum(s > 1 for s in statuses),
    }
    suite = SubElement(
        root,
        "testsuite",
        {k: str(n) for k, n in counts.items()} | root.attrib,
        name=printable(title),
    )
    properties = SubElement(suite, "properties")
    SubElement(properties, "property", name="banditproof-junit-version", value="1")
    for entry in entries:
        case = SubElement(suite, "testcase", name=printable(entry.name), classname="banditproof")
        case.set("time", f"{share if entry.seconds is None else entry.seconds:.3f}")
        summary = printable(f"{entry.verdict}: {entry.scope}")
        if entry.status:
            kind = "failure" if entry.status == 1 else "error"
            SubElement(case, kind, message=summary).text = printable(entry.text)
        else:
            trusted = [f"trusted: {step}" for step in entry.result.trusted] if entry.result else []
            lines = filter(None, [summary, entry.text, *trusted])
            SubElement(case, "system-out").text = printable("\n".join(lines))
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'
