"""Saved invariants. A file holds only text to be proved again, so a wrong one costs only time."""

from pathlib import Path
from typing import Any

from banditproof.model import exact
from banditproof.model.files.documents import located, read_document, write_json
from banditproof.model.files.schema import Counting, Number, Table, require_format
from banditproof.proofs.symbolic.inference.saved import Block, Written
from banditproof.verify.witnesses.files import witness_path

FORMAT, VERSION = "banditproof-invariant", 1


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
    invariants: dict[str, _Invariant]


def path_for(folder: Path, name: str) -> Path:
    return witness_path(folder, f"{name}.invariant")


def load(path: Path) -> dict[str, Written]:
    """By the name of the goal that each is for."""
    with located(path):
        require_format(document := read_document(path), FORMAT, VERSION)
        invariants = _Document.read(document).invariants
    return {
        name: Written(
            {
                key: Block(b.when, b.clauses, b.decreases, b.terms)
                for key, b in each.locations.items()
            },
            {key: (share.reward, share.plays) for key, share in each.shares.items()},
        )
        for name, each in invariants.items()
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


def save(path: Path, invariants: dict[str, Written]) -> None:
    documents = {name: to_json(each) for name, each in invariants.items()}
    write_json(path, {"format": FORMAT, "version": VERSION, "invariants": documents})
