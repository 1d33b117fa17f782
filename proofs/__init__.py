"""Machine-checked proofs for every size. Each file states and proves one of the paper's results.

A proof is a function that takes an empty `Theory` and returns its main theorems.
"""
