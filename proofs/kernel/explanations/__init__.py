"""What a proof says, why a step fails, and which lemmas do no work. None of it proves anything."""
