"""Estimating any factor model that a parameter table describes, in one group or several."""
