"""A graded calibration or a published bank of either model: its precision, and checks of its assumptions."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.base import Analysis, ItemOptions
from hdpsych.analyses.irt.assumptions import record_fit, record_local_dependence
from hdpsych.analyses.irt.calibration import MIN_ITEMS, bank_for
from hdpsych.analyses.irt.precision import (
    FIGURE_THETA,
    record_bank_precision,
    record_precision,
    record_sample_reliability,
    scores_of,
)
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job, isolated
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.sample import Sample
from hdpsych.spec import number_text
from hdpsych.stats.irt.scores import Scores
from hdpsych.stats.summary import summarize

HISTOGRAM_EDGES = np.arange(-4.125, 4.2, 0.25)
"""Bars a quarter of a unit wide, centred on θ from −4 to 4."""
STEEP_SLOPE = 3
"""The category curves of flatter items are smooth with half as many points."""


class IrtOptions(ItemOptions):
    def default_scales(self, sample: Sample) -> list[str]:
        """Scales with a bank, and others of at least three items that are not composites."""
        return [
            name
            for name, scale in sample.scales.items()
            if scale.bank or (len(scale.items.names) >= MIN_ITEMS and not scale.is_composite)
        ]


def _record_scores(scores: Scores, out: Recorder) -> None:
    summary = summarize(scores.t)
    n = len(scores.theta)
    out.fact("t_mean", summary.mean, n=n)
    out.fact("t_sd", summary.sd, n=n)
    out.fact("t_se_mean", summarize(10 * scores.se).mean, n=n)
    counts, _ = np.histogram(np.clip(scores.theta, -4, 4), HISTOGRAM_EDGES)
    out.figure("people", edges=HISTOGRAM_EDGES, counts=counts)


def _record_category_curves(bank: Bank, out: Recorder) -> None:
    theta = FIGURE_THETA[::2] if bank.parameters.slopes.max() < STEEP_SLOPE else FIGURE_THETA
    probabilities = bank.parameters.probabilities(theta).round(3)
    curves_by_item = {}
    for name, answers, curves in zip(bank.names, bank.answers, probabilities, strict=True):
        # An item with fewer categories than the others has curves to spare.
        curves_by_item[name] = dict(zip(map(number_text, answers), curves, strict=False))
    out.figure("categories", theta=theta, items=curves_by_item)


def _record_people_per_item(relating: Respondents, out: Recorder) -> None:
    """It is a count, so it has no sampling error."""
    per_item = relating.n_people / len(relating.items.names)
    support = Support(relating.n_people, per_item, per_item, adequate=FEWEST_PEOPLE)
    out.fact("people_per_item", per_item, n=relating.n_rows, support=support)


def examine(respondents: Respondents, published: Bank | None, job: Job) -> Bank:
    """Calibrate the items, unless their bank is ``published``, and record everything about them."""
    out = job.out
    bank = bank_for(respondents, published, job, record=True)
    _record_category_curves(bank, out)
    if not len(job.sample):
        record_bank_precision(bank, out)
        return bank

    respondents = respondents.select(bank.names)
    relating = respondents.relating_items()
    estimated = published is None
    scores = scores_of(bank, respondents)
    out.fact("items", len(bank.names), n=relating.n_rows if estimated else respondents.n_rows)
    if estimated:
        _record_people_per_item(relating, out)
    record_precision(bank.parameters, out)
    record_sample_reliability(bank.parameters, scores, out)
    _record_scores(scores, out)
    if len(bank.names) > 1:
        record_fit(bank, respondents, estimated, out)
        record_local_dependence(bank, respondents, scores.theta, job)
    return bank


def run(options: IrtOptions, job: Job) -> None:
    for name in options.scales or []:
        scale = job.sample.scales[name]
        scale_job = job.about(name)
        with isolated(scale_job.out):
            examine(Respondents.of(scale.items, scale_job), scale.bank, scale_job)


ANALYSIS = Analysis(IrtOptions, run, "--items 'R1..R29' --range 1 5 --out anxiety", needs_data=False)
