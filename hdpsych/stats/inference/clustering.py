"""How many clusters a sample is worth, and whether people within them are alike."""

import numpy as np

from hdpsych.stats.inference.intervals import f_p
from hdpsych.stats.summary import is_constant
from hdpsych.stats.types import Floats, Ints

NOTABLE_DESIGN_EFFECT = 1.25
"""A 95% interval that ignores it covers 92%."""

LEVEL = 0.01


def effective_clusters(units: Ints) -> float:
    """(Σ m)² / Σ m², for units with m rows each: their number if they are equal, and fewer if some dominate."""
    sizes = np.unique(units, return_counts=True)[1]
    return float(sizes.sum() ** 2 / (sizes**2).sum()) if len(sizes) else 0.0


def design_effect(values: Floats, units: Ints) -> tuple[float, float, int, int]:
    """Kish's (1965) 1 + (Σ m² / Σ m − 1) · ICC, and the F of the one-way ANOVA that gives the ICC, with its df.

    ``values`` (n,) have no gaps. With equal units the two are the same. Both are NaN if nothing can be told.
    """
    _, unit, sizes = np.unique(units, return_inverse=True, return_counts=True)
    n, df_between = len(values), len(sizes) - 1
    df_within = n - len(sizes)
    if df_between < 1 or df_within < 1 or is_constant(values):
        return np.nan, np.nan, 0, 0
    means = np.bincount(unit, weights=values) / sizes
    between = sizes @ (means - values.mean()) ** 2 / df_between
    within = max(((values - means[unit]) ** 2).sum() / df_within, 1e-12 * between)
    weighted_size = (sizes**2).sum() / n
    icc = (between - within) / (between + ((n - weighted_size) / df_between - 1) * within)
    return float(1 + (weighted_size - 1) * icc), float(between / within), df_between, df_within


def is_clustered(columns: Floats, units: Ints) -> bool:
    """Whether one of the ``columns`` (rows × k, with gaps), or their average, has a notable design effect, and one
    that is beyond chance. The tests of single columns get Bonferroni's adjustment."""
    found = np.array([design_effect(column[~np.isnan(column)], units[~np.isnan(column)]) for column in columns.T])
    found = found[~np.isnan(found[:, 0])]
    if not len(found):
        return False
    effects, f, df_between, df_within = found.T
    singly = (effects > NOTABLE_DESIGN_EFFECT) & (f_p(f, df_between, df_within) < LEVEL / len(f))
    jointly = effects.mean() > NOTABLE_DESIGN_EFFECT and f_p(f.mean(), df_between.sum(), df_within.sum()) < LEVEL
    return bool(singly.any() or jointly)


def item_residuals(answers: Floats) -> Floats:
    """What a cubic in the mean of the other items leaves of each item (rows × items, with gaps).

    Tests of items hold the trait constant. So it is not the trait's clustering that upsets them but that of these
    residuals, as when a site rates one item in its own way.
    """
    is_answered = ~np.isnan(answers)
    counts = is_answered.sum(axis=0)
    centred = np.where(is_answered, answers - np.nansum(answers, axis=0) / np.maximum(counts, 1), 0)
    totals, answered = centred.sum(axis=1), is_answered.sum(axis=1)
    residuals = np.full(answers.shape, np.nan)
    for item, column in enumerate(centred.T):
        rows = is_answered[:, item] & (answered > 1)
        if rows.any():
            powers = np.vander((totals - column)[rows] / (answered[rows] - 1), 4)
            residuals[rows, item] = column[rows] - powers @ np.linalg.lstsq(powers, column[rows], rcond=None)[0]
    return residuals
