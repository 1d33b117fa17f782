"""Judge an LP solver, or an answer that it gave, against the exact solution."""
