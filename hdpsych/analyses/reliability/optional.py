"""The coefficients that `reliability` gives on request: omega, ordinal alpha, split halves and the SEM."""

from __future__ import annotations

from math import nan, sqrt

import numpy as np

from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.stats.factor.polychoric import polychorics
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability.item_sums import correlation_of_sums, spearman_brown
from hdpsych.stats.reliability.omega import is_positive_definite, omega, standardized
from hdpsych.stats.summary import is_constant, observed
from hdpsych.stats.types import Floats, Ints

FEWEST_ITEMS_FOR_OMEGA = 3
"""Two items do not identify a factor."""

MOST_CATEGORIES = 11
"""Those of a rating from 0 to 10. An item with more is as good as continuous."""

PROPORTIONAL = 0.999
"""A score that correlates less with the sum of its items is more than that sum rescaled and rounded."""

NO_OMEGA = warning("omega_undefined", "invalidates", "There is no ω, because {reason}.", statistics=["omega"])
NO_OMEGA_INTERVAL = warning(
    "omega_no_interval", "weakens", "ω has no interval, because it turns on very few people.", statistics=["omega"]
)
OMEGA_HEYWOOD = warning(
    "omega_heywood",
    "weakens",
    "The one-factor model leaves {items:list} no error variance (a Heywood case), so ω may be too high.",
    statistics=["omega"],
)
OMEGA_NEGATIVE_LOADING = warning(
    "omega_negative_loading",
    "weakens",
    "The loading is negative for {items:list}, which lowers ω. Such an item may need reversing.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
    statistics=["omega"],
)
OMEGA_CONSTANT_ITEM = note(
    "omega_constant_item", "Everyone gave the same answer to {items:list}, which adds nothing to ω."
)
NO_ORDINAL_ALPHA = warning(
    "ordinal_alpha_undefined",
    "invalidates",
    "There is no ordinal α, because {reason}.",
    statistics=["ordinal_alpha"],
)
NO_SPLIT_HALF = warning(
    "split_half_undefined",
    "invalidates",
    "There is no split-half reliability, because the two halves have no positive correlation.",
    statistics=["split_half"],
)
NO_SEM = warning(
    "sem_undefined", "invalidates", "There is no standard error of measurement, because {reason}.", statistics=["sem"]
)


def _constant_items(items: Items) -> list[str]:
    return [name for name, answers in zip(items.names, items.answers.T, strict=True) if is_constant(observed(answers))]


def record_omega(items: Items, person_of_row: Ints, rows: int, job: Job) -> None:
    out = job.out

    def leave_empty(reason: str) -> None:
        out.fact("omega", None, n=rows)
        out.notify(NO_OMEGA, reason=reason)

    if np.isnan(pairwise_moments(items.answers).covariance).any():
        return leave_empty("some items have too few answers in common")
    constant = _constant_items(items)
    varied = items.select([name for name in items.names if name not in constant])
    if len(varied.names) < FEWEST_ITEMS_FOR_OMEGA:
        return leave_empty("a factor needs at least three items whose answers vary")
    moments = pairwise_moments(varied.answers)
    if not is_positive_definite(standardized(moments.covariance)):
        return leave_empty("the rows are too few, an item repeats others, or gaps make the covariances inconsistent")
    result = omega(varied.answers, moments, person_of_row)
    if result is None:
        return leave_empty("the items' correlations do not determine one common factor")

    estimate, people = result.estimate, len(np.unique(person_of_row))
    record_estimate("omega", estimate, estimate, job, n=rows, people=people, link="alpha", warn=False)
    names = np.array(varied.names)
    if constant:
        out.notify(OMEGA_CONSTANT_ITEM, items=constant)
    if result.heywood.any():
        out.notify(OMEGA_HEYWOOD, items=names[result.heywood].tolist())
    if (result.loadings < 0).any():
        out.notify(OMEGA_NEGATIVE_LOADING, items=names[result.loadings < 0].tolist())
    if np.isnan(estimate.lower):
        out.notify(NO_OMEGA_INTERVAL)
    return None


def record_ordinal_alpha(items: Items, rows: int, job: Job) -> None:
    """k r̄ / (1 + (k − 1) r̄), for the mean polychoric correlation r̄ (Zumbo, Gadermann and Zeisser 2007)."""
    value, reason = nan, ""
    categories = [len(np.unique(observed(answers))) for answers in items.answers.T]
    if min(categories) < 2:
        reason = "an item whose answers do not vary has no polychoric correlations"
    elif max(categories) > MOST_CATEGORIES or items.between_codes().any():
        reason = f"it needs answers in at most {MOST_CATEGORIES} categories, with no fractions between them"
    else:
        k = len(items.names)
        mean_r = job.context.once(polychorics, items.answers).correlation[np.triu_indices(k, 1)].mean()
        if np.isnan(mean_r):
            reason = "some items have too few varied answers in common"
        elif 1 + (k - 1) * mean_r <= 0:
            reason = "the items cancel out"
        else:
            value = k * mean_r / (1 + (k - 1) * mean_r)
    job.out.fact("ordinal_alpha", value, n=rows)
    if reason:
        job.out.notify(NO_ORDINAL_ALPHA, reason=reason)


def record_split_half(items: Items, rows: int, out: Recorder) -> None:
    """The first, third, fifth item and so on, as the scale lists them, against the others."""
    positions = range(len(items.names))
    odd, even = positions[0::2], positions[1::2]
    r = correlation_of_sums(pairwise_moments(items.answers).covariance, odd, even)
    reliability = spearman_brown(r, len(odd), len(even))
    out.fact("split_half_r", r, n=rows)
    out.fact("split_half", reliability, n=rows)
    if np.isnan(reliability):
        out.notify(NO_SPLIT_HALF)


def _is_rescaled_sum(items: Items, scores: Floats) -> bool:
    """Judged on the complete rows. If they are too few to tell, nothing speaks against it."""
    sums_and_scores = np.column_stack([items.answers.sum(axis=1), scores])
    return not abs(pairwise_moments(sums_and_scores).correlation[0, 1]) < PROPORTIONAL


def record_sem(items: Items, scores: Floats, alpha: float, out: Recorder) -> None:
    """SD · √(1 − α), in the units of the ``scores``, of which there is one for each row of ``items``."""
    value, reason = nan, ""
    scored = observed(scores)
    if not alpha >= 0:
        reason = "α is negative or missing"
    elif len(scored) < 2 or is_constant(scored):
        reason = "too few rows have a score, or the scores do not vary"
    elif not _is_rescaled_sum(items, scores):
        reason = "α describes the plain sum of the items, and this score weights or converts them"
    else:
        value = scored.std(ddof=1) * sqrt(1 - alpha)
    out.fact("sem", value, n=len(scored))
    if reason:
        out.notify(NO_SEM, reason=reason)
