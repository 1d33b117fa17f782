"""A program that follows the manual of a release keeps working.

stored/interface.json lists what that manual shows. A new name, option or optional parameter needs
no edit there. A signature is written as `name`, as `name=` if it has a default, and with `*` in
front if it goes only by keyword. It is `null` where the manual shows no call with arguments.
"""

import ast
import inspect
import json
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from types import FunctionType, MethodType

import pytest

from banditproof import model, verify
from banditproof.model import allocation, lp
from banditproof.model.lp import formats
from banditproof.proofs import kernel
from banditproof.verify.cli import subcommand

ROOT = Path(__file__).parents[1]
RELEASED = json.loads((ROOT / "tests/stored/interface.json").read_text(encoding="utf-8"))

ARM = model.Arm(model.Beta(1, 1), delay=1)
INSTANCE = model.Instance(2, [ARM])
SETTING = model.Setting(2, 1)
GLOBAL_SETTING = model.GlobalSetting(2, 1, arms=2)
LP_FILE = ROOT / "examples/tiny_entry.mps"


class Playing:
    start = None

    def step(self, state, feedback, coin):
        return model.Action.PLAY, state


def theorem():
    theory = kernel.Theory()
    x = theory.variable("x", kernel.INT)
    return theory.prove("a number is itself", show=x == x)


def program(upper):
    return lp.LinearProgram([lp.Column("x", 1)], [lp.Row("r", {0: 1}, upper=upper)], maximize=True)


# The manual describes the members of these, although not every one has a public type.
OBJECTS = {
    "Action": lambda: model.Action,
    "Arm": lambda: ARM,
    "Instance": lambda: INSTANCE,
    "Setting": lambda: SETTING,
    "Live": lambda: model.Live(model.practical(INSTANCE), INSTANCE),
    "PolicyTree": lambda: model.to_tree(Playing(), SETTING),
    "VirtualClock": lambda: model.VirtualClock(Playing(), SETTING),
    "VirtualClock.start": lambda: model.VirtualClock(Playing(), SETTING).start,
    "GlobalSetting": lambda: GLOBAL_SETTING,
    "GlobalClock": lambda: model.GlobalClock(Playing(), GLOBAL_SETTING),
    "GlobalClock.start": lambda: model.GlobalClock(Playing(), GLOBAL_SETTING).start,
    "run()": lambda: model.run(Playing(), SETTING, [1, 1]),
    "evaluate()": lambda: model.evaluate(Playing(), ARM, 2),
    "simulate()": lambda: model.simulate(model.practical(INSTANCE), INSTANCE, runs=2),
    "picture()": lambda: model.picture(ARM.prior),
    "build_lp1()": lambda: model.build_lp1(INSTANCE),
    "build_lp2()": lambda: model.build_lp2(INSTANCE),
    "Market": lambda: allocation.Market({"a": 1}, [allocation.ImpressionType("t", 1, {"a": ARM})]),
    "LinearProgram": lambda: program(1),
    "Optimal": lambda: lp.solve_reference(program(1)),
    "Infeasible": lambda: lp.solve_reference(program(-1)),
    "Unbounded": lambda: lp.solve_reference(program(None)),
    "load_lp()": lambda: formats.load_lp(LP_FILE),
    "audit()": lambda: verify.audit(LP_FILE, solver="highs"),
    "Result": lambda: verify.Result("a", verify.Verdict.TESTED, ""),
    "Verdict": lambda: verify.Verdict,
    "Theory": kernel.Theory,
    "Theory.lists()": lambda: kernel.Theory().lists("xs", kernel.INT),
    "Theorem": theorem,
    "Proof": lambda: theorem().proof,
    "Checked": lambda: kernel.check([], kernel.Solver()),
}


def takes(function, signature):
    """Whether the function takes each call that this signature does, with the same meaning."""
    words, present = signature.split(), inspect.signature(function)
    by_place = [word.strip("=") for word in words if not word.startswith("*")]
    every = {word.strip("*="): None for word in words}
    required = {word.strip("*"): None for word in words if not word.endswith("=")}
    try:
        present.bind(**every)
        present.bind(**required)
        placed = present.bind_partial(*by_place).arguments
    except TypeError:
        return False
    return all(placed.get(name) == name for name in by_place)


def broken(owner, released):
    return [
        name
        for name, signature in released.items()
        if not hasattr(owner, name) or (signature and not takes(getattr(owner, name), signature))
    ]


@pytest.mark.parametrize(
    ("function", "is_kept"),
    [
        (lambda a, b=0, *, c=0: None, True),
        (lambda a, b=0, c=0, d=0, *, e=0: None, True),
        (lambda a, b, *, c=0: None, False),
        (lambda a, d=0, b=0, *, c=0: None, False),
        (lambda a, *, b=0, c=0: None, False),
        (lambda a, b=0, *, c=0, d: None, False),
        (lambda a, b=0: None, False),
    ],
)
def test_a_signature_may_only_gain_optional_parameters(function, is_kept):
    assert takes(function, "a b= *c=") == is_kept


@pytest.mark.parametrize("path", RELEASED["names"])
def test_each_name_in_the_manual_is_there_with_its_parameters(path):
    assert broken(import_module(path), RELEASED["names"][path]) == []


@pytest.mark.parametrize("name", RELEASED["members"])
def test_each_member_in_the_manual_is_there_with_its_parameters(name):
    assert broken(OBJECTS[name](), RELEASED["members"][name]) == []


def has_own_docstring(value):
    """An inherited one does not count, and nor does one that a dataclass or an enum generates."""
    if not inspect.isclass(value):
        return bool(value.__doc__)
    words = vars(value).get("__doc__")
    return bool(words) and not words.startswith((f"{value.__name__}(", "An enumeration."))


def documented_constants(package):
    """The names that are assigned somewhere in this package, with a string straight after."""
    for path in Path(import_module(package).__file__).parent.rglob("*.py"):
        for first, second in pairwise(ast.parse(path.read_text(encoding="utf-8")).body):
            match first, second:
                case (
                    ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)),
                    ast.Expr(value=ast.Constant(str())),
                ):
                    yield name


@pytest.mark.parametrize("path", RELEASED["names"])
def test_each_public_name_has_a_docstring(path):
    module, bare = import_module(path), []
    for name in getattr(module, "__all__", RELEASED["names"][path]):
        value = getattr(module, name)
        is_code = inspect.isclass(value) or inspect.isroutine(value)
        if not (has_own_docstring(value) if is_code else name in documented_constants(path)):
            bare.append(name)
    assert bare == []


@pytest.mark.parametrize("name", RELEASED["members"])
def test_each_method_and_property_in_the_manual_has_a_docstring(name):
    owner = type(OBJECTS[name]())
    members = {each: getattr(owner, each, None) for each in RELEASED["members"][name]}
    code = FunctionType | MethodType | property | cached_property
    assert [each for each, it in members.items() if isinstance(it, code) and not it.__doc__] == []


def test_check_takes_each_of_its_options_by_keyword(tmp_path):
    contract = verify.transformation(plays_at_most=0)(lambda policy, setting: policy)
    assert verify.check(contract, out=tmp_path, **RELEASED["check"]).verdict == "refuted"


@pytest.mark.parametrize("name", RELEASED["options"])
def test_each_command_keeps_its_options(name):
    options = {word for each in subcommand(name).params for word in each.opts}
    assert set(RELEASED["options"][name].split()) <= options


def test_each_claim_keeps_its_id(command):
    listed = {row["claim"] for row in command("verify", "--list", "--json").json["claims"]}
    assert set(RELEASED["claims"]) <= listed
