"""A transformation as a transition system, and what an invariant of it must satisfy."""
