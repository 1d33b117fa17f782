"""Planners: the best global policy, and LP1 with its policies."""
