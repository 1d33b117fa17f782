from fractions import Fraction
from itertools import count
from random import Random

import pytest
from sample_policies import Stateless

from banditproof.model import Action, InputError, LimitError, PolicyError
from banditproof.model.execution import coins


def ways(decide):
    return [(way.chance, way.action) for way in coins.choices(Stateless(decide), None, None)]


def test_both_results_of_every_coin_are_followed():
    def decide(feedback, coin):
        if coin("1/3"):
            return Action.PLAY if coin(Fraction(1, 4)) else Action.WAIT
        return Action.STOP if coin("0.1") else Action.PLAY

    assert ways(decide) == [
        (Fraction(1, 12), Action.PLAY),
        (Fraction(1, 4), Action.WAIT),
        (Fraction(1, 15), Action.STOP),
        (Fraction(3, 5), Action.PLAY),
    ]


def test_a_result_that_cannot_happen_is_not_followed():
    assert ways(lambda _, coin: Action.WAIT if coin(0) or not coin(1) else Action.PLAY) == [
        (1, Action.PLAY)
    ]


@pytest.mark.parametrize(("bias", "complaint"), [(0.5, "float"), (2, "between 0 and 1")])
def test_a_bias_must_be_an_exact_probability(bias, complaint):
    with pytest.raises(InputError, match=f"a coin's probability .*{complaint}"):
        ways(lambda _, coin: Action.PLAY if coin(bias) else Action.WAIT)


def test_a_step_that_changes_its_coins_is_refused():
    calls = count(2)
    with pytest.raises(PolicyError, match="not pure"):
        ways(lambda _, coin: Action.PLAY if coin(Fraction(1, next(calls))) else Action.WAIT)


@pytest.mark.parametrize("ending", [True, False])
def test_flipping_until_one_side_shows_is_past_the_limit(monkeypatch, ending):
    def decide(feedback, coin):
        while coin("1/2") != ending:
            pass
        return Action.PLAY

    monkeypatch.setattr(coins, "MAX_FLIPS", 20)
    with pytest.raises(LimitError, match="limit of 20 coins in one step"):
        ways(decide)


def test_the_limit_on_coin_results_is_exact(monkeypatch):
    def decide(feedback, coin):
        return Action.PLAY if sum(coin("1/2") for _ in range(3)) else Action.WAIT

    monkeypatch.setattr(coins, "MAX_CHOICES", 8)
    assert len(ways(decide)) == 8
    monkeypatch.setattr(coins, "MAX_CHOICES", 7)
    with pytest.raises(LimitError, match="limit of 7 coin results"):
        ways(decide)


def test_the_limit_on_coins_is_exact_and_is_the_one_in_the_manual():
    def flipping(coins_flipped):
        policy = Stateless(
            lambda _, coin: all(coin("1/2") for _ in range(coins_flipped)) and Action.PLAY
        )
        return next(coins.choices(policy, None, None))

    assert (len(flipping(1_000).flips), coins.MAX_CHOICES) == (1_000, 100_000)
    with pytest.raises(LimitError, match="limit of 1,000 coins"):
        flipping(1_001)


def test_a_step_with_no_coin_has_an_exact_chance():
    ((chance, _),) = ways(lambda *_: Action.PLAY)
    assert chance / 3 == Fraction(1, 3)


def test_a_tossed_coin_falls_as_it_is_told_and_records_only_real_flips():
    coin = coins.TossedCoin(coins.falling([False, True], then=False))
    assert [coin(chance) for chance in ("1/2", 1, "1/3", 0, "1/2")] == [False, True, True] + [
        False
    ] * 2
    assert coin.falls == (False, True, False)
    assert coins.falling([])() is True


def test_a_seeded_coin_draws_a_number_below_the_denominator():
    coin, random = coins.seeded_coin(Random(5)), Random(5)
    assert [coin("2/7") for _ in range(60)] == [random.randrange(7) < 2 for _ in range(60)]


def test_a_certain_flip_of_a_seeded_coin_draws_nothing():
    coin = coins.seeded_coin(random := Random(5))
    assert (coin(0), coin(1), random.getstate()) == (False, True, Random(5).getstate())


def test_a_global_policy_is_named_when_its_state_cannot_be_hashed():
    class Listing:
        def step(self, state, landed, coin):
            return 0, []

    with pytest.raises(PolicyError, match="of Listing is not hashable"):
        list(coins.global_choices(Listing(), 1, None, {}))
