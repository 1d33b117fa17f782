"""Single-arm policies: the protocol, explicit trees, and ways to run and evaluate them."""
