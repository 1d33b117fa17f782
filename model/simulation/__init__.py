"""Seeded runs of global policies: one step at a time, or many runs at once in numpy."""
