"""Infit, outfit and person separation (Wright & Masters 1982), at the ML estimates and so without extreme sums.

R: ``eRm::itemfit`` and ``eRm::SepRel``.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import nan

import numpy as np

from hdpsych.stats.categories import row_blocks
from hdpsych.stats.inference.intervals import Estimate, Z
from hdpsych.stats.rasch.model import moments
from hdpsych.stats.rasch.persons import Persons
from hdpsych.stats.types import Floats, Ints


def mean_squares(thresholds: Floats, codes: Ints, logits: Floats) -> tuple[Floats, Floats]:
    """Each item's infit and outfit. ``logits`` is NaN for the rows that are left out."""
    codes, logits = codes[np.isfinite(logits)], logits[np.isfinite(logits)]
    squares, variances, standardized = np.zeros((3, len(thresholds)))
    for block in row_blocks(len(codes), 8 * thresholds.size):
        distinct, of_row = np.unique(logits[block], return_inverse=True)
        expected = moments(thresholds, distinct)
        answered, variance = codes[block] >= 0, expected.variance[of_row]
        squared = answered * (codes[block] - expected.mean[of_row]) ** 2
        squares += squared.sum(axis=0)
        variances += (answered * variance).sum(axis=0)
        standardized += (squared / variance).sum(axis=0)
    return squares / variances, standardized / (codes >= 0).sum(axis=0)


@dataclass(frozen=True)
class Separation:
    """The reliability is negative if the estimates vary less than their errors alone would make them."""

    reliability: Estimate
    index: float
    strata: float


def separation(estimates: Persons, people: Ints) -> Separation:
    """The interval is by the delta method on log(1 − reliability), over people, with the thresholds taken as known."""
    has_estimate = np.isfinite(estimates.logit)
    logits, error_variances = estimates.logit[has_estimate], estimates.se[has_estimate] ** 2
    if len(logits) < 2 or np.ptp(logits) < 1e-6:
        return Separation(Estimate(nan), nan, nan)
    error_share = error_variances.mean() / logits.var(ddof=1)
    influence = error_variances / error_variances.mean() - (logits - logits.mean()) ** 2 / logits.var()
    _, person = np.unique(people[has_estimate], return_inverse=True)
    se = np.linalg.norm(np.bincount(person, influence)) / len(logits)
    lower, upper = 1 - error_share * np.exp([Z * se, -Z * se])
    index = float(np.sqrt(max(1 / error_share - 1, 0)))
    return Separation(Estimate(1 - error_share, lower, upper), index, (4 * index + 1) / 3)
