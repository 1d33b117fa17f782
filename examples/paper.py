"""The paper's own transformations, under contract: banditproof check examples/paper.py"""

from banditproof import model
from banditproof.verify import block_structured, chain, delay_free, transformation, well_structured


@transformation(
    reward_at_least=lambda setting, beta: beta,
    plays_at_most=1,
    parameters={"beta": ["1/8", "1/2"]},
)
def truncation(policy, setting, beta):
    """Theorem 1."""
    return model.truncate(policy, setting, beta)


@transformation(
    reward_at_least=1,
    plays_at_most=1,
    horizon=lambda setting: model.block_setting(setting).horizon,
    gives=block_structured,
)
def blocks(policy, setting):
    """Lemma 2."""
    return model.to_blocks(policy, setting)


# Hints for `prove`, in the names of BlockPlayer.step. A size of None means continuous play.
IN_BLOCKS = """
made == result.plays
made == result.plays_by(result.steps - result.idle)
simulation.stopped or simulation.deposits == result.landed
size is None or offset == result.steps % (2 * setting.delay + 1)
size is None or size >= 0 and result.idle >= offset - size
size is None or offset > 0 or result.idle >= setting.delay
size is None or not 0 < offset <= size or result.idle == 0
size is not None or result.idle == 0 and made <= original.total + setting.delay
"""

ENDED = "size is None or simulation.stopped"
NO_WAITING = f"""
made >= original.plays_by(result.steps)
size is None or size == 0 or 17 * size < setting.delay
size is None or made + (size - offset if 0 < offset < size else 0) == simulation.asked
size is None or offset == 0 or simulation.asked - size == original.plays_by(result.steps - offset)
size is None or offset > 0 or simulation.asked == original.plays_by(result.steps)
{ENDED} or offset > 0 or simulation.steps == max(0, result.steps - setting.delay)
{ENDED} or offset == 0 or simulation.steps == result.steps - offset + setting.delay + 1
size is not None or 17 * original.total >= setting.delay
"""


@transformation(
    reward_at_least=1,
    plays_at_most=18,
    takes=block_structured,
    gives=delay_free("1/17"),
    invariant=[IN_BLOCKS, NO_WAITING],
)
def no_waiting(policy, setting):
    """Lemma 3, at c = 1/17."""
    return model.to_delay_free(policy, setting, "1/17")


def kept_blocks(setting):
    """Lemma 4's q at α = 1/8, for a policy with all the blocks that fit in its horizon."""
    count = -(-setting.horizon // (2 * setting.delay + 1))
    classes = (max(0, setting.delay - 1) // 17).bit_length()
    return min(count, classes + (count - classes) // 9)


@transformation(
    reward_at_least=1, plays_at_most=18, takes=block_structured, gives=well_structured(kept_blocks)
)
def compaction(policy, setting):
    """Lemmas 3 and 4, at α = 1/8."""
    return model.compact(policy, setting, "1/8")


@transformation(
    reward_at_least=lambda s: model.rational(s.horizon // 2 - 2 * (2 * s.delay + 1)) / s.horizon,
    plays_at_most=1,
    where=lambda setting: setting.horizon > 4 * (2 * setting.delay + 1),
    takes=well_structured(2),
)
def first_half(policy, setting):
    """Lemma 5, for a policy that has at most two blocks."""
    return model.cut_at_half(policy, setting)


pipeline = chain(blocks, compaction)

BLOCKS = "(result.steps // (2 * setting.delay + 1))"
DOUBLING = f"""
size is None or memory <= 2 * original.total and size <= setting.delay
size is None or offset > 0 or made == memory == 2 * 2**{BLOCKS} - 2
size is None or offset > 0 or result.steps <= result.horizon - setting.horizon
size is None or offset == 0 or size == 2 * 2**{BLOCKS} and memory == 2 * size - 2
size is None or offset == 0 or made + max(0, size - offset) == memory
size is not None or original.total >= setting.delay
size is not None or result.steps - made <= result.horizon - setting.horizon
"""


@transformation(
    reward_at_least=1,
    plays_at_most=2,
    horizon=lambda setting: model.doubling_setting(setting).horizon,
    gives=well_structured(lambda setting: max(setting.delay, 1).bit_length() - 1),
    invariant=[IN_BLOCKS, DOUBLING],
)
def doubling(policy, setting):
    """In place of Lemmas 2 to 4."""
    return model.doubling(policy, setting)
