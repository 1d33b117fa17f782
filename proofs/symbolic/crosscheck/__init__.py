"""Run each edge of a proof in Python itself, and compare that with what the interpreter read."""
