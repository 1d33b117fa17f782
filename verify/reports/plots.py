"""Draw the results of simulations."""

import io
from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

from banditproof.model.errors import InputError, require_extra
from banditproof.model.files.documents import require_replaceable, write_bytes
from banditproof.model.files.kinds import PLOT_MARK, Kind
from banditproof.model.simulation.comparison import CONFIDENCE, Comparison

_METADATA: dict[str, dict[str, str | None]] = {
    ".svg": {"Date": None, "Creator": PLOT_MARK},
    ".png": {"Software": PLOT_MARK},
    ".pdf": {"CreationDate": None, "Creator": PLOT_MARK},
}
"""With no date, the same results give the same file."""


def require_drawable(path: Path) -> None:
    if path.suffix.lower() not in _METADATA:
        raise InputError(f"{path}: a plot's name must end in {', '.join(_METADATA)}")
    require_extra("matplotlib", "plot")
    require_replaceable(path, Kind.PLOT)


def draw_comparisons(path: Path, results: Mapping[int | None, Comparison]) -> None:
    """Reward against delay or, for one instance, a bar for each policy."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes, some = figure.subplots(), next(iter(results.values()))
    delays = sorted(delay for delay in results if delay is not None)
    style: dict[str, Any] = {"color": "grey", "linestyle": "--", "label": "upper bound"}
    if len(delays) > 1:
        names = dict.fromkeys(name for result in results.values() for name in result.rewards)
        for name, marker in zip(names, cycle("os^vD<>p")):
            ran = [delay for delay in delays if name in results[delay].rewards]
            means, margins = zip(*(results[delay].rewards[name] for delay in ran), strict=True)
            axes.errorbar(ran, means, margins, marker=marker, capsize=3, label=_plain(name))
        axes.plot(delays, [results[delay].upper_bound for delay in delays], **style)
        axes.set_xlabel("delay")
    else:
        for name, (mean, margin) in some.rewards.items():
            axes.bar(_plain(name), mean, yerr=margin, capsize=4)
        if some.upper_bound is not None:
            axes.axhline(some.upper_bound, **style)
    axes.set_ylabel(f"expected reward, with {CONFIDENCE:.0%} intervals")
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside right upper", frameon=False)
    drawn, suffix = io.BytesIO(), path.suffix.lower()
    with rc_context({"svg.hashsalt": "banditproof", "svg.fonttype": "none"}):
        figure.savefig(drawn, format=suffix[1:], metadata=_METADATA[suffix])
    write_bytes(path, drawn.getvalue())


def _plain(name: str) -> str:
    """Matplotlib reads `$` as mathematics, and leaves a label out if it starts with `_`."""
    escaped = name.replace("$", r"\$")
    return f" {escaped}" if name.startswith("_") else escaped
