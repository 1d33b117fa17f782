"""Spread independent parts of a long job over processes or a Dask cluster, and resume it.

A shard can only report that its part passes. If it finds anything, fails or is lost, that part is
done again by the code that a single process runs. So no verdict or witness depends on the workers.
"""
