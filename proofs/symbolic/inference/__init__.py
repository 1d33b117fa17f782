"""Find an invariant, show it and read it back. Nothing here is trusted."""
