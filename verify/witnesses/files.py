"""What all witness files share: a format, a version, a kind, a place and a source to run."""

import os
import re
import shlex
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from banditproof.model.errors import InputError
from banditproof.model.files.documents import read_document, read_text
from banditproof.model.files.schema import require_format
from banditproof.verify.sandbox.definitions import defines_claim, defines_contract
from banditproof.verify.sandbox.home import at_home

FORMAT, VERSIONS = "banditproof-witness", {"claim": 2, "transformation": 2}
"""Each kind has versions of its own."""

DEFAULT_FOLDER = Path(".banditproof")


def header(kind: str) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSIONS[kind], "kind": kind}


def witness_path(folder: Path, name: str) -> Path:
    return folder / (re.sub(r"[^\w.-]", "_", name).lstrip(".") + ".json")


def witness_paths(folder: Path, name: str, suffix: str = ".json") -> Iterator[Path]:
    """That name, and then others to try if it is taken."""
    stem = witness_path(folder, name).stem
    yield folder / f"{stem}{suffix}"
    yield from (folder / f"{stem}-{number}{suffix}" for number in count(2))


def unused_path(folder: Path, name: str, suffix: str, text: str) -> Path:
    """The first of those paths at which this text would destroy nothing."""

    def holds_it(path: Path) -> bool:
        with suppress(InputError):
            return path.is_file() and read_text(path) == text
        return False

    paths = witness_paths(folder, name, suffix)
    return next(path for path in paths if not os.path.lexists(path) or holds_it(path))


def read_witness(saved: Any) -> dict[str, Any]:
    """From its path, or from a document that is already in memory."""
    document: dict[str, Any] = dict(saved) if isinstance(saved, Mapping) else read_document(saved)
    kind = document.get("kind") if isinstance(document, dict) else None
    require_format(document, FORMAT, VERSIONS.get(str(kind), max(VERSIONS.values())))
    return document


def try_saving(
    save: Callable[[], Path], complain: Callable[[str], None] = warnings.warn
) -> Path | None:
    """A counterexample stands whether or not its file can be written."""
    try:
        with at_home():
            return save()
    except (InputError, OSError) as error:
        complain(f"the counterexample was not saved: {error}")
        return None


def source_paths(source: Path, witness: Path) -> list[str]:
    """From the witness's folder, in case the project moves, and from the working folder, in case
    the witness does. Neither is absolute, since witnesses are shared."""
    full, paths = source.resolve(), []
    with suppress(ValueError):  # on Windows, no relative path crosses drives
        paths.append(Path(os.path.relpath(full, witness.resolve().parent)))
    paths.append(
        full.relative_to(here) if full.is_relative_to(here := Path.cwd()) else Path(full.name)
    )
    return list(dict.fromkeys(path.as_posix() for path in paths)) if full.is_file() else []


def find_source(paths: Sequence[str], witness: Path | None) -> Path | None:
    """The first of them that is there, or else the last."""
    folder = Path.cwd() if witness is None else witness.resolve().parent
    paths = [path for path in paths if "\0" not in path]
    tries = [*(folder / path for path in paths[:1]), *map(Path, paths[1:] or paths)]
    places = [Path(os.path.realpath(path)) for path in tries]
    present = [place for place in places if os.access(place, os.R_OK)]
    return next(iter(present + places[::-1]), None)


def require_runnable(file: Path, kind: str, name: str) -> None:
    """Refuse a file that only a witness has named, unless it is plainly the user's own subject.

    A witness may come from a stranger, and loading a file runs it.
    """
    defines = defines_claim if kind == "claim" else defines_contract
    if not file.is_relative_to(Path.cwd()):
        doubt = "is outside the current folder"
    elif not file.is_file():
        raise InputError(f"source: {file} is not there. Name the file with --source")
    elif not defines(file, name):
        doubt = f"does not plainly define the {kind} {name!r}"
    else:
        return
    raise InputError(
        f"source: {file} {doubt}, so it was not run. If you trust it, name it with --source"
    )


@at_home()
def replay_command(witness: Path, loaded: str | None, name: str) -> str:
    """The command that replays a witness against this name, in the file that was `loaded`."""
    words = ["banditproof", "replay", _as_argument(witness)]
    if loaded is not None:
        file, is_found, saved = Path(loaded).resolve(), False, name
        with suppress(InputError, LookupError):
            document = read_witness(witness)
            saved = document[kind := document["kind"]]
            require_runnable(file, kind, name)
            is_found = find_source(document["source"] or [], witness) == file
        if file.is_relative_to(Path.cwd()):
            file = file.relative_to(Path.cwd())
        if saved != name or "::" in str(file):
            words += ["--source", f"{_as_argument(file)}::{name}"]
        elif not is_found:
            words += ["--source", _as_argument(file)]
    return shlex.join(words)


def _as_argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)
