"""The range of k normal means, over a standard error with df degrees of freedom."""

import warnings
from functools import cache
from math import comb, pi, sqrt

import numpy as np
from scipy.special import chdtri, ndtr, stdtr, stdtrit

_FAR_TAIL = 1e-9
"""Below this p, SciPy's tail of the studentized range is mostly integration error."""

_NEGLIGIBLE = 1e-13
"""The probability that the integration leaves out at each end of the standard error's distribution."""

_ERROR_POINTS = 400
_LARGEST_MEAN = np.linspace(-8, 8, 81)


@cache
def range_quantile(k: int, df: float) -> float:
    """The 95th percentile. Games and Howell's method needs one per pair, for which SciPy's is too slow.

    P(Q < q) is the mean, over the standard error s, of k ∫ φ(z) (Φ(z) − Φ(z − qs))^(k − 1) dz. Both integrands are
    smooth and vanish at their ends, so sums over even grids of z and log s are accurate.

    R: ``qtukey(0.95, k, df)``.
    """
    from scipy.optimize import brentq

    unadjusted = sqrt(2) * float(stdtrit(df, 0.975))
    if k == 2:
        return unadjusted
    variances = np.geomspace(chdtri(df, 1 - _NEGLIGIBLE), chdtri(df, _NEGLIGIBLE), _ERROR_POINTS) / df
    weights = np.exp(df / 2 * (np.log(variances) - variances + 1))
    z = _LARGEST_MEAN
    density = np.exp(-(z**2) / 2) / sqrt(2 * pi) * (z[1] - z[0])

    def excess_probability(q: float) -> float:
        within_range = ndtr(z) - ndtr(z - q * np.sqrt(variances)[:, None])
        return float(np.average(k * within_range ** (k - 1) @ density, weights=weights)) - 0.95

    bonferroni = sqrt(2) * float(stdtrit(df, 1 - 0.025 / comb(k, 2)))
    return float(brentq(excess_probability, unadjusted, bonferroni))


def range_p(q: float, k: int, df: float) -> float:
    """The upper tail of the studentized range.

    SciPy takes 1 − cdf, which is integration error far out in the tail. The true p lies between the plain
    t test's and Bonferroni's multiple of it, so there the latter stands in.
    """
    from scipy.stats import studentized_range

    unadjusted = 2 * float(stdtr(df, -q / sqrt(2)))
    bonferroni = comb(k, 2) * unadjusted
    if k == 2 or bonferroni < _FAR_TAIL:
        return bonferroni
    with warnings.catch_warnings(action="ignore"):
        return float(np.clip(studentized_range.sf(q, k, df), unadjusted, bonferroni))
