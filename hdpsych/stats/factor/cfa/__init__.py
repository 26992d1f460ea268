"""The confirmatory model of one group: its standardized solution, and what follows from that."""
