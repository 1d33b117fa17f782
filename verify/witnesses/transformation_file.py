"""A counterexample to a contract, as a file. It holds data only, and names the source to load."""

import glob
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from banditproof.model import exact
from banditproof.model.arms.arm import Instance
from banditproof.model.errors import InputError
from banditproof.model.files.documents import located, write_json
from banditproof.model.files.instances import instance_from_document, instance_to_document
from banditproof.model.files.policies import policy_from_document, policy_to_document
from banditproof.model.files.schema import Counting, NonNegative, Number, Table
from banditproof.verify.contracts.clauses import parameter
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.witnesses.counterexample import Counterexample
from banditproof.verify.witnesses.files import (
    HEADER,
    find_source,
    read_witness,
    source_paths,
    witness_path,
    witness_paths,
)


class _Document(Table):
    format: str
    version: Counting
    kind: Literal["transformation"]
    transformation: str
    source: list[str]
    parameters: dict[str, Number]
    instance: Any
    policy: Any
    tape: list[NonNegative]
    coins: list[bool]
    states: Literal["opaque", "none-then-zero", "zero-then-none"] = "opaque"
    found: str = ""


@dataclass(frozen=True)
class Witness:
    name: str
    source: list[str]
    case: Counterexample


def from_document(document: Any) -> Witness:
    table = _Document.read(document)
    with located("instance"):
        instance = instance_from_document(table.instance)
        if len(instance.arms) != 1:
            raise InputError("a witness has exactly one arm")
    with located("policy"):
        policy = policy_from_document(table.policy)
    if not table.tape:
        raise InputError("tape: it needs at least one outcome")
    parameters = tuple((name, parameter(value, name)) for name, value in table.parameters.items())
    tape, coins = tuple(map(exact.outcome, table.tape)), tuple(table.coins)
    case = Counterexample(
        instance.horizon, parameters, policy, instance.arms[0], tape, coins, table.states
    )
    return Witness(table.transformation, table.source, case)


def to_document(witness: Witness, found: str = "") -> dict[str, Any]:
    case = witness.case
    return {
        **HEADER,
        "kind": "transformation",
        "transformation": witness.name,
        "source": witness.source,
        "found": found,
        "parameters": {name: exact.show(value) for name, value in case.parameters},
        "instance": instance_to_document(Instance(case.horizon, [case.arm])),
        "policy": policy_to_document(case.policy),
        "tape": list(map(exact.show, case.tape)),
        "coins": list(case.coins),
        "states": case.states,
    }


def save(folder: Path, contract: Transformation, case: Counterexample, found: str) -> Path:
    """Under the first free name. An earlier witness stays, as a regression test."""
    path = next(name for name in witness_paths(folder, contract.name) if not name.exists())
    witness = Witness(contract.name, source_paths(Path(contract.place.file), path), case)
    write_json(path, to_document(witness, found))
    return path


def saved(folder: Path, contract: Transformation) -> Iterator[tuple[Path, Counterexample]]:
    """The witnesses in this folder for this transformation. Other files are left alone."""
    stem, source = witness_path(folder, contract.name).stem, Path(contract.place.file).resolve()
    paths = sorted(folder.glob(f"{glob.escape(stem)}*.json"), key=lambda p: (len(p.name), p.name))
    for path in paths:
        if not re.fullmatch(rf"{re.escape(stem)}(-[0-9]+)?", path.stem):
            continue
        try:
            witness = from_document(read_witness(path))
        except InputError:
            continue
        if witness.name == contract.name and find_source(witness.source, path) == source:
            yield path, witness.case
