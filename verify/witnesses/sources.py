"""Which code a witness may have run. It may come from a stranger, and loading a file runs it."""

import shlex
from contextlib import suppress
from pathlib import Path

from banditproof.model.errors import InputError
from banditproof.verify.sandbox.definitions import defines_claim, defines_contract
from banditproof.verify.sandbox.home import at_home
from banditproof.verify.witnesses.files import find_source, read_witness


def require_runnable(file: Path, kind: str, name: str) -> None:
    """Refuse a file that only a witness has named, unless it is plainly the user's own subject."""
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
