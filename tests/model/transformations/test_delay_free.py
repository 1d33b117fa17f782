from itertools import count, repeat

import pytest
from sample_policies import ALWAYS, UNTIL_FAILURE, Script, Spy, blocks_of, spelled

from banditproof.model import (
    InputError,
    PolicyError,
    Setting,
    block_setting,
    run,
    to_blocks,
    to_delay_free,
)


def freed(sizes, delay, threshold):
    original = blocks_of(sizes, delay)
    setting = Setting(len(original.text), delay)
    return spelled(run(to_delay_free(original, setting, threshold), setting, repeat(1)))


def test_blocks_below_the_threshold_stay_as_they_are():
    assert freed([1, 0, 1], 4, "1/2") == "P........" + "........." + "P........"


def test_a_block_of_exactly_the_threshold_starts_continuous_play():
    # The original asks for 5 plays. Its end is seen once the last has landed, 4 plays later.
    assert freed([1, 2, 0, 2], 4, "1/2") == "P........" + "P" * (4 + 4) + "S"


def test_without_delay_only_the_waits_after_the_first_play_go():
    assert freed([0, 1, 0, 0, 1, 0], 0, 1) == ".PPS"


def test_plays_asked_for_before_a_stop_are_still_made():
    setting = Setting(20, 4)
    assert spelled(run(to_delay_free(Script("PPP"), setting, "1/2"), setting, repeat(1))) == "PPPS"


def test_a_stop_on_feedback_is_seen_when_that_feedback_lands():
    setting = Setting(12, 2)
    stretched, tape = block_setting(setting), [1, 1, 1, 0, *[1] * 20]
    blocks = to_blocks(UNTIL_FAILURE, setting)
    assert spelled(run(blocks, stretched, tape)) == "PPP..PPP..S"
    assert spelled(run(to_delay_free(blocks, stretched, 1), stretched, tape)) == "P" * 8 + "S"


def test_the_original_sees_what_it_would_see_alone():
    setting = Setting(28, 3)
    alone, inside = (Spy(blocks_of([1, 3, 0, 2], 3)) for _ in range(2))
    run(alone, setting, count())
    run(to_delay_free(inside, setting, "2/3"), setting, count())
    assert inside.seen == alone.seen


def test_a_play_in_the_wait_of_a_block_is_refused():
    setting = Setting(20, 4)
    with pytest.raises(PolicyError, match=r"not block-structured at delay 4.*to_blocks"):
        run(to_delay_free(Script("P.....P" + "." * 13), setting, 1), setting, repeat(1))


@pytest.mark.parametrize("threshold", [0, "3/2", 0.5])
def test_the_threshold_is_above_zero_and_at_most_one(threshold):
    with pytest.raises(InputError, match="the threshold c"):
        to_delay_free(ALWAYS, Setting(4, 1), threshold)
