"""What n people give for α, an ICC, r, an AUC or the RMSEA, if the data are normal.

Each design has two functions of n. ``width`` is that of the 95% interval around the expected value. ``power`` is the
chance that the whole interval lies beyond a limit, on the side of the expected value.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from math import atanh, ceil, sqrt

from scipy.special import chndtr, chndtrix, fdtri, logit, ndtr, ndtri, owens_t

from hdpsych.stats.inference.intervals import TAILS, Z, critical_t, f_p, interval

FEWEST_PEOPLE = 10
"""The approximations are not to be trusted with fewer."""

MOST_PEOPLE = 1_000_000
"""No study is planned beyond this."""

FEWEST_IN_CLASS = 5
"""The same, for the cases and for the controls of an AUC."""

_HIGH_ICC = 0.7
"""From here on, Bonett's formula asks for too few people if there are two ratings."""


WIDENING = {
    "alpha": (1.4, 1.8),
    "icc": (1.2, 1.6),
    "r": (1.2, 1.7),
    "auc": (1.0, 1.1),
}
"""The least and the most by which an estimate's SD exceeded the formula's, with 40% of summed scores at the floor.

They come from simulated scales of 5 and 10 items. docs/sample-size.md gives the design, and a test repeats part of it.
"""

RMSEA_LEVEL = 0.05
"""The tests of fit are one-sided, so each is passed when the RMSEA's 90% interval clears the limit."""


def fewest_people(is_enough: Callable[[int], bool], fewest: int) -> int | None:
    """The first n from ``fewest`` on that is enough, given that every larger n is too. None if there is none."""
    sizes = range(fewest, MOST_PEOPLE + 1)
    position = bisect_left(sizes, True, key=is_enough)
    return sizes[position] if position < len(sizes) else None


def people_with_floor(n: int, widening: float) -> int:
    """An interval narrows with √n."""
    return ceil(round(n * widening**2, 6))  # rounding error must not add a person


def _power_of_f_test(ratio: float, n: int, columns: int) -> float:
    """The chance that MS(people) / MS(error) is significant at 2.5%, if it is ``ratio`` times a central F."""
    df_people, df_error = n - 1, (n - 1) * (columns - 1)
    critical = fdtri(df_people, df_error, TAILS[1])
    return float(f_p(critical / ratio, df_people, df_error))


@dataclass(frozen=True)
class Alpha:
    """(1 − α) / (1 − its estimate) is F with n − 1 and (n − 1)(items − 1) degrees of freedom (Feldt 1965)."""

    expected: float
    items: int
    fewest = FEWEST_PEOPLE

    def width(self, n: int) -> float:
        low, high = fdtri(n - 1, (n - 1) * (self.items - 1), TAILS)
        return float((1 - self.expected) * (high - low))

    def power(self, n: int, limit: float) -> float:
        return _power_of_f_test((1 - limit) / (1 - self.expected), n, self.items)


@dataclass(frozen=True)
class Icc:
    """The ICC ρ of a single rating, when everyone has k ratings and no rater scores higher than another."""

    expected: float
    raters: int
    fewest = FEWEST_PEOPLE

    def width(self, n: int) -> float:
        """Bonett's (2002) n = 8 z² (1 − ρ)² (1 + (k − 1)ρ)² / (k (k − 1) w²) + 1, solved for the width w.

        He adds 5ρ people if k = 2 and ρ ≥ 0.7.
        """
        rho, k = self.expected, self.raters
        added_people = 5 * rho if k == 2 and rho >= _HIGH_ICC else 0
        return Z * (1 - rho) * (1 + (k - 1) * rho) * sqrt(8 / (k * (k - 1) * (n - 1 - added_people)))

    def power(self, n: int, limit: float) -> float:
        """MS(people) / MS(error) is (1 + (k − 1)ρ) / (1 − ρ) times a central F (McGraw and Wong 1996)."""
        return _power_of_f_test(self._f_factor(self.expected) / self._f_factor(limit), n, self.raters)

    def _f_factor(self, rho: float) -> float:
        return (1 + (self.raters - 1) * rho) / (1 - rho)


