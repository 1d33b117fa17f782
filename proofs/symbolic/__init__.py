"""Prove a contract for every horizon and delay, from the source of its transformation.

`python` interprets the code on the terms of `logic`. `system` turns what it finds into edges
between locations, and those into obligations. These three are trusted. `inference` only proposes
an invariant, which counts once a solver has discharged its obligations.
"""
