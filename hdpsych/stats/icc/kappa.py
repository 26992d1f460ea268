"""Agreement on categories: per cent agreement, κ and Gwet's AC, with Gwet's (2008) linearised variances.

Every coefficient is (pa − pe) / (1 − pe), for the observed agreement pa and its own agreement by chance, pe.
Ratings are subjects × raters, each the position of a category or -1 for a gap. Every subject has at least two.
"""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import ndtri, stdtrit

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import FEWEST_UNITS, sums_per_unit
from hdpsych.stats.noise import NOISE, denoise
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Coefficient:
    """A value with its standard error over ``people``, which is NaN if it cannot be estimated."""

    value: float
    error: float = nan
    people: int = 0

    def _margin(self) -> float:
        return float(stdtrit(self.people - 1, 0.975)) * self.error

    def interval(self) -> Estimate:
        """Gwet's: value ± t · SE, which ends at 1."""
        return Estimate(self.value, self.value - self._margin(), float(np.minimum(self.value + self._margin(), 1)))

    def interval_on_z(self) -> Estimate:
        """The same on Fisher's z, which allows for the skew of a coefficient near 1."""
        if not abs(self.value) < 1:
            return Estimate(self.value)
        margin = self._margin() / (1 - self.value**2)
        lower, upper = np.tanh(np.arctanh(self.value) + np.array([-margin, margin])).tolist()
        return Estimate(self.value, lower, upper)


def quadratic_weights(values: Floats) -> Floats:
    """The credit for each pair of categories (q × q): 1 − (distance / greatest distance)²."""
    return np.asarray(1 - (np.subtract.outer(values, values) / np.ptp(values)) ** 2)


def category_counts(ratings: Ints, categories: int) -> Floats:
    """How many raters put each subject in each category (subjects × categories)."""
    counts = np.zeros((len(ratings), categories))
    for column in ratings.T:
        rated = np.flatnonzero(column >= 0)
        counts[rated, column[rated]] += 1
    return counts


def percent_agreement(counts: Floats, people: Ints) -> Estimate:
    """The mean share of a subject's pairs of ratings that are equal, in per cent, with Wilson's (1927) interval.

    Its n is that of a simple sample with the same variance over people. With two raters and a row per person, that is
    the number of subjects. R: ``prop.test(x, n, correct = FALSE)``.
    """
    agreement = _agreement(counts, np.eye(counts.shape[1]))
    share = float(agreement.mean())
    deviations = sums_per_unit((agreement - share)[:, None], people)
    variance = float((deviations**2).sum()) / len(counts) ** 2
    n = share * (1 - share) / variance if variance > NOISE**2 else len(deviations)
    z = float(ndtri(0.975))
    centre = (n * share + z**2 / 2) / (n + z**2)
    margin = z * sqrt(n * share * (1 - share) + z**2 / 4) / (n + z**2)
    return Estimate(100 * share, 100 * min(share, max(centre - margin, 0)), 100 * max(share, min(centre + margin, 1)))


def cohen_kappa(pairs: Ints, weights: Floats, people: Ints) -> Coefficient:
    """Cohen (1960, 1968): by chance, each of two raters keeps to their own shares. R: ``psych::cohen.kappa``."""
    first, second = pairs.T
    first_shares = np.bincount(first, minlength=len(weights)) / len(pairs)
    second_shares = np.bincount(second, minlength=len(weights)) / len(pairs)
    chance = ((weights @ second_shares)[first] + (weights @ first_shares)[second]) / 2
    return _corrected_for_chance(weights[first, second], chance, people)


def fleiss_kappa(counts: Floats, weights: Floats, people: Ints) -> Coefficient:
    """Fleiss (1971): by chance, all raters draw from the pooled shares π, so pe = πᵀWπ."""
    shares = counts / counts.sum(axis=1, keepdims=True)
    chance = shares @ weights @ shares.mean(axis=0)
    return _corrected_for_chance(_agreement(counts, weights), chance, people)


def gwet_ac(counts: Floats, weights: Floats, people: Ints) -> Coefficient:
    """Gwet's (2008) AC1, or with weights AC2: for q categories, pe = ΣW / (q (q − 1)) · Σ π (1 − π)."""
    q = len(weights)
    if q < 2:
        return Coefficient(nan)
    shares = counts / counts.sum(axis=1, keepdims=True)
    chance = weights.sum() / (q * (q - 1)) * (shares @ (1 - shares.mean(axis=0)))
    return _corrected_for_chance(_agreement(counts, weights), chance, people)


def _agreement(counts: Floats, weights: Floats) -> Floats:
    """Per subject, the mean credit over its pairs of ratings."""
    raters = counts.sum(axis=1)
    return np.asarray((counts * (counts @ weights - 1)).sum(axis=1) / (raters * (raters - 1)))


def _corrected_for_chance(agreement: Floats, chance: Floats, people: Ints) -> Coefficient:
    """From each subject's terms, whose means are pa and pe.

    A subject's influence is (paᵢ − pa − 2 (1 − κ)(peᵢ − pe)) / (1 − pe). These are summed per person before squaring.
    """
    observed, expected = float(agreement.mean()), float(chance.mean())
    if 1 - expected < NOISE:
        return Coefficient(nan)
    value = denoise((observed - expected) / (1 - expected), 1)
    influence = (agreement - observed - 2 * (1 - value) * (chance - expected)) / (1 - expected)
    per_person = sums_per_unit(influence[:, None], people)
    n_people = len(per_person)
    if n_people < FEWEST_UNITS:
        return Coefficient(value, nan, n_people)
    error = denoise(sqrt(n_people / (n_people - 1) * (per_person**2).sum()) / len(agreement), 1)
    return Coefficient(value, error if error > 0 else nan, n_people)
