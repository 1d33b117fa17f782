"""Global policies, which pick an arm at each step: the paper's, a practical one, and runners."""
