"""Confirmatory factor analysis: the model, its two estimators, and what is computed from a fit."""
