"""Samejima's graded response model: calibration, scores, and checks of fit."""
