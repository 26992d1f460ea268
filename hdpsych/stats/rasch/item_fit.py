"""Item fit from the residuals given each row's sum (Müller 2020), tested by a parametric bootstrap."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil

import numpy as np

from hdpsych.stats.categories import one_hot
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.rasch.replicates import Bootstrap, bootstrap_p
from hdpsych.stats.types import Floats, Ints

_LEAST_VARIANCE = 1e-12
"""With less, the sum has settled the answer."""

_ROWS_FOR_REGRESSION = 20_000
_LEAST_SHARE_LEFT = 1e-4
"""If the category counts explain more of a statistic than all but this, nothing is left to test."""

ROWS_PER_CLASS = 50
FEWEST_CLASSES, MOST_CLASSES = 2, 8


@dataclass(frozen=True)
class ItemFit:
    infit: list[Estimate]
    outfit: list[Estimate]
    """Each with its jackknife interval."""
    z: Floats
    """Above 0 the item discriminates less than the model expects. NaN if it cannot be tested."""
    p_adjusted: Floats


def _ratio_of_sums(numerators: Floats, denominators: Floats, units: Ints) -> Estimate:
    if count_distinct(units) < 2:
        return Estimate(np.nan)
    without_each = np.divide(*sums_without_each(np.column_stack([numerators, denominators]), units).T)
    return jackknife_interval(float(numerators.sum() / denominators.sum()), without_each, "log")


def _effect_of_counts(bootstrap: Bootstrap, mean: Floats, variance: Floats) -> Floats:
    """The regression of each item's squared residual on the categories chosen ((items · categories) × items)."""
    n_strata, n_items, n_categories = bootstrap.strata.given_sum.shape
    expected = bootstrap.strata.given_sum.reshape(n_strata, -1)[bootstrap.strata.of_row]
    squares = np.zeros((n_items * n_categories,) * 2)
    products = np.zeros((n_items * n_categories, n_items))
    for sample in bootstrap.samples[1 : 1 + ceil(_ROWS_FOR_REGRESSION / len(expected))]:
        chosen = one_hot(sample.T.astype(int), n_categories) - expected
        squares += chosen.T @ chosen
        products += chosen.T @ ((sample - mean) ** 2 - variance).T
    return np.asarray(np.linalg.pinv(squares, rcond=1e-9, hermitian=True) @ products)


def _standardized_squares(bootstrap: Bootstrap, mean: Floats, variance: Floats) -> Floats:
    """Each item's sum of squared residuals, as a z score (samples × items).

    The thresholds were fitted to the observed counts of the categories, which makes the observed residuals smaller
    than a replicate's. Taking out of each sample what its own counts explain does, to first order, what a refit would.
    """
    n_categories = bootstrap.strata.given_sum.shape[2]
    squares = np.concatenate([((block - mean) ** 2).sum(axis=2) for block in bootstrap.blocks()])
    counts = np.stack([(bootstrap.samples == category).sum(axis=2) for category in range(n_categories)], axis=2)
    unexplained = squares - counts.reshape(len(counts), -1) @ _effect_of_counts(bootstrap, mean, variance)
    spread = unexplained.std(axis=0)
    is_testable = spread**2 > np.maximum(_LEAST_SHARE_LEFT * squares.var(axis=0), _LEAST_VARIANCE)
    return np.asarray((unexplained - unexplained.mean(axis=0)) / np.where(is_testable, spread, np.nan))


def item_fit(bootstrap: Bootstrap, units: Ints) -> ItemFit:
    """Infit is Σ(x − E)² / ΣV and outfit the mean of (x − E)² / V, with E and V given the sum.

    Only infit is tested, since one surprising answer can decide outfit. The p values are adjusted by comparing each
    |z| with the largest of each replicate (Westfall and Young 1993). ``units`` (rows,) are for the jackknife.
    """
    mean, variance = bootstrap.moments_given_sum()
    infit, outfit = [], []
    for squares, variances in zip((bootstrap.samples[0] - mean) ** 2, variance, strict=True):
        is_open = variances > _LEAST_VARIANCE
        infit.append(_ratio_of_sums(squares[is_open], variances[is_open], units[is_open]))
        outfit.append(_ratio_of_sums(squares[is_open] / variances[is_open], np.ones(is_open.sum()), units[is_open]))
    z = _standardized_squares(bootstrap, mean, variance)
    largest = np.abs(np.nan_to_num(z[1:])).max(axis=1)
    p_adjusted = [np.nan if np.isnan(value) else bootstrap_p(np.append(abs(value), largest)) for value in z[0]]
    return ItemFit(infit, outfit, z[0], np.array(p_adjusted))


@dataclass(frozen=True)
class ClassMeans:
    """Each is items × classes, and NaN where nobody in the class answered the item."""

    rows: Floats
    logit: Floats
    observed: Floats
    expected: Floats
    """Given the rows' sums. In a short scale that is not quite the model's curve at their estimates."""
    se: Floats
    """Of the observed mean, if the model holds."""


def class_means(bootstrap: Bootstrap) -> ClassMeans:
    """Observed against expected answers, in classes of people with similar estimates.

    The classes are as equal in size as they can be while rows with the same estimate stay together.
    """
    theta = bootstrap.strata.theta[bootstrap.strata.of_row]
    n_classes = int(np.clip(len(theta) // ROWS_PER_CLASS, FEWEST_CLASSES, MOST_CLASSES))
    _, value_of_row, counts = np.unique(theta.round(6), return_inverse=True, return_counts=True)
    midpoints = (counts.cumsum() - counts / 2) / len(theta)
    class_of_row = (midpoints * n_classes).astype(int)[value_of_row]
    membership = (class_of_row[:, None] == np.unique(class_of_row)).astype(float)
    mean, variance = bootstrap.moments_given_sum()
    rows = bootstrap.answered @ membership
    divisor = np.where(rows > 0, rows, np.nan)
    return ClassMeans(
        rows=rows,
        logit=(bootstrap.answered * theta) @ membership / divisor,
        observed=bootstrap.samples[0] @ membership / divisor,
        expected=mean @ membership / divisor,
        se=np.sqrt(variance @ membership) / divisor,
    )
