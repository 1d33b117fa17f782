"""The one meaning of a run: when feedback lands, how coins fall, and what a policy then earns."""
