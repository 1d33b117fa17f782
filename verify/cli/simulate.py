"""`banditproof simulate`."""

from collections.abc import Callable
from decimal import ROUND_CEILING, Decimal
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from banditproof.model.errors import InputError
from banditproof.verify.cli import options
from banditproof.verify.cli.output import (
    note,
    print_json,
    print_table,
    refuse_overwriting,
    status_line,
    write,
)

if TYPE_CHECKING:
    from banditproof.model.simulation.comparison import Comparison
    from banditproof.model.simulation.engines import Entrant

OWN = "For a global policy, use `banditproof audit --policy`, or `simulate` in Python"


@click.command()
@click.argument("path", type=options.PATH, metavar="INSTANCE", help="A TOML, JSON or CSV file.")
@click.option(
    "--policies", metavar="NAME,...", help="All by default. The first is compared with the others."
)
@click.option(
    "--learner",
    multiple=True,
    metavar="FILE.py:FACTORY",
    help="Also run your own learner. It can be repeated.",
)
@click.option("--delays", metavar="D,...", help="Give every arm each of these delays in turn.")
@options.horizon
@click.option(
    "--runs",
    type=click.IntRange(min=2),
    metavar="N",
    help="Of each policy: 1000, or fewer if long.",
)
@options.seed
@click.option("--plot", type=options.PATH, metavar="OUT", help="Draw it, as .svg, .png or .pdf.")
@click.option(
    "--limit", type=options.POSITIVE, metavar="N", help="Allow a plan this many arm states."
)
@options.as_json
def simulate(
    path: Path,
    policies: str | None,
    learner: tuple[str, ...],
    delays: str | None,
    horizon: int | None,
    runs: int | None,
    seed: int,
    plot: Path | None,
    limit: int | None,
    as_json: bool,
) -> int:
    """Compare policies by simulation, against an upper bound."""
    from banditproof.model import exact, load_instance
    from banditproof.model.arms.arm import with_delay
    from banditproof.model.files.documents import located
    from banditproof.model.simulation.comparison import CONFIDENCE, compare
    from banditproof.model.simulation.engines import USUAL_RUNS
    from banditproof.verify.reports import plots
    from banditproof.verify.sandbox.isolation import apart

    refuse_overwriting([path], [plot])
    if plot is not None:
        plots.require_drawable(plot)
    lags = [None] if delays is None else [exact.whole(d, "each delay") for d in delays.split(",")]
    instance = load_instance(path, horizon=horizon)
    given: dict[str, Any] = {"runs": runs, "seed": seed, "limit": limit}

    def compared(
        show: Callable[[str], None], notice: Callable[[str], None]
    ) -> dict[int | None, "Comparison"]:
        entrants, results = _entrants(policies, learner), {}
        with located(path):
            for lag in dict.fromkeys(lags):
                delayed = instance if lag is None else with_delay(instance, lag)
                results[lag] = compare(delayed, entrants, progress=show, notice=notice, **given)
        return results

    with status_line(quiet=as_json) as show:
        results = (
            apart(", ".join(learner), compared, show, note) if learner else compared(show, note)
        )
    made = next(iter(results.values())).runs
    if plot is not None:
        plots.draw_comparisons(plot, results)
    if as_json:
        rows = [_as_json(lag, result) for lag, result in results.items()]
        print_json({"results": rows, "runs": made, "seed": seed, "confidence": CONFIDENCE})
        return 0
    for lag, result in results.items():
        _print(lag, result)
    write(f"{made:,} runs on shared tapes from seed {seed}, with {CONFIDENCE:.0%} intervals")
    if runs is None and made < USUAL_RUNS:
        write(f"That is fewer than the usual {USUAL_RUNS:,}, since they are long. --runs sets it")
    return 0


def _entrants(policies: str | None, targets: tuple[str, ...]) -> dict[str, "Entrant"]:
    """The learners come last, unless `policies` places them. A learner keeps its factory's name."""
    from banditproof.model.simulation.built_in import BUILT_IN

    learners: dict[str, Entrant] = {}
    for target in dict.fromkeys(targets):
        name = target.rpartition(":")[2]
        learners[target if name in learners else name] = _factory(target)
    entrants: dict[str, Entrant] = {}
    for word in BUILT_IN if policies is None else map(str.strip, policies.split(",")):
        if word in learners and word not in BUILT_IN:
            entrants[word] = learners[word]
        elif ":" in word:
            raise InputError(f"--policies takes names, and not {word!r}: use --learner. {OWN}")
        else:
            name = word.lower()
            entrants[f"{name} (built in)" if name in learners else name] = name
    return entrants | learners


def _factory(target: str) -> "Entrant":
    from banditproof.verify.sandbox.faults import Fault
    from banditproof.verify.sandbox.user_files import loaded
    from banditproof.verify.sandbox.watch import Watch

    try:
        factory: Any = loaded(target, Watch(inf))
    except Fault as fault:
        raise fault.as_error(target) from None
    if hasattr(factory, "step") and not hasattr(factory, "choose"):
        raise InputError(f"{target} has `step`, where a learner has `choose` and `update`. {OWN}")
    return factory  # type: ignore[no-any-return]


def _as_json(delay: int | None, result: "Comparison") -> dict[str, Any]:
    return {
        "delay": delay,
        "bounds": result.bounds,
        "rewards": {name: each._asdict() for name, each in result.rewards.items()},
        "gains": {name: each._asdict() for name, each in result.gains.items()},
        "skipped": result.skipped,
    }


def _print(delay: int | None, result: "Comparison") -> None:
    from banditproof.model.exact import approximate
    from banditproof.model.simulation.comparison import BOUNDS

    rows, bound = [], result.upper_bound
    for name, reward in result.rewards.items():
        gain = _gain(*result.gains[name]) if name in result.gains else ""
        rows.append((name, _interval(*reward), f"{reward.mean / bound:.1%}" if bound else "", gain))
    heading = "no upper bound fits"
    if bound is not None and result.bound is not None:
        ceiling = approximate(bound, 5, ROUND_CEILING)
        heading = f"no policy earns over {ceiling}, {BOUNDS[result.bound].meaning}"
    write(("" if delay is None else f"delay {delay}: ") + heading)
    print_table(["policy", "reward", "of that", f"{rows[0][0]}'s gain"], rows)
    for name, reason in result.skipped.items():
        what = f"the bound {name}" if name in BOUNDS else name
        write(f"skipped {what}: {reason}")
    write()


def _gain(mean: float, margin: float) -> str:
    sign = "+" if mean >= 0 else ""
    words = "ahead" if mean > margin else "behind" if -mean > margin else "too close to call"
    return f"{sign}{_interval(mean, margin)}, {words}"


def _interval(mean: float, margin: float) -> str:
    """The margin to two digits, and the mean to the same place."""
    if margin <= 1e-10 * abs(mean):
        return f"{mean:.10g} ± 0"
    places = 1 - Decimal(f"{margin:.1e}").adjusted()
    style = f".{max(places, 0)}f" if abs(places) < 8 else ".12g"
    return " ± ".join(format(round(each, places), style) for each in (mean, margin))
