"""Likelihood-ratio tests between conditional calibrations.

Where a sample leaves a category unused, its likelihood has an upper limit but no maximum. The tests take that limit and
keep the threshold among the degrees of freedom, as G² does with an empty cell: the empty category adds to the
statistic, so dropping its degree of freedom would reject too often.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from hdpsych.stats.categories import linked_sets
from hdpsych.stats.inference.intervals import chi2_p
from hdpsych.stats.rasch.calibration import Model, RaschFit, calibrate
from hdpsych.stats.rasch.model import is_informative
from hdpsych.stats.rasch.replicates import Bootstrap
from hdpsych.stats.types import Ints

CORRECTION_REPLICATES = 30
"""A mean of so many adds 3% to the variance of the corrected statistic."""


@dataclass(frozen=True)
class LikelihoodRatio:
    chisq: float
    df: int
    p: float

    @classmethod
    def of(cls, gain_in_loglik: float, df: int) -> LikelihoodRatio:
        if df < 1 or np.isnan(gain_in_loglik):
            return cls(nan, max(df, 0), nan)
        chisq = max(2 * gain_in_loglik, 0)
        return cls(chisq, df, float(chi2_p(chisq, df)))


def _highest_loglik(fit: RaschFit) -> float:
    """NaN if the search broke off before the likelihood stopped rising."""
    return fit.loglik if fit.converged or fit.unfixed.any() else nan


def _free_parameters(codes: Ints, top: Ints, model: Model) -> int:
    """Of the items that these rows answer, less one origin for each set of them that is answered apart."""
    answered = codes[is_informative(codes, top)] >= 0
    is_asked = answered.any(axis=0)
    origins = len(linked_sets(answered[:, is_asked], 1))
    if model == "rating_scale":
        return int(is_asked.sum() - origins + top.max() - 1)
    return int(top[is_asked].sum() - origins)


def andersen(fit: RaschFit, codes: Ints, groups: Ints) -> LikelihoodRatio:
    """Andersen's (1973) test. ``fit`` is that of all rows; those whose group is −1 are left out.

    Each group needs a row that is not extreme. R: ``eRm::LRtest``, which drops an item with an unused category.
    """
    known = codes[groups >= 0]
    together = fit if len(known) == len(codes) else calibrate(known, fit.model, start=fit.thresholds)
    gain, df = -_highest_loglik(together), -_free_parameters(known, fit.top, fit.model)
    for group in np.unique(groups[groups >= 0]):
        of_group = codes[groups == group]
        gain += _highest_loglik(calibrate(of_group, fit.model, start=fit.thresholds))
        df += _free_parameters(of_group, fit.top, fit.model)
    return LikelihoodRatio.of(gain, df)


def bartlett_corrected(
    test: LikelihoodRatio, fit: RaschFit, codes: Ints, groups: Ints, rng: np.random.Generator
) -> LikelihoodRatio:
    """Andersen's χ² runs high in small groups. This scales it down by its mean in samples from the model, which keep
    each row's sum, gaps and group."""
    rows = (groups >= 0) & is_informative(codes, fit.top)
    by_chance = []
    for drawn in Bootstrap.draw(fit.thresholds, codes[rows], CORRECTION_REPLICATES, rng).samples[1:]:
        replicate = np.where(codes[rows] < 0, -1, drawn.T).astype(int)
        refitted = calibrate(replicate, fit.model, start=fit.thresholds)
        by_chance.append(andersen(replace(refitted, thresholds=fit.thresholds), replicate, groups[rows]).chisq)
    usable = [chisq for chisq in by_chance if not np.isnan(chisq)]
    inflation = max(float(np.mean(usable)) / test.df, 1) if usable else nan
    return LikelihoodRatio.of(test.chisq / 2 / inflation, test.df)


def rating_scale_test(codes: Ints, known: RaschFit | None = None) -> LikelihoodRatio:
    """The rating scale model against the partial credit model, for items that share their categories.

    ``known`` is either model's fit to these codes, if there is one already.
    """
    top = np.full(codes.shape[1], codes.max())
    start = None if known is None else known.thresholds

    def highest(model: Model) -> float:
        is_known = known is not None and known.model == model
        return _highest_loglik(known if known and is_known else calibrate(codes, model, start=start, top=top))

    df = _free_parameters(codes, top, "partial_credit") - _free_parameters(codes, top, "rating_scale")
    return LikelihoodRatio.of(highest("partial_credit") - highest("rating_scale"), df)
