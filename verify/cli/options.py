"""Options that several commands take."""

from pathlib import Path
from typing import Annotated, TypeAlias

from typer import Option

AsJson: TypeAlias = Annotated[bool, Option("--json", help="Print one JSON object.")]
Seed: TypeAlias = Annotated[int, Option(min=0, metavar="N", help="The seed of generated cases.")]
Out: TypeAlias = Annotated[Path, Option(metavar="DIR", help="Where witness files go.")]
Timeout: TypeAlias = Annotated[
    float, Option(metavar="SECONDS", help="The longest that one call into your code may take.")
]

WITNESSES = Path(".banditproof")
