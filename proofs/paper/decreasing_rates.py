"""Lemma 1 with its indices repaired, and the half that Theorem 2 takes from it.

Item i has a weight w_i and a reward r_i, its rate times its weight. The rates never rise.
"""

from banditproof.model.rules.arithmetic import Scalar
from banditproof.proofs.kernel import COUNT, INT, REAL, Theorem, Theory
from banditproof.proofs.library.inequalities import Inequalities
from banditproof.proofs.library.sums import summation


class Chain:
    """Both sides of the lemma are multiplied by the room w, so that nothing is divided."""

    def __init__(self, theory: Theory, room: Scalar = None) -> None:
        self.theory, self.algebra = theory, Inequalities(theory)
        self.k, self.i = k, i = theory.variable("k", COUNT), theory.variable("i", INT)
        weight = theory.function("weight", [INT], REAL, example=lambda _: 1)
        rate = self.rate = theory.function("rate", [INT], REAL, example=lambda _: 1)
        self.weight, room = weight, theory.constant("room", REAL) if room is None else room
        self.room, self.weights = room, summation(theory, "weights", weight)
        self.rewards = summation(theory, "rewards", lambda i: rate(i) * weight(i))
        self.squares = summation(theory, "squares", lambda i: rate(i) * weight(i) * weight(i))
        self.left = summation(
            theory, "left", lambda i: rate(i) * weight(i) * (room - self.weights(i))
        )
        self.signs = theory.assume("no weight is negative", weight(i) >= 0)
        falling = theory.assume("the rates never rise", rate(i + 1) <= rate(i))

        rewards, weights, scale = self.rewards(k), self.weights(k), self.algebra.scale
        self.lemma = theory.induct(
            "Lemma 1: the staircase lies above its chord",
            on=k,
            show={
                "the rate so far is at least the next": (weights >= 0)
                & (rewards >= rate(k) * weights),
                "the inequality": 2 * self.left(k)
                >= rewards * weights + self.squares(k) + 2 * rewards * (room - weights),
            },
            step=lambda _, i: [
                self.signs.at(i=i),
                falling.at(i=i),
                scale(self.weights(i) + weight(i), rate(i + 1), rate(i)),
                scale(weight(i), rate(i) * self.weights(i), self.rewards(i)),
            ],
        )

    def half(self, name: str) -> Theorem:
        theory, k, rate, weight = self.theory, self.k, self.rate, self.weight
        earning = self.earning = theory.assume("no rate is negative", rate(self.i) >= 0)
        signs = theory.induct(
            "the sums are not negative",
            on=k,
            show=(self.rewards(k) >= 0) & (self.squares(k) >= 0),
            step=lambda _, i: [
                self.signs.at(i=i),
                earning.at(i=i),
                self.algebra.scale(rate(i), 0, weight(i)),
                self.algebra.scale(weight(i), 0, rate(i) * weight(i)),
            ],
        )
        return theory.prove(
            name,
            given={
                "k is a count": k >= 0,
                "the weights fit in the room": self.weights(k) <= self.room,
            },
            show=2 * self.left(k) >= self.room * self.rewards(k),
            using=[
                self.lemma,
                signs,
                self.algebra.scale(self.rewards(k), self.weights(k), self.room),
            ],
        )


def lemma_1(theory: Theory) -> list[Theorem]:
    return [Chain(theory).lemma]
