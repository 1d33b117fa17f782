"""The transition system that the interpreter reads from a transformation runs as Python does."""

from collections.abc import Callable, Mapping
from typing import Any

from hypothesis import strategies as st

from banditproof import model
from banditproof.model import Policy, Setting
from banditproof.model.errors import LimitError
from banditproof.model.exact import ONE, outcome
from banditproof.model.execution.tape import run_on
from banditproof.proofs.symbolic.inference.samples import NotAdmittedError, Samples, sample
from banditproof.proofs.symbolic.logic.session import Session
from banditproof.proofs.symbolic.system.extraction import System
from banditproof.proofs.symbolic.system.specification import Given, Shape, Specification
from banditproof.verify.claims.claim import Property, ViolationError, premise, require

_IN_BLOCKS = Shape("block-structured", None)
SOURCES: list[tuple[Callable[..., Policy], Mapping[str, Any], Shape | None]] = [
    (model.truncate, {"fraction": "2/3"}, None),
    (model.cut_at_half, {}, None),
    (model.to_blocks, {}, None),
    (model.doubling, {}, None),
    (model.to_delay_free, {"threshold": "1/2"}, _IN_BLOCKS),
]
"""Each transformation, with its parameters and the shape that it takes. `compact` is left out,
since reading it takes longer than all of these together."""


def _long_enough(setting: Setting) -> int:
    return 2 * setting.horizon + 2 * setting.delay


def _reads_as_python_runs(source: int) -> dict[str, bool]:
    premise(0 <= source < len(SOURCES), "the number names a transformation")
    function, parameters, takes = SOURCES[source]
    always, horizon = Given(True, {}), Given(_long_enough, {})
    read = Specification(
        function, parameters, always, None, None, horizon, takes, None, True, True, True
    )
    system, samples = System(read, Session()), Samples()
    try:
        sample(system, samples, seed=source)
    except NotAdmittedError as error:
        raise ViolationError(f"in {function.__name__}, {error}") from None
    for trace in samples.traces:
        world, cause = trace.world, trace.last and trace.last.words
        where = f"{function.__name__} at horizon {world.horizon} and delay {world.delay}"
        if trace.last and trace.last.kind == "refused":  # which says nothing false of the code
            raise LimitError(f"{where} cannot be read: {cause}")
        require(not cause, f"as {where} is read, {cause}")
        result = function(world.script, Setting(world.horizon, world.delay), **parameters)
        tape = [outcome(ONE * entry / world.unit) for entry in world.tape]
        calls = run_on(result, Setting(len(trace.actions), world.delay), tape, world.falls).calls
        require([call.action for call in calls] == trace.actions, f"Python runs {where} otherwise")
    return {"it simulates the original": system.uses_the_clock}


_EACH = st.fixed_dictionaries({"source": st.sampled_from(range(len(SOURCES)))})
TRANSFORMATIONS = Property(
    "the paper's transformations", _EACH, _reads_as_python_runs, len(SOURCES)
)
