"""Learners get their outcomes on time, on the built-in policies' tapes, and afresh in each run."""

import copy
import random
import runpy
import sqlite3
import uuid
from array import array
from contextlib import closing
from functools import cache, partial
from itertools import count, cycle
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from banditproof.model import (
    Arm,
    Bernoulli,
    Beta,
    Dirichlet,
    Instance,
    PolicyError,
    compare,
    simulate,
)

EXAMPLES = Path(__file__).parents[3] / "examples"
TWO = Instance(8, [Arm(Beta(1, 1), delay=2), Arm(Beta(1, 1), bid=3, budget=4)])


class InTurns:
    def __init__(self, arms, horizon, seed):
        self.given, self.steps, self.updates = (arms, horizon, seed), 0, []

    def choose(self):
        self.steps += 1
        return np.int64((self.steps - 1) % self.given[0])

    def update(self, arm, outcome):
        self.updates.append((self.steps + 1, arm, outcome))


def learners_of(instance, **options):
    made = []
    simulate(lambda *given: made.append(InTurns(*given)) or made[-1], instance, **options)
    return made


@pytest.mark.parametrize("prior", [Beta(1, 1), Dirichlet([1, 1, 1], [0, "1/2", 2])])
def test_an_outcome_comes_just_before_the_first_choice_that_may_use_it(prior):
    made = learners_of(Instance(8, [Arm(prior, delay=3), Arm(prior)]), runs=9)
    times = {tuple(update[:2] for update in each.updates) for each in made}
    assert times == {((3, 1), (5, 0), (5, 1), (7, 0), (7, 1))}
    seen = {(type(outcome), outcome) for each in made for *_, outcome in each.updates}
    assert seen == {(type(x), x) for x in ((0, 1) if prior == Beta(1, 1) else (0, 0.5, 2))}


def test_each_run_has_a_seed_of_its_own_that_any_library_takes():
    first, again, other = ([x.given for x in learners_of(TWO, runs=5, seed=s)] for s in (0, 0, 1))
    assert (first == again, len({*first, *other})) == (True, 10)
    assert all(given[:2] == (2, 8) and 0 <= given[2] < 2**31 for given in first)


class Greedy:
    """The built-in one, for uniform priors with no delay or budget."""

    def __init__(self, arms, horizon, seed):
        self.wins, self.plays = np.ones(arms), np.full(arms, 2)

    def choose(self):
        return np.argmax(self.wins / self.plays)

    def update(self, arm, outcome):
        self.wins[arm] += outcome
        self.plays[arm] += 1


def test_a_learner_that_is_greedy_earns_what_greedy_does_in_every_run():
    found = compare(Instance(43, [Arm(Beta(1, 1), bid="1/10")] * 3), ["greedy", Greedy], runs=99)
    assert found.gains == {"Greedy": (0, 0)}


@pytest.mark.parametrize("pool", [1, 3])
def test_an_object_that_was_returned_before_is_refused(pool):
    objects = cycle([InTurns(2, 8, 0) for _ in range(pool)])
    with pytest.raises(PolicyError, match=r"test_learners\.py:\d+: .*same object twice"):
        simulate(lambda *_: next(objects), TWO)


KNOWN = Instance(12, [Arm(Bernoulli(rate)) for rate in ("3/10", "3/5")])
LONGER = Instance(40, KNOWN.arms)
BEST = [-1]


class Commits:
    """It plays each arm twice, and then the one in `best[0]`, which it sets only once."""

    def __init__(self, arms, horizon, seed, best=None):
        self.steps, self.wins = 0, [0, 0]
        if best is not None:
            self.best = best

    def choose(self):
        self.steps += 1
        if self.steps == 5 and self.best[0] < 0:
            self.best[0] = int(self.wins[1] > self.wins[0])
        return self.best[0] if self.steps > 4 else self.steps % 2

    def update(self, arm, outcome):
        self.wins[arm] += outcome


