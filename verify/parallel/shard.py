"""A shard as plain data, with the user's code that it needs, and how a worker runs it."""

import hashlib
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from banditproof.verify.sandbox import reads

_PACKAGE = Path(__file__).parents[2]
_ONE_AT_A_TIME = threading.Lock()
"""Neither Z3 nor Hypothesis may be used by two threads of a Dask worker at once."""


class Shard(NamedTuple):
    """`function(path of the user's file or None, *arguments, seconds)` gives a value for JSON."""

    module: str
    function: str
    arguments: tuple[Any, ...]
    path: Path | None
    files: dict[str, bytes] | None
    """That file and its modules, for a worker that may not have them."""
    seconds: float
    release: str


@cache
def this_release() -> str:
    """A digest of banditproof's own source. A worker with another cannot vouch for this one."""
    digest = hashlib.sha256()
    for file in sorted(
        f for top in ("model", "proofs", "verify") for f in (_PACKAGE / top).rglob("*.py")
    ):
        digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


class ShardResult(NamedTuple):
    value: Any
    reads: dict[str, str]
    """The fingerprint of each thing that the user's code read."""


def execute(shard: Shard) -> ShardResult:
    """Files that were sent keep their whole paths, under a scratch folder."""
    if shard.release != this_release():
        raise RuntimeError("the worker has another version of banditproof")
    function: Callable[..., Any] = getattr(import_module(shard.module), shard.function)
    with _ONE_AT_A_TIME, TemporaryDirectory(prefix="banditproof-") as folder:
        path, root = shard.path, Path(folder).resolve()
        for name, code in reversed(shard.files.items()) if shard.files else ():
            (path := root / name.lstrip("/")).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(code)
        with reads.recording(root if shard.files else None) as log:
            return ShardResult(function(path, *shard.arguments, shard.seconds), log.reads)
