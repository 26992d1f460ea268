"""A graded calibration or a published bank of either model: its precision, and checks of its assumptions."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.base import Analysis, ItemOptions
from hdpsych.analyses.irt.assumptions import record_fit, record_local_dependence
from hdpsych.analyses.irt.calibration import MIN_ITEMS, bank_for
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job, isolated
from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.sample import Sample
from hdpsych.spec import number_text
from hdpsych.stats.irt.bank import GRID, marginal_reliability, precise_range
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.irt.scores import Scores, eap
from hdpsych.stats.summary import summarize

HISTOGRAM_EDGES = np.arange(-4.125, 4.2, 0.25)
"""Bars a quarter of a unit wide, centred on θ from −4 to 4."""
STEEP_SLOPE = 3
"""The category curves of flatter items are smooth with half as many points."""

FIGURE_THETA = np.linspace(-4, 4, 81).round(1)
"""Steps of 0.1 draw a smooth curve."""
TABLE_THETA = np.arange(-4.0, 5)
"""The whole numbers, at which information is also a fact."""
RELIABILITIES_PART = 0.05
"""In a sample from the reference population, the two reliabilities of a bank are usually closer than this."""

NEVER_PRECISE = warning(
    "never_precise",
    "informs",
    "Reliability stays below {reliability:number .2f} at every level of the trait.",
    statistics=["information", "precise_from", "precise_to"],
)
OFF_TARGET = warning(
    "off_target",
    "weakens",
    "Reliability is {in_sample:estimate .2f} in this sample. "
    "The marginal reliability of {marginal:estimate .2f} holds for a standard normal population "
    "that answers every item, and does not describe these respondents.",
    statistics=["marginal_reliability", "sample_reliability"],
)


class IrtOptions(ItemOptions):
    def default_scales(self, sample: Sample) -> list[str]:
        """Scales with a bank, and others of at least three items that are not composites."""
        return [
            name
            for name, scale in sample.scales.items()
            if scale.bank or (len(scale.items.names) >= MIN_ITEMS and not scale.is_composite)
        ]


def reliability_of(parameters: ItemModel) -> float:
    """The marginal reliability of all the items together."""
    return float(marginal_reliability(parameters.information(GRID.points).sum(axis=0)))


def record_information_curve(name: str, parameters: ItemModel, out: Recorder) -> None:
    out.figure(name, theta=FIGURE_THETA, information=parameters.information(FIGURE_THETA).sum(axis=0).round(4))


def record_precision(parameters: ItemModel, out: Recorder) -> None:
    good_information = catalogue.statistic("irt", "information").usual.value
    out.each("information", map(number_text, TABLE_THETA), parameters.information(TABLE_THETA).sum(axis=0))
    out.fact("marginal_reliability", reliability_of(parameters))
    low, high = precise_range(parameters, good_information)
    out.fact("precise_from", low)
    out.fact("precise_to", high)
    if np.isnan(low):
        out.notify(NEVER_PRECISE, reliability=good_information / (good_information + 1))
    record_information_curve("information", parameters, out)


def record_reliability(statistic: StatisticName, bank: Bank, respondents: Respondents, out: Recorder) -> Scores:
    """In the rows that answer any of the bank's items, whose scores are returned."""
    scored = respondents.select(bank.names)
    scores = eap(bank.parameters, bank.codes(scored.items.answers))
    out.fact(statistic, scores.reliability, n=scored.n_rows, people=scored.n_people)
    return scores


def record_sample_reliability(bank: Bank, respondents: Respondents, out: Recorder) -> Scores:
    """With a warning if it is far from the marginal reliability."""
    scores = record_reliability("sample_reliability", bank, respondents, out)
    marginal = reliability_of(bank.parameters)
    if abs(scores.reliability - marginal) >= RELIABILITIES_PART:
        out.notify(OFF_TARGET, in_sample=scores.reliability, marginal=marginal)
    return scores


def record_bank_precision(bank: Bank, out: Recorder) -> None:
    out.fact("items", len(bank.names))
    record_precision(bank.parameters, out)


def _record_scores(scores: Scores, people: int, out: Recorder) -> None:
    summary = summarize(scores.t)
    n = len(scores.theta)
    out.fact("t_mean", summary.mean, n=n, people=people)
    out.fact("t_sd", summary.sd, n=n, people=people)
    out.fact("t_se_mean", summarize(10 * scores.se).mean, n=n, people=people)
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
    counted = relating if estimated else respondents
    out.fact("items", len(bank.names), n=counted.n_rows, people=counted.n_people)
    if estimated:
        _record_people_per_item(relating, out)
    record_precision(bank.parameters, out)
    scores = record_sample_reliability(bank, respondents, out)
    _record_scores(scores, respondents.n_people, out)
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
