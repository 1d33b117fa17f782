from functools import reduce

from sample_policies import ALWAYS, UNTIL_FAILURE, Script, Spy, Stateless

from banditproof.model import Action, Setting
from banditproof.model.transformations.virtual_clock import Simulation, VirtualClock

NO_COIN = None


def banked(simulation, *outcomes):
    return reduce(Simulation.deposit, outcomes, simulation)


def test_the_clock_halts_before_a_step_whose_outcome_is_missing():
    clock = VirtualClock(ALWAYS, Setting(10, 2))
    starved = clock.run(clock.start, NO_COIN)
    assert (starved.steps, starved.asked, starved.starved) == (3, 3, True)
    assert clock.run(banked(starved, None), NO_COIN) == starved
    assert clock.run(banked(starved, 0, 1), NO_COIN).steps == 5


def test_outcomes_banked_early_are_shown_in_order_and_on_time():
    spy = Spy(Script("P.PP...."))
    clock = VirtualClock(spy, Setting(8, 2))
    simulation = clock.run(banked(clock.start, 7, 0, 9, 5), NO_COIN, 7)
    assert spy.seen == [None, None, None, 7, None, 0, 9]
    assert (simulation.steps, simulation.asked, simulation.bank) == (7, 3, (5,))


def test_the_inner_policy_is_not_stepped_past_its_horizon():
    spy = Spy(ALWAYS)
    clock = VirtualClock(spy, Setting(3, 5))
    simulation = clock.run(clock.start, NO_COIN, 100)
    assert (simulation.stopped, simulation.asked, len(spy.seen)) == (True, 3, 3)
    assert VirtualClock(spy, Setting(0)).start.stopped


def test_runs_that_stop_alike_are_equal_whatever_is_left_in_the_bank():
    clock = VirtualClock(UNTIL_FAILURE, Setting(10))
    first, second = (clock.run(banked(clock.start, 1, 0, last), NO_COIN) for last in (0, 1))
    assert (first.stopped, first.starved, first.asked) == (True, False, 2)
    assert len({first, second, banked(first, 1), clock.run(first, NO_COIN)}) == 1


def test_the_inner_policy_flips_the_outer_coin_once_for_each_step():
    results = iter([True, False, True, True])
    policy = Stateless(lambda _, coin: Action.PLAY if coin("1/2") else Action.WAIT)
    clock = VirtualClock(policy, Setting(3, 5))
    assert clock.run(clock.start, lambda bias: next(results)).asked == 2
    assert list(results) == [True]
