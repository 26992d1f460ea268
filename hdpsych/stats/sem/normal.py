"""Maximum likelihood for a factor model of continuous items, with means, in one group or several.

The likelihood ratio against the saturated model is T = 2(ℓ₁ − ℓ). Plain ML takes complete rows, reports T, and has
the inverse of the expected information as the covariance of its estimates.

Robust ML (MLR) takes every row with an answer. With A the observed information and B the sum of the squares and
products of the rows' scores, the covariance is A⁻¹BA⁻¹, and χ² = T/c (Yuan and Bentler 2000, in the form of Mplus):

    c = [tr(A⁻¹B) of the saturated model − tr(A⁻¹B) of this one] / df

R: ``lavaan::cfa(model, x, meanstructure = TRUE)``, and with ``estimator = "MLR", missing = "fiml"``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from hdpsych.stats.cfa.indices import Fit, fit_indices, rmsea
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.sem.joint import ChiSquare, Failure
from hdpsych.stats.sem.normal_likelihood import Patterns
from hdpsych.stats.sem.normal_saturated import Saturated, independence, saturated
from hdpsych.stats.sem.normal_search import Point, maximise, solve, unit_scale
from hdpsych.stats.sem.normal_start import starting_values
from hdpsych.stats.sem.table import ParameterTable
from hdpsych.stats.types import Floats, Ints

MOST_ITEMS_FOR_MLR = 120
"""The information of the saturated model grows with the fourth power of the items, and then takes 440 MB."""

_LEAST_EIGENVALUE = 1e-9
"""Below this, an information scaled to a unit diagonal is singular but for the imprecision of the estimates."""

_LEAST_PARTIAL_SHARE = 1e-7
"""If the free parameters leave less than this share of some information, what is left is rounding error."""

_ROUNDING = 1e-6
"""A difference of two T that is this little below 0 is 0."""


class Ratio(NamedTuple):
    """A likelihood ratio T, and its mean in large samples from a true model: df · c."""

    statistic: float
    df: int
    mean: float

    @property
    def scale(self) -> float:
        """1/c. In a small sample the estimate of c can be negative, and there is then no test."""
        return self.df / self.mean if self.df > 0 and self.mean > 0 else nan

    @property
    def test(self) -> ChiSquare:
        if self.statistic < -_ROUNDING:
            return ChiSquare(nan, self.df, nan)
        chisq = max(self.statistic, 0.0) * self.scale
        return ChiSquare(chisq, self.df, float(chdtrc(self.df, chisq)))


class NormalSample:
    """Each group's answers are (rows × items), with NaN for gaps."""

    def __init__(self, answers_by_group: Sequence[Floats], robust: bool) -> None:
        self.robust = robust
        self.patterns = []
        for answers in answers_by_group:
            is_answered = ~np.isnan(answers)
            is_used = is_answered.any(axis=1) if robust else is_answered.all(axis=1)
            self.patterns.append(Patterns(answers[is_used].astype(float)))
        self.n = sum(patterns.n for patterns in self.patterns)

    @cached_property
    def saturated(self) -> list[Saturated] | Failure:
        """Each group's means and covariances. They fail if an item is constant, or if the rows are too few for Σ."""
        groups = []
        for patterns in self.patterns:
            if any(len(np.unique(column[~np.isnan(column)])) < 2 for column in patterns.answers.T):
                return "not identified"
            group = saturated(patterns)
            if group is None:
                return "not converged"
            groups.append(group)
        return groups

    def estimate(self, table: ParameterTable, start: Floats | None = None) -> NormalFit | Failure:
        groups = self.saturated
        if isinstance(groups, str):
            return groups
        df = sum(group.moments for group in groups) - table.parameters
        if df < 0:
            return "not identified"
        point = None if start is None else self._search(table, start)
        if point is None:
            point = self._search(table, starting_values(table, groups))
        if point is None:
            return "not converged"
        if _is_singular(point.information_if_complete):
            return "not identified"
        if self.robust and _is_singular(point.observed_information):
            return "not identified"

        statistic = 2 * (sum(group.likelihood.loglik for group in groups) - point.loglik)
        identity = np.eye(table.parameters)
        if not self.robust:
            covariance = solve(point.expected_information, identity)
            return NormalFit(self, groups, point, covariance, Ratio(statistic, df, df))
        try:
            saturated_trace = sum(group.trace for group in groups)
        except np.linalg.LinAlgError:
            return "not converged"
        influence = point.row_scores @ solve(point.observed_information, identity)
        mean = saturated_trace - float(np.vdot(influence, point.row_scores))
        return NormalFit(self, groups, point, influence.T @ influence, Ratio(statistic, df, mean))

    def _search(self, table: ParameterTable, start: Floats) -> Point | None:
        """If the start implies an impossible Σ, as fixed covariances can, its residual variances are raised."""
        entries = [row.entry for row in table.rows]
        is_variance = np.array([entry.kind == "residual" and entry.first == entry.second for entry in entries])
        for multiplier in (1, 4, 16, 256):
            parameters = table.nearest_parameters(np.where(is_variance, multiplier * start, start))
            try:
                point = Point(table, parameters, self.patterns)
            except np.linalg.LinAlgError:
                continue
            return maximise(point)
        return None


