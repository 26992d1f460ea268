"""The mean rate of change over repeated visits, from a linear mixed model fitted by REML. R: ``lme4::lmer``.

For one subject, y = Xβ + Zb + ε. X has the columns 1 and time, so that β holds the intercept and the mean rate. Z has
the first column of X, or both with a random slope. The errors ε have the variance σ², and the subject's random effects
b have the covariance σ²LLᵀ, with L lower triangular. Given L, both β and σ² have closed forms, so the search is over L
alone (Bates et al. 2015).

If subjects start at different times, that slope would mix change within subjects with differences between those who
started early and late. Time is then counted from each subject's first visit, and X gets the starting time as a third
column.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hdpsych.stats.inference.intervals import Estimate, interval, t_p
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.summary import is_constant
from hdpsych.stats.types import Floats, Ints

_ROOT_TOLERANCE = 1e-7
"""The search ends when its trial values of L agree within this, far below any digit reported."""

_DEVIANCE_TOLERANCE = 1e-6
"""Their deviances must agree within this too. A difference that matters is about 1."""

_MAX_EVALUATIONS = 2000
"""Generous for a search over at most three numbers."""

_SEARCHES = 2
"""A simplex can collapse early, so a second search starts afresh from where the first stopped."""

_LOG_FLOOR = 1e-300
"""Stands for a σ² of 0, which has no logarithm."""

_LEAST_RESIDUAL_VARIANCE = 1e-9
"""As a share of the variance of the scores. With less, the lines fit exactly, and there is no error to estimate."""

_SINGULAR_PRODUCTS = 1e-11
"""As a share of the largest eigenvalue of XᵀV⁻¹X. A smaller one is rounding error."""

_SINGULAR = 1e-3
"""A diagonal entry of L below this is a random effect without variance, or two that correlate perfectly."""


_SAME_RATE = 0.1
_SAME_ERROR = 0.01
"""Two models agree if their rates, and their standard errors, differ by less than these shares of a standard error."""

_BEYOND_CHANCE = 0.01
_MATERIAL_DIFFERENCE = 0.5
"""The model's rate departs from that within subjects at this p value, and by this many of its standard errors."""


@dataclass(frozen=True)
class Growth:
    """``rate_sd`` is the SD of the rates of individuals, NaN without a random slope. ``within_rate`` is the slope
    with an intercept fitted to each subject, which no difference between subjects can touch."""

    classical: Estimate
    robust: Estimate
    rate_sd: float
    singular: bool
    from_first_visit: bool
    within_rate: float
    departs_from_within: bool


@dataclass(frozen=True)
class _Fit:
    """The best fit for one L, on the standardized scores and times."""

    deviance: float
    rate: float
    rate_variance: float
    residual_variance: float


