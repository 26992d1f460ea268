"""Verdicts on the evidence, judged from facts alone by rules that are kept as data."""
