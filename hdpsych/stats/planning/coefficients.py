"""What n people give for α, an ICC, r or an AUC, if the data are normal.

Each design has two functions of n. ``width`` is that of the 95% interval around the expected value. ``power`` is the
chance that the whole interval lies beyond a limit, on the side of the expected value.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import atanh, ceil, sqrt, tanh

from scipy.special import expit, fdtrc, fdtri, logit, ndtr, ndtri, owens_t, stdtrit

from hdpsych.stats.inference.intervals import Z

FEWEST_PEOPLE = 10
"""The approximations are not to be trusted with fewer."""

FEWEST_IN_CLASS = 5
"""The same, for the cases and for the controls of an AUC."""

_HIGH_ICC = 0.7
"""From here on, Bonett's formula asks for too few people if there are two ratings."""


def _power_of_f_test(ratio: float, n: int, columns: int) -> float:
    """The chance that MS(people) / MS(error) is significant at 2.5%, if it is ``ratio`` times a central F."""
    df_people, df_error = n - 1, (n - 1) * (columns - 1)
    critical = fdtri(df_people, df_error, 0.975)
    return float(fdtrc(df_people, df_error, critical / ratio))


@dataclass(frozen=True)
class Alpha:
    """(1 − α) / (1 − its estimate) is F with n − 1 and (n − 1)(items − 1) degrees of freedom (Feldt 1965)."""

    expected: float
    items: int
    fewest = FEWEST_PEOPLE

    def width(self, n: int) -> float:
        low, high = fdtri(n - 1, (n - 1) * (self.items - 1), [0.025, 0.975])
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
        centre, margin = atanh(self.expected), Z / sqrt(n - 3)
        return tanh(centre + margin) - tanh(centre - margin)

    def power(self, n: int, limit: float) -> float:
        """The margin is the z of the smallest r that the t test finds. At a limit of 0, R: ``pwr::pwr.r.test``."""
        t = stdtrit(n - 2, 0.975)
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
        centre, margin = logit(self.expected), Z * self._logit_error(n)
        return float(expit(centre + margin) - expit(centre - margin))

    def power(self, n: int, limit: float) -> float:
        distance = logit(self.expected) - logit(limit)
        return float(ndtr(distance / self._logit_error(n) - Z))

    def _logit_error(self, n: int) -> float:
        return self.standard_error(n) / (self.expected * (1 - self.expected))


Design = Alpha | Icc | Correlation | Auc
