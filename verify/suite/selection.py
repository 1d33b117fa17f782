"""Choose claims by name, from the catalogue and from users' own files."""

import inspect
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from banditproof.model.errors import InputError
from banditproof.model.files.documents import located
from banditproof.verify import catalogue
from banditproof.verify.claims.claim import Claim, observers
from banditproof.verify.sandbox import user_files
from banditproof.verify.sandbox.faults import Fault
from banditproof.verify.sandbox.home import home
from banditproof.verify.sandbox.isolation import isolated
from banditproof.verify.sandbox.watch import Watch

PATIENCE = 60.0
"""The seconds that one case of a user's claim may take, and its proof."""

_Answer = TypeVar("_Answer")


class Chosen(NamedTuple):
    claim: Claim
    source: Path | None


def names_a_file(name: str) -> bool:
    return name.endswith(".py") or "::" in name


def run(
    names: Sequence[str], work: Callable[[list[Chosen], Watch], Iterable[_Answer]]
) -> Iterator[_Answer]:
    """Do some work on the named claims. If any is a user's, all of it runs in a guarded process."""

    def guarded(watch: Watch, send: Callable[[Any], None]) -> None:
        for answer in work(select(names, watch), watch):
            send(answer)

    if any(map(names_a_file, names)):
        return isolated(guarded, PATIENCE)
    return iter(work(select(names, watch := Watch(inf)), watch))


def select(names: Sequence[str], watch: Watch) -> list[Chosen]:
    """A name is an id, a subject, `FILE.py` or `FILE.py::ID`. No names means the catalogue."""
    files = list(filter(names_a_file, names))
    ids = [name for name in names if name not in files]
    chosen = [Chosen(claim, None) for claim in (catalogue.select(ids) if ids or not files else ())]
    for path, name in map(user_files.split_target, files):
        own = _defined_in(path, watch)
        with located(path):
            chosen += [
                Chosen(_beating(claim, watch), path)
                for claim in catalogue.select([name] if name else [], own)
            ]
    return chosen


def _beating(claim: Claim, watch: Watch) -> Claim:
    """The time limit applies to each case, and not to all of them together."""

    def timed(check: Callable[..., Any], /, **case: object) -> Any:
        watch.beat()
        return check(**case)

    return replace(
        claim, properties=[replace(p, check=partial(timed, p.check)) for p in claim.properties]
    )


def _defined_in(path: Path, watch: Watch) -> list[Claim]:
    """Those that its names hold, and any that it made but keeps elsewhere or has written over."""
    with _noting_claims(str((home() / path).resolve())) as made:
        values = user_files.load(path, watch).values()
    groups = (value if isinstance(value, list | tuple) else [value] for value in values)
    held = [each for group in groups for each in group if isinstance(each, Claim)]
    found = {id(each): each for each in held + made}
    own = [each for each in found.values() if not any(each is ours for ours in catalogue.CATALOGUE)]
    if not own:
        raise InputError(f"{path}: it defines no claim at its top level")
    for name, count in Counter(claim.id for claim in own).items():
        if count > 1:
            raise InputError(f"{path}: two of its claims have the same id, {name!r}")
    return own


@contextmanager
def _noting_claims(file: str) -> Iterator[list[Claim]]:
    """The claims made by this file, and not by its imports. `replace` amends a claim of its id."""
    made = list[Claim]()

    def note(claim: Claim) -> None:
        codes = [frame.f_code for frame, _ in traceback.walk_stack(inspect.currentframe())]
        tops = (code.co_filename for code in codes if code.co_name == "<module>")
        if next(tops, None) == file:
            if replace.__code__ in codes:
                made[:] = [each for each in made if each.id != claim.id]
            made.append(claim)

    observers.append(note)
    try:
        yield made
    finally:
        observers.remove(note)


def blaming(source: Path | None, watch: Watch, work: Callable[[], _Answer]) -> _Answer:
    """Work that runs code from this file, so that whatever it raises is a fault in that file."""
    if source is None:
        return work()
    try:
        return watch.call(work)
    except Fault as fault:
        raise fault.as_error(source) from None
