"""The proofs of Lemmas 2 to 4, of doubling and of read-back are about the real code.

A bug in that code stops a proof, and the run that a proof defines is the run that Python makes.
"""

import importlib
import inspect
from bisect import bisect_right
from itertools import count

import pytest
from definitions import Definitions
from hypothesis import given, strategies as st
from planting import planted_copy
from proving import first_open
from seeding import seeded

from banditproof.model import Setting, compact, doubling, run, to_blocks, to_delay_free
from banditproof.model.exact import ONE
from banditproof.proofs.kernel import KernelError, Theory
from banditproof.proofs.stand_ins.loops import Again, Loop
from banditproof.verify.catalogue import select
from banditproof.verify.catalogue.cases import Schedule


def functions_in(module):
    """By their qualified names, with the methods of its classes."""
    owners = [module, *(cls for _, cls in inspect.getmembers(module, inspect.isclass))]
    members = (member for owner in owners for member in vars(owner).values())
    return {
        member.__qualname__: member
        for member in members
        if inspect.isfunction(member) and member.__code__.co_filename == module.__file__
    }


@pytest.fixture
def plant(tmp_path, monkeypatch):
    def change(file, right, wrong, folder="transformations"):
        real = importlib.import_module(f"banditproof.model.{folder}.{file}")
        changed = functions_in(planted_copy(real, right, wrong, tmp_path, monkeypatch))
        for name, function in functions_in(real).items():
            monkeypatch.setattr(function, "__code__", changed[name].__code__)

    return change


def theorems_of(claim, theory=None):
    return select([f"compaction.{claim}"])[0].proof(theory or Theory())


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("claim", "file", "right", "wrong"),
    [
        ("blocks", "block_player", "plays_now(offset, size)", "plays_now(offset + 1, size)"),
        slow("blocks", "block_player", "simulation.deposit(feedback)", "simulation"),
        slow("blocks", "block_player", "and offset == 0", "and offset <= 1"),
        slow("blocks", "block_player", "made + plays)", "made + 1)"),
        slow("blocks", "block_player", "0, memory), 0, 0)", "0, memory), 1, 0)"),
        slow("blocks", "block_player", "Action.WAIT if wanted else Action.STOP", "Action.STOP"),
        slow("blocks", "block_player", "window_length(self.delay))", "self.delay + 2)"),
        slow("blocks", "block_player", "after.asked - simulation.asked", "after.asked"),
        slow("blocks", "blocks", "setting.delay)), setting", "setting.delay) - 1), setting"),
        slow("delay-free", "block_player", "if simulation.steps else 0", "if True else 0"),
        slow(
            "delay-free", "block_player", "= self.clock.run(simulation, coin)\n", "= simulation\n"
        ),
        slow("delay-free", "block_player", "plays = keeps_playing(", "plays = True or ("),
        slow("delay-free", "delay_free", "is_dense(size,", "is_dense(size + 1,"),
        slow("delay-free", "delay_free", "else size)", "else size + 1)"),
        slow("doubling", "doubling", "memory=0", "memory=1"),
        slow("doubling", "doubling", "self.delay = delay", "self.delay = setting.delay"),
        slow("doubling", "doubling", "known + doubled_block(known))", "known + 2)"),
        slow("doubling", "doubling", "return Plan(simulation, 0)", "return Plan(simulation, 1)"),
        slow("doubling", "doubling", "bit_length() - 1", "bit_length()"),
        slow("bank", "compaction", "range(size.bit_length())", "range(size.bit_length() - 2)"),
        slow("bank", "compaction", "after, served = [], False", "after, served = [], True"),
        slow("bank", "compaction", "kept, served = offer(", "_, served = offer("),
        slow("bank", "compaction", "ledger, served = _spend(", "_, served = _spend("),
        slow("bank", "compaction", "Kept(size, level, self.credit)", "Kept(size, level, 0)"),
        slow("bank", "compaction", "Kept(size, level,", "Kept(size, level + 1,"),
        slow("bank", "compaction", "* size, (*ledger, kept))", "* size, (kept,))"),
        slow("bank", "compaction", "* size, (*ledger, kept))", "* size - 1, (*ledger, kept))"),
        slow("bank", "compaction", "if size == 0:", "if size <= 1:"),
        slow("bank", "compaction", "first_credit(fraction))", "first_credit(fraction) + 1)"),
    ],
)
def test_a_planted_bug_stops_the_proof(claim, file, right, wrong, plant, solver):
    plant(file, right, wrong)
    assert first_open(theorems_of(claim), solver) is not None


