"""A warning that the rows cover only part of a score's range, which lowers its reliability and its correlations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hdpsych.analyses.base import Options
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.icc.icc import IccSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.notices import warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.summary import observed

NARROW_SPAN = 0.25
"""The share of the possible range that the scores span. Under it, most of the scale has not been tried."""

HEADLINES: dict[str, StatisticName] = {"reliability": "alpha", "icc": "icc_a_1", "validity": "r"}
"""Per type of analysis whose results depend on the spread of the scores, a statistic that every measure has."""

SELECTED_ON_SCORE = warning(
    "restricted_range",
    "weakens",
    "The [row]s were chosen by {variable:title}, which rests on the answers behind {score:title}. "
    "That restricts its range and distorts, usually lowers, reliability and correlations.",
    remedy="Choose the rows by another variable, or analyse the whole sample too.",
)
NARROW_SCORES = warning(
    "restricted_range",
    "weakens",
    "The scores on {score:title} span under {share:number .0%} of its possible range. "
    "Reliability and correlations are lower than they would be in a more varied sample.",
    remedy="Check the scale's `range`, or widen the sample.",
)


def _scores_behind(headline: Fact, options: Options) -> list[str]:
    """The measure and any comparator. In a wide file of ratings, a measure is the name of a list of columns."""
    if isinstance(options, IccSpec) and isinstance(options.columns, dict):
        return list(options.columns[headline.measure])
    return [name for name in (headline.measure, headline.versus) if name]


def _spans_little(sample: Sample, score: str) -> bool:
    """A continuous measure, such as a timed test, has limits that nobody is expected to reach."""
    scale = sample.scales.get(score)
    if scale is None or scale.spec.continuous:
        return False
    scores = observed(scale.scores)
    low, high = scale.limits
    return len(scores) >= FEWEST_PEOPLE and bool(np.ptp(scores) < NARROW_SPAN * (high - low))


def _warn(sample: Sample, score: str, selectors: Sequence[str], versus: str, out: Recorder) -> None:
    overlapping = [name for name in selectors if sample.basis(name) & sample.basis(score)]
    if overlapping:
        out.notify(SELECTED_ON_SCORE, variable=overlapping[0], score=score, versus=versus)
    elif _spans_little(sample, score):
        out.notify(NARROW_SCORES, score=score, share=NARROW_SPAN, versus=versus)


def warn_of_restricted_range(options: Options, study_filters: Sequence[str], job: Job) -> None:
    """For what the job has recorded. ``study_filters`` are the variables of the study's own `where`."""
    selectors = [*study_filters, *options.where]
    if isinstance(options, IccSpec):
        selectors += options.stable
    if options.by:
        selectors.append(options.by)
    for fact in job.out.facts:
        if fact.group == job.out.group and fact.statistic == HEADLINES.get(fact.type) and fact.value is not None:
            out = replace(job.out, analysis=fact.analysis, measure=fact.measure)
            for score in _scores_behind(fact, options):
                versus = fact.versus if score == fact.versus else ""
                _warn(job.sample, score, selectors, versus, out)
