"""Each evaluator refuses a policy that learns outside its state, wherever it keeps that."""

import itertools
import random
import sys
import threading
from array import array
from collections import Counter, OrderedDict, defaultdict
from dataclasses import dataclass, field
from functools import cache, cached_property
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from banditproof.model import (
    Action,
    Arm,
    Bernoulli,
    Beta,
    Instance,
    PolicyError,
    Setting,
    evaluate,
    evaluate_given_theta,
    evaluate_global,
    expected_reward,
    expected_reward_float,
    practical,
    simulate,
    to_tree,
    truncate,
)
from banditproof.model.execution.user_code import is_users
from banditproof.verify import FaultyCode, audit_policy, transformation

ARM = Arm(Beta(1, 1), delay=1)
INSTANCE = Instance(7, [ARM] * 2)
SCORES = [0, 0]


class OneArm:
    """Plays where a global policy names arm 0."""

    def __init__(self, policy):
        self.policy, self.start = policy, policy.start

    def step(self, state, feedback, coin):
        arm, state = self.policy.step(state, {} if feedback is None else {0: feedback}, coin)
        return (Action.WAIT if arm else Action.PLAY), state


same = transformation(plays_at_most=1)(lambda policy, setting: policy)
ENTRIES = {
    "evaluate": lambda policy: evaluate(OneArm(policy), ARM, 7),
    "given theta": lambda policy: evaluate_given_theta(OneArm(policy), ARM, 7),
    "to_tree": lambda policy: to_tree(OneArm(policy), Setting(7, 1)),
    "truncated": lambda policy: evaluate(truncate(OneArm(policy), Setting(7, 1), 1), ARM, 7),
    "transformed": lambda policy: evaluate(same(OneArm(policy), Setting(7, 1)), ARM, 7),
    "expected_reward": lambda policy: expected_reward(policy, INSTANCE),
    "in float": lambda policy: expected_reward_float(policy, INSTANCE),
    "evaluate_global": lambda policy: evaluate_global(policy, INSTANCE),
    "simulate": lambda policy: simulate(policy, INSTANCE, runs=60),
    "audit": lambda policy: audit_policy(lambda _: policy, INSTANCE).reward,
}
each_entry = pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)


def best(scores, landed):
    for arm, outcome in landed.items():
        scores[arm] += 2 * outcome - 1
    return int(scores[1] > scores[0])


def policy_of(choose, **attributes):
    class Made:
        start = 0

        def step(self, state, landed, coin):
            return choose(self, state, landed), state + 1

    made = Made()
    vars(made).update(attributes)
    return made


def in_a_class_attribute():
    made = policy_of(lambda self, _, landed: best(self.scores, landed))
    type(made).scores = [0, 0]
    return made


def in_a_closure():
    losses = 0

    def choose(self, state, landed):
        nonlocal losses
        losses += 0 in landed.values()
        return int(losses > 3)

    return policy_of(choose)


def afresh_in_each_run(self, state, landed):
    self.scores = self.scores if state else [0, 0]
    return best(self.scores, landed)


@dataclass(frozen=True, slots=True)
class Slotted:
    scores: list = field(default_factory=lambda: [0, 0])
    start: int = 0

    def step(self, state, landed, coin):
        return best(self.scores, landed), state


class Box(list):
    __hash__ = object.__hash__


class InPlace:
    def __init__(self, kind):
        self.start = (kind([0, 0]),)

    def step(self, state, landed, coin):
        return best(state[0], landed), state


def on_self(scores):
    return policy_of(lambda self, _, landed: best(self.scores, landed), scores=scores)


def latches(self, state, landed):
    next(self.ids)
    self.lost |= landed.get(0) == 0
    return int(self.lost)


def writes_over(self, state, landed):
    self.seen[state] = landed.get(0)
    return int(any(self.seen.get(k) == 0 for k in range(state + 1)))


class Commits:
    """It remembers for good whether its first play paid."""

    start = 0

    def step(self, state, landed, coin):
        return self.notes.setdefault("arm", 1 - landed.get(0, 0)) if state > 1 else 0, state + 1


class InAProperty(Commits):
    @cached_property
    def notes(self):
        return {}


@cache
def cached_notes():
    return {}


class InACache(Commits):
    @property
    def notes(self):
        return cached_notes()


class InAThread(Commits):
    def __init__(self):
        self.local = threading.local()

    @property
    def notes(self):
        return vars(self.local).setdefault("notes", {})


