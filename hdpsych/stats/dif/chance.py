"""What chance does to the tests of DIF: the range of an effect's true size, and cut-offs from answers without DIF."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np
from scipy.special import chdtr, chndtrinc, ndtri

from hdpsych.stats.dif.comparison import P_VALUES, compare, merge_sparse, without_extremes
from hdpsych.stats.dif.ordinal import Outcomes
from hdpsych.stats.dif.purification import SCORING, regression_start
from hdpsych.stats.inference.intervals import TAILS
from hdpsych.stats.irt.calibration import Calibration, calibrate
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.types import Bools, Floats, Ints

LOWER_TAIL = TAILS[0]
UPPER_TAIL = 0.05
"""The upper end is that of an equivalence test at the 5% level, which is one-sided."""

_LARGEST_EXACT = 10_000
"""Above this χ² its root is normal for all purposes, and the exact search is slow."""

_TOLERANCE = 2e-3
"""Parameters within a twentieth of their standard errors move a cut-off far less than the draws do."""

_FEWEST_ITEMS = 3
"""A simulated sample in which fewer items vary cannot be calibrated, and is skipped."""

_SORTING_DECIMALS = 6
"""Scores that differ only by rounding error sort as equal."""


def noncentrality(chi_square: float, df: float, share_below: float) -> float:
    """The λ at which this share of noncentral χ² lies below the one observed, or 0 if even λ = 0 gives less."""
    if chdtr(df, chi_square) <= share_below:
        return 0.0
    if chi_square > _LARGEST_EXACT:
        return float((np.sqrt(chi_square - df + 1) - ndtri(share_below)) ** 2)
    return float(chndtrinc(chi_square, df, share_below))


def r2_range(chi_squares: list[float], df: float, null_deviance: float, tests: int) -> tuple[float, float]:
    """The range of the true change in McFadden's R², which is λ / (−2 ln L₀).

    One item above a limit fails a scale, so the lower tail is shared among the ``tests``. A pass needs every item
    below the limit, so the upper tail need not be. The range holds the estimate of each of the ``chi_squares``,
    which are versions of one test.
    """
    low = noncentrality(min(chi_squares), df, 1 - LOWER_TAIL / tests)
    high = max(noncentrality(max(chi_squares), df, UPPER_TAIL), *chi_squares)
    return low / null_deviance, high / null_deviance


def cutoffs(
    fit: Calibration,
    theta: Floats,
    groups: Ints,
    gaps: Bools,
    alpha: float,
    replications: int,
    rng: np.random.Generator,
    advance: Callable[[], None] = lambda: None,
    keep_extremes: bool = True,
) -> dict[str, Floats]:
    """Per statistic and item, the value that a share ``alpha`` of DIF-free samples goes beyond.

    Each sample keeps the people's θ, groups and ``gaps``, and is calibrated, scored and tested afresh.
    R: ``lordif::montecarlo``.
    """
    order = _canonical_order(theta, groups, gaps)
    theta, groups, gaps = theta[order], groups[order], gaps[order]
    one_group = np.zeros_like(groups)
    draws: dict[str, Floats] = {}  # per statistic, (replications × items)
    for replication in range(replications):
        answers = np.where(gaps, -1, fit.bank.draw(theta, rng))
        codes = merge_sparse(answers, one_group, min_cell=1)  # closes up the categories that nobody drew
        varied = codes.max(axis=0) > 0
        if varied.sum() >= _FEWEST_ITEMS:
            for name, values in _dif_statistics(codes[:, varied], groups, fit, keep_extremes).items():
                if name not in draws:
                    draws[name] = np.full((replications, len(varied)), np.nan)
                draws[name][replication, varied] = values
        advance()
    return {name: _cutoff(name, values, alpha) for name, values in draws.items()}


def _canonical_order(theta: Floats, groups: Ints, gaps: Bools) -> Ints:
    """An order of the rows that depends on neither their order in the file nor the names of the groups.

    It is by the group's total θ, then by θ, then by the pattern of gaps: ``lexsort`` takes its last key first.
    """
    group_totals = np.bincount(groups, weights=theta).round(_SORTING_DECIMALS)
    return np.asarray(np.lexsort((*gaps.T, theta.round(_SORTING_DECIMALS), group_totals[groups])))


def _dif_statistics(codes: Ints, groups: Ints, like: Calibration, keep_extremes: bool) -> dict[str, Floats]:
    """Calibrate, score and test one simulated sample."""
    bank = calibrate(codes, like, _TOLERANCE).bank
    theta = eap(bank, codes, SCORING).theta
    if keep_extremes:
        return compare(Outcomes(codes), theta, groups, regression_start(bank)).statistics
    return compare(Outcomes(without_extremes(codes)), theta, groups).statistics


def _cutoff(name: str, draws: Floats, alpha: float) -> Floats:
    """Per item. DIF shows as a small p, but as a large value of any other statistic."""
    quantile = alpha if name in P_VALUES else 1 - alpha
    with warnings.catch_warnings(action="ignore"):  # an item that never fitted has no cut-off
        return np.asarray(np.nanquantile(draws, quantile, axis=0))
