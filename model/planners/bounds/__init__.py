"""Upper bounds on the optimum that stay cheap as delays and horizons grow."""
