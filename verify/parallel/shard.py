"""A shard as plain data, with the user's code that it needs, and how a worker runs it."""

import ast
import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from banditproof.verify.sandbox import isolation

_PACKAGE = Path(__file__).parents[2]
_ONE_AT_A_TIME = threading.Lock()
"""Neither Z3 nor Hypothesis may be used by two threads of a Dask worker at once."""


class Source(NamedTuple):
    """A user's file, first, and the modules beside it that it imports, by relative path."""

    files: tuple[tuple[str, bytes], ...]

    @classmethod
    def of(cls, path: Path) -> "Source":
        folder, found, agenda = path.resolve().parent, {}, [path.resolve()]
        for file in agenda:
            with suppress(OSError):
                if (name := file.relative_to(folder).as_posix()) not in found:
                    found[name] = file.read_bytes()
                    agenda += _imported_by(found[name], folder)
        return cls(tuple(found.items()))


def _imported_by(code: bytes, folder: Path) -> Iterator[Path]:
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(code)):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) and node.module else []
            for top in (name.partition(".")[0] for name in names):
                yield from (folder / f"{top}.py", *sorted((folder / top).rglob("*.py")))


class Shard(NamedTuple):
    """`function(path of the user's file or None, *arguments, seconds)` gives a value for JSON."""

    module: str
    function: str
    arguments: tuple[Any, ...]
    path: Path | None
    source: Source | None
    """Sent only to a worker that may not have the file."""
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


class Outcome(NamedTuple):
    value: Any
    imports: dict[str, str | None]
    """The user's files that it loaded, other than those it was sent, with their digests."""

    @property
    def is_current(self) -> bool:
        """Whether this machine has those same files now."""
        return all(
            digest is not None and digest == _digest(file) for file, digest in self.imports.items()
        )


def _digest(file: str, unchanged_since: float = inf) -> str | None:
    with suppress(OSError):
        if Path(file).stat().st_mtime <= unchanged_since:
            return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    return None


def execute(shard: Shard) -> Outcome:
    if shard.release != this_release():
        raise RuntimeError("the worker has another version of banditproof")
    function: Callable[..., Any] = getattr(import_module(shard.module), shard.function)
    with _ONE_AT_A_TIME, TemporaryDirectory(prefix="banditproof-") as folder:
        path, start = shard.path, time.time()
        for name, code in reversed(shard.source.files) if shard.source else ():
            (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(code)
        isolation.imported.clear()
        value, sent = function(path, *shard.arguments, shard.seconds), Path(folder).resolve()
        files = (file for file in isolation.imported if not Path(file).is_relative_to(sent))
        return Outcome(value, {file: _digest(file, start) for file in files})
