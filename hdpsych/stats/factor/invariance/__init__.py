"""Measurement invariance: the model of each step, the tests between them, and the size of what differs."""
