"""The steps that join a formal statement to the informal one. No solver has checked them.

The suite's property tests run the real code against each claim, and so test these steps.
"""

SAME_SUMS = "A prior's `branches` adds up its step rules as the proof's sums do."

NESTING = (
    "Each component of a mixture is a Dirichlet prior, a known distribution or a smaller mixture, "
    "and so meets the mixture's premise."
)

POLICY_TREES = (
    "A policy on an arm unfolds into a finite tree, whose branches are coins and outcomes and "
    "whose values are the expected payment of the next play."
)

SAME_MACHINE = "The transformation strings its step rules together as the proof's machine does."

ONE_TAPE = (
    "A policy fed from a first-in, first-out bank acts as it would alone on the same tape. So a "
    "bound on plays for every tape is a bound on N, and making at least its plays earns at least R."
)

ENOUGH_ROUNDS = "`size_class` stops after as many rounds as the size has bits, which is enough."

INDEPENDENT_ARMS = (
    "Arms are independent, so within a global policy each arm moves by its own chain, and a play "
    "earns that chain's expected payment."
)

SHARED_COLUMNS = "Identical arms share columns in the LP that is built: they stand for the average."

SAME_COINS = "The policy that is read back flips the proof's two coins, in that order."

FORWARD_EQUATIONS = (
    "The chance that a policy reaches each place solves the chain's forward equations, and its R "
    "and N are the sums over places."
)

ROUNDING_IN_TURN = (
    "A policy that starts after s plays is cut to T − s, and so keeps 1 − s/T of its reward by "
    "Theorem 1. Arms are independent, so s may be replaced by its mean."
)

INDEPENDENT_PAYMENTS = (
    "The bills are independent, so the mean of that product is the product of the means."
)
