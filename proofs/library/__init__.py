"""Lemmas that are about no bandit: sums, inequalities and finite probability."""
