"""One HTML page, with no script and nothing to fetch."""

import html
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from banditproof.model import exact
from banditproof.model.drawing.pictures import Edge, Picture, printable
from banditproof.model.errors import LimitError
from banditproof.verify.reports.entries import Entry

if TYPE_CHECKING:
    from banditproof.verify.witnesses.exhibit import Exhibit

MOST_STEPS = 300

_HEAD = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="banditproof-report-version" content="1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --good: #1a7f37; --bad: #c4320a; --open: #8a6100; }
@media (prefers-color-scheme: dark) { :root { --good: #57d172; --bad: #ff8a65; --open: #e8c04a; } }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1, h2, li, pre, td:first-child, td:last-child { overflow-wrap: anywhere; }
h1 { font-size: 1.4rem; } h3 { font-size: 1rem; margin-bottom: .3rem; }
h2 { font-size: 1.15rem; border-top: 1px solid #8885; padding-top: 1rem; margin-top: 2rem; }
table { border-collapse: collapse; } a { color: inherit; }
@media (min-width: 50rem) { td:first-child { min-width: 16rem; } }
th, td { text-align: left; vertical-align: top; padding: .2rem .7rem; }
th, td { border-bottom: 1px solid #8884; }
pre { white-space: pre-wrap; background: #8882; padding: .7rem; font-size: 13px; }
.wide { overflow-x: auto; } .wide td, .wide th { white-space: nowrap; }
.s0 { color: var(--good); } .s1, .s2, .differs { color: var(--bad); } .s3 { color: var(--open); }
.differs { font-weight: bold; } rect { fill: Canvas; }
</style>"""


def _text(words: str) -> str:
    return html.escape(printable(words))


def render(title: str, entries: Sequence[Entry]) -> str:
    parts = [_HEAD, f"<title>{_text(title)}</title></head><body><h1>{_text(title)}</h1>"]
    parts.append("<table><tr><th>Claim</th><th>Verdict</th><th>Scope</th></tr>")
    for number, entry in enumerate(entries):
        parts.append(
            f'<tr><td><a href="#r{number}">{_text(entry.name)}</a></td>'
            f'<td class="s{entry.status}">{_text(entry.verdict)}</td>'
            f"<td>{_text(entry.scope)}</td></tr>"
        )
    parts.append("</table>")
    for number, entry in enumerate(entries):
        parts += _section(number, entry)
    return "\n".join([*parts, "</body></html>\n"])


def _section(number: int, entry: Entry) -> Iterator[str]:
    verdict = f'<span class="s{entry.status}">{_text(entry.verdict)}</span>'
    yield f'<h2 id="r{number}">{_text(entry.name)}: {verdict}</h2>'
    yield f"<pre>{_text(entry.text or entry.scope)}</pre>"
    if entry.formulas:
        yield f"<h3>The formal statement</h3><pre>{_text(entry.formulas)}</pre>"
    if entry.trusted:
        steps = "".join(f"<li>{_text(step)}</li>" for step in entry.trusted)
        yield f"<h3>Trusted, and checked by no solver</h3><ul>{steps}</ul>"
    if len(entry.lemmas) > 1:
        edges = (Edge(used, k) for k, (_, uses) in enumerate(entry.lemmas) for used in uses)
        graph = _drawn(Picture(tuple(name for name, _ in entry.lemmas), tuple(edges)))
        yield f"<details><summary>What rests on what, from left to right</summary>{graph}</details>"
    if entry.exhibit is not None:
        yield f"<h3>One run, side by side</h3>{_timelines(entry.exhibit.timelines)}"
        yield f"<h3>The original policy, with that run marked</h3>{_drawn(entry.exhibit.policy)}"
        if entry.exhibit.gap:
            yield f"<h3>By how much the bound holds, for each θ</h3>{_gap(entry.exhibit)}"


def _drawn(picture: Picture) -> str:
    with suppress(LimitError):
        return f'<div class="wide">{picture.svg}</div>'
    return f"<p>It has {len(picture.labels):,} nodes, which is too many to draw.</p>"


def _timelines(runs: Mapping[str, Mapping[int, str]]) -> str:
    last = max(1, *map(len, runs.values()))
    differs = {s: len({run.get(s) for run in runs.values()}) > 1 for s in range(1, last + 1)}
    parting = next((step for step, differ in differs.items() if differ), 1)
    first = 1 if parting <= MOST_STEPS else parting - 5
    steps = range(first, min(last + 1, first + MOST_STEPS))
    rows = ["<th>step</th>" + "".join(f"<th>{step}</th>" for step in steps)]
    for name, run in runs.items():
        cells = (
            "<td" + ' class="differs"' * differs[s] + f">{_text(run.get(s, ''))}</td>"
            for s in steps
        )
        rows.append(f"<th>{name}</th>{''.join(cells)}")
    table = f'<div class="wide"><table><tr>{"</tr><tr>".join(rows)}</tr></table></div>'
    if first > 1:
        return f"{table}<p>The runs have {last:,} steps, and first differ at step {parting:,}.</p>"
    return table + f"<p>These are the first {MOST_STEPS} of {last:,} steps.</p>" * (
        last > MOST_STEPS
    )


def _gap(exhibit: "Exhibit") -> str:
    gaps = dict(exhibit.gap)
    low, high = min(exact.ZERO, *gaps.values()), max(exact.ZERO, *gaps.values())

    def place(theta: exact.Exact, gap: exact.Rational) -> tuple[str, str]:
        depth = float((high - gap) / (high - low or 1))
        return f"{80 + 400 * float(theta):.1f}", f"{14 + 130 * depth:.1f}"

    def label(x: object, y: object, anchor: str, words: str) -> str:
        return f'<text x="{x}" y="{y}" dy="4" text-anchor="{anchor}">{words}</text>'

    line, zero = " ".join(",".join(place(*at)) for at in gaps.items()), place(0, exact.ZERO)[1]
    parts = [
        '<svg role="img" width="510" height="172" font-size="12" fill="currentColor">',
        f'<path d="M80 14V144M80 {zero}H480" stroke="currentColor" opacity=".5"/>',
        f'<polyline points="{line}" fill="none" stroke="currentColor" stroke-width="2"/>',
        *(label(place(end, low)[0], 160, "middle", f"θ = {end}") for end in (0, 1)),
        *(label(72, place(0, gap)[1], "end", exact.approximate(gap, 3)) for gap in (low, high)),
    ]
    if exhibit.theta is not None:
        x, y = place(exhibit.theta, gaps[exhibit.theta])
        parts.append(f'<circle cx="{x}" cy="{y}" r="5" fill="var(--bad)"/>')
    key = "<p>Below 0 it fails. The dot is the witness.</p>"
    return f'<div class="wide">{"".join(parts)}</svg></div>{key}'