class InAModule(Commits):
    @property
    def notes(self):
        import policy_notes

        return policy_notes.NOTES


IMPURE = {
    "list": lambda: on_self([0, 0]),
    "array": lambda: on_self(np.zeros(2)),
    "counter": lambda: on_self(Counter()),
    "default dict": lambda: on_self(defaultdict(int)),
    "nested": lambda: policy_of(
        lambda self, _, landed: best(self.a["b"].c, landed), a={"b": SimpleNamespace(c=[0, 0])}
    ),
    "slots": Slotted,
    "class": in_a_class_attribute,
    "global": lambda: policy_of(lambda self, _, landed: best(SCORES, landed)),
    "closure": in_a_closure,
    "default": lambda: policy_of(lambda self, _, landed, kept=[0, 0]: best(kept, landed)),
    "reset": lambda: policy_of(afresh_in_each_run, scores=None),
    "state": lambda: InPlace(Box),
    "plain array": lambda: on_self(array("i", [0, 0])),
    "flag and counter": lambda: policy_of(latches, lost=False, ids=itertools.count()),
    "history": lambda: policy_of(writes_over, seen={}),
    "count at one step": lambda: policy_of(
        lambda self, state, _: int(next(self.n) == state == 5), n=itertools.count()
    ),
    "cycle": lambda: policy_of(lambda self, *_: next(self.n), n=itertools.cycle([0, 0, 1])),
    "cached property": InAProperty,
    "cache": InACache,
    "thread": InAThread,
    "module": InAModule,
    "rare draw": lambda: policy_of(lambda *_: int(np.random.rand() < 1e-9)),
    "fresh generator": lambda: policy_of(lambda *_: int(random.Random().random() < 1e-9)),
    "fresh numpy": lambda: policy_of(lambda *_: int(np.random.RandomState().rand() < 1e-9)),
    "seed of none": lambda: policy_of(lambda *_: int(np.random.default_rng(None).random() < 1e-9)),
    "old seed of none": lambda: policy_of(lambda *_: np.random.RandomState(None).randint(2)),
    "records": lambda: on_self(np.array([("a", 0), ("b", 0)], "O,i").view(np.recarray)["f1"]),
    "first answer": lambda: policy_of(
        lambda self, state, landed: self.seen.setdefault(state, sum(landed.values())), seen={}
    ),
    "iterator": lambda: policy_of(lambda self, *_: int(next(self.n) > 9), n=itertools.count()),
    "random": lambda: policy_of(lambda *_: random.randrange(2)),
    "generator": lambda: policy_of(lambda self, *_: self.g.integers(2), g=np.random.default_rng(0)),
}


