"""Where the true fit of a model lies, without refitting it and without assuming normal items or independent rows.

Each range takes in its estimate, which noise can carry outside the interval of the true value.
"""

from __future__ import annotations

from dataclasses import replace
from math import nan, sqrt

import numpy as np
from scipy.special import stdtrit

from hdpsych.stats.factor.cfa.corrected import CorrectedFit
from hdpsych.stats.factor.cfa.robust import Robust
from hdpsych.stats.factor.cfa.solution import Solution
from hdpsych.stats.factor.engine.fit import Misfit, rmsea_error
from hdpsych.stats.factor.engine.moments import pairs_of
from hdpsych.stats.inference.intervals import TAILS, Estimate, Z, interval
from hdpsych.stats.types import Bools, Floats

TAIL = TAILS[0]
"""On either side of a 95% range."""

PEOPLE_PER_DF = 4
"""A sandwich error is itself uncertain. With one degree of freedom for this many informative people, t made up for
that in simulations."""

FEWEST_DF = 2
"""With fewer, t has tails so long that an interval says nothing."""


def _around(value: float, lower: float, upper: float) -> Estimate:
    if np.isnan([value, lower, upper]).any():
        return Estimate(value)
    return Estimate(value, min(lower, value), max(upper, value))


def _rmsea_range(value: float, misfit: Misfit, n: float, tail: float) -> Estimate:
    """√(λ / (df·n)) at the limits of the noncentrality λ."""
    least, most = misfit.noncentrality(tail)
    divisor = misfit.df * n
    se = rmsea_error(value, misfit.df, n, rescaling=misfit.reported_scale / misfit.scale)
    return replace(_around(value, sqrt(least / divisor), sqrt(most / divisor)), se=se)


def _share_of_misfit_left(misfit: Misfit, baseline: Misfit) -> tuple[float, float]:
    """The least and the most that λ / λ₀ can be, with λ₀ the noncentrality of the independence model."""
    least, most = misfit.noncentrality(TAIL)
    least_baseline, most_baseline = baseline.noncentrality(TAIL)
    if least_baseline > 0:
        return least / most_baseline, min(most / least_baseline, 1.0)
    return 0.0, 1.0


def _cfi_range(value: float, misfit: Misfit, baseline: Misfit) -> Estimate:
    """In the population, CFI = 1 − λ / λ₀."""
    least, most = _share_of_misfit_left(misfit, baseline)
    return _around(value, 1 - most, 1 - least)


def _tli_range(value: float, misfit: Misfit, baseline: Misfit) -> Estimate:
    """In the population, TLI = 1 − (λ / df) / (λ₀ / df₀)."""
    least, most = _share_of_misfit_left(misfit, baseline)
    df_ratio = baseline.df / misfit.df
    return _around(value, 1 - df_ratio * most, 1 - df_ratio * least)


def rmsea_range(solution: Solution, tail: float = TAIL) -> Estimate:
    fit = solution.fit
    if fit.df == 0:
        return Estimate(nan)
    return _rmsea_range(fit.rmsea.value, solution.robust.misfit, fit.rmsea_n, tail)


def cfi_range(solution: Solution) -> Estimate:
    return _cfi_range(solution.fit.cfi, solution.robust.misfit, solution.robust.baseline)


def tli_range(solution: Solution) -> Estimate:
    return _tli_range(solution.fit.tli, solution.robust.misfit, solution.robust.baseline)


def corrected_rmsea_range(fit: CorrectedFit, tail: float = TAIL) -> Estimate:
    return _rmsea_range(fit.rmsea, fit.misfit, fit.n, tail)


def corrected_cfi_range(fit: CorrectedFit) -> Estimate:
    return _cfi_range(fit.cfi, fit.misfit, fit.baseline)


def corrected_tli_range(fit: CorrectedFit) -> Estimate:
    return _tli_range(fit.tli, fit.misfit, fit.baseline)


def _srmr_of(sum_of_squares: float, items: int) -> float:
    return sqrt(max(sum_of_squares, 0) / (items * (items + 1) / 2))


def _noise(solution: Solution) -> float:
    """What sampling adds to the sum of the squared residuals, on average."""
    return float(np.square(pairs_of(solution.robust.residual_se)).sum())


def srmr_without_noise(solution: Solution) -> float:
    """From Σe² − Σ SE², which estimates the population's sum of squares without bias (Maydeu-Olivares 2017)."""
    sum_of_squares = np.square(pairs_of(solution.residuals)).sum()
    return _srmr_of(sum_of_squares - _noise(solution), len(solution.residuals))


def srmr_range(solution: Solution) -> Estimate:
    """With Ξ the covariance of the residuals e, Σe² has the variance 2 tr Ξ² + 4 eᵀΞe (Maydeu-Olivares 2017).

    tr Ξ² / (tr Ξ)² is taken to be that of the weighted residuals, which the χ² needs anyway.
    """
    misfit = solution.robust.misfit
    noise = _noise(solution)
    if not misfit.trace > 0:
        return Estimate(solution.fit.srmr)
    variance = 2 * noise**2 * misfit.trace_of_square / misfit.trace**2 + 4 * solution.robust.half_squares_se**2
    margin = Z * sqrt(max(variance, 0))
    centre = np.square(pairs_of(solution.residuals)).sum() - noise
    items = len(solution.residuals)
    return _around(solution.fit.srmr, _srmr_of(centre - margin, items), _srmr_of(centre + margin, items))


def _margins(solution: Solution, tail: float) -> Floats:
    margins: Floats = stdtrit(solution.robust.unit_count - 1, 1 - tail) * solution.robust.residual_se
    return margins


def least_residuals(solution: Solution) -> Floats:
    """The size that each true residual has at least (items × items). It holds for all pairs at once (Bonferroni)."""
    pairs = len(pairs_of(solution.residuals))
    return np.maximum(np.abs(solution.residuals) - _margins(solution, TAIL / pairs), 0)


def beyond_chance(solution: Solution) -> Bools:
    """Which residuals (items × items) differ from 0, allowing for their number."""
    return least_residuals(solution) > 0


def residual_max_range(solution: Solution) -> Estimate:
    """The upper end needs no allowance for the number of pairs: it is too low only if the truly largest one's is."""
    sizes = np.abs(solution.residuals)
    most = pairs_of(sizes + _margins(solution, TAIL)).max()
    return _around(pairs_of(sizes).max(), pairs_of(least_residuals(solution)).max(), most)


def standardized_interval(value: float, standard_error: float, robust: Robust) -> Estimate:
    """A 95% interval for a loading or a correlation, symmetric on Fisher's z unless it would reach ±1.

    Its ``se`` is always that of the value itself, which may lie beyond ±1.
    """
    df = max(min(robust.informative_people / PEOPLE_PER_DF, robust.unit_count - 1), FEWEST_DF)
    plain = interval(value, standard_error, df)
    if not -1 < plain.lower <= plain.upper < 1:
        # So near its bound, z is too steep for the delta method, and the bound itself may be the truth.
        return plain
    on_z = interval(value, standard_error / (1 - value**2), df, "atanh")
    return replace(plain, lower=on_z.lower, upper=on_z.upper)
