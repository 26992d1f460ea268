"""An estimate with what inference needs, and the 95% intervals and p values that every estimator shares."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf, isfinite, nan
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, expit, fdtrc, logit, ndtri, stdtr, stdtrit

from hdpsych.stats.types import Floats

TAILS = (0.025, 0.975)
"""The share of a distribution that lies below each end of a 95% interval."""
Z = float(ndtri(TAILS[1]))
"""The normal quantile of a 95% interval."""

LinkName = Literal["identity", "log", "alpha", "atanh", "logit"]


@dataclass(frozen=True)
class Link:
    """A scale on which a bounded statistic is nearly normal: a rising function and its inverse."""

    forward: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]


LINKS: dict[LinkName, Link] = {
    "identity": Link(np.asarray, np.asarray),
    "log": Link(np.log, np.exp),  # for a standard deviation or a ratio
    "alpha": Link(lambda value: -np.log1p(-value), lambda linked: -np.expm1(-linked)),  # −log(1 − α) (Bonett 2002)
    "atanh": Link(np.arctanh, np.tanh),  # Fisher's z, for a correlation
    "logit": Link(logit, expit),  # for a proportion or an AUC
}


def linked(values: ArrayLike, link: LinkName) -> Floats:
    """Infinite at the ends of the statistic's range, and NaN beyond them."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return LINKS[link].forward(np.asarray(values, dtype=np.float64))


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval. Whatever cannot be computed is NaN.

    ``se`` is on the scale of ``link``, and has ``df`` degrees of freedom: infinitely many in a large-sample method.
    """

    value: float
    lower: float = nan
    upper: float = nan
    se: float = nan
    df: float = inf
    link: LinkName = "identity"


def critical_t(df: float = inf) -> float:
    """How many standard errors a 95% interval reaches to each side."""
    return Z if df == inf else float(stdtrit(df, TAILS[1]))


def interval(value: float, se: float, df: float = inf, link: LinkName = "identity") -> Estimate:
    """``value`` ± t · ``se``, on the scale of ``link``. A value at the end of its range has no interval."""
    centre = float(linked(value, link))
    margin = critical_t(df) * se
    if not isfinite(centre + margin):
        return Estimate(float(value))
    lower, upper = LINKS[link].back(np.array([centre - margin, centre + margin]))
    return Estimate(float(value), float(lower), float(upper), float(se), float(df), link)


def as_if_normal(estimate: Estimate) -> Estimate:
    """With no more than its interval tells: the mean length of the arms, over 1.96, stands for the standard error.

    An arm that reaches the end of the statistic's range says nothing, so the other is used alone.
    """
    if not isfinite(estimate.se):
        return estimate
    lower, centre, upper = linked([estimate.lower, estimate.value, estimate.upper], estimate.link).tolist()
    arms = [arm for arm in (centre - lower, upper - centre) if isfinite(arm)]
    return replace(estimate, se=sum(arms) / len(arms) / Z if arms else nan, df=inf)


def delta_method(gradients: Floats, covariance: Floats) -> Floats:
    """The variance of each of some functions of the parameters, from their gradients (functions × parameters)."""
    variances = ((gradients @ covariance) * gradients).sum(axis=-1)
    return np.asarray(np.maximum(variances, 0))


def chi2_p(chisq: ArrayLike, df: ArrayLike) -> Any:
    """The upper tail. Like the others below, it takes numbers or arrays."""
    return chdtrc(df, chisq)


def f_p(f: ArrayLike, df_effect: ArrayLike, df_error: ArrayLike) -> Any:
    return fdtrc(df_effect, df_error, f)


def t_p(t: ArrayLike, df: ArrayLike = inf) -> Any:
    """Two-sided. Without ``df`` it is the p of a z."""
    return 2 * stdtr(df, -np.abs(t))
