"""The optimum and its policy, by dynamic programming over the joint states of all the arms."""
