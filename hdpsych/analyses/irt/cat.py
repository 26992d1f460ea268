"""Simulated computer adaptive tests."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis, Options
from hdpsych.analyses.irt.calibration import banks_of_scales
from hdpsych.analyses.irt.forms import Form, form_within, make_form
from hdpsych.analyses.irt.irt import IrtOptions, record_bank_precision, record_sample_reliability
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.irt.shortform import SIMULEES, record_agreement, root_mean_square, simulees
from hdpsych.analyses.job import Job, isolated
from hdpsych.errors import under
from hdpsych.results.catalogue.irt.cat import CatRule, CatSpec
from hdpsych.results.catalogue.irt.shortform import FormChoice
from hdpsych.results.notices import AnalysisError, failure, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.spec import number_text
from hdpsych.stats.irt.adaptive import Rules, Tests, administer
from hdpsych.stats.irt.scores import eap

DEFAULT_THETA = np.linspace(-3, 3, 13).tolist()
"""Steps of half a standard deviation, over nearly all of a normal trait."""
MIN_REPLAYED_ROWS = 3
"""Two rows always correlate perfectly."""

NO_CHOICE = warning(
    "no_choice",
    "weakens",
    "The bank has only {items:count item}, so everyone gets them all.",
    option="min_items",
    statistics=["mean_items", "median_items", "exposure_pct", "items_unused", "r_full", "rmse_full"],
)
TOO_FEW_TO_REPLAY = failure(
    "Under three [row]s answer every item, too few to replay.", remedy="Give `simulees` a number.", option="simulees"
)


class CatOptions(CatSpec, IrtOptions):
    def following(self, earlier: Mapping[str, Options]) -> Self:
        forms = [options for options in earlier.values() if isinstance(options, FormChoice)]
        if self.shortform or not forms:
            return self
        latest = FormChoice(**forms[-1].model_dump(include=set(FormChoice.model_fields)))
        return self.model_copy(update={"shortform": latest})

    def resolve(self, sample: Sample) -> Self:
        all_items = dict.fromkeys(item for scale in sample.scales.values() for item in scale.items.names)
        with under("shortform"):
            form = form_within(self.shortform or FormChoice(), list(all_items))
        return super().resolve(sample).model_copy(update={"shortform": form})


def _test_rules(rule: CatRule) -> Rules:
    return Rules(rule.selection, rule.min_items, rule.max_items, rule.max_se)


def _record_lengths(tests: Tests, max_se: float, names: list[str], out: Recorder) -> None:
    n = len(tests.theta)
    out.fact("mean_items", tests.lengths.mean(), n=n)
    out.fact("median_items", np.median(tests.lengths), n=n)
    out.fact("se_mean", tests.se.mean(), n=n)
    out.fact("precise_pct", 100 * np.mean(tests.se <= max_se), n=n)
    for name, share in zip(names, tests.given.mean(axis=0), strict=True):
        out.fact("exposure_pct", 100 * share, term=name, n=n)
    out.fact("items_unused", np.count_nonzero(~tests.given.any(axis=0)))


def _record_by_theta(rule: CatRule, bank: Bank, form: Form, pool: Items, job: Job) -> None:
    """On simulees whatever the data, since only their true θ is known."""
    out = job.out
    levels = sorted(set(rule.theta)) or DEFAULT_THETA
    true_theta = np.repeat(levels, rule.per_theta)
    takers = simulees(bank, pool, true_theta, job.context.rng("cat by theta"))
    tests = administer(bank.parameters, bank.codes(takers.answers), _test_rules(rule))
    form_theta = form.theta(takers)
    for level in levels:
        rows = true_theta == level
        term = number_text(level)
        test_errors = tests.theta[rows] - level
        form_errors = form_theta[rows] - level
        out.fact("mean_items", tests.lengths[rows].mean(), term=term)
        out.fact("median_items", np.median(tests.lengths[rows]), term=term)
        out.fact("se_mean", tests.se[rows].mean(), term=term)
        out.fact("bias", test_errors.mean(), term=term)
        out.fact("rmse", root_mean_square(test_errors), term=term)
        out.fact("shortform_bias", form_errors.mean(), term=term)
        out.fact("shortform_rmse", root_mean_square(form_errors), term=term)


def _rows_to_replay(bank: Bank, items: Items, out: Recorder) -> Items:
    """The test may ask for any item, so a row needs every answer."""
    takers = items.select(bank.names).complete(out)
    if len(takers.answers) < MIN_REPLAYED_ROWS:
        raise AnalysisError(TOO_FEW_TO_REPLAY)
    return takers


def adapt(rule: CatRule, bank: Bank, form: Form, respondents: Respondents, job: Job) -> None:
    """Give the test to the respondents or to simulees, and compare it with the full bank and with ``form``."""
    out = job.out
    items = respondents.items
    if rule.min_items >= len(bank.names):
        out.notify(NO_CHOICE, items=len(bank.names))
    if rule.simulees or not len(items.answers):
        rng = job.context.rng("cat")
        true_theta = rng.normal(size=rule.simulees or SIMULEES)
        takers = simulees(bank, items, true_theta, rng)
    else:
        true_theta = None
        takers = _rows_to_replay(bank, items, out)
    codes = bank.codes(takers.answers)
    tests = administer(bank.parameters, codes, _test_rules(rule))
    full_theta = eap(bank.parameters, codes).theta

    out.fact("simulated", true_theta is not None)
    record_bank_precision(bank, out)
    if respondents.n_rows:
        record_sample_reliability(bank, respondents, out)
    _record_lengths(tests, rule.max_se, bank.names, out)
    record_agreement("r_full", "rmse_full", tests.theta, full_theta, out)
    if true_theta is not None:
        errors = tests.theta - true_theta
        out.fact("bias", errors.mean(), n=len(errors))
        out.fact("rmse", root_mean_square(errors), n=len(errors))

    out.fact("shortform_items", len(form.bank.names))
    record_agreement("shortform_r_full", "shortform_rmse_full", form.theta(takers), full_theta, out)
    _record_by_theta(rule, bank, form, items, job)


def run(options: CatOptions, job: Job) -> None:
    for bank, respondents, scale_job in banks_of_scales(options.scales, job):
        choice = options.shortform or FormChoice()
        is_for_another_scale = choice.items and set(choice.items).isdisjoint(bank.names)
        if is_for_another_scale:
            choice = FormChoice()
        with isolated(scale_job.out):
            form = make_form(choice, bank, respondents.items, scale_job.out)
            adapt(options, bank, form, respondents, scale_job)


ANALYSIS = Analysis(CatOptions, run, "--items 'R1..R29' --range 1 5 --selection mfi --max-items 8", needs_data=False)
