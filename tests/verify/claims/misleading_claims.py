"""Claims whose words say more than their formulas, for `verify` to see through."""

from banditproof.proofs.kernel import COUNT, INT, REAL, implies
from banditproof.proofs.kernel.theory import Fact
from banditproof.verify import Claim


def pinned(theory):
    n = theory.variable("n", COUNT)
    return [theory.prove("n·n = 2n", given={"n is a count": n == 2}, show=n * n == 2 * n)]


def hidden_premise(theory):
    x = theory.variable("x", REAL)
    return [theory.prove("absurd", show=implies((x > 1) & (x < 0), x == x + 1))]


def joint(theory):
    c = theory.constant("c", REAL)
    return [
        theory.prove("above", show=c > 0, using=[theory.assume("c is positive", c > 0)]),
        theory.prove("below", show=c < 0, using=[theory.assume("c is negative", c < 0)]),
    ]


def by_zero(theory):
    r, n = theory.variables("r n", REAL)
    premises = {"no reward": r == 0, "a rate of 1": r / n == 1}
    return [theory.prove("absurd", given=premises, show=n == r)]


def assumed(theory):
    got, best = theory.constant("got", REAL), theory.constant("OPT", REAL)
    cited = [theory.prove("Lemma 6", show=got * got >= 0), theory.assume("by Lemma 6", got >= best)]
    return [theory.prove("optimal", show=got >= best, using=cited)]


def uncalled(theory):
    f, g = (theory.function(name, [INT], INT) for name in "fg")
    return [theory.induct("they differ", on=theory.variable("n", COUNT), show=f != g)]


def forged(theory):
    x = theory.variable("x", REAL)
    lemma, goal = theory.prove("trivial", show=x == x), x == x + 1
    return [theory.prove("x = x + 1", show=goal, using=[Fact(goal.expr, lemma)])]


CLAIMS = [
    Claim(proof.__name__, "It holds in general.", proof)
    for proof in (pinned, hidden_premise, joint, by_zero, assumed, uncalled, forged)
]
