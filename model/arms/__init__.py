"""Arms: priors as posterior DAGs, with a delay, a bid and a budget."""
