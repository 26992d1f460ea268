"""Checks of what linking assumes: that the scales correlate closely and measure one thing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.link.assumptions_subgroups import check_subgroups
from hdpsych.analyses.link.pair import Pair
from hdpsych.results.catalogue.link.link import CLOSE_CORRELATION, FEWEST_TO_PASS, ONE_CONSTRUCT, ONE_DIMENSION
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.link.construct import FEWEST_OTHER_ANSWERS, corrected_correlation, dimension, varied_items
from hdpsych.stats.validity.correlation import robust_correlation

FEWEST_TO_CHECK = 20
"""With fewer people, not even a failure can be trusted."""

DIFFERENT_CONSTRUCTS = warning(
    "different_constructs",
    "invalidates",
    "It does not measure the same thing as {target:title}: their traits correlate at clearly under "
    "{limit:number .2f}. Do not use the crosswalk.",
)
CONSTRUCT_DOUBTFUL = warning(
    "construct_unsettled",
    "weakens",
    "It may not measure the same thing as {target:title}: their traits correlate at under {limit:number .2f} in this "
    "sample, though chance could explain that. Confirm the link in a larger sample before using it.",
)
CONSTRUCT_UNSETTLED = warning(
    "construct_unsettled",
    "weakens",
    "Whether it measures the same thing as {target:title} could not be told from {people:people person/people}.",
)
CONSTRUCT_UNCHECKED = warning(
    "construct_unsettled",
    "weakens",
    "Whether it measures the same thing as {target:title} could not be told. That needs {fewest:number} people, and "
    "in each scale the answers to two items that vary and correlate.",
)
CONSTRUCT_INFLATED = warning(
    "construct_unsettled",
    "weakens",
    "Whether it measures the same thing as {target:title} could not be told, since shared items raise their latent "
    "correlation.",
)
SEVERAL_DIMENSIONS = warning(
    "several_dimensions",
    "weakens",
    "Together with {target:title}, its items may have more than one dimension: the first eigenvalue is under "
    "{limit:number} times the second.",
)
LOOSE_CORRELATION = warning(
    "loose_correlation",
    "weakens",
    "Its sum correlates with that of {target:title} at under {limit:number}, too loosely for one to stand in for the "
    "other in a single person.",
)
UNVARIED_ITEMS = note(
    "unvaried_items",
    "The check of one dimension left out {items:list}, with under {fewest:number} answers besides the commonest.",
    statistics=["r_latent", "eigenvalue_ratio"],
)


def _surely_reaches(estimate: Estimate, limit: float, people: int) -> bool | None:
    """Whether the interval lies above or below the limit. None if it spans it, or if the sample is too small."""
    if people >= FEWEST_TO_CHECK and estimate.upper < limit:
        return False
    if people >= FEWEST_TO_PASS and estimate.lower >= limit:
        return True
    return None


def _check_sums(pair: Pair, out: Recorder) -> None:
    correlation = robust_correlation(pair.source.sums, pair.target.sums, "pearson", pair.people)
    correlated = _surely_reaches(correlation.r, CLOSE_CORRELATION, correlation.people)
    out.fact("r_sums", correlation.r, n=correlation.n)
    out.fact("correlated", correlated, n=correlation.n)
    corrected = None
    if correlation.people >= FEWEST_TO_CHECK:
        rows = pair.complete
        corrected = corrected_correlation(
            pair.source.items.answers[rows], pair.target.items.answers[rows], pair.people[rows]
        )
    out.fact("r_corrected", corrected, n=correlation.n)
    if correlated is False:
        out.notify(LOOSE_CORRELATION, target=pair.target.scale.name, limit=CLOSE_CORRELATION)


def _check_construct(pair: Pair, out: Recorder) -> None:
    """On the rows with any answer to both scales, since polychoric correlations allow gaps."""
    source, target, target_name = pair.source.items, pair.target.items, pair.target.scale.name
    rows = np.flatnonzero((source.answered() > 0) & (target.answered() > 0))
    source, target, people = source.take(rows), target.take(rows), pair.people[rows]
    n_people = len(np.unique(people))
    latent_r, ratio = Estimate(np.nan), np.nan
    if n_people >= FEWEST_TO_CHECK:
        source_varied, target_varied = varied_items(source.answers), varied_items(target.answers)
        unvaried = np.array(source.names + target.names)[~np.append(source_varied, target_varied)]
        if len(unvaried):
            out.notify(UNVARIED_ITEMS, items=unvaried, fewest=FEWEST_OTHER_ANSWERS)
        found = dimension(source.answers[:, source_varied], target.answers[:, target_varied], people)
        latent_r, ratio = found.latent_r, found.eigenvalue_ratio

    same = _surely_reaches(latent_r, ONE_CONSTRUCT, n_people)
    several_dimensions = ratio < ONE_DIMENSION
    shares_items = bool({name.casefold() for name in source.names} & {name.casefold() for name in target.names})
    if same and (several_dimensions or shares_items):
        same = None  # the latent correlation takes each scale to have one factor, and items of its own
    out.fact("r_latent", latent_r, n=len(rows))
    out.fact("eigenvalue_ratio", ratio, n=len(rows))
    out.fact("same_construct", same, n=len(rows))

    if same is False:
        out.notify(DIFFERENT_CONSTRUCTS, target=target_name, limit=ONE_CONSTRUCT)
    elif np.isnan(latent_r.value):
        out.notify(CONSTRUCT_UNCHECKED, target=target_name, fewest=FEWEST_TO_CHECK)
    elif latent_r.value < ONE_CONSTRUCT:
        out.notify(CONSTRUCT_DOUBTFUL, target=target_name, limit=ONE_CONSTRUCT)
    elif several_dimensions:
        out.notify(SEVERAL_DIMENSIONS, target=target_name, limit=ONE_DIMENSION)
    elif shares_items:
        out.notify(CONSTRUCT_INFLATED, target=target_name)
    elif same is None:
        out.notify(CONSTRUCT_UNSETTLED, target=target_name, people=n_people)


def check_assumptions(pair: Pair, between: Sequence[str], job: Job) -> None:
    """``job`` is about the source scale. ``between`` names the variables whose subgroups should share the link."""
    _check_construct(pair, job.out)
    _check_sums(pair, job.out)
    check_subgroups(pair, between, job)
