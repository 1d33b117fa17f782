"""Choose claims by name, from the catalogue and from users' own files."""

import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from math import inf
from pathlib import Path
from typing import NamedTuple, TypeVar

from banditproof.model.errors import InputError
from banditproof.model.files.documents import located
from banditproof.verify import claims
from banditproof.verify.sandbox import loading
from banditproof.verify.sandbox.faults import Fault, FaultyCode, shown
from banditproof.verify.sandbox.watch import Watch
from banditproof.verify.suite.claim import Claim

_Answer = TypeVar("_Answer")


class Chosen(NamedTuple):
    claim: Claim
    source: Path | None


def select(names: Sequence[str]) -> list[Chosen]:
    """A name is an id, a subject, `FILE.py` or `FILE.py::ID`. No names means the catalogue."""
    files = [name for name in names if name.endswith(".py") or "::" in name]
    ids = [name for name in names if name not in files]
    chosen = [Chosen(claim, None) for claim in (claims.select(ids) if ids or not files else ())]
    for path, name in map(loading.split_target, files):
        own = _defined_in(path)
        with located(path):
            chosen += [Chosen(claim, path) for claim in claims.select([name] if name else [], own)]
    return chosen


def _defined_in(path: Path) -> list[Claim]:
    values = guarded(path, lambda: loading.load(path, Watch(inf))).values()
    groups = (value if isinstance(value, list | tuple) else [value] for value in values)
    found = {id(each): each for group in groups for each in group if isinstance(each, Claim)}
    own = [each for each in found.values() if not any(each is ours for ours in claims.CATALOGUE)]
    if not own:
        raise InputError(f"{path}: it defines no claim at its top level")
    if len({claim.id for claim in own}) < len(own):
        raise InputError(f"{path}: two of its claims have the same id")
    return own


def guarded(source: Path | None, work: Callable[[], _Answer]) -> _Answer:
    """Work that runs code from this file, so that whatever it raises is a fault in that file."""
    if source is None:
        return work()
    try:
        with redirect_stdout(sys.stderr):
            return Watch(inf).call(work)
    except Fault as fault:
        place = shown(fault.place) if fault.place else source
        raise FaultyCode(f"{place}: {fault.cause.removeprefix(f'{source}: ')}") from None
