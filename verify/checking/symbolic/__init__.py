"""Proofs of contracts, and the leads that come from a proof that fails."""
