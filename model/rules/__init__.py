"""Step rules: the arithmetic on which the paper's statements turn, written once.

The model runs these functions on integers and rationals, and the proofs run the same functions on
Z3 terms, so breaking a rule breaks its proof. A rule therefore never branches on a value: it uses
`ite`, `&`, `|` and the other helpers of `arithmetic`.
"""
