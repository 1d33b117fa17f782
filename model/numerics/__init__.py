"""Exact decisions about real numbers: the sign of a polynomial, and inequalities by intervals."""
