from dataclasses import astuple
from fractions import Fraction
from itertools import count, repeat

import pytest
from naive_arms import NaiveArm
from sample_policies import ALWAYS, UNTIL_FAILURE, Script, Spy, blocks_of, spelled

from banditproof.model import (
    InputError,
    PolicyError,
    Setting,
    block_setting,
    compact,
    cut_at_half,
    evaluate,
    run,
    to_blocks,
)
from banditproof.model.transformations.compaction import size_class


def compacted(sizes, delay, alpha="1/8"):
    original = blocks_of(sizes, delay)
    setting = Setting(len(original.text), delay)
    return spelled(run(compact(original, setting, alpha), setting, repeat(1)))


def kept(sizes, delay):
    """The letters of these blocks, without the waits and the stop that follow the last play."""
    return blocks_of(sizes, delay).text.rstrip(".")


def test_size_classes_are_floors_of_binary_logarithms():
    for size in [*range(1, 70), 2**40 - 1, 2**40]:
        assert 2 ** size_class(size) <= size < 2 ** (size_class(size) + 1)


def test_up_to_delay_17_one_play_already_starts_continuous_play():
    assert compacted([1, 1, 1], 17) == "P" * (3 + 17) + "S"


@pytest.mark.parametrize(
    ("sizes", "delay", "alpha", "expected"),
    [
        pytest.param([1] * 9, 18, "1/8", [17], id="one block serves eight"),
        pytest.param([1] * 10, 18, "1/8", [17, 17], id="and not nine"),
        pytest.param([0, 0, 1, 0, 1], 18, "1/8", [17], id="empty blocks go"),
        pytest.param([0, 0], 18, "1/8", [], id="no plays at all"),
        pytest.param([1, 2, 1, 2], 35, "1/8", [17, 34], id="a second class from delay 35"),
        pytest.param([2, 1, 1, 2], 35, "1/8", [34], id="a larger class serves a smaller"),
        pytest.param([2] + [3] * 8, 52, "1/8", [34], id="a class holds sizes below double"),
        pytest.param([1, 6, 1, 6, 1, 7], 50, "1/3", [7, 42], id="sizes 1 6 1 6 1 7"),
        pytest.param([1, 2, 1, 1, 2, 2], 11, "1/2", [5, 10], id="the oldest credit goes first"),
        pytest.param([1] * 4, 6, "2/5", [5, 5], id="the credit rounds down"),
    ],
)
def test_kept_blocks_grow_and_the_others_are_served_from_the_bank(sizes, delay, alpha, expected):
    assert compacted(sizes, delay, alpha).rstrip(".S") == kept(expected, delay)


def test_a_dense_block_ends_the_blocks_and_uses_what_is_banked():
    # At delay 34 two plays are dense. The bank already holds both outcomes, so the run ends.
    assert compacted([1, 2], 34) == blocks_of([17], 34).text + "S"
    # Here 4 of the 21 outcomes are not in the bank, and the last of those lands 34 plays later.
    assert compacted([1, 20], 34) == blocks_of([17], 34).text + "P" * (4 + 34) + "S"


def test_the_original_reads_one_bank_in_order():
    sizes, setting = [1, 6, 1, 6, 1, 7, 0, 30, 2], Setting(9 * 101, 50)
    alone, inside = Spy(blocks_of(sizes, 50)), Spy(blocks_of(sizes, 50))
    run(alone, setting, count())
    run(compact(inside, setting, "1/3"), setting, count())
    assert inside.seen == alone.seen
    assert [outcome for outcome in inside.seen if outcome is not None] == list(range(sum(sizes)))


def test_the_papers_chain_of_transformations_on_a_coin_arm():
    # Play is continuous from the start. A bad arm stops the original at its step 4, which is in
    # its second block and so is seen once all 3 plays of the first have landed, after 5 plays.
    setting, arm = Setting(20, 2), NaiveArm("coin", delay=2).model
    policy = compact(to_blocks(UNTIL_FAILURE, setting), block_setting(setting))
    assert astuple(evaluate(cut_at_half(policy, setting), arm, 20)) == (5, Fraction(5 + 10, 2))


def test_a_play_in_the_wait_of_a_block_is_refused():
    setting = Setting(80, 18)
    with pytest.raises(PolicyError, match="not block-structured at delay 18"):
        run(compact(Script("P" + "." * 20 + "P" + "." * 58), setting), setting, repeat(1))


@pytest.mark.parametrize("alpha", [0, 1, 2, 0.125])
def test_alpha_is_strictly_between_zero_and_one(alpha):
    with pytest.raises(InputError, match=r"^α "):
        compact(ALWAYS, Setting(4, 1), alpha)
