"""Differences between known groups."""
