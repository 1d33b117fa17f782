"""Draw the results of simulations."""

import io
from collections.abc import Mapping
from pathlib import Path

from banditproof.model.errors import InputError, require_extra
from banditproof.model.files.documents import write_bytes
from banditproof.model.simulation.comparison import CONFIDENCE, Comparison

_METADATA: dict[str, dict[str, None]] = {
    ".svg": {"Date": None},
    ".png": {},
    ".pdf": {"CreationDate": None},
}
"""With no date, the same results give the same file."""


def require_drawable(path: Path) -> None:
    if path.suffix.lower() not in _METADATA:
        raise InputError(f"{path}: a plot's name must end in {', '.join(_METADATA)}")
    require_extra("matplotlib", "plot")


def draw_comparisons(path: Path, results: Mapping[int | None, Comparison]) -> None:
    """Reward against delay or, for one instance, a bar for each policy."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes, some = figure.subplots(), next(iter(results.values()))
    delays = sorted(delay for delay in results if delay is not None)
    for name, marker in zip(some.rewards, "os^v", strict=False):
        if len(delays) > 1:
            means, margins = zip(*(results[delay].rewards[name] for delay in delays), strict=True)
            axes.errorbar(delays, means, margins, marker=marker, capsize=3, label=name)
            axes.set_xlabel("delay")
        else:
            axes.bar(name, some.rewards[name].mean, yerr=some.rewards[name].margin, capsize=4)
    axes.axhline(some.upper_bound, color="grey", linestyle="--", label="upper bound")
    axes.set_ylabel(f"expected reward, with {CONFIDENCE:.0%} intervals")
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside right upper", frameon=False)
    drawn, suffix = io.BytesIO(), path.suffix.lower()
    with rc_context({"svg.hashsalt": "banditproof", "svg.fonttype": "none"}):
        figure.savefig(drawn, format=suffix[1:], metadata=_METADATA[suffix])
    write_bytes(path, drawn.getvalue())
