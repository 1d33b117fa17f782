"""Integer terms and formulas, the facts that are known of them, and their SMT-LIB text."""
