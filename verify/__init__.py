"""What users run: the claim catalogue, searches, witnesses and the command line."""