@dataclass(frozen=True)
class NormalFit:
    sample: NormalSample
    saturated: list[Saturated]
    point: Point
    covariance: Floats
    ratio: Ratio

    @property
    def table(self) -> ParameterTable:
        return self.point.table

    @property
    def row_values(self) -> Floats:
        return self.point.row_values

    @property
    def loglik(self) -> float:
        return self.point.loglik

    @cached_property
    def baseline(self) -> Ratio:
        """Of unrelated items, with free means and variances in each group."""
        statistic, df, mean = 0.0, 0, 0.0
        for group in self.saturated:
            unrelated = independence(group.likelihood.patterns)
            statistic += 2 * (group.likelihood.loglik - unrelated.loglik)
            df += group.moments - 2 * self.table.items
            if self.sample.robust:
                mean += group.trace - unrelated.trace
        return Ratio(statistic, df, mean if self.sample.robust else df)

    @cached_property
    def fit(self) -> Fit:
        return self.fit_for(rmsea_n=self.sample.n / len(self.saturated))

    def fit_for(self, rmsea_n: float) -> Fit:
        """SRMR is the groups' weighted mean, and is of the covariances alone (lavaan's ``srmr_bentler_nomean``)."""
        srmr = 0.0
        for observed, fitted in zip(self.saturated, self.point.groups, strict=True):
            sd = np.sqrt(np.diag(observed.covariance))
            residuals = (observed.covariance - fitted.moments.covariance) / np.outer(sd, sd)
            srmr += observed.likelihood.patterns.n / self.sample.n * np.sqrt(np.mean(residuals[observed.pairs] ** 2))
        test, baseline = self.ratio.test, self.baseline.test
        fit = fit_indices(test.chisq, test.df, baseline.chisq, rmsea_n, residuals, baseline_df=baseline.df)
        if test.df == 0:
            return fit
        if np.isnan(test.chisq):
            return replace(fit, rmsea=Estimate(nan), srmr=float(srmr))
        if np.isnan(baseline.chisq):
            fit = replace(fit, cfi=nan)
        # As in lavaan, the interval takes T as a noncentral χ² on df · c degrees of freedom. The estimate is the same.
        return replace(fit, rmsea=rmsea(self.ratio.statistic, self.ratio.mean, rmsea_n), srmr=float(srmr))

    def against(self, freer: NormalFit) -> ChiSquare:
        """The difference of the two T, over (df₀c₀ − df₁c₁) / (df₀ − df₁) (Satorra and Bentler 2001).

        It is NaN if that is negative, as it can be in a small sample. R: ``lavaan::lavTestLRT``.
        """
        ratio, other = self.ratio, freer.ratio
        return Ratio(ratio.statistic - other.statistic, ratio.df - other.df, ratio.mean - other.mean).test

    def score_tests(self, releases: Sequence[Ints]) -> list[ChiSquare]:
        """sᵀP⁻s, with s the scores of the released rows and P the expected information that the free parameters leave
        them. R: ``lavaan::lavTestScore``.

        Under MLR it is scaled by its mean tr(P⁻B), with B from what the free parameters leave of each row's score
        (Satorra 2000).
        """
        table, point = self.table, self.point
        information = np.zeros((len(table.rows), len(table.rows)))
        scores_by_group = []
        for group in point.groups:
            information[np.ix_(group.rows, group.rows)] = group.expected_information
            scores_by_group.append(np.zeros((len(group.row_scores), len(table.rows))))
            scores_by_group[-1][:, group.rows] = group.row_scores
        shared = table.by_parameter(information, np.arange(len(table.rows)))
        absorbed = solve(point.expected_information, shared.T)  # (parameters × rows of the table)
        scale = unit_scale(information)
        partial = (information - shared @ absorbed) / np.outer(scale, scale)
        scores = (np.vstack(scores_by_group) - point.row_scores @ absorbed) / scale

        tests = []
        for rows in releases:
            eigenvalues, axes = np.linalg.eigh(partial[np.ix_(rows, rows)])
            is_new = eigenvalues > _LEAST_PARTIAL_SHARE
            whitened = scores[:, rows] @ axes[:, is_new] / np.sqrt(eigenvalues[is_new])
            df = int(is_new.sum())
            mean = float(np.square(whitened).sum()) if self.sample.robust else df
            tests.append(Ratio(float(np.square(whitened.sum(axis=0)).sum()), df, mean).test)
        return tests


def _is_singular(information: Floats) -> bool:
    """Whether the data leave some combination of the parameters undetermined, whatever the units of the items."""
    scale = unit_scale(information)
    return bool(np.linalg.eigvalsh(information / np.outer(scale, scale)).min() < _LEAST_EIGENVALUE)
