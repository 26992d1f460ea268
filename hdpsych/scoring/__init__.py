"""From columns of answers to scale scores and derived variables."""
