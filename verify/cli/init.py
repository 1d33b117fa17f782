"""`banditproof init`."""

import os
import shlex
from pathlib import Path

import click

from banditproof.model.errors import InputError
from banditproof.verify.cli import options
from banditproof.verify.cli.output import print_json, write

STARTER = {
    "transformations.py": "one transformation that is proved, and one that is refuted",
    "test_transformations.py": "the same two, as tests for pytest",
    "instance.toml": "a bandit of two arms with delayed feedback",
    "arms.csv": "three arms as a table, for use with --horizon",
    "planner.py": "a dynamic program to audit",
    "program.lp": "a linear program that some solvers get wrong",
}
NEXT = "banditproof prove transformations.py"


@click.command()
@click.argument(
    "folder", type=options.PATH, metavar="DIR", help="A new folder, or one that you have."
)
@options.as_json
def init(folder: Path, as_json: bool) -> int:
    """Write a starter folder with an example of each job. It overwrites nothing."""
    from banditproof.model.files.documents import write_text

    if taken := [name for name in STARTER if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder / taken[0]}: it is there already, so nothing was written. Name another folder"
        )
    for name in STARTER:
        write_text(folder / name, (Path(__file__).with_name("starter") / name).read_text("utf-8"))
    place = f"./{folder}" if str(folder).startswith("-") else str(folder)
    command = NEXT if folder == Path() else f"cd {shlex.quote(place)} && {NEXT}"
    if as_json:
        print_json({"written": [str(folder / name) for name in STARTER], "next": command})
        return 0
    width = max(map(len, STARTER))
    write(f"wrote, in {folder}:")
    for name, purpose in STARTER.items():
        write(f"  {name:<{width}}  {purpose}")
    write(f"\nnext, run:\n  {command}")
    return 0
