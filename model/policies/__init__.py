"""What a policy is: the protocols for one arm and for many, trees, and scripts."""
