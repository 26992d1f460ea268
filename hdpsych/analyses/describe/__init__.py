"""Who answered, how they scored, and what is missing."""
