"""`banditproof solve`."""

from decimal import ROUND_CEILING, ROUND_FLOOR
from pathlib import Path
from typing import Any

import click

from banditproof.verify.cli import options
from banditproof.verify.cli.output import print_json, refuse_overwriting, status_line, write

LONGEST_SHOWN = 60
"""The table leaves out an exact value that is longer than this. `--for` and `--json` never do."""

FLOAT_DIGITS = 10
LONGEST_SURVEYED = 10**8
"""Past this horizon no value fits and no policy can be run, so the optimum is refused at once."""


@click.command()
@click.argument("path", type=options.PATH, metavar="INSTANCE", help="A TOML, JSON or CSV file.")
@click.option(
    "--for",
    "wanted",
    multiple=True,
    metavar="NAME,...",
    help="Any of optimum, lp1, upper_bound, practical, gittins, rounding, lp2 and combine. "
    "The default is all that apply and fit.",
)
@click.option("--float", "in_float", is_flag=True, help="Use the numeric pipeline.")
@click.option("--limit", type=options.POSITIVE, metavar="N", help="Allow this many arm states.")
@click.option(
    "--prism", type=options.PATH, metavar="OUT", help="Write a PRISM model, and solve nothing."
)
@options.as_json
@options.horizon
def solve(
    path: Path,
    wanted: tuple[str, ...],
    in_float: bool,
    limit: int | None,
    prism: Path | None,
    as_json: bool,
    horizon: int | None,
) -> int:
    """Compute an instance's optimum, its LP bounds and the rewards of the policies."""
    from banditproof.model import LimitError, exact, save_prism
    from banditproof.model.algorithms.guarantees import COMPACTION, guarantees_for
    from banditproof.model.files.documents import located
    from banditproof.model.files.instances import load_either
    from banditproof.model.lp.formats.loading import without_collections
    from banditproof.verify import quantities

    refuse_overwriting([path], [prism])
    named = quantities.select([name for words in wanted for name in words.split(",")])
    instance = load_either(path, horizon)
    if prism is not None:
        with located(path):
            save_prism(prism, instance)  # type: ignore[arg-type]  # a market is refused there
        print_json({"written": str(prism)}) if as_json else write(f"wrote {prism}")
        return 0
    if not named and instance.horizon > max(LONGEST_SURVEYED, limit or 0):
        named = ["optimum"]
    values: dict[str, Any] = {}
    skipped: dict[str, LimitError] = {}
    enclosures: dict[str, tuple[float, float]] = {}
    names = named or quantities.applicable(instance)
    has_many_arms = len(instance.arms) > quantities.MOST_SURVEYED_ARMS
    with located(path), without_collections(), status_line(quiet=as_json) as starting:
        for name in names:
            starting(name)
            most = limit or (None if named else quantities.survey_limit(name, instance, in_float))
            if not (named or limit) and name in quantities.POLICIES and has_many_arms:
                skipped[name] = LimitError(f"with so many arms, ask for it with --for {name}")
                continue
            try:
                if in_float and (plan := quantities.by_lattices(name, instance, most)):
                    values[name], enclosures[name] = plan.estimate, plan.value
                else:
                    values[name] = quantities.compute(name, instance, in_float=in_float, limit=most)
            except LimitError as error:
                if named:
                    raise
                skipped[name] = error
        around = None
        if "optimum" in skipped:
            from banditproof.verify.cli.bracket import bracket

            if limit and not values:
                raise skipped["optimum"]
            starting("bounds on the optimum")
            around = bracket(instance, values)
    guarantees = () if named else guarantees_for(instance)
    if as_json:
        shown = {name: v if isinstance(v, float) else exact.show(v) for name, v in values.items()}
        found: dict[str, Any] = {"values": shown}
        if enclosures:
            found["enclosures"] = enclosures
        if not named:
            found["skipped"] = {name: str(error) for name, error in skipped.items()}
            found["guarantees"] = [each.to_json(instance) for each in guarantees]
            found["meanings"] = {name: quantities.MEANINGS[name] for name in names}
        print_json(found | {"bracket": around.as_json()} if around else found)
        return 0
    width = max(map(len, names))
    for name in names:
        if name in skipped:
            write(f"{name:{width}}   {_why_skipped(name, skipped[name])}")
        else:
            write(
                f"{name:{width}} {_shown(values[name], enclosures.get(name), abridged=not named)}"
            )
    if not named:
        write("\n" + "".join(f"{name} is {quantities.MEANINGS[name]}.\n" for name in names))
    if around:
        write("\n".join(["The optimum is", *around.lines(), ""]))
    if "practical" in values and values.get("upper_bound"):
        gap = 100 * (1 - values["practical"] / values["upper_bound"])
        write(f"practical is {max(0.0, float(gap)):.2f}% below the upper bound")
    for each in guarantees:
        claim = f"{each.policy} ≥ optimum/{each.divisor} ({each.name})"
        write(f"{claim} needs {each.premise}: {each.status(instance)}")
    if COMPACTION in guarantees:
        write("L is how many of 1, 2, 4, 8 and so on are below δ/17.")
    return 0


def _why_skipped(name: str, error: Exception) -> str:
    from banditproof.model.execution.refusals import SizeError

    if not isinstance(error, SizeError):
        return f"is left out: {error}"
    if error.in_floats and (enough := error.in_floats.enough):
        return f"is too large for this table: try --for {name} --float --limit {enough}"
    if enough := error.size.enough:
        return f"is too large for this table: try --for {name} --limit {enough}"
    return "is too large for any machine"


def _shown(value: Any, enclosure: tuple[float, float] | None, *, abridged: bool) -> str:
    from banditproof.model import exact

    if isinstance(value, float):
        ends = map(
            exact.approximate, enclosure or (), [FLOAT_DIGITS] * 2, [ROUND_FLOOR, ROUND_CEILING]
        )
        within = f"  in [{', '.join(ends)}]" if enclosure else ""
        return f"≈ {exact.approximate(value, FLOAT_DIGITS)}{within}"
    if abridged and len(exact.show(value)) > LONGEST_SHOWN:
        return f"≈ {exact.approximate(value)}"
    near = "" if value.denominator == 1 else f"  ≈ {exact.approximate(value)}"
    return f"= {exact.show(value)}{near}"
