"""Maximum likelihood for a factor model of continuous items, with means, in one group or several.

The likelihood ratio against the saturated model is T = 2(ℓ₁ − ℓ). Plain ML takes complete rows, reports T, and has
the inverse of the expected information as the covariance of its estimates.

Robust ML (MLR) takes every row with an answer. With A the observed information and B the sum of the squares and
products of the rows' scores, the covariance is A⁻¹BA⁻¹, and χ² = T/c (Yuan and Bentler 2000, in the form of Mplus):

    c = [tr(A⁻¹B) of the saturated model − tr(A⁻¹B) of this one] / df

Fisher scoring and Newton's method take the same steps in any units, so the estimates do not depend on the items' units.

R: ``lavaan::cfa(model, x, meanstructure = TRUE)``, and with ``estimator = "MLR", missing = "fiml"``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np

from hdpsych.stats.factor.engine.fit import ChiSquare, Failure, Fit, fit_indices, rmsea
from hdpsych.stats.factor.engine.likelihood import Likelihood, Patterns
from hdpsych.stats.factor.engine.moments import Derivatives, Moments, correlation_of
from hdpsych.stats.factor.engine.saturated import Saturated, independence, saturated
from hdpsych.stats.factor.engine.start import SampleMoments, starting_values
from hdpsych.stats.factor.engine.table import Entry, ParameterTable
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.optimize import halvings
from hdpsych.stats.types import Floats, Ints

MOST_ITEMS_FOR_MLR = 120
"""The information of the saturated model grows with the fourth power of the items, and then takes 440 MB."""

_TOLERANCE = 1e-9
"""The search ends when the next step would lower χ² by less than this."""

_SCORING_STEPS = 25
"""Scoring steps are cheap and safe, but slow to finish under many gaps or a poor fit. Newton's steps follow them."""

_MOST_STEPS = 150
"""A search that takes more is following a ridge to infinity."""

_RIDGE = 1e-10
"""Added to the scaled information, so that there is a step even where the model is not identified."""

_SCORING_SHARES = (0.0, 0.01, 0.1, 0.5, 1.0)
"""Where the observed information is not positive definite, it is mixed with more and more of the expected one."""

_LOGLIK_ROUNDING = 1e-13
"""The relative error of a log-likelihood."""

_SCORE_TOLERANCE = 1e-2
"""At a maximum, whoever found it, no single parameter is as much as this share of a standard error from its best."""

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
        return ChiSquare.of(self.statistic * self.scale, self.df)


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
        """From ``start``, which has a value for every row of the table, and failing that from the usual start."""
        groups = self.saturated
        if isinstance(groups, str):
            return groups
        if table.parameters > sum(group.moments for group in groups):
            return "not identified"
        point = None if start is None else self._search(table, start)
        if point is None:
            point = self._search(table, starting_values(table, _with_pooled_correlations(groups)))
        return "not converged" if point is None else self.at(table, point.row_values)

    def at(self, table: ParameterTable, row_values: Floats) -> NormalFit | Failure:
        """The model at these values, if they are at a maximum of the likelihood, and that is a peak and not a ridge."""
        groups = self.saturated
        if isinstance(groups, str):
            return groups
        try:
            point = Point(table, table.nearest_parameters(row_values), self.patterns)
            # score / √information is the distance to a parameter's best value in standard errors, with the others held.
            if not np.abs(point.score / _unit_scale(point.information_if_complete)).max() < _SCORE_TOLERANCE:
                return "not converged"
            if _is_singular(point.information_if_complete):
                return "not identified"
            if self.robust and _is_singular(point.observed_information):
                return "not identified"
            saturated_trace = sum(group.trace for group in groups) if self.robust else nan
        except np.linalg.LinAlgError:
            return "not converged"
        return NormalFit(self, groups, point, saturated_trace)

    def _search(self, table: ParameterTable, start: Floats) -> Point | None:
        """If the start implies an impossible Σ, as fixed covariances can, its residual variances are raised."""
        is_variance = np.array([row.entry.is_item_variance for row in table.rows])
        for multiplier in (1, 4, 16, 256):
            parameters = table.nearest_parameters(np.where(is_variance, multiplier * start, start))
            try:
                point = Point(table, parameters, self.patterns)
            except np.linalg.LinAlgError:
                continue
            return _maximise(point)
        return None


