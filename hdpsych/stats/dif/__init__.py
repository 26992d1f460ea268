"""Differential item functioning by ordinal logistic regression (Choi, Gibbons and Crane 2011)."""
