"""Counterexamples to contracts and to claims: their files, their replay, and how they are shown."""
