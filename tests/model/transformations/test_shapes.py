"""The shapes, against regular expressions for the definitions, on every short run."""

import re
from itertools import product

import pytest

from banditproof.model import rational
from banditproof.model.transformations import shapes


def runs(length):
    for letters in product(".P", repeat=length):
        text = "".join(letters)
        yield text, [step for step, letter in enumerate(text, 1) if letter == "P"]


def block(delay, sizes):
    return "(?:" + "|".join(re.escape(("P" * n).ljust(2 * delay + 1, ".")) for n in sizes) + ")"


@pytest.mark.parametrize("delay", [0, 1, 2])
def test_each_shape_matches_its_pattern(delay):
    any_block, sparse = block(delay, range(delay + 2)), block(delay, range(max(1, delay)))
    for text, steps in runs(10):
        padded = text + "." * 20
        fits = [q for q in range(11) if re.fullmatch(rf"{any_block}{{{q}}}P*\.*", padded)]
        opening = shapes.opening_blocks(steps, delay)
        assert (None if opening is None else len(opening)) == min(fits, default=None)
        in_blocks = re.fullmatch(rf"{any_block}*\.*", padded)
        assert shapes.is_block_structured(steps, delay) == bool(in_blocks)
        delay_free = re.fullmatch(rf"{sparse}*P*\.*", padded)
        assert shapes.is_delay_free(steps, delay, rational(1)) == bool(delay_free)


def test_the_opening_blocks_have_their_sizes():
    assert shapes.opening_blocks([1, 2, 7, 10, 11, 12, 13], delay=1) == [2, 0, 1]
