"""Marks for tests that need another solver."""

from importlib.util import find_spec

import pytest

needs = pytest.mark.needs

NEEDS_GLPK, NEEDS_CBC = needs("glpsol", "glpk-utils"), needs("cbc", "coinor-cbc")
GLPK, CBC = pytest.param("glpk", marks=NEEDS_GLPK), pytest.param("cbc", marks=NEEDS_CBC)
SOPLEX = pytest.param("soplex", marks=needs("soplex", "soplex"))


def _library(name, module):
    reason = f"{name} is not installed (see docs/audit.md)"
    return pytest.param(name, marks=pytest.mark.skipif(not find_spec(module), reason=reason))


SCIP, GLOP = _library("scip", "pyscipopt"), _library("glop", "ortools")