def fresh(*given):
    return Commits(*given, [-1])


def in_a_closure(kept):
    return lambda *given: Commits(*given, kept)


def in_a_cache():
    notes = cache(lambda: [-1])
    notes()
    return lambda *given: Commits(*given, notes())


def in_a_shallow_copy():
    original = Greedy(2, 8, 0)
    return lambda *_: copy.copy(original)


def in_an_iterator(turns):
    return lambda *_: SimpleNamespace(choose=lambda: next(turns) % 5 // 4, update=lambda *_: None)


SHARING = {
    "`Shared.best`": lambda: type("Shared", (Commits,), {"best": [-1]}),
    "`BEST`": lambda: lambda *given: Commits(*given, BEST),
    "`kept`": lambda: in_a_closure([-1]),
    "`kept`, and": lambda: in_a_closure(np.array([-1])),
    "`kept`, and run": lambda: in_a_closure(array("i", [-1])),
    "`usual`": lambda: lambda arms, horizon, seed, usual=[-1]: Commits(arms, horizon, seed, usual),
    "`best`": lambda: partial(Commits, best=[-1]),
    "`notes`": in_a_cache,
    "`original.wins`": in_a_shallow_copy,
    "`turns`": lambda: in_an_iterator(count()),
    "`turns`, and": lambda: in_an_iterator(cycle(range(5))),
}


@pytest.mark.parametrize("words", SHARING)
def test_learners_that_share_what_they_learn_are_refused_by_its_name(words):
    BEST[0] = -1
    with pytest.raises(PolicyError, match=f"its runs share .*{words}"):
        simulate(SHARING[words](), KNOWN, runs=50)


def test_learners_may_share_a_log_a_cache_and_a_random_generator():
    log, halved = [], cache(lambda seed: seed // 2)

    def logging(arms, horizon, seed):
        log.append(halved(seed))
        return fresh(arms, horizon, seed)

    def tossing(*_):
        log.append(None)
        return SimpleNamespace(choose=lambda: random.randrange(2), update=lambda *_: None)

    assert simulate(logging, KNOWN, runs=50) == simulate(fresh, KNOWN, runs=50)
    assert len(log) == 50
    assert simulate(tossing, KNOWN, runs=400).mean == pytest.approx(12 * 0.45, abs=0.5)


class Closes(sqlite3.Connection):
    def __del__(self):
        self.close()


class Tabled:
    """It keeps its counts in a database, where they cannot be seen or put back."""

    def __init__(self, table, seed, index):
        self.table, self.index, self.steps = table, index(seed), 0
        table.execute("create table if not exists plays (arm primary key, wins, losses)")
        table.execute("insert or ignore into plays values (0, 1, 1), (1, 1, 1)")

    def choose(self):
        self.steps += 1
        counts = self.table.execute("select wins, losses from plays order by arm")
        return self.steps % 2 if self.steps < 3 else np.argmax([self.index(*x) for x in counts])

    def update(self, arm, outcome):
        change = "update plays set wins = wins + ?, losses = losses + ? where arm = ?"
        self.table.execute(change, (outcome, 1 - outcome, arm))


def with_a_drawn_bonus(_):
    bonus = random.Random().random()
    return lambda wins, losses: (wins + 3 * bonus) / (wins + losses)


INDICES = {
    "greedy": lambda _: lambda wins, losses: wins / (wins + losses),
    "with a random name": lambda _: uuid.uuid4() and (lambda wins, losses: wins - losses),
    "seeded": lambda seed: np.random.RandomState(seed).beta,
    "global generator": lambda _: np.random.beta,
    "unseeded": lambda _: random.Random().betavariate,
    "unseeded numpy": lambda _: np.random.default_rng().beta,
    "unseeded at each step": lambda _: lambda *counts: np.random.default_rng().beta(*counts),
    "the system's bits": lambda _: random.SystemRandom().betavariate,
    "drawn when made": with_a_drawn_bonus,
}


@pytest.mark.parametrize("index", INDICES.values(), ids=INDICES)
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2))])
def test_learning_that_is_shared_out_of_sight_is_refused(index, seed):
    with closing(sqlite3.connect(":memory:")) as table:

        def shares(arms, horizon, seed):
            return Tabled(table, seed, index)

        def owns(arms, horizon, seed):
            return Tabled(sqlite3.connect(":memory:", factory=Closes), seed, index)

        with pytest.raises(PolicyError, match="its runs share something"):
            simulate(shares, LONGER, runs=20, seed=seed)
        assert 12 <= simulate(owns, LONGER, runs=20, seed=seed).mean <= 24


