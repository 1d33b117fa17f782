"""Single runs at sizes that no enumeration reaches. These only look for counterexamples."""
