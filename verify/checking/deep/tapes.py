"""Tapes that hold many long patterns of outcomes."""

from collections.abc import Iterator, Sequence
from itertools import chain, product
from random import Random

from banditproof.model.exact import ONE, Exact

Tape = tuple[Exact, ...]


def de_bruijn(outcomes: Sequence[Exact], length: int) -> Tape:
    """A tape in which every pattern of this length occurs."""
    words = (word for word in _lyndon_words(len(outcomes), length) if length % len(word) == 0)
    ring = [outcomes[letter] for word in words for letter in word]
    return (*ring, *ring[: length - 1])


def _lyndon_words(letters: int, longest: int) -> Iterator[list[int]]:
    """One rotation of each word that repeats no shorter one, in order. Duval's algorithm."""
    word = [0]
    while word:
        yield word
        word = (word * (longest // len(word) + 1))[:longest]
        while word and word[-1] == letters - 1:
            word.pop()
        if word:
            word[-1] += 1


def streaks(*lengths: int, first: int = 1) -> Tape:
    """Wins and losses in turn, in streaks of these lengths."""
    return tuple(chain.from_iterable([(first + k) % 2] * n for k, n in enumerate(lengths)))


def patterned(any_outcomes: bool, seed: int) -> Iterator[tuple[Tape, int, int]]:
    """Each tape, with a delay and the gap between plays. Short tapes are first."""
    for length, first in product((16, 128, 1024), (1, 0)):
        yield streaks(length, length, length, first=first), 0, 1
    yield de_bruijn((1, 0), 12), 0, 1
    yield tuple(o for word in _lyndon_words(2, 6) for o in word * (240 // len(word))), 0, 1
    for first in 1, 0:
        yield streaks(*(n for j in range(1, 49) for n in (64, j)), 64, first=first), 0, 1
    for delay, gap in (1, 1), (2, 1), (7, 1), (0, 2), (3, 5):
        yield (*de_bruijn((1, 0), 9), *streaks(100, 100, 100)), delay, gap
    if any_outcomes:
        four: Tape = 1, 0, 2, ONE / 2
        yield de_bruijn(four, 5), 0, 1
        yield tuple(outcome for outcome in de_bruijn(four, 2) for _ in range(128)), 0, 1
    yield (1, 0) * 4096, 0, 1
    yield streaks(*chain.from_iterable(product(range(1, 21), repeat=2))), 0, 1
    yield streaks(*(n for length in (4, 6, 10, 16, 32, 64) for n in [length] * 40)), 0, 1
    random = Random(seed)
    yield tuple(int(random.randrange(8) < k) for k in (7, 1, 6, 2, 4) for _ in range(1000)), 0, 1
    yield streaks(16_000, 16_000, 16_000), 0, 1
    yield de_bruijn((1, 0), 16), 0, 1
