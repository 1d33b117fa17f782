"""The search for faults that first show at a large size, or after a long pattern of outcomes."""
