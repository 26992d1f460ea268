"""Correlations with other measures."""
