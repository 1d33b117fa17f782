"""The steps that join a formal statement to the informal one. No solver has checked them.

The suite's property tests run the real code against each claim, and so test these steps.
"""

LP1_PLACES = (
    "The LP1 that is built is the proof's: each place has the chances and the expected payment of "
    "the arm's posterior, at the outcomes that have landed."
)

ROUNDING_IN_TURN = (
    "`rounding` runs the policies one after another, by falling R/N, and each makes the plays that "
    "it would alone until T are used up."
)

PATHS_ARE_A_POINT = (
    "A path of blocks and continuous play decides only on outcomes that its place in LP2 has seen. "
    "So the chances of the paths' moves meet LP2's flow rows, with the same reward and charge."
)

LP2_PATHS = (
    "The policy of a point of LP2 takes each path with the point's chance, and in continuous play "
    "makes one decision for each outcome that lands, as the proof's machine does."
)

LOCAL_CLOCKS = (
    "Combine's local clocks are the proof's: the first arm that wants a step gets it, and on its "
    "local clock an arm acts as it would alone."
)

SEPARATE_TYPES = (
    "Within one type, a policy for a market is a randomised policy for that type's arms. The runs "
    "of Combine for two types share no arm and no coin."
)

INTERPRETER = (
    "The interpreter gives the code the meaning that Python does. It was compared with real runs."
)

MESSAGES_ARE_HARMLESS = (
    "No number in a message has over 300 digits. The standard streams, and the handlers and "
    "other hooks of `logging`, do not raise, and change nothing that the code reads."
)

COUNTS_STAND_FOR_POLICIES = (
    "On one tape, with its coins fixed, any input policy is a count of plays by each step and a "
    "step at which it stops."
)

COUNTS_OF_EACH_ARM = (
    "On one tape for each arm, with its coins fixed, any global policy is a count of each arm's "
    "plays by each step."
)

TAPES_TO_EXPECTATIONS = (
    "Theorem 1 turns a bound on plays for every tape into the bounds on R and N."
)

SHORTFALLS_TO_EXPECTATIONS = (
    "As in Theorem 1, bounds on each arm's plays for all tapes give the bounds on R and N: at any "
    "delay, a play that is missing costs at most the largest payment."
)

COINS_IN_ADVANCE = (
    "The result's own coins can be drawn in advance, and the bounds averaged over them."
)

SHAPES_AS_COUNTS = "The conditions on counts of plays say what the built-in shapes do."

LINKS_MULTIPLY = "What is proved of each link of a chain gives the product of their factors."

SLACKS_ADD = "Each link's slack counts in the chain's, times the factors of the later links."