@dataclass(frozen=True)
class _Visits:
    """Standardized scores and times (visits,), and the starting times if the model has them. ``effects`` is 1 for a
    random intercept, and 2 with a random slope."""

    score: Floats
    time: Floats
    start: Floats | None
    subject: Ints
    effects: int

    @cached_property
    def products(self) -> Floats:
        """Each subject's DᵀD (subjects × columns × columns), where D = [X y]."""
        columns = [np.ones_like(self.time), self.time]
        if self.start is not None:
            columns.append(self.start)
        columns.append(self.score)
        sums = np.empty((len(columns), len(columns), self.subject.max() + 1))
        for i, left in enumerate(columns):
            for j, right in enumerate(columns):
                sums[i, j] = np.bincount(self.subject, weights=left * right)
        return sums.transpose(2, 0, 1)

    def root(self, parameters: Floats) -> Floats:
        """L (effects × effects), from the entries on and below its diagonal."""
        root = np.zeros((self.effects, self.effects))
        root[np.tril_indices(self.effects)] = parameters
        return root

    def _woodbury(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Each subject's LᵀZᵀD (subjects × effects × columns) and M (subjects × effects × effects)."""
        root = self.root(parameters)
        lzd = root.T @ self.products[:, : self.effects]
        return lzd, lzd[:, :, : self.effects] @ root + np.eye(self.effects)

    def rates_without_each(self, parameters: Floats, units: Ints) -> Floats:
        """The rate of ``fit`` without each unit, at the same L. ``units`` has an entry per subject."""
        lzd, m = self._woodbury(parameters)
        dvd = self.products - lzd.transpose(0, 2, 1) @ np.linalg.solve(m, lzd)
        rest = sums_without_each(dvd.reshape(len(dvd), -1), units).reshape(-1, *dvd.shape[1:])
        # Without the only unit that started at another time, XᵀV⁻¹X is singular, but the rate is still defined.
        beta = np.linalg.pinv(rest[:, :-1, :-1], _SINGULAR_PRODUCTS, hermitian=True) @ rest[:, :-1, -1:]
        return np.asarray(beta[:, 1, 0])

    def within_products(self) -> Floats:
        """Each subject's sums of time × score and of time², both about the subject's means (subjects × 2)."""
        visits, time_sum, score_sum = self.products[:, 0, 0], self.products[:, 0, 1], self.products[:, 0, -1]
        cross = self.products[:, 1, -1] - time_sum * score_sum / visits
        squares = self.products[:, 1, 1] - time_sum**2 / visits
        return np.column_stack([cross, squares])

    def fit(self, parameters: Floats) -> _Fit:
        """Generalized least squares, and the REML deviance less a constant.

        A subject's scores have the covariance σ²V, with V = I + ZLLᵀZᵀ. With M = I + LᵀZᵀZL, Woodbury's identity gives
        DᵀV⁻¹D = DᵀD − (LᵀZᵀD)ᵀ M⁻¹ (LᵀZᵀD). Summed over the subjects, that holds all the parts of

            β = (XᵀV⁻¹X)⁻¹ XᵀV⁻¹y,    Cov(β) = σ² (XᵀV⁻¹X)⁻¹
            σ² = (yᵀV⁻¹y − βᵀXᵀV⁻¹y) / df,    df = visits − columns of X
            deviance = Σ ln|M| + ln|XᵀV⁻¹X| + df ln σ²
        """
        lzd, m = self._woodbury(parameters)
        # Summed over the subjects s and the effects e.
        dvd = self.products.sum(axis=0) - np.einsum("sei,sej->ij", lzd, np.linalg.solve(m, lzd))
        xvx = dvd[:-1, :-1]
        xvy = dvd[:-1, -1]
        yvy = dvd[-1, -1]

        xvx_inverse = np.linalg.inv(xvx)
        beta = xvx_inverse @ xvy
        df = len(self.score) - len(beta)
        residual_variance = max((yvy - beta @ xvy) / df, _LOG_FLOOR)
        log_determinants = np.linalg.slogdet(m).logabsdet.sum() - np.linalg.slogdet(xvx_inverse).logabsdet
        return _Fit(
            deviance=float(log_determinants + df * np.log(residual_variance)),
            rate=float(beta[1]),
            rate_variance=float(residual_variance * xvx_inverse[1, 1]),
            residual_variance=float(residual_variance),
        )


def _standardized(values: Floats) -> Floats:
    return np.asarray((values - values.mean()) / values.std())


def _standardized_visits(
    score: Floats, time: Floats, start: Floats | None, subject: Ints, random_slope: bool
) -> _Visits:
    """Sorted and standardized, so that the search depends on neither the order of the rows nor their metric."""
    order = np.lexsort((score, time, subject))
    return _Visits(
        score=_standardized(score[order]),
        time=_standardized(time[order]),
        start=None if start is None else _standardized(start[order]),
        subject=subject[order],
        effects=2 if random_slope else 1,
    )


def _minimise_deviance(visits: _Visits) -> tuple[Floats, bool]:
    """The entries of the best L, by Nelder and Mead's simplex from L = I, and whether they converged."""
    from scipy.optimize import minimize  # slow to import

    def deviance(parameters: Floats) -> float:
        return visits.fit(parameters).deviance

    options = {
        "xatol": _ROOT_TOLERANCE,
        "fatol": _DEVIANCE_TOLERANCE,
        "maxiter": _MAX_EVALUATIONS,
        "maxfev": _MAX_EVALUATIONS,
    }
    parameters = np.eye(visits.effects)[np.tril_indices(visits.effects)]
    for _ in range(_SEARCHES):
        optimum = minimize(deviance, parameters, method="Nelder-Mead", options=options)
        parameters = optimum.x
    return parameters, bool(optimum.success)


def _within_rates(visits: _Visits, units: Ints) -> tuple[float, Floats]:
    """The least-squares slope within subjects, and the same without each unit."""
    products = visits.within_products()
    cross, squares = sums_without_each(products, units).T
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(products[:, 0].sum() / products[:, 1].sum()), cross / squares


def _model(
    score: Floats, time: Floats, start: Floats | None, subject: Ints, units: Ints, random_slope: bool
) -> Growth | None:
    visits = _standardized_visits(score, time, start, subject, random_slope)
    try:
        with np.errstate(all="ignore"):
            parameters, converged = _minimise_deviance(visits)
            fit = visits.fit(parameters)
    except np.linalg.LinAlgError:
        return None
    has_error = fit.residual_variance > _LEAST_RESIDUAL_VARIANCE and fit.rate_variance > 0
    if not (converged and has_error):
        return None

    rescaling = score.std() / time.std()  # a standardized rate of 1, in points per unit of time
    rate = fit.rate * rescaling
    df = int((np.bincount(subject) > 1).sum()) - 1
    classical = interval(rate, np.sqrt(fit.rate_variance) * rescaling, df)
    rates_without_each = visits.rates_without_each(parameters, units)
    robust = jackknife_interval(rate, rates_without_each * rescaling)

    within_rate, within_without_each = _within_rates(visits, units)
    difference = fit.rate - within_rate
    departure = jackknife_interval(difference, rates_without_each - within_without_each)
    is_beyond_chance = t_p(difference / departure.se, departure.df) < _BEYOND_CHANCE
    departs = is_beyond_chance and abs(difference * rescaling) > _MATERIAL_DIFFERENCE * robust.se

    root = visits.root(parameters)
    rate_sd = np.nan
    if random_slope:
        # The variance of the slopes is the last entry of σ²LLᵀ.
        rate_sd = np.sqrt(fit.residual_variance * root[1] @ root[1]) * rescaling
    return Growth(
        classical=classical,
        robust=robust,
        rate_sd=rate_sd,
        singular=bool(np.abs(np.diag(root)).min() < _SINGULAR),
        from_first_visit=start is not None,
        within_rate=within_rate * rescaling,
        departs_from_within=bool(departs),
    )


def _agree(first: Estimate, second: Estimate) -> bool:
    same_rate = abs(first.value - second.value) < _SAME_RATE * first.se
    return bool(same_rate and abs(first.se - second.se) < _SAME_ERROR * first.se)


def growth(score: Floats, time: Floats, subject: Ints, units: Ints, random_slope: bool) -> Growth | None:
    """None if the model does not converge, or leaves no residual variance. ``subject`` numbers subjects from 0, and
    ``units`` gives the unit of resampling of each.

    Where allowing for the starting times makes no difference, as when only a few first visits are missing, the result
    is that of the plain model, which other programs give too.

    The classical interval is a t interval on the number of subjects with several visits, less one. The robust one is
    the jackknife's over units. With a random slope, statsmodels' ``MixedLM`` often stops short of the optimum, so it
    is only the independent check in tests.
    """
    first_times = np.full(len(units), np.inf)
    np.minimum.at(first_times, subject, time)
    if is_constant(first_times):
        return _model(score, time, None, subject, units, random_slope)
    start = first_times[subject]
    follow_up = time - start
    adjusted = _model(score, follow_up, start, subject, units, random_slope)
    if adjusted is None or start.std() > follow_up.std():  # starts so far apart always matter
        return adjusted
    plain = _model(score, time, None, subject, units, random_slope)
    return plain if plain is not None and _agree(adjusted.classical, plain.classical) else adjusted
