"""The linear programs of an instance or a market, by the names that `--of` takes."""

from collections.abc import Callable
from pathlib import Path

from banditproof.model.allocation.pooling import Pool
from banditproof.model.arms.market import Market
from banditproof.model.errors import InputError, suggestion
from banditproof.model.files.documents import located
from banditproof.model.files.instances import load_either
from banditproof.model.lp.editing import with_costs
from banditproof.model.lp.program import LinearProgram
from banditproof.model.planners.bounds.windows import build_windows
from banditproof.model.planners.flat.flows import FlowLp
from banditproof.model.planners.flat.lp1 import Lp1, build_lp1
from banditproof.model.planners.flat.lp2 import Lp2, build_lp2

_BUILDERS: dict[str, Callable[..., FlowLp]] = {
    "lp1": build_lp1,
    "lp2": build_lp2,
    "upper_bound": build_windows,
}


def _builder(of: str | None) -> Callable[..., FlowLp]:
    name = (of or "lp1").lower().replace("-", "_")
    if name not in _BUILDERS:
        raise InputError(f"--of: there is no LP {of!r}: {suggestion(name, _BUILDERS)}")
    return _BUILDERS[name]


def program_of(path: Path, of: str | None, horizon: int | None) -> LinearProgram:
    if of is None:
        raise InputError(f"{path}: for an instance, name its LP with --of {'|'.join(_BUILDERS)}")
    build, instance = _builder(of), load_either(path, horizon)
    with located(path):
        if not isinstance(instance, Market):
            return build(instance).program
        pool = Pool.of(instance, build)
    return with_costs(pool.program, lambda cost: cost * pool.unit)


def flows_of(path: Path, of: str | None, horizon: int | None) -> Lp1 | Lp2:
    """An LP whose points are policies."""
    build, instance = _builder(of), load_either(path, horizon)
    with located(path):
        if isinstance(instance, Market) or build is build_windows:
            raise InputError(
                "only lp1 and lp2 of a single bandit are audited by stage. For any other, "
                "write it with `banditproof lp --of NAME --write OUT.lp`, and audit that file"
            )
        return build_lp2(instance) if build is build_lp2 else build_lp1(instance)
