"""The float sweep over two arms, with each kernel, against the exact optimum."""

import os
import subprocess
import sys
from math import isclose

import pytest

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    Dirichlet,
    Instance,
    Mixture,
    optimum,
    optimum_float,
)
from banditproof.model.planners.optimum import two_arms
from banditproof.model.planners.optimum.axes import fits_in_floats
from banditproof.model.planners.optimum.methods import MAX_ARM_STATES
from banditproof.model.planners.optimum.plain import plain_optimum

UNIFORM = Arm(Beta(1, 1))
NEARLY_SURE = Mixture([("1/2", Bernoulli("1/2")), ("1/2", Bernoulli("0.999999999999999"))])
PAIRS = {
    "copies": [(Beta(1, 1), {})] * 2,
    "copies with budgets": [(Beta(2, 1), {"budget": 3})] * 2,
    "unequal": [(Beta(1, 2), {"bid": "3/2", "budget": 4}), (Beta("1/2", 3), {"bid": 2})],
    "the paper's rule": [
        (Beta(1, 1), {"bid": 2, "budget": 5, "budget_rule": "paper"}),
        (Bernoulli("1/3"), {"budget": 2}),
    ],
    "both outcomes pay": [(Dirichlet([1, 2], [3, 1]), {"budget": 20}), (NEARLY_SURE, {})],
    "rare": [(Beta("1e-30", 1), {"bid": "1e40"}), (Beta(1, 10**9), {"bid": "1e19"})],
    "nothing pays": [(Beta(1, 1), {"bid": 0})] * 2,
}


def pair(name, horizon, delay):
    return Instance(horizon, [Arm(prior, delay=delay, **more) for prior, more in PAIRS[name]])


@pytest.fixture(params=["numpy", "numba"])
def step(request):
    if request.param == "numpy":
        return two_arms.numpy_step
    return pytest.importorskip("banditproof.model.planners.optimum.compiled").compiled_step


@pytest.mark.parametrize("name", PAIRS)
@pytest.mark.parametrize(("horizon", "delay"), [(1, 0), (2, 1), (7, 0), (8, 1), (8, 3), (6, 5)])
def test_it_agrees_with_one_joint_state_at_a_time(step, name, horizon, delay):
    instance = pair(name, horizon, delay)
    assert two_arms.applies_to(instance)
    assert isclose(two_arms.TwoArms(instance).value(step), plain_optimum(instance), rel_tol=1e-13)


@pytest.mark.parametrize("name", ["copies", "unequal", "both outcomes pay"])
@pytest.mark.parametrize("delay", [0, 2])
def test_wide_bands_agree_with_the_exact_optimum(name, delay):
    instance = pair(name, 40, delay)
    assert isclose(optimum_float(instance), optimum(instance), rel_tol=1e-13)


@pytest.mark.parametrize(("name", "delay"), [("copies", 0), ("unequal", 0), ("copies", 3)])
def test_the_two_kernels_agree_to_the_last_bit(name, delay):
    compiled = pytest.importorskip("banditproof.model.planners.optimum.compiled").compiled_step
    sweep = two_arms.TwoArms(pair(name, 90, delay))
    assert sweep.value(compiled) == sweep.value(two_arms.numpy_step)


def test_values_from_elsewhere(step):
    """From the repository mskyt88/info-relax-sampling, and from benchmarks/two_arms.c."""
    for horizon, expected in (200, 131.094081), (423, 279.131796):
        value = two_arms.TwoArms(Instance(horizon, [UNIFORM] * 2)).value(step)
        assert float(value) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", ["copies", "unequal"])
def test_a_horizon_of_a_thousand_is_within_the_default_limit(name):
    states, held = two_arms.TwoArms(pair(name, 1000, 0)).size()
    assert (states <= MAX_ARM_STATES, held < 10**9) == (True, True)


@pytest.mark.slow
def test_the_longest_horizons_lose_nothing_to_underflow():
    """One arm is played throughout, so the optimum is T times its mean."""
    for horizon, fits in (2000, True), (2100, False):
        instance = Instance(horizon, [Arm(Beta(1000, 1000))])
        assert fits_in_floats(instance) == fits
        assert isclose(optimum_float(instance), horizon / 2, rel_tol=1e-12)


def test_payments_beyond_the_range_of_floats_are_left_to_integers():
    instance = Instance(9, [Arm(Beta("1e-306", 1), bid="1e300")] * 2)
    assert not fits_in_floats(instance)
    assert isclose(optimum_float(instance), plain_optimum(instance), rel_tol=1e-15)


def in_a_new_process(code, **environment):
    start = "import sys\nfrom banditproof.model import *\n"
    start += "from banditproof.model.planners.optimum import two_arms\n"
    end = "\nprint(round(optimum_float(Instance(30, [Arm(Beta(1, 1))] * 2)), 6))"
    end += "\nprint(bool(sys.modules.get('numba')))"
    command = [sys.executable, "-c", start + code + end]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    return done.stdout.split() or done.stderr


def test_a_small_instance_does_not_import_numba():
    assert in_a_new_process("") == ["18.919868", "False"]


def test_a_large_one_is_solved_without_numba():
    code = "two_arms.WORTH_COMPILING = 0\nsys.modules['numba'] = None"
    assert in_a_new_process(code) == ["18.919868", "False"]


@pytest.mark.slow
def test_the_kernel_is_compiled_with_nowhere_to_cache_it():
    pytest.importorskip("numba")
    only_here = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    nowhere = only_here | {"NUMBA_CACHE_DIR": os.devnull + "/cache"}
    assert in_a_new_process("two_arms.WORTH_COMPILING = 0", **nowhere) == ["18.919868", "True"]
