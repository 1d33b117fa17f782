"""Instances and policies as files. Reading and writing text happens only here."""
