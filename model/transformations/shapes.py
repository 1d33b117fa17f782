"""Definitions 2 to 4, as tests on the steps at which one run plays.

They are written from the definitions and use no step rule, so that they can judge those rules.
"""

from collections import Counter
from collections.abc import Sequence

from banditproof.model.exact import Exact


def is_block_structured(play_steps: Sequence[int], delay: int) -> bool:
    """Definition 2: each block of 2δ+1 steps opens with at most δ+1 plays, and then waits."""
    played = set(play_steps)
    offsets = ((step, (step - 1) % (2 * delay + 1)) for step in play_steps)
    return all(offset == 0 or (offset <= delay and step - 1 in played) for step, offset in offsets)


def opening_blocks(play_steps: Sequence[int], delay: int) -> list[int] | None:
    """The sizes of the fewest blocks after which the run plays at every step until it ends.

    `None` if no number of blocks will do. Definition 4 bounds the length of this list.
    """
    length = 2 * delay + 1
    gaps = zip((0, *play_steps), play_steps, strict=False)
    last_wait = max((step - 1 for before, step in gaps if step > before + 1), default=0)
    count = -(-last_wait // length)
    in_blocks = [step for step in play_steps if step <= count * length]
    if not is_block_structured(in_blocks, delay):
        return None
    sizes = Counter((step - 1) // length for step in in_blocks)
    return [sizes[block] for block in range(count)]


def is_delay_free(play_steps: Sequence[int], delay: int, threshold: Exact) -> bool:
    """Definition 3: it plays in blocks, and never waits once one of them has cδ plays."""
    sizes = opening_blocks(play_steps, delay)
    return sizes is not None and all(size == 0 or size < threshold * delay for size in sizes)
