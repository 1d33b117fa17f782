"""Judge the answers of numeric code against exact ones, and hunt for cases that it gets wrong."""
