"""Machine-checked proofs for every size. `paper` has a file for each of the paper's results.

A proof is a function that takes an empty `Theory` and returns its main theorems.
"""
