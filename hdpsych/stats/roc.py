"""How well a score tells cases from controls. Higher scores point to a case."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from scipy.special import ndtri

from hdpsych.stats.types import Bools, Estimate, Floats, Ints

Z = float(ndtri(0.975))


@dataclass(frozen=True)
class Counts:
    """How many cases and controls have each distinct score, in rising order."""

    scores: Floats
    cases: Ints
    controls: Ints

    @classmethod
    def of(cls, scores: Floats, case: Bools) -> Counts:
        distinct, position = np.unique(scores.round(10), return_inverse=True)
        return cls(distinct, *(np.bincount(position[own], minlength=len(distinct)) for own in (case, ~case)))


@dataclass(frozen=True)
class Accuracy:
    sensitivity: Estimate
    specificity: Estimate
    ppv: Estimate
    npv: Estimate


def at_or_above(counts: Ints) -> Ints:
    """Along the last axis."""
    return np.flip(np.flip(counts, -1).cumsum(axis=-1), -1)


def auc(counts: Counts) -> Estimate:
    """P(case > control) + P(tie) / 2, with the interval of DeLong et al. (1988), cut at 0 and 1. R:
    ``pROC::ci.auc``."""
    cases, controls = counts.cases.sum(), counts.controls.sum()
    of_cases = (counts.controls.cumsum() - counts.controls / 2) / controls
    of_controls = (at_or_above(counts.cases) - counts.cases / 2) / cases
    area = float(counts.cases @ of_cases / cases)
    if min(cases, controls) < 2:
        return Estimate(area)
    variance = counts.cases @ (of_cases - area) ** 2 / (cases * (cases - 1))
    variance += counts.controls @ (of_controls - area) ** 2 / (controls * (controls - 1))
    margin = Z * sqrt(variance) if variance > 1e-20 else nan
    return Estimate(area, max(area - margin, 0), min(area + margin, 1))


def youden_index(cases: Ints, controls: Ints) -> Ints:
    """Where sensitivity + specificity is highest if that score counts as positive; the lowest of equals.

    It works along the last axis, and in whole numbers so that equals are equal.
    """
    hits, alarms = at_or_above(cases), at_or_above(controls)
    merit = hits * alarms[..., :1] - alarms * hits[..., :1]
    return np.asarray(np.where(cases + controls > 0, merit, np.iinfo(np.int64).min).argmax(axis=-1))


def proportion(hits: int, total: int) -> Estimate:
    """With Wilson's (1927) interval. R: ``prop.test(correct = FALSE)``."""
    if not total:
        return Estimate(nan)
    centre, margin = hits + Z**2 / 2, Z * sqrt(hits * (total - hits) / total + Z**2 / 4)
    lower, upper = ((centre + sign * margin) / (total + Z**2) for sign in (-1, 1))
    return Estimate(hits / total, lower if hits else 0, upper if hits < total else 1)


def accuracy(flagged: Bools, case: Bools) -> Accuracy:
    def share(among: Bools) -> Estimate:
        return proportion(int(np.sum(among & (flagged == case))), int(among.sum()))

    return Accuracy(share(case), share(~case), share(flagged), share(~flagged))
