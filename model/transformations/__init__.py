"""The paper's transformations. Each returns a policy that runs under true delay."""
