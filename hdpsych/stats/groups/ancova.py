"""Analysis of covariance: the means of groups as they would be if all had the same covariates."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from math import nan, sqrt

import numpy as np
from scipy.special import ndtr

from hdpsych.stats.inference.clustered_means import GroupMeans
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import Estimate, f_p, interval
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.noise import denoise, magnitude
from hdpsych.stats.summary import is_constant
from hdpsych.stats.types import Floats, Ints

_REDUNDANT = 1e-7
"""A column is redundant if less than this share of it is new."""
_RIDGE = 1e-9
"""Keeps the fit without a unit solvable when it alone is in some category."""
_CELLS_AT_ONCE = 2_000_000
"""Bounds the memory of the jackknife."""


@dataclass(frozen=True)
class Ancova:
    """The adjusted means (k,) with their classical covariance, and the tests. ``robust`` has the jackknife's."""

    means: Floats
    covariance: Floats
    df: int
    f: float
    p: float
    partial_eta_squared: float
    slopes_p: float
    robust: GroupMeans
    robust_means: list[Estimate]

    def weighted_sum(self, weights: Floats) -> Estimate:
        value = denoise(float(weights @ self.means), magnitude(weights * self.means))
        return interval(value, sqrt(weights @ self.covariance @ weights), self.df)


def independent_columns(covariates: Floats) -> Floats:
    """Centred, orthonormal columns that span the covariates (rows × columns). There are fewer if any is redundant."""
    varying = covariates[:, [not is_constant(column) for column in covariates.T]]
    centred = varying - varying.mean(axis=0)
    basis, lengths, _ = np.linalg.svd(centred / np.linalg.norm(centred, axis=0), full_matrices=False)
    return np.asarray(basis[:, lengths > _REDUNDANT])


def _slopes_p(values: Floats, group: Ints, covariates: Floats, residual_ss: float, df: int) -> float:
    """The F test of common slopes against a regression within each group."""
    separate_ss, separate_df = 0.0, 0
    for code in np.unique(group):
        rows = group == code
        basis = independent_columns(covariates[rows])
        deviations = values[rows] - values[rows].mean()
        separate_ss += ((deviations - basis @ (basis.T @ deviations)) ** 2).sum()
        separate_df += len(deviations) - 1 - basis.shape[1]
    if not 0 < separate_df < df:
        return nan
    if denoise(separate_ss, residual_ss) == 0:
        return 0.0
    f = max(residual_ss - separate_ss, 0) / (df - separate_df) / (separate_ss / separate_df)
    return float(f_p(f, df - separate_df, separate_df))


def _shifts_without_each(basis: Floats, residuals: Floats, units: Ints) -> Floats:
    """How the coefficients of an orthonormal ``basis`` move when each unit is left out (units × columns).

    With the unit's rows Q and residuals e, that is −(I − QᵀQ)⁻¹ Qᵀe. Units with equally many rows go together.
    """
    width = basis.shape[1]
    rows_by_unit = np.argsort(units, kind="stable")
    _, first_row, sizes = np.unique(units[rows_by_unit], return_index=True, return_counts=True)
    shifts = np.empty((len(sizes), width))
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        for block in np.array_split(alike, 1 + len(alike) * width**2 // _CELLS_AT_ONCE):
            rows = rows_by_unit[first_row[block, None] + np.arange(size)]
            transposed = basis[rows].transpose(0, 2, 1)
            remaining = (1 + _RIDGE) * np.eye(width) - transposed @ basis[rows]
            shifts[block] = -np.linalg.solve(remaining, transposed @ residuals[rows][:, :, None])[:, :, 0]
    return shifts


def _robust(
    means: Floats, shifts: Floats, predicted: Floats, group: Ints, units: Ints
) -> tuple[GroupMeans, list[Estimate]]:
    """From the ``shifts`` of the means without each unit (units × k), and the covariates' part of each prediction.

    Leaving a unit out also moves the average covariates. That bears on each mean, but cancels in any difference.
    """
    sizes = np.array([count_distinct(units[group == code]) for code in range(len(means))])
    deviations = shifts - shifts.mean(axis=0)
    covariance = (1 - 1 / len(shifts)) * deviations.T @ deviations
    rows_left, predicted_left = sums_without_each(np.column_stack([np.ones(len(group)), predicted]), units).T
    intervals = []
    for mean, shift, size in zip(means.tolist(), shifts.T, sizes, strict=True):
        if size < 2:
            intervals.append(Estimate(mean))
        else:
            intervals.append(jackknife_interval(mean, mean + shift + predicted_left / rows_left))
    return GroupMeans(means, sizes, covariance, len(shifts) - 1), intervals


def ancova(values: Floats, group: Ints, covariates: Floats, units: Ints) -> Ancova | None:
    """``group`` has the codes 0 to k − 1, and ``covariates`` come from ``independent_columns``. Nothing has gaps.

    The means are those at the average covariates. It is None if the covariates tell the groups apart exactly, or if
    they leave nothing unexplained. R: ``anova(lm(y ~ covariates), lm(y ~ covariates + group))``.
    """
    k = int(group.max()) + 1
    design = np.column_stack([group[:, None] == np.arange(k), covariates])
    df = len(values) - design.shape[1]
    if df < 1 or is_constant(values):
        return None
    basis, triangle = np.linalg.qr(design)
    if np.abs(np.diag(triangle)).min() < _REDUNDANT:
        return None
    centred = values - values.mean()
    residuals = centred - basis @ (basis.T @ centred)
    total_ss, residual_ss = float(centred @ centred), float(residuals @ residuals)
    if denoise(residual_ss, total_ss) == 0:
        return None
    covariates_ss = float(((covariates.T @ centred) ** 2).sum())
    group_ss = denoise(total_ss - covariates_ss - residual_ss, total_ss)
    f = group_ss / (k - 1) / (residual_ss / df)

    inverse = np.linalg.inv(triangle)
    coefficients = inverse @ (basis.T @ centred)
    means = coefficients[:k] + values.mean()
    shifts = _shifts_without_each(basis, residuals, units) @ inverse[:k].T
    robust, robust_means = _robust(means, shifts, covariates @ coefficients[k:], group, units)
    return Ancova(
        means=means,
        covariance=residual_ss / df * inverse[:k] @ inverse[:k].T,
        df=df,
        f=f,
        p=float(f_p(f, k - 1, df)),
        partial_eta_squared=group_ss / (group_ss + residual_ss),
        slopes_p=_slopes_p(values, group, covariates, residual_ss, df),
        robust=robust,
        robust_means=robust_means,
    )


def least_overlap(values: Floats, group: Ints, *, categorical: bool) -> float:
    """The share of their distributions that the two most unlike groups have in common.

    For categories it is Σ min(p₁, p₂). For numbers it is 2Φ(−d / 2), with the means d within-group SDs apart.
    """
    samples = [values[group == code] for code in np.unique(group)]
    if categorical:
        categories = np.unique(values)
        shares = [(sample[:, None] == categories).mean(axis=0) for sample in samples]
        return float(min(np.minimum(first, second).sum() for first, second in combinations(shares, 2)))
    if all(is_constant(sample) for sample in samples):
        return 1.0 if is_constant(values) else 0.0
    sd = sqrt(sum(len(sample) * sample.var() for sample in samples) / (len(values) - len(samples)))
    return float(2 * ndtr(-np.ptp([sample.mean() for sample in samples]) / sd / 2))
