"""A counterexample to a contract, as a file. It holds data only, and names the source to load."""

import glob
import os
import re
from dataclasses import dataclass
from pathlib import Path
from pprint import pformat
from typing import Any, Literal

from banditproof.model import exact
from banditproof.model.arms.arm import Instance
from banditproof.model.errors import InputError
from banditproof.model.execution.tape import tapes_of
from banditproof.model.files.documents import located, write_json
from banditproof.model.files.instances import instance_from_document, instance_to_document
from banditproof.model.files.policies import policy_from_document, policy_to_document
from banditproof.model.files.schema import Counting, NonNegative, Number, Table, Whole
from banditproof.model.policies.moves import arm_of, play
from banditproof.model.policies.tree import Act, PolicyTree
from banditproof.verify.contracts.clauses import ARMS, arms_chosen, parameter
from banditproof.verify.contracts.transformation import Transformation
from banditproof.verify.sandbox.home import at_home
from banditproof.verify.witnesses.counterexample import Counterexample
from banditproof.verify.witnesses.files import (
    find_source,
    header,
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
    tape: list[NonNegative] | None = None
    tapes: list[list[NonNegative]] | None = None
    """In place of `tape` for a global policy: one for each arm."""
    arm_at_node: list[Whole | None] | None = None
    """For a global policy: the arm of each node that plays."""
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
    with located("policy"):
        policy = policy_from_document(table.policy)
    parameters = tuple((name, parameter(value, name)) for name, value in table.parameters.items())
    if ARMS in table.parameters:
        raise InputError(f"parameters: {ARMS!r} is no parameter's name")
    arms = instance.arms
    if table.the_one_given("tape", "tapes") == "tape":
        if len(arms) != 1 or table.arm_at_node is not None:
            raise InputError("instance: a witness with one `tape` has exactly one arm")
    else:
        if len({arm.delay for arm in arms}) > 1:
            raise InputError("instance: the arms of a witness all have one delay")
        parameters = (ARMS, len(arms)), *parameters
        policy = _with_arms(policy, table.arm_at_node or [], len(arms))
    tapes = [table.tape] if table.tape is not None else table.tapes or []
    if not all(tapes):
        raise InputError("tape: it needs at least one outcome")
    if len(tapes) != len(arms) or len(set(map(len, tapes))) > 1:
        raise InputError("tapes: there is one for each arm, and all have the same length")
    tape = tuple(exact.outcome(outcome) for row in zip(*tapes, strict=True) for outcome in row)
    case = Counterexample(
        instance.horizon, parameters, policy, arms, tape, tuple(table.coins), table.states
    )
    return Witness(table.transformation, table.source, case)


def _arm_at_each_node(tree: PolicyTree) -> list[int | None]:
    return [arm_of(node.action) if isinstance(node, Act) else None for node in tree.nodes]


def _with_arms(tree: PolicyTree, arm_at_node: list[int | None], arms: int) -> PolicyTree:
    if [a is None for a in arm_at_node] != [a is None for a in _arm_at_each_node(tree)]:
        raise InputError(
            "arm_at_node: it has an arm for each node that plays, and null for the rest"
        )
    if any(arm is not None and arm >= arms for arm in arm_at_node):
        raise InputError(f"arm_at_node: the instance's arms are numbered from 0 to {arms - 1}")
    pairs = zip(tree.nodes, arm_at_node, strict=True)
    return PolicyTree(tuple(Act(play(a), n.then) if isinstance(n, Act) else n for n, a in pairs))


def to_document(witness: Witness, found: str = "") -> dict[str, Any]:
    case, arm_at_node = witness.case, _arm_at_each_node(witness.case.policy)
    tapes = [list(map(exact.show, tape)) for tape in tapes_of(case.tape, len(case.arms))]
    on_one_arm = _with_arms(case.policy, [arm and 0 for arm in arm_at_node], 1)
    is_global = arms_chosen(case.parameters) is not None
    return {
        **header("transformation"),
        "transformation": witness.name,
        "source": witness.source,
        "found": found,
        "parameters": {name: exact.show(value) for name, value in case.parameters if name != ARMS},
        "instance": instance_to_document(Instance(case.horizon, case.arms)),
        "policy": policy_to_document(on_one_arm),
        **({"arm_at_node": arm_at_node, "tapes": tapes} if is_global else {"tape": tapes[0]}),
        "coins": list(case.coins),
        "states": case.states,
    }


def save(folder: Path, contract: Transformation, case: Counterexample, found: str) -> Path:
    """Under the first free name. An earlier witness stays, as a regression test."""
    path = next(name for name in witness_paths(folder, contract.name) if not os.path.lexists(name))
    witness = Witness(contract.name, source_paths(Path(contract.place.file), path), case)
    write_json(path, to_document(witness, found))
    return path


@at_home()
def saved(folder: Path, contract: Transformation) -> list[tuple[Path, Counterexample]]:
    """The witnesses in this folder for this transformation. Other files are left alone."""
    stem, file = witness_path(folder, contract.name).stem, Path(contract.place.file)
    source = file.resolve() if file.is_file() else None  # a notebook has no file
    paths = sorted(folder.glob(f"{glob.escape(stem)}*.json"), key=lambda p: (len(p.name), p.name))
    found = []
    for path in paths:
        if not re.fullmatch(rf"{re.escape(stem)}(-[0-9]+)?", path.stem):
            continue
        try:
            witness = from_document(read_witness(path))
        except InputError:
            continue
        if witness.name == contract.name and find_source(witness.source, path) == source:
            found.append((path, witness.case))
    return found


_TEST = '''"""A counterexample from banditproof. This passes once it no longer refutes."""

from banditproof.verify import replay

SOURCE = {source!r}  # from the folder that pytest runs in
WITNESS = {document}


def test_{name}_survives_its_counterexample():
    result = replay(WITNESS, SOURCE)
    assert result.verdict == "tested", str(result)
'''


def as_test(witness: Witness, file: Path, name: str) -> str:
    """The witness as a pytest test that stands alone. All of it goes in as literals."""
    source = f"{Path(os.path.relpath(file)).as_posix()}::{name}"
    document = pformat(to_document(Witness(name, [], witness.case)), width=88, sort_dicts=False)
    words = re.sub(r"[^A-Za-z0-9]+", "_", name)
    return _TEST.format(source=source, document=document.replace("\n", "\n" + " " * 10), name=words)