@dataclass(frozen=True)
class NormalFit:
    sample: NormalSample
    saturated: list[Saturated]
    point: Point
    saturated_trace: float  # tr(A⁻¹B), under MLR

    @property
    def table(self) -> ParameterTable:
        return self.point.table

    @property
    def row_values(self) -> Floats:
        return self.point.row_values

    @property
    def loglik(self) -> float:
        return self.point.loglik

    @property
    def residual_correlations(self) -> Floats:
        """Observed less implied, in the first group (items × items)."""
        return correlation_of(self.saturated[0].covariance) - correlation_of(self.point.groups[0].moments.covariance)

    @cached_property
    def influence(self) -> Floats:
        """How far each row moves the estimates: the inverse information times its score (rows × parameters)."""
        information = self.point.observed_information if self.sample.robust else self.point.expected_information
        return _solve(information, self.point.row_scores.T).T

    @cached_property
    def covariance(self) -> Floats:
        if self.sample.robust:
            return self.influence.T @ self.influence
        return _solve(self.point.expected_information, np.eye(self.table.parameters))

    @cached_property
    def ratio(self) -> Ratio:
        statistic = 2 * (sum(group.likelihood.loglik for group in self.saturated) - self.loglik)
        df = sum(group.moments for group in self.saturated) - self.table.parameters
        if not self.sample.robust:
            return Ratio(statistic, df, df)
        return Ratio(statistic, df, self.saturated_trace - float(np.vdot(self.influence, self.point.row_scores)))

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
        return self.fit_for(self.sample.n / len(self.saturated))

    def fit_for(self, rows: float) -> Fit:
        """RMSEA counts ``rows``. SRMR is the groups' weighted mean, without the means (``srmr_bentler_nomean``)."""
        srmr = 0.0
        for observed, fitted in zip(self.saturated, self.point.groups, strict=True):
            sd = np.sqrt(np.diag(observed.covariance))
            residuals = (observed.covariance - fitted.moments.covariance) / np.outer(sd, sd)
            srmr += observed.likelihood.patterns.n / self.sample.n * np.sqrt(np.mean(residuals[observed.pairs] ** 2))
        test, baseline = self.ratio.test, self.baseline.test
        fit = fit_indices(test, baseline, rows, float(srmr))
        if test.df == 0:
            return fit
        if np.isnan(test.chisq):
            return replace(fit, rmsea=Estimate(nan))
        if np.isnan(baseline.chisq):
            fit = replace(fit, cfi=nan)
        # As in lavaan, the interval takes T as a noncentral χ² on df · c degrees of freedom. The estimate is the same.
        return replace(fit, rmsea=rmsea(self.ratio.statistic, self.ratio.mean, rows))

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
        absorbed = _solve(point.expected_information, shared.T)  # (parameters × rows of the table)
        scale = _unit_scale(information)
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

    def score_and_information(self, candidates: Sequence[Entry]) -> tuple[Floats, Floats, Floats]:
        """For fixed entries in one group: their scores, their information, and what the free parameters absorb of it.

        That is dᵀI⁻¹d, if d is what an entry shares with them. As in lavaan, the information is the expected one.
        """
        (group,) = self.point.groups
        likelihood, derivatives = group.likelihood, group.moments.derivatives(candidates)
        shared = self.table.by_parameter(likelihood.information(group.derivatives, derivatives).T, group.rows).T
        absorbed = (shared * _solve(self.point.expected_information, shared)).sum(axis=0)
        return likelihood.score(derivatives), likelihood.information_diagonal(derivatives), absorbed


def _with_pooled_correlations(groups: Sequence[Saturated]) -> list[SampleMoments]:
    """All groups begin from one standardized solution, so that their factors point alike."""
    sizes = [group.likelihood.patterns.n for group in groups]
    pooled = np.average([correlation_of(group.covariance) for group in groups], axis=0, weights=sizes)
    sds = [np.sqrt(np.diag(group.covariance)) for group in groups]
    return [SampleMoments(pooled * np.outer(sd, sd), group.means) for group, sd in zip(groups, sds, strict=True)]


def _is_singular(information: Floats) -> bool:
    """Whether the data leave some combination of the parameters undetermined, whatever the units of the items."""
    scale = _unit_scale(information)
    return bool(np.linalg.eigvalsh(information / np.outer(scale, scale)).min() < _LEAST_EIGENVALUE)


class GroupPoint:
    """One group at some values of the parameters. Scores and information are by its rows of the table."""

    def __init__(self, table: ParameterTable, row_values: Floats, group: int, patterns: Patterns) -> None:
        self.rows = table.rows_of(group)
        self.entries = table.entries(self.rows)
        self.moments = Moments.of(table, row_values, group)
        self.likelihood = Likelihood(patterns, self.moments.means, self.moments.covariance)

    @cached_property
    def derivatives(self) -> Derivatives:
        return self.moments.derivatives(self.entries)

    @cached_property
    def expected_information(self) -> Floats:
        return self.likelihood.information(self.derivatives, self.derivatives)

    @cached_property
    def row_scores(self) -> Floats:
        return self.likelihood.row_scores(self.derivatives)

    def observed_information(self) -> Floats:
        linear = self.likelihood.information(self.derivatives, self.derivatives, observed=True)
        return linear - _second_derivatives(self.moments, self.entries, self.derivatives, self.likelihood)


