"""Saved invariants. A file holds only text to be proved again, so a wrong one costs only time."""

from pathlib import Path
from typing import Any

from banditproof.model import exact
from banditproof.model.errors import InputError
from banditproof.model.files.documents import located, read_document, write_json
from banditproof.model.files.schema import Counting, Number, Table, require_format
from banditproof.proofs.symbolic.inference.saved import Block, Written
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.home import at_home, home
from banditproof.verify.witnesses.files import find_source, source_paths, witness_paths

FORMAT, VERSION = "banditproof-invariant", 2


class _Block(Table):
    when: str = ""
    clauses: list[str]
    decreases: str | None = None
    terms: list[str] = []  # noqa: RUF012 (pydantic copies it)


class _Share(Table):
    reward: Number
    plays: Number


class _Invariant(Table):
    locations: dict[str, _Block]
    shares: dict[str, _Share] = {}  # noqa: RUF012 (pydantic copies it)


class _Document(Table):
    format: str
    version: Counting
    source: list[str] | None = None
    """As in a witness. Version 1 has none, and belongs to any contract of its name."""
    invariants: dict[str, _Invariant]


@at_home()
def path_for(folder: Path, contract: Transformation) -> Path:
    """The first name that is not taken by a contract of the same name in another file."""
    file = Path(contract.place.file)
    own = file.resolve() if file.is_file() else None  # a notebook has no file

    def is_anothers(path: Path) -> bool:
        try:
            source = _read(path).source
        except InputError:
            return False
        return source is not None and find_source(source, path) != own

    paths = witness_paths(home() / folder, contract.name, ".invariant.json")
    return next(path for path in paths if not is_anothers(path))


def _read(path: Path) -> _Document:
    with located(path):
        require_format(document := read_document(path), FORMAT, VERSION)
        return _Document.read(document)


def load(path: Path) -> dict[str, Written]:
    """By the name of the goal that each is for."""
    return {
        name: Written(
            {
                key: Block(b.when, b.clauses, b.decreases, b.terms)
                for key, b in each.locations.items()
            },
            {key: (share.reward, share.plays) for key, share in each.shares.items()},
        )
        for name, each in _read(path).invariants.items()
    }


def to_json(written: Written) -> dict[str, Any]:
    blocks = {
        key: {
            field: value for field, value in block._asdict().items() if value or field == "clauses"
        }
        for key, block in written.blocks.items()
    }
    shares = {
        key: {"reward": exact.show(reward), "plays": exact.show(plays)}
        for key, (reward, plays) in written.shares.items()
    }
    return {"locations": blocks, "shares": shares}


@at_home()
def save(path: Path, contract: Transformation, invariants: dict[str, Written]) -> None:
    documents = {name: to_json(each) for name, each in invariants.items()}
    source = source_paths(Path(contract.place.file), path)
    write_json(
        path, {"format": FORMAT, "version": VERSION, "source": source, "invariants": documents}
    )