@pytest.mark.parametrize("kind", IMPURE)
@each_entry
def test_learning_outside_the_state_is_refused(kind, entry, tmp_path, monkeypatch):
    (tmp_path / "policy_notes.py").write_text("NOTES = {}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "policy_notes", raising=False)
    SCORES[:] = 0, 0
    cached_notes.cache_clear()
    with pytest.raises((PolicyError, FaultyCode), match="step is not pure"):
        entry(IMPURE[kind]())


@each_entry
def test_the_refusal_names_what_changes(entry):
    with pytest.raises((PolicyError, FaultyCode), match=r"it changes `(self|policy)\.\w+`"):
        entry(IMPURE["flag and counter"]())


@pytest.mark.parametrize("kind", [list, np.array])
def test_a_simulation_refuses_a_state_that_changes_in_place_and_suggests_a_learner(kind):
    with pytest.raises(PolicyError, match=r"in place.*learner"):
        simulate(InPlace(kind), INSTANCE)


def test_a_count_on_the_policy_is_refused_past_the_calls_that_are_all_recorded():
    late = policy_of(lambda self, *_: int(next(self.n) > 9000), n=itertools.count())
    with pytest.raises(PolicyError, match="not pure"):
        evaluate(OneArm(late), Arm(Bernoulli(1)), 10_000)


def rule(state, landed):
    return (state + sum(landed.values())) % 2


def counted(self, state, landed):
    self.calls += 1
    next(self.ids)
    self.log.append(state)
    return rule(state, landed)


def lazily(self, state, landed):
    if not hasattr(self, "table"):
        self.table = np.arange(20) % 2
    return self.table[state + sum(landed.values())]


@cache
def remembered(state, landed):
    return rule(state, dict(landed))


@pytest.mark.parametrize(
    "choose",
    [
        lambda self, s, landed: self.cache.setdefault((s, *landed.items()), rule(s, landed)),
        lambda self, state, landed: remembered(state, tuple(landed.items())),
        counted,
        lazily,
    ],
)
@each_entry
def test_a_cache_or_a_log_changes_nothing(choose, entry):
    plain = policy_of(lambda self, state, landed: rule(state, landed))
    made = policy_of(choose, cache={}, calls=0, log=[], ids=itertools.count())
    assert entry(made) == entry(plain)
    assert made.calls == len(made.log)


@pytest.mark.parametrize(
    "draw",
    [
        lambda seed: np.random.RandomState(seed).rand(),
        lambda seed: np.random.RandomState(seed=seed).rand(),
        lambda seed: np.random.default_rng(seed).random(),
        lambda seed: random.Random(seed).random(),
        lambda seed: stats.uniform.rvs(random_state=seed),
    ],
)
@each_entry
def test_a_generator_that_is_made_from_a_fixed_seed_is_pure(draw, entry):
    drawn = [draw(seed) for seed in range(8)]
    plain = policy_of(lambda self, state, landed: int(drawn[state] < 0.5))
    assert entry(policy_of(lambda self, state, landed: int(draw(state) < 0.5))) == entry(plain)


def touchy(base, touched, *arguments):
    """An object whose class notes, and fails at, each way of looking into it."""

    def fail(*_):
        touched.append(base)
        raise KeyError

    hooks = "getattribute", "getattr", "iter", "len", "eq", "length_hint", "setitem", "repr"
    members = {f"__{name}__": fail for name in hooks} | {"__slots__": ()}
    members |= dict.fromkeys(["keys", "values", "items", "clear", "tobytes"], fail)
    return type("Touchy", (base,), members)(*arguments)


class Unhashable(type):
    __hash__ = None


class EmptySlot:
    __slots__ = ("unset",)


@each_entry
def test_no_code_of_an_object_that_a_policy_holds_is_run(entry):
    touched = []
    held = [touchy(base, touched) for base in (EmptySlot, dict, OrderedDict, list, tuple, set)]
    held += touchy(np.ndarray, touched, 2), Unhashable("Odd", (), {})()
    made = policy_of(counted, calls=0, log=[], ids=itertools.count(), held=held)
    assert entry(made) == entry(policy_of(lambda self, state, landed: rule(state, landed)))
    assert not touched


def test_a_table_with_a_column_of_text_is_put_back():
    def choose(self, state, landed):
        self.table["f1"][0] += 1
        self.calls += 1
        return rule(state, landed)

    made = policy_of(choose, table=np.array([("a", 0)], "O,i").view(np.recarray), calls=0)
    assert simulate(made, INSTANCE, runs=2).mean > 0
    assert made.table.tolist() == [("a", made.calls)]


@pytest.mark.slow
@pytest.mark.parametrize("library", ["numba", "mpmath"])
def test_a_policy_may_call_a_library_with_workings_of_its_own(library):
    module = pytest.importorskip(library)
    floor = module.njit(lambda x: int(x)) if library == "numba" else module.floor
    made = policy_of(lambda self, state, landed: int(floor(rule(state, landed))))
    plain = policy_of(lambda self, state, landed: rule(state, landed))
    assert expected_reward(made, INSTANCE) == expected_reward(plain, INSTANCE)


TABLE = {}


@dataclass(frozen=True)
class Counts:
    wins: int = 0

    @cached_property
    def arm(self):
        return TABLE.setdefault(self.wins, self.wins % 2)


def test_a_state_may_fill_caches():
    def step(state, landed, coin):
        return state.arm, Counts(state.wins + sum(landed.values()))

    assert simulate(SimpleNamespace(start=Counts(), step=step), INSTANCE, runs=20).mean > 0


def test_installed_code_is_not_the_users():
    assert not is_users("/usr/lib/python3/dist-packages/numpy/__init__.py")
    assert [is_users(module.__file__) for module in (np, random)] == [False, False]
    assert [is_users(__file__), is_users(evaluate.__code__.co_filename)] == [True, False]


def test_a_wrapper_of_a_planned_policy_passes():
    inner = practical(INSTANCE)
    wrapper = SimpleNamespace(start=inner.start, step=inner.step)
    assert simulate(wrapper, INSTANCE, runs=20) == simulate(inner, INSTANCE, runs=20)
