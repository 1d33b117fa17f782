"""Properties that test the trusted steps, and what else the proofs cannot see, on the running code.

An end bound such as OPT/64 is slack on any case that can be solved, and so survives most bugs.
These properties ask for equalities, against references that share no logic with the model.
"""
