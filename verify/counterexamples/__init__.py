"""A counterexample to a contract: confirming it, showing it, and keeping it in a file."""
