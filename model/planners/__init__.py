"""Planners: the optimum, LP1, LP2 and the window bound."""
