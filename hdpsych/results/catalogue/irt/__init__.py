"""The graded response model, and the banks, short forms and adaptive tests built on it."""
