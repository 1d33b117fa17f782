"""Random programs in the Python of docs/python.md, on which the interpreter meets CPython.

`expressions` and `statements` hold the grammar, `programs` draws from it, and `comparison` runs.
"""
