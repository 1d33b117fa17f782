"""One policy under every prior: its play weights, and the gap that they leave to a bound."""
