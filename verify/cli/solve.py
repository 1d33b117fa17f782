"""`banditproof solve`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from banditproof.verify.cli.options import AsJson
from banditproof.verify.cli.output import print_json, progress, write


def solve(
    path: Annotated[Path, Argument(metavar="INSTANCE", help="An instance file, TOML or JSON.")],
    wanted: Annotated[
        list[str] | None,
        Option("--for", metavar="NAME,...", help="Any of optimum and lp1. The default is all."),
    ] = None,
    in_float: Annotated[bool, Option("--float", help="Use the numeric pipeline.")] = False,
    limit: Annotated[
        int | None, Option(min=1, metavar="N", help="Allow this many arm states.")
    ] = None,
    as_json: AsJson = False,
) -> int:
    """Compute an instance's optimum and its LP bound."""
    from banditproof.model import exact, load_instance
    from banditproof.model.files.documents import located
    from banditproof.verify import quantities

    names = quantities.select([name for words in wanted or () for name in words.split(",")])
    instance, values = load_instance(path), {}
    with located(path), progress(len(names), quiet=as_json) as starting:
        for name in names:
            starting(name)
            values[name] = quantities.compute(name, instance, in_float=in_float, limit=limit)
    if as_json:
        shown = {name: v if isinstance(v, float) else exact.show(v) for name, v in values.items()}
        print_json({"values": shown})
        return 0
    for name, value in values.items():
        if isinstance(value, float):
            write(f"{name:<8} ≈ {value!r}")
        else:
            rounded = "" if value.denominator == 1 else f"  ≈ {exact.approximate(value)}"
            write(f"{name:<8} = {exact.show(value)}{rounded}")
    return 0