@dataclass(frozen=True)
class Correlation:
    """Pearson's r. Fisher's z = atanh r is nearly normal, with mean atanh ρ + ρ / (2(n − 1)) and SD 1 / √(n − 3)."""

    expected: float
    fewest = FEWEST_PEOPLE

    def width(self, n: int) -> float:
        planned = interval(self.expected, 1 / sqrt(n - 3), link="atanh")
        return planned.upper - planned.lower

    def power(self, n: int, limit: float) -> float:
        """The margin is the z of the smallest r that the t test finds. At a limit of 0, R: ``pwr::pwr.r.test``."""
        t = critical_t(n - 2)
        margin = atanh(t / sqrt(t**2 + n - 2))
        mean = atanh(self.expected) + self.expected / (2 * (n - 1))
        side = 1 if self.expected > limit else -1
        distance = side * (mean - atanh(limit))
        return float(ndtr((distance - margin) * sqrt(n - 3)))


@dataclass(frozen=True)
class Auc:
    """Scores are normal with the same SD in cases and controls. The interval is symmetric on the logit scale."""

    expected: float
    prevalence: float

    @property
    def fewest(self) -> int:
        smaller_share = min(self.prevalence, 1 - self.prevalence)
        return ceil(round(FEWEST_IN_CLASS / smaller_share, 6))  # 5 / (1 − 0.9) is a rounding error above 50

    def cases(self, n: int) -> int:
        return round(n * self.prevalence)

    def standard_error(self, n: int) -> float:
        """Var = (A(1 − A) + (n − 2)(Q − A²)) / (cases · controls) (Hanley and McNeil 1982).

        Q is the chance that two cases both score above one control. Their shortcut for it assumes exponential scores.
        For normal scores it is A − 2 T(Φ⁻¹(A), 1/√3), with Owen's T.
        """
        area, cases = self.expected, self.cases(n)
        both_above = area - 2 * owens_t(ndtri(area), 1 / sqrt(3))
        return sqrt((area * (1 - area) + (n - 2) * (both_above - area**2)) / (cases * (n - cases)))

    def width(self, n: int) -> float:
        planned = interval(self.expected, self._logit_error(n), link="logit")
        return planned.upper - planned.lower

    def power(self, n: int, limit: float) -> float:
        distance = logit(self.expected) - logit(limit)
        return float(ndtr(distance / self._logit_error(n) - Z))

    def _logit_error(self, n: int) -> float:
        return self.standard_error(n) / (self.expected * (1 - self.expected))


Design = Alpha | Icc | Correlation | Auc


def rmsea_power(n: int, df: int, limit: float, expected: float) -> float:
    """χ² has the noncentrality (n − 1) · df · RMSEA² (MacCallum, Browne and Sugawara 1996).

    R: ``semTools::findRMSEApower``.

    With ``expected`` above ``limit`` it is the chance of rejecting close fit; below, that of rejecting not-close fit.
    """
    at_limit = (n - 1) * df * limit**2
    as_expected = (n - 1) * df * expected**2
    if expected > limit:
        critical = chndtrix(1 - RMSEA_LEVEL, df, at_limit)
        return float(1 - chndtr(critical, df, as_expected))
    critical = chndtrix(RMSEA_LEVEL, df, at_limit)
    return float(chndtr(critical, df, as_expected))


def factor_model_df(items: int, factors: int) -> int:
    """If each item loads on one factor, the factors correlate and the errors do not."""
    moments = items * (items + 1) // 2
    correlations = factors * (factors - 1) // 2
    return moments - 2 * items - correlations


def fewest_items(df: int) -> int:
    """The shortest scale whose factor model can have ``df`` degrees of freedom."""
    items = 4
    while factor_model_df(items, factors=1) < df:
        items += 1
    return items
