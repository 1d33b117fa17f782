"""Small policies for tests, written against the bare protocol."""

from dataclasses import dataclass
from hashlib import sha256

from hypothesis import strategies as st

from banditproof.model import Action

_LETTERS = {"P": Action.PLAY, ".": Action.WAIT, "S": Action.STOP}


def spelled(trace):
    """A trace's actions in the letters of `Script`."""
    letters = {action: letter for letter, action in _LETTERS.items()}
    return "".join(letters[action] for action in trace.actions)


@dataclass(frozen=True)
class Script:
    """Play at each "P" and wait at each ".", whatever the feedback. Stop when the text ends."""

    text: str
    start = 0

    def step(self, state, feedback, coin):
        return _LETTERS[self.text[state : state + 1] or "S"], state + 1


def blocks_of(sizes, delay):
    """The block-structured script that opens its blocks with these numbers of plays."""
    return Script("".join(("P" * size).ljust(2 * delay + 1, ".") for size in sizes))


@dataclass(frozen=True)
class Stateless:
    """Do what a function of the feedback and the coin says."""

    decide: object
    start = None

    def step(self, state, feedback, coin):
        return self.decide(feedback, coin), state


ALWAYS = Stateless(lambda feedback, coin: Action.PLAY)
UNTIL_FAILURE = Stateless(lambda feedback, coin: Action.STOP if feedback == 0 else Action.PLAY)
HALF_THE_TIME = Stateless(lambda feedback, coin: Action.PLAY if coin("1/2") else Action.WAIT)


class Spy:
    """Another policy, with a log of the feedback that it is given. For single runs only."""

    def __init__(self, policy):
        self.policy, self.start, self.seen = policy, policy.start, []

    def step(self, state, feedback, coin):
        self.seen.append(feedback)
        return self.policy.step(state, feedback, coin)


@dataclass(frozen=True)
class Scrambled:
    """An arbitrary machine: a hash of its state, feedback and coins picks its move.

    With few states its runs merge often, and with many it acts on its whole history.
    """

    seed: int
    states: int = 2**32
    randomised: bool = False
    start = 0

    def step(self, state, feedback, coin):
        noise = self._hash(state, feedback)
        for bias in ("1/3", "3/4") if self.randomised else ():
            if noise % 3:
                break
            noise = self._hash(noise, coin(bias))
        letter = "PPPPPPPPPPP....S"[noise // 3 % 16]
        return _LETTERS[letter], noise // 48 % self.states

    def _hash(self, first, second):
        return int.from_bytes(sha256(f"{self.seed} {first} {second}".encode()).digest()[:8])


def scrambled_policies(randomised=None):
    return st.builds(
        Scrambled,
        seed=st.integers(0, 10**6),
        states=st.sampled_from([2**32, 3]),
        randomised=st.booleans() if randomised is None else st.just(randomised),
    )
