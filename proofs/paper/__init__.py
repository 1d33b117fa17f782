"""One module for each of the paper's statements, and for the lemmas that they share."""
