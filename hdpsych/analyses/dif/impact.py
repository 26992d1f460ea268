"""What DIF does to people's scores and to the answers expected of them."""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from hdpsych.analyses.dif.groups import Contrast
from hdpsych.results.recorder import Recorder
from hdpsych.stats.dif.purification import Purified
from hdpsych.stats.summary import summarize

CURVE_QUANTILES = [0.005, 0.995]
"""Curves span the central 99% of scores, so that one extreme person does not stretch them."""
CURVE_POINTS = 41
"""Enough for a smooth line."""


def record_impact(contrast: Contrast, result: Purified, out: Recorder) -> None:
    """In T-score points: initial minus purified."""
    variable = contrast.variable
    change = 10 * (result.initial.scores - result.final.scores)
    out.fact("impact_max", np.abs(change).max(), versus=variable, n=len(change))
    out.fact("impact_rms", np.sqrt(np.mean(change**2)), versus=variable, n=len(change))
    for code, level in enumerate(contrast.levels):
        summary = summarize(change[contrast.groups == code])
        for statistic in ("mean", "min", "q1", "median", "q3", "max"):
            out.fact(f"impact_group_{statistic}", getattr(summary, statistic), term=level, versus=variable, n=summary.n)


def score_differences(contrast: Contrast, result: Purified) -> list[float]:
    """Per item, the gap between the highest and the lowest group's expected answer, averaged over those who answered.

    A merged category counts as the mean of its answers, so that the gap is in the item's own points.
    """
    curves_by_group = [result.comparison.curves(group) for group in range(len(contrast.levels))]
    traits = np.broadcast_to(result.final.trait, contrast.codes.T.shape)  # (items × rows)
    differences = []
    for item, codes in enumerate(contrast.codes.T):
        answered = codes >= 0
        category_points = np.bincount(codes[answered], contrast.answers[answered, item]) / np.bincount(codes[answered])
        steps = np.diff(category_points)
        expected_by_group = []
        for curves in curves_by_group:
            logits = curves.slopes[item] * traits[item, answered, None] + curves.intercepts[item, : len(steps)]
            expected_by_group.append(expit(logits) @ steps)
        differences.append(float(np.ptp(expected_by_group, axis=0).mean()))
    return differences


def record_expected_scores(contrast: Contrast, result: Purified, out: Recorder) -> None:
    """For each flagged item, one curve per group."""
    low, high = np.quantile(result.final.scores, CURVE_QUANTILES).round(1).tolist()
    trait = np.linspace(low, high, CURVE_POINTS)
    curves_by_level = {}
    for code, level in enumerate(contrast.levels):
        curves_by_level[level] = result.comparison.curves(code).expected_scores(trait).round(4)
    curves_by_item = {}
    for item in np.flatnonzero(result.flagged):
        curves_by_item[contrast.items[item]] = {level: curves[item] for level, curves in curves_by_level.items()}
    out.figure(f"curves/{contrast.variable}", trait=trait.round(4), items=curves_by_item)
