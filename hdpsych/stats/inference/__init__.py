"""Intervals, tests, resampling and pooling, for every estimator."""
