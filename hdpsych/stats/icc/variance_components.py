"""Variance components of incomplete ratings: rating = mean + subject + rater + error, by REML.

``ratings`` is subjects × raters, with NaN for a gap. Every subject has two ratings or more, and every rater has one.

R: ``lme4::lmer(rating ~ (1 | subject) + (1 | rater))``.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from hdpsych.stats.types import Floats

NEGLIGIBLE_RATIO = 1e-6
"""A variance below this share of the error variance is at its bound of zero."""

NO_RESIDUAL = 1e-9
"""A smaller share of the variation within subjects is rounding error."""

FEWEST_ERROR_DF = 2
"""What three subjects by two raters have, the smallest complete design that gets an ICC."""

_LOG_RATIOS = np.arange(-16.0, 25.0, 2.0)
"""Where the search starts. It is wide, because the likelihood can have more than one peak."""

_REFINEMENTS = 5
"""Each makes the grid four times finer, which leaves steps of 0.002 for the closing parabola."""


@dataclass(frozen=True)
class Components:
    subjects: float
    raters: float
    error: float
    rater_effects: Floats
    """How far each rater is predicted to lie from the mean."""


def separate_sets(ratings: Floats) -> int:
    """The number of sets of raters that share no subject with each other. A connected design has one."""
    is_rated = np.isfinite(ratings).astype(float)
    return int(connected_components(is_rated.T @ is_rated > 0, directed=False)[0])


def can_separate_raters(ratings: Floats) -> bool:
    """Whether anything is left for the error once every subject and every rater has an effect."""
    error_df = np.isfinite(ratings).sum() - sum(ratings.shape) + separate_sets(ratings)
    if error_df < FEWEST_ERROR_DF:
        return False
    within = _Likelihood(ratings).within
    effects = np.linalg.lstsq(within[:-1, :-1], within[:-1, -1], rcond=NO_RESIDUAL)[0]
    return bool(within[-1, -1] - effects @ within[:-1, -1] > NO_RESIDUAL * within[-1, -1])


def crossed_components(ratings: Floats) -> Components:
    """The ratings must pass ``can_separate_raters``."""
    likelihood = _Likelihood(ratings)

    def lowest_deviance(subject_ratios: Floats) -> Floats:
        profile = likelihood.given(subject_ratios[0])
        return profile.deviance(_best_ratios(profile.deviance)).T

    subject_ratio = _best_ratios(lowest_deviance)[0]
    profile = likelihood.given(subject_ratio)
    rater_ratio = _best_ratios(profile.deviance)
    error = profile.error_variance(rater_ratio).item() * likelihood.unit**2
    effects = profile.rater_effects(rater_ratio.item()) * likelihood.unit
    return Components(subject_ratio.item() * error, rater_ratio.item() * error, error, effects)


def one_way_components(ratings: Floats) -> Components:
    """Who gave a rating is ignored, so the error includes the raters. Some subject's ratings must differ."""
    counts = np.isfinite(ratings).sum(axis=1)
    # Without rater effects the columns mean nothing, so the gaps move to the end and the empty columns go.
    likelihood = _Likelihood(np.sort(ratings, axis=1)[:, : counts.max()])
    no_raters = np.zeros((1, 1))
    ratio = _best_ratios(lambda ratios: likelihood.given(ratios[0]).deviance(no_raters).T)[0]
    error = likelihood.given(ratio).error_variance(no_raters).item() * likelihood.unit**2
    return Components(ratio.item() * error, 0.0, error, np.zeros(ratings.shape[1]))


