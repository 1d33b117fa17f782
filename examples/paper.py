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


@transformation(
    reward_at_least=1, plays_at_most=18, takes=block_structured, gives=delay_free("1/17")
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


@transformation(
    reward_at_least=1,
    plays_at_most=2,
    horizon=lambda setting: model.doubling_setting(setting).horizon,
    gives=well_structured(lambda setting: max(setting.delay, 1).bit_length() - 1),
)
def doubling(policy, setting):
    """In place of Lemmas 2 to 4."""
    return model.doubling(policy, setting)
