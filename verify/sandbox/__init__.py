"""Run users' code so that any fault in it becomes a message, and never a pass or a hang.

This guards against mistakes. It is no defence against code that means harm.
"""
