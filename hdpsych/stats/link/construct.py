"""Whether two scales measure one thing: the correlation of their sums, and that of the traits behind their items."""

from __future__ import annotations

from dataclasses import dataclass
from math import atanh, nan, sqrt, tanh

import numpy as np

from hdpsych.stats.factor.engine.moments import pairs_of
from hdpsych.stats.factor.engine.sandwich import unit_blocks
from hdpsych.stats.factor.influence import influence
from hdpsych.stats.factor.polychoric import polychorics
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.types import Bools, Floats, Ints

FEWEST_OTHER_ANSWERS = 5
"""An item needs this many answers besides its commonest. With fewer, empty cells throw its polychorics towards ±1."""


@dataclass(frozen=True)
class Dimension:
    """``eigenvalue_ratio`` is the first over the second, for the items of both scales together."""

    latent_r: Estimate
    eigenvalue_ratio: float = nan


def corrected_correlation(source: Floats, target: Floats, units: Ints) -> Estimate:
    """r / √(α₁α₂) of the sums of two sets of answers (each rows × items, no gaps), with a jackknife interval.

    It can pass 1, since α understates reliability. At a floor it falls short of the traits' correlation, because sums
    of unlike difficulty are not related by a straight line.

    R: above the diagonal of ``psych::correct.cor(cor(sums), alphas)``.
    """
    if min(source.shape[1], target.shape[1]) < 2:
        return Estimate(nan)
    answers = np.column_stack([source, target, source.sum(axis=1), target.sum(axis=1)])
    answers = answers - answers.mean(axis=0)
    terms = np.column_stack([np.ones(len(answers)), answers[:, -2] * answers[:, -1], answers, answers**2])
    # The first row of every array below is the whole sample, and each other row lacks one unit.
    totals = np.vstack([terms.sum(axis=0), sums_without_each(terms, units)])
    rows, products = totals[:, :1], totals[:, 1:2]
    sums, squares = np.split(totals[:, 2:], 2, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        variances = squares / rows - (sums / rows) ** 2
        covariance = (products / rows - sums[:, -2:-1] * sums[:, -1:] / rows**2)[:, 0]
        source_true = _true_variance(variances[:, -2], variances[:, : source.shape[1]])
        target_true = _true_variance(variances[:, -1], variances[:, source.shape[1] : -2])
        corrected = covariance / (np.sqrt(source_true) * np.sqrt(target_true))
        attenuation = np.sqrt(source_true[0] * target_true[0] / variances[0, -2:].prod())
    return _with_interval(float(corrected[0]), corrected[0] - corrected[1:], float(attenuation))


def _with_interval(corrected: float, moves: Floats, attenuation: float) -> Estimate:
    """From how far each unit moves a corrected correlation. Its error shrinks as it rises, yet it may pass 1. So
    the interval is made for Fisher's z of the attenuated correlation, and corrected again. The standard error is that
    of the corrected correlation itself, since beyond 1 it has no z."""
    r = corrected * attenuation
    if not abs(r) < 1:
        return Estimate(corrected)
    z = jackknife_interval(atanh(r), atanh(r) - moves * attenuation / (1 - r**2))
    se = z.se * (1 - r**2) / attenuation
    return Estimate(corrected, tanh(z.lower) / attenuation, tanh(z.upper) / attenuation, se, z.df)


def _true_variance(of_sum: Floats, of_items: Floats) -> Floats:
    """α times the variance of the sum."""
    items = of_items.shape[1]
    return np.asarray(items / (items - 1) * (of_sum - of_items.sum(axis=1)))


def varied_items(answers: Floats) -> Bools:
    """The items (columns, NaN for gaps) whose answers vary enough for a polychoric correlation."""
    varied = []
    for column in answers.T:
        _, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        varied.append(counts.sum() - counts.max(initial=0) >= FEWEST_OTHER_ANSWERS)
    return np.array(varied, dtype=bool)


def dimension(source: Floats, target: Floats, units: Ints) -> Dimension:
    """The correlation φ of the traits behind two sets of ``varied_items`` (each rows × items, NaN for gaps).

    If each set has one factor, a polychoric correlation is λᵢλⱼ within a set and φλᵢλⱼ between the sets, so

        φ ≈ mean between / √(mean within the source × mean within the target)

    This is HTMT with the signs kept, since absolute values would turn noise into correlation. It needs no iteration,
    so it cannot fail to converge in a small sample. The interval is a one-step jackknife over units.
    """
    if min(source.shape[1], target.shape[1]) < 2:
        return Dimension(Estimate(nan))
    matrix = polychorics(np.column_stack([source, target]))
    correlations = pairs_of(matrix.correlation)
    if np.isnan(correlations).any():
        return Dimension(Estimate(nan))
    second, first = np.linalg.eigvalsh(matrix.correlation)[-2:]
    ratio = float(first / second) if second > 0 else nan

    in_target = np.arange(len(matrix.correlation)) >= source.shape[1]
    target_items_in_pair = pairs_of(np.add.outer(in_target.astype(float), in_target))
    in_block = target_items_in_pair[:, None] == np.arange(3)
    averaging = in_block / in_block.sum(axis=0)  # (pairs × 3): within the source, between, within the target
    within_source, between, within_target = correlations @ averaging
    if min(within_source, within_target) <= 0:
        return Dimension(Estimate(nan), ratio)
    within = sqrt(within_source * within_target)
    latent_r = float(between / within)

    gradient = averaging @ np.array([-latent_r / (2 * within_source), 1 / within, -latent_r / (2 * within_target)])
    on_pairs = influence(matrix)
    weights = gradient * np.sqrt(on_pairs.variances)  # `of_rows` gives each pair's influences over its SE
    moves = np.concatenate([block @ weights for block in unit_blocks(on_pairs.of_rows, units, len(weights))])
    reliabilities = _spearman_brown(within_source, source.shape[1]) * _spearman_brown(within_target, target.shape[1])
    return Dimension(_with_interval(latent_r, moves, sqrt(reliabilities)), ratio)


def _spearman_brown(mean_correlation: float, items: int) -> float:
    return items * mean_correlation / (1 + (items - 1) * mean_correlation)