@dataclass(frozen=True)
class _Profile:
    """The likelihood at each of several subject ratios, as a function of the rater ratio.

    A ratio is a variance over the error variance. With Z the raters' indicators and W the inverse covariance without
    rater effects, Z′WZ is diagonal on its eigenvectors, so a rater ratio costs no more than sums over raters.
    Arrays have the subject ratios on their first axis, the rater ratios on their second and the raters on their third.
    """

    eigenvalues: Floats
    eigenvectors: Floats
    ones: Floats
    totals: Floats
    """A vector of ones and Z′Wy, on the eigenvectors."""
    sum_of_squares: Floats
    """y′Wy."""
    log_determinant: Floats
    df: int

    def _mean(self, rater_ratios: Floats) -> tuple[Floats, Floats, Floats]:
        """The generalized least-squares mean, its precision, and the shrinkage along each eigenvector."""
        shrinkage = 1 / (1 + rater_ratios[..., None] * self.eigenvalues)
        precision = (self.ones**2 * self.eigenvalues * shrinkage).sum(axis=-1)
        return (self.ones * self.totals * shrinkage).sum(axis=-1) / precision, precision, shrinkage

    def error_variance(self, rater_ratios: Floats) -> Floats:
        mean, precision, shrinkage = self._mean(rater_ratios)
        explained = rater_ratios * (self.totals**2 * shrinkage).sum(axis=-1) + precision * mean**2
        return np.asarray(np.maximum(self.sum_of_squares - explained, np.finfo(float).tiny) / self.df)

    def deviance(self, rater_ratios: Floats) -> Floats:
        """−2 × the restricted log likelihood, but for a constant."""
        _, precision, shrinkage = self._mean(rater_ratios)
        determinants = self.log_determinant - np.log(shrinkage).sum(axis=-1) + np.log(precision)
        return np.asarray(determinants + self.df * np.log(self.error_variance(rater_ratios)))

    def rater_effects(self, rater_ratio: float) -> Floats:
        """At the first subject ratio."""
        mean, _, shrinkage = self._mean(np.array([[rater_ratio]]))
        rotated = rater_ratio * shrinkage * (self.totals - mean[..., None] * self.eigenvalues * self.ones)
        return np.asarray(self.eigenvectors[0] @ rotated[0, 0])


class _Likelihood:
    """Cross-products of the raters' indicators and (last) the ratings. Subjects with equally many ratings are summed
    once, so the search takes no longer for more subjects."""

    def __init__(self, ratings: Floats) -> None:
        is_rated = np.isfinite(ratings)
        self.unit = float(np.nanstd(ratings))
        standardized = (ratings - np.nanmean(ratings)) / self.unit
        counts, means = is_rated.sum(axis=1), np.nanmean(standardized, axis=1)
        deviations = np.nan_to_num(standardized - means[:, None])
        self.df = int(counts.sum()) - 1
        self.sizes, self.subjects_per_size = np.unique(counts, return_counts=True)

        subject_means = np.column_stack([is_rated / counts[:, None], means])
        groups = [subject_means[counts == size] for size in self.sizes]
        self.between = np.array([size * group.T @ group for size, group in zip(self.sizes, groups, strict=True)])
        self.within = np.diag(np.append(is_rated.sum(axis=0), (deviations**2).sum()))
        self.within[:-1, :-1] -= self.between.sum(axis=0)[:-1, :-1]
        self.within[:-1, -1] = self.within[-1, :-1] = deviations.sum(axis=0)

    def given(self, subject_ratios: Floats) -> _Profile:
        inflation = 1 + np.outer(subject_ratios, self.sizes)
        products = self.within + np.tensordot(1 / inflation, self.between, axes=1)
        eigenvalues, eigenvectors = np.linalg.eigh(products[:, :-1, :-1])
        return _Profile(
            eigenvalues=np.maximum(eigenvalues, np.finfo(float).eps)[:, None, :],
            eigenvectors=eigenvectors,
            ones=eigenvectors.sum(axis=1, keepdims=True),
            totals=products[:, -1:, :-1] @ eigenvectors,
            sum_of_squares=products[:, -1:, -1],
            log_determinant=np.asarray(np.log(inflation) @ self.subjects_per_size, dtype=float)[:, None],
            df=self.df,
        )


def _best_ratios(deviance: Callable[[Floats], Floats]) -> Floats:
    """The ratio with the lowest deviance in each of several problems (problems × 1), by ever finer grids.

    ``deviance`` takes and gives problems × candidates.
    """
    step = _LOG_RATIOS[1] - _LOG_RATIOS[0]
    best = _LOG_RATIOS[deviance(np.exp(_LOG_RATIOS)[None, :]).argmin(axis=1)][:, None]
    offsets = np.arange(-4, 5)
    for _ in range(_REFINEMENTS):
        step /= 4
        lowest = deviance(np.exp(best + step * offsets)).argmin(axis=1)
        best = best + step * offsets[lowest][:, None]
    left, middle, right = deviance(np.exp(best + step * np.array([-1, 0, 1]))).T
    curvature = left - 2 * middle + right
    shift = np.divide(left - right, 2 * curvature, out=np.zeros_like(middle), where=curvature > 0)
    ratios = np.exp(best + step * np.clip(shift, -1, 1)[:, None])
    return np.where(ratios < NEGLIGIBLE_RATIO, 0.0, ratios)
