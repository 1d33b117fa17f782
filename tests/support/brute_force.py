"""The definitions, computed over whole histories in `Fraction`s with no merging of states.

This is a deliberate second opinion on a run, so it has its own coins and timing of feedback.
"""

from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

from banditproof.model import Action


class _OutOfFlipsError(Exception):
    pass


def _ways_to_step(policy, state, feedback, results=()):
    """Each sequence of coin results in one step, as its chance and the policy's answer."""
    chances = []

    def coin(bias):
        if len(chances) == len(results):
            raise _OutOfFlipsError
        heads = results[len(chances)]
        chances.append(Fraction(str(bias)) if heads else 1 - Fraction(str(bias)))
        return heads

    try:
        answer = policy.step(state, feedback, coin)
    except _OutOfFlipsError:
        if all(chances):
            for result in False, True:
                yield from _ways_to_step(policy, state, feedback, (*results, result))
    else:
        if all(chances):
            yield prod(chances), answer


def runs(policy, arm, horizon):
    """Every run, as its chance and the outcome of the play at each step, drawn when it is made."""

    def extend(weight, state, step, played):
        if step > horizon:
            yield weight, played
            return
        feedback = played.get(step - arm.delay - 1)
        for chance, (action, after) in _ways_to_step(policy, state, feedback):
            if action is Action.STOP:
                yield weight * chance, played
            elif action is Action.WAIT:
                yield from extend(weight * chance, after, step + 1, played)
            else:
                for outcome, odds in arm.draws(tuple(played.values())):
                    longer = {**played, step: outcome}
                    yield from extend(weight * chance * odds, after, step + 1, longer)

    return list(extend(Fraction(1), policy.start, 1, {}))


def reward_and_plays(policy, arm, horizon):
    every_run = runs(policy, arm, horizon)
    assert sum(weight for weight, _ in every_run) == 1
    reward = sum(weight * arm.payment(tuple(played.values())) for weight, played in every_run)
    return reward, sum(weight * len(played) for weight, played in every_run)


def _arrivals(arm, played_before, tape):
    """The tapes that can be known after one more step, given whether the arm was played then."""
    step = len(played_before) - arm.delay - 1
    if step < 0 or not played_before[step]:
        return [(tape, Fraction(1))]
    return [((*tape, outcome), chance) for outcome, chance in arm.draws(tape)]


def best_reward(arms, horizon):
    """The best global policy's reward. At each step it plays any one arm, or none."""
    payment = cache(lambda index, tape, plays: arms[index].expected_payment(tape, plays))

    def value(chosen, tapes):
        if len(chosen) == horizon:
            return sum(payment(i, tape, chosen.count(i)) for i, tape in enumerate(tapes))
        arrivals = [
            _arrivals(arm, [choice == index for choice in chosen], tapes[index])
            for index, arm in enumerate(arms)
        ]
        return sum(
            prod(chance for _, chance in news)
            * max(
                value((*chosen, choice), [tape for tape, _ in news])
                for choice in (None, *range(len(arms)))
            )
            for news in product(*arrivals)
        )

    return value((), [()] * len(arms))


def deterministic_values(arm, horizon):
    """The set of (R, N) over all deterministic policies for one arm."""

    def values(played, tape):
        if len(played) == horizon:
            return {(arm.expected_payment(tape, sum(played)), sum(played))}
        totals = {(0, 0)}
        for known, chance in _arrivals(arm, played, tape):
            options = values((*played, False), known) | values((*played, True), known)
            totals = {
                (reward + chance * more_reward, plays + chance * more_plays)
                for reward, plays in totals
                for more_reward, more_plays in options
            }
        return totals

    return values((), ())
