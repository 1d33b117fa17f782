"""The two forms of outstanding plays agree with each other, and with t + δ + 1."""

from itertools import product

import pytest

from banditproof.model.execution.timing import InFlight, advance, after_delays, landed_by, lands


@pytest.mark.parametrize("delay", range(3))
def test_each_form_lands_a_play_after_its_delay_and_one_more_step(delay):
    for run in product((False, True), repeat=6):
        plays = [step for step, played in enumerate(run, 1) if played]
        pending, in_flight, landed = (), InFlight(after_delays([delay])), 0
        for step in range(1, 11):
            due = step - delay - 1 in plays
            landed += due
            assert (lands(pending, step), landed_by(plays, step, delay)) == (due, landed)
            assert list(in_flight.due(step)) == list(in_flight.land(step)) == [0] * due
            assert not in_flight.due(step)
            pending = advance(pending, step, step in plays, delay)
            if step in plays:
                in_flight.add(step, 0)
        assert pending == ()


def test_plays_of_two_arms_can_land_at_one_step():
    in_flight = InFlight(after_delays([0, 2]))
    in_flight.add(1, 1)
    in_flight.add(3, 0)
    assert [list(in_flight.land(step)) for step in (2, 3, 4, 5)] == [[], [], [1, 0], []]
