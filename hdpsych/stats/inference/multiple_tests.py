"""Allowing for many tests or intervals. statsmodels' ``multipletests`` would add over a second of imports to a run."""

import numpy as np
from scipy.special import ndtri

from hdpsych.stats.inference.intervals import TAILS, Z
from hdpsych.stats.types import Floats


def adjusted(p_values: Floats, method: str) -> Floats:
    """For the m tests that could be made: NaN stays NaN. R: ``p.adjust``.

    ``method`` multiplies the i-th smallest p by m (bonferroni), by m − i + 1 (holm) or by m / i (fdr), and then keeps
    the values in order and at most 1.
    """
    tested = np.flatnonzero(~np.isnan(p_values))
    ascending = tested[np.argsort(p_values[tested])]
    ordered = p_values[ascending]
    count = len(ordered)
    ranks = np.arange(1, count + 1)
    if method == "holm":
        raised = np.maximum.accumulate(ordered * (count + 1 - ranks))
    elif method == "fdr":
        raised = np.minimum.accumulate((ordered * count / ranks)[::-1])[::-1]
    else:
        raised = ordered * count
    result = np.full(len(p_values), np.nan)
    result[ascending] = np.minimum(raised, 1)
    return result


def holm(p_values: Floats) -> Floats:
    """Holm's (1979) adjustment."""
    return adjusted(p_values, "holm")


def widening(comparisons: int) -> float:
    """How much longer the arm of a 95% interval must be to hold for the worst of so many estimates (Bonferroni)."""
    return float(-ndtri(TAILS[0] / comparisons) / Z)
