"""Flat LPs, which are written out with a column for each move: LP1, LP2 and their solvers."""