def test_a_harmless_change_is_still_proved(plant, solver):
    plant("block_player", "block_plays_now(offset, size)", "size > offset")
    assert first_open(theorems_of("blocks"), solver) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "file", "right", "wrong"),
    [
        ("lp.theorem-3", "doubling", "known + doubled_block(known))", "known + 2)"),
        ("lp.theorem-4", "compaction", "Kept(size, level, self.credit)", "Kept(size, level, 0)"),
        ("lp.theorem-4", "block_player", "made + plays)", "made + 1)"),
    ],
)
def test_the_main_theorems_rest_on_that_code(claim, file, right, wrong, plant, solver):
    plant(file, right, wrong)
    assert first_open(select([claim])[0].proof(Theory()), solver) is not None


def summed(numbers):
    total = 0
    for number in numbers:
        if number > 0:
            total += number
    return 2 * total


def broken_off(numbers):
    for number in numbers:
        if number:
            break


def halved(number):
    while number % 2 == 0:
        number //= 2
    return number


def test_a_loop_is_run_one_round_at_a_time():
    loop = Loop(summed, "total")
    assert loop.enter([3, 4]) == ((0,), [3, 4])
    assert [loop.take([], carried=[5], item=item) for item in (3, -3)] == [(8,), (5,)]
    assert loop.resume([], carried=[5]) == 10
    assert [Loop(halved, "number").resume(0, carried=[n]) for n in (12, 3)] == [Again((6,)), 3]


@pytest.mark.parametrize(
    ("function", "complaint"), [(summed, "also carries total"), (broken_off, "no break")]
)
def test_a_loop_that_could_be_misread_is_refused(function, complaint):
    with pytest.raises(KernelError, match=complaint):
        Loop(function, "numbers")


@pytest.fixture(scope="module")
def theories():
    built = {claim: Theory() for claim in ("blocks", "delay-free", "doubling", "bank")}
    for claim, theory in built.items():
        theorems_of(claim, theory)
    return built


def assert_same_run(theory, result, original, horizon, real_delay, **constants):
    """The original is a `Schedule`, which stops in the step after its last play."""
    plays, steps = original.plays, 3 * horizon + 2 * real_delay
    defined = Definitions(
        theory,
        T=lambda: horizon,
        delay=lambda: original.delay,
        real_delay=lambda: real_delay,
        last_step=lambda: min(horizon, max(plays, default=0) + 1),
        original=lambda step: bisect_right(plays, step),
        **constants,
    )
    real = run(result, Setting(steps, real_delay), count()).play_steps
    made = [defined("result.made", t, 0) for t in range(steps + 1)]
    assert made == [bisect_right(real, t) for t in range(steps + 1)]


def in_blocks(sizes, delay):
    starts = range(0, len(sizes) * (2 * delay + 1), 2 * delay + 1)
    blocks = zip(starts, sizes, strict=True)
    plays = (start + 1 + n for start, size in blocks for n in range(min(size, delay + 1)))
    return Schedule(tuple(plays), delay), Setting(starts.stop, delay)


_PLAYS = st.sets(st.integers(1, 9)).map(sorted).map(tuple)
_SIZES = st.lists(st.integers(0, 3), min_size=1, max_size=4)


@seeded(15)
@given(_PLAYS, st.integers(0, 3), st.integers(0, 7))
def test_blocks_and_doubling_run_as_their_proofs_say(theories, plays, delay, real_delay):
    original, setting = Schedule(plays, delay), Setting(max(plays, default=1), delay)
    blocked, doubled = to_blocks(original, setting), doubling(original, setting, real_delay)
    assert_same_run(theories["blocks"], blocked, original, setting.horizon, delay)
    assert_same_run(theories["doubling"], doubled, original, setting.horizon, real_delay)


@seeded(10)
@given(_SIZES, st.integers(0, 4))
def test_delay_free_play_runs_as_its_proof_says(theories, sizes, delay):
    original, setting = in_blocks(sizes, delay)
    result = to_delay_free(original, setting, "2/3")
    theory = theories["delay-free"]
    assert_same_run(theory, result, original, setting.horizon, delay, c=lambda: 2 * ONE / 3)


@pytest.mark.parametrize(
    ("sizes", "delay"), [([1, 0, 1, 1], 4), ([1, 2, 1, 3, 1], 7), ([2, 1], 0), ([0, 0], 2)]
)
def test_compaction_runs_as_its_proof_says(theories, sizes, delay):
    original, setting = in_blocks(sizes, delay)
    result = compact(original, setting, "2/3")
    assert_same_run(theories["bank"], result, original, setting.horizon, delay, m=lambda: 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "right", "wrong"),
    [
        ("lp1", "moves[plays].successors", "moves[0].successors"),
        ("lp1", "Action.PLAY if plays else Action.WAIT", "Action.PLAY"),
        ("flows", "unassigned -= flow", "unassigned -= 0"),
    ],
)
def test_a_bug_in_the_policy_that_is_read_back_stops_its_proof(plant, solver, file, right, wrong):
    plant(file, right, wrong, "planners.flat")
    assert first_open(select(["lp.readback"])[0].proof(Theory()), solver) is not None
