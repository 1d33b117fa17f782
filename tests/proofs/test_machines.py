"""The proofs' machines, run on plain numbers, do what the real transformations do.

This tests the trusted step that joins the two.
"""

from itertools import count

from hypothesis import given
from hypothesis import strategies as st
from sample_policies import blocks_of
from seeding import seeded

from banditproof.model import Setting, block_setting, run, to_blocks, to_delay_free
from banditproof.model.transformations.compaction import size_class
from banditproof.proofs.paper import blocks, delay_free
from banditproof.verify.catalogue.cases import Schedule, schedules


@seeded(60)
@given(schedules(st.integers(0, 9)))
def test_the_block_machine_plays_at_the_same_steps(case):
    delay, plays = case["delay"], case["plays"]
    setting = Setting(max(plays, default=1), delay)
    stretched = block_setting(setting)
    machine, steps = blocks.START, []
    for step in range(1, stretched.horizon + 1):
        wanted = sum(machine.read < play <= machine.read + delay + 1 for play in plays)
        machine = blocks.advance(machine, wanted, setting.horizon, delay)
        steps += [step] * (machine.last_play == step)
    assert machine.in_time
    real = run(to_blocks(Schedule(plays, delay), setting), stretched, count())
    assert real.play_steps == tuple(steps)


@seeded(100)
@given(st.integers(0, 5), st.data())
def test_the_continuous_machine_makes_as_many_plays(delay, data):
    sizes = [delay + 1, *data.draw(st.lists(st.integers(0, delay + 1), max_size=5))]
    original, length = blocks_of(sizes, delay), 2 * delay + 1
    setting = Setting(len(sizes) * length, delay)
    plays = run(original, setting, count()).play_steps

    def progress(landed):
        """The original gets as far as the step before its next outcome is due."""
        due = plays[landed] + delay + 1 if landed < len(plays) else setting.horizon + 1
        return delay_free.Progress(sum(play < due for play in plays), due > setting.horizon)

    machine = delay_free.Run(0, 0, 0, False, True, True)
    while not machine.ended:
        landed = min(machine.made, max(0, machine.steps - delay))
        machine = delay_free.advance(machine, progress(landed), delay, 0, len(plays))
    assert (machine.truthful, machine.starved) == (True, True)
    real = run(to_delay_free(original, setting, 1), Setting(3 * setting.horizon, delay), count())
    assert real.play_steps == tuple(range(1, machine.made + 1))


def test_size_class_runs_enough_rounds():
    sizes = [*range(1, 600), 2**70 - 1, 2**70]
    assert all(2 ** size_class(size) <= size < 2 ** (size_class(size) + 1) for size in sizes)
