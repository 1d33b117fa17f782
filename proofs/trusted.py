"""The steps that join a formal statement to the informal one. No solver has checked them.

The suite's property tests run the real code against each claim, and so test these steps.
"""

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

LP1_PLACES = (
    "Each place of the LP1 that is built has the chances and the expected payment of the arm's "
    "posterior, at the outcomes that have landed."
)

SHARED_COLUMNS = "Identical arms share columns in the LP that is built: they stand for the average."

SAME_COINS = "The policy that is read back flips the proof's two coins, in that order."

FORWARD_EQUATIONS = (
    "The chance that a policy reaches each place solves the chain's forward equations, and its R "
    "and N are the sums over places."
)

ROUNDING_IN_TURN = (
    "In the rounding, a policy that starts after s plays is cut to T − s. Arms are independent, so "
    "its own tree does not depend on s, and s averages the N of the policies before it."
)

READ_BACK = (
    "The single-arm policies in the chain are those that `lp.readback` gives for a point of LP1, "
    "which `lp.occupation` shows to be feasible."
)

HAS_A_THETA = (
    "Each arm's outcomes are i.i.d. given a θ, so by `martingale.budget` the values in its tree "
    "form a supermartingale."
)

TREES_AND_TAPES = "A policy's tree and its runs on tapes describe the same plays."

PATHS_ARE_A_POINT = (
    "A path of blocks and continuous play decides only on outcomes that its place in LP2 has seen. "
    "So the chances of the paths' moves meet LP2's flow rows, with the same reward and charge."
)

LP2_PATHS = (
    "The policy of a point of LP2 takes each path with the point's chance, and in continuous play "
    "makes one decision for each outcome that lands, as the proof's machine does."
)

FEW_BLOCKS = (
    "Compaction is given the blocks of `compaction.blocks`, and each block that it keeps takes "
    "2δ+1 steps."
)

LOCAL_CLOCKS = (
    "Combine's local clocks are the proof's, taken at the worst of an arm's own runs. On its local "
    "clock an arm acts as it would alone."
)

INDEPENDENT_TURNS = (
    "An arm's coin for taking part, its own outcomes, and what the arms ahead of it do, are "
    "independent."
)

EVERY_CASE = "What is proved for an arbitrary arm or type is restated as a premise about each."

SEPARATE_TYPES = (
    "Within one type, a policy for a market is a randomised policy for that type's arms. The runs "
    "of Combine for two types share no arm and no coin."
)

PATH_OF_FAILURES = (
    "In the tight example a policy is summed up by its path of failures, with a fresh arm at hand "
    "at every step, and LP1 has the point that the premise describes."
)

INTERPRETER = (
    "The interpreter gives the code the meaning that Python does. It was compared with real runs."
)

COUNTS_STAND_FOR_POLICIES = (
    "On one tape, with its coins fixed, any input policy is a count of plays by each step and a "
    "step at which it stops."
)

TAPES_TO_EXPECTATIONS = (
    "Theorem 1 turns a bound on plays for every tape into the bounds on R and N."
)

COINS_IN_ADVANCE = (
    "The result's own coins can be drawn in advance, and the bounds averaged over them."
)

SHAPES_AS_COUNTS = "The conditions on counts of plays say what the built-in shapes do."

LINKS_MULTIPLY = "What is proved of each link of a chain gives the product of their factors."
