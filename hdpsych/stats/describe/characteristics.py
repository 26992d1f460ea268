"""Tests of whether independent groups differ in a characteristic, as in a paper's first table."""

from collections.abc import Sequence
from math import nan

import numpy as np

from hdpsych.stats.inference.intervals import chi2_p
from hdpsych.stats.noise import NOISE
from hdpsych.stats.summary import observed
from hdpsych.stats.types import Floats, Ints
from hdpsych.stats.validity.correlation import ranked

_TABLES_AT_ONCE = 1000


def kruskal_wallis_p(samples: Sequence[Floats]) -> float:
    """Kruskal and Wallis's (1952) H = (n − 1) · SSbetween / SStotal of the mid-ranks, which allows for ties.

    NaN values and empty samples are ignored. It needs two samples, one with several values, and some variation.

    R: ``kruskal.test(y, g)``.
    """
    groups = [values for values in map(observed, samples) if values.size]
    sizes = np.array([values.size for values in groups])
    if len(groups) < 2 or sizes.max() < 2:
        return nan
    mid_ranks = ranked(np.concatenate(groups)[:, None]).ravel()
    centred = mid_ranks - (mid_ranks.size + 1) / 2
    if not centred.any():
        return nan
    sums = np.bincount(np.repeat(np.arange(len(groups)), sizes), weights=centred)
    h = (mid_ranks.size - 1) * (sums**2 / sizes).sum() / (centred**2).sum()
    return float(chi2_p(h, len(groups) - 1))


def fisher_p(counts: Ints) -> float:
    """Two-sided, for a table of 2 × 2. R: ``fisher.test(counts)``."""
    from scipy.stats import fisher_exact

    return float(fisher_exact(counts).pvalue)


def monte_carlo_p(counts: Ints, draws: int, rng: np.random.Generator) -> float:
    """The share of random tables with the same margins, and this one, whose Pearson χ² is at least this one's.

    No row or column may be empty. R: ``chisq.test(counts, simulate.p.value = TRUE, B = draws)``.
    """
    from scipy.stats import random_table

    tables = random_table(counts.sum(axis=1), counts.sum(axis=0))
    expected = tables.mean()
    chisq = ((counts - expected) ** 2 / expected).sum()
    as_large = 0
    for done in range(0, draws, _TABLES_AT_ONCE):
        drawn = tables.rvs(size=min(_TABLES_AT_ONCE, draws - done), random_state=rng)
        as_large += int((((drawn - expected) ** 2 / expected).sum(axis=(1, 2)) >= chisq * (1 - NOISE)).sum())
    return (as_large + 1) / (draws + 1)