def test_an_unseeded_generator_may_go_with_a_shared_log():
    log = []

    def tossing(*_):
        own = random.Random()
        return SimpleNamespace(choose=lambda: own.randrange(2), update=lambda *x: log.append(x))

    assert simulate(tossing, KNOWN, runs=100).mean == pytest.approx(12 * 0.45, abs=0.5)
    assert len(log) == 100 * 11


def test_a_checkpoint_that_later_runs_load_is_refused(tmp_path):
    class Resumes(Greedy):
        def __init__(self, *given):
            super().__init__(*given)
            if (tmp_path / "saved.npy").exists():
                self.wins, self.plays = np.load(tmp_path / "saved.npy")

        def update(self, arm, outcome):
            super().update(arm, outcome)
            np.save(tmp_path / "saved.npy", [self.wins, self.plays])

    with pytest.raises(PolicyError, match="its runs share something"):
        simulate(Resumes, KNOWN, runs=2)


@pytest.mark.parametrize("kind", ["Mean", "EWMean"])
@pytest.mark.parametrize("seed", range(5))
def test_shared_statistics_of_river_are_refused(kind, seed):
    means = [getattr(pytest.importorskip("river.stats"), kind)() for _ in range(2)]

    class Shares(InTurns):
        def choose(self):
            turn = super().choose()
            return turn if self.steps < 3 else np.argmax([mean.get() for mean in means])

        def update(self, arm, outcome):
            means[arm].update(outcome)

    with pytest.raises(PolicyError, match="its runs share"):
        simulate(Shares, LONGER, runs=20, seed=seed)


@pytest.mark.slow
def test_compiled_code_may_draw_without_a_seed():
    toss = pytest.importorskip("numba").njit(lambda: np.random.randint(2))
    found = simulate(lambda *_: SimpleNamespace(choose=toss, update=max), KNOWN, runs=100)
    assert found.mean == pytest.approx(12 * 0.45, abs=0.5)


@pytest.mark.parametrize("answer", [2, -1, None, True, 1.0, "0", np.array([0])])
def test_an_answer_that_is_no_arm_is_refused(answer):
    class Wrong(InTurns):
        def choose(self):
            return answer

    with pytest.raises(PolicyError, match=r"test_learners\.py:\d+: .*an arm from 0 to 1, not"):
        simulate(Wrong, TWO)


@pytest.mark.parametrize(
    ("factory", "message"),
    [
        (lambda *_: None, "has no method `choose`"),
        (lambda arms: None, "TypeError"),
        (InTurns(2, 8, 0), "each run needs a fresh one"),
    ],
)
def test_a_factory_that_makes_no_learner_is_refused(factory, message):
    with pytest.raises(PolicyError, match=message):
        simulate(factory, TWO)


def test_rivers_thompson_sampling_earns_what_ours_does():
    pytest.importorskip("river")
    river = runpy.run_path(EXAMPLES / "river_learner.py")["RiverThompson"]
    found = compare(Instance(100, [Arm(Beta(1, 1), delay=3)] * 3), [river, "thompson"], runs=300)
    mean, margin = found.gains["thompson"]
    assert abs(mean) < 1.5 * margin < 1
