"""The search beyond the enumeration: single runs, from a few steps to 100,000.

The `stages` only yield runs. The `driver` has the `fitter` move each one inside the contract's
premises, and then makes it. A run that fails is a lead, which the `follower` judges in expectation.
The `shrinker` makes leads and counterexamples smaller.
"""
