"""The program that a command's FILE stands for: an LP file's own, or one of an instance's."""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from banditproof.model.allocation.pooling import Pool
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, suggestion
from banditproof.model.files.documents import located
from banditproof.model.files.markets import load_either
from banditproof.model.lp.editing import with_costs
from banditproof.model.lp.formats import load_lp
from banditproof.model.lp.program import LinearProgram
from banditproof.model.planners.flows import FlowLp
from banditproof.model.planners.lp1 import Lp1, build_lp1
from banditproof.model.planners.lp2 import Lp2, build_lp2
from banditproof.model.planners.windows import build_windows

_BUILDERS: dict[str, Callable[..., FlowLp]] = {
    "lp1": build_lp1,
    "lp2": build_lp2,
    "upper_bound": build_windows,
}


def is_instance(path: Path, of: str | None) -> bool:
    return of is not None or path.suffix.lower() in (".toml", ".json")


def _builder(of: str | None) -> Callable[..., FlowLp]:
    name = (of or "lp1").lower().replace("-", "_")
    if name not in _BUILDERS:
        raise InputError(f"--of: there is no LP {of!r}: {suggestion(name, _BUILDERS)}")
    return _BUILDERS[name]


def open_program(
    path: Path, of: str | None, reading: Mapping[str, str], relax: bool
) -> tuple[LinearProgram, tuple[str, ...]]:
    """The program, and any warnings on how it was read."""
    if not is_instance(path, of):
        file = load_lp(path, reading=reading, relax=relax)
        return file.program, tuple(f"{path}: {warning}" for warning in file.warnings)
    if of is None:
        raise InputError(f"{path}: for an instance, name its LP with --of {'|'.join(_BUILDERS)}")
    build, instance = _builder(of), load_either(path)
    with located(path):
        if not isinstance(instance, Market):
            return build(instance).program, ()
        pool = Pool.of(instance, build)
    return with_costs(pool.program, lambda cost: cost * pool.unit), ()


def flows_of(path: Path, of: str | None) -> Lp1 | Lp2:
    """An LP whose points are policies."""
    build, instance = _builder(of), load_either(path)
    with located(path):
        if isinstance(instance, Market) or build is build_windows:
            raise InputError(
                "only lp1 and lp2 of a single bandit are audited by stage. For any other, "
                "write it with `banditproof lp --of NAME --write OUT.lp`, and audit that file"
            )
        return build_lp2(instance) if build is build_lp2 else build_lp1(instance)


@contextmanager
def without_collections() -> Iterator[None]:
    """An LP is millions of tuples with no cycle, which the garbage collector would walk in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