class Point:
    """All groups at some values of the parameters. Raises LinAlgError unless every Σ is positive definite."""

    def __init__(self, table: ParameterTable, parameters: Floats, samples: Sequence[Patterns]) -> None:
        self.table, self.parameters, self.samples = table, parameters, samples
        self.row_values = table.row_values(parameters)
        self.groups = [GroupPoint(table, self.row_values, number, sample) for number, sample in enumerate(samples)]
        self.loglik = sum(group.likelihood.loglik for group in self.groups)

    def _by_parameter(self, by_group: Sequence[Floats]) -> Floats:
        """The sum of the groups' square matrices, by parameters in place of rows."""
        total = np.zeros((self.table.parameters, self.table.parameters))
        for group, matrix in zip(self.groups, by_group, strict=True):
            total += self.table.by_parameter(self.table.by_parameter(matrix, group.rows).T, group.rows)
        return total

    @cached_property
    def score(self) -> Floats:
        score = np.zeros(self.table.parameters)
        for group in self.groups:
            score += self.table.by_parameter(group.likelihood.score(group.derivatives)[None], group.rows)[0]
        return score

    @cached_property
    def row_scores(self) -> Floats:
        """(rows of all groups × parameters)"""
        return np.vstack([self.table.by_parameter(group.row_scores, group.rows) for group in self.groups])

    @cached_property
    def information_if_complete(self) -> Floats:
        return self._by_parameter(
            [group.likelihood.information_if_complete(group.derivatives, group.derivatives) for group in self.groups]
        )

    @cached_property
    def expected_information(self) -> Floats:
        return self._by_parameter([group.expected_information for group in self.groups])

    @cached_property
    def observed_information(self) -> Floats:
        return self._by_parameter([group.observed_information() for group in self.groups])


def _second_derivatives(
    moments: Moments, entries: Sequence[Entry], derivatives: Derivatives, likelihood: Likelihood
) -> Floats:
    """tr(D ∂²Σ) + dᵀ∂²μ (entries × entries), with D = ∂ℓ/∂Σ and d = ∂ℓ/∂μ.

    It is 0 unless one entry is a path: a loading of an item or a factor on a factor s. With u the path's vector, and
    x, y those of the other entry (see moments.py), the other entry adds

        a path from t            2 uᵀDx Φ(s, t), once for the two
        a path from t to f       (2 uᵀDy + dᵀu E(η)t) A(s, f), if f is a factor
        ψ(f, g)                  2 uᵀDy A(s, f) + 2 uᵀDx A(s, g), the second term halved if f = g
        α(f)                     dᵀu A(s, f)
    """
    paths = [column for column, entry in enumerate(entries) if entry.kind in ("loading", "higher")]
    sources = [entries[column].second for column in paths]
    u = derivatives.u[:, paths]
    with_x = 2 * u.T @ likelihood.by_covariance @ derivatives.u
    with_y = 2 * u.T @ likelihood.by_covariance @ derivatives.v
    with_means = likelihood.by_means @ u
    effects = moments.total_effects[sources]
    half = np.zeros((len(entries), len(entries)))
    for column, (kind, first, second, _) in enumerate(entries):
        if kind in ("loading", "higher"):
            half[paths, column] = with_x[:, column] * moments.factor_covariance[sources, second] / 2
        if kind == "higher":
            half[paths, column] += (with_y[:, column] + with_means * moments.factor_means[second]) * effects[:, first]
        elif kind == "factor":
            weight = 0.5 if first == second else 1.0
            half[paths, column] = with_y[:, column] * effects[:, first]
            half[paths, column] += weight * with_x[:, column] * effects[:, second]
        elif kind == "mean":
            half[paths, column] = with_means * effects[:, first]
    return half + half.T


def _unit_scale(information: Floats) -> Floats:
    """The roots of its diagonal, or 1 for a parameter without information."""
    diagonal = np.diag(information)
    return np.sqrt(np.where(diagonal > 0, diagonal, 1))


def _solve(information: Floats, right: Floats, ridge: float = 0.0) -> Floats:
    """information⁻¹ right, for a matrix ``right``. Raises LinAlgError unless the information is positive definite."""
    from scipy.linalg import cho_factor, cho_solve

    scale = _unit_scale(information)[:, None]
    scaled = information / (scale * scale.T) + ridge * np.eye(len(scale))
    solution: Floats = cho_solve(cho_factor(scaled, check_finite=False), right / scale, check_finite=False) / scale
    return solution


def _maximise(point: Point) -> Point | None:
    """None if the search does not converge."""
    for steps_taken in range(_MOST_STEPS):
        step = _step(point, newton=steps_taken >= _SCORING_STEPS)
        if step is None:
            return None
        if point.score @ step < _TOLERANCE:
            return point
        higher = _higher_point(point, step)
        if higher is None:
            return None
        point = higher
    return None


def _step(point: Point, newton: bool) -> Floats | None:
    for share in _SCORING_SHARES if newton else (1.0,):
        information = point.information_if_complete
        if share < 1:
            information = share * information + (1 - share) * point.observed_information
        try:
            return _solve(information, point.score[:, None], _RIDGE).ravel()
        except np.linalg.LinAlgError:
            continue
    return None


def _higher_point(point: Point, step: Floats) -> Point | None:
    """The step is halved until it raises the likelihood."""
    for shorter in halvings(step):
        try:
            trial = Point(point.table, point.parameters + shorter, point.samples)
        except np.linalg.LinAlgError:
            continue
        if trial.loglik >= point.loglik - _LOGLIK_ROUNDING * abs(point.loglik):
            return trial
    return None
