"""Short forms: their precision, their tables, and how a shorter test agrees with the full bank."""

from __future__ import annotations

from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.irt.calibration import banks_of_scales
from hdpsych.analyses.irt.forms import Form, form_within, make_form
from hdpsych.analyses.irt.irt import (
    IrtOptions,
    record_information_curve,
    record_precision,
    record_reliability,
    record_sample_reliability,
    reliability_of,
)
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job, isolated
from hdpsych.results.catalogue.irt.shortform import FormChoice, ShortformSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.tables import HEADER
from hdpsych.spec import number_text
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.summary import complete_rows, is_constant
from hdpsych.stats.types import Floats

SIMULEES = 5000
"""Enough to fix a correlation with the full bank to two decimals."""

MISLEADING_SUM = warning(
    "negative_slope",
    "invalidates",
    "The slope of {items:list} is negative, so the sum misleads.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
    statistics=["t_score", "t_se", "r_full", "rmse_full"],
)
TABLE_NOT_RISING = warning(
    "table_not_rising",
    "weakens",
    "A higher sum does not always give a higher T-score: the items differ widely.",
    statistics=["t_score"],
)
UNEVEN_TABLE_NOT_RISING = warning(
    "table_not_rising",
    "weakens",
    "A higher sum does not always give a higher T-score. The answers are coded in unequal steps, "
    "which the sum counts and the model does not.",
    remedy="Score with the bank, or code the answers in equal steps.",
    statistics=["t_score"],
)
INCOMPLETE_FORMS = note(
    "incomplete_forms",
    "The comparison with the bank leaves out {rows:people [row]} with a gap.",
    statistics=["r_full", "rmse_full"],
)


class ShortformOptions(ShortformSpec, IrtOptions):
    def resolve(self, sample: Sample) -> Self:
        """With `items`, the default scales are those that hold one of them."""
        resolved = super().resolve(sample)
        items_by_scale = {name: sample.scales[name].items.names for name in resolved.scales or []}
        all_items = dict.fromkeys(item for items in items_by_scale.values() for item in items)
        resolved = form_within(resolved, list(all_items))
        if self.scales or not self.items:
            return resolved
        holding = [name for name, items in items_by_scale.items() if set(items) & set(resolved.items)]
        return resolved.model_copy(update={"scales": holding})


def simulees(bank: Bank, pool: Items, theta: Floats, rng: np.random.Generator) -> Items:
    """One row of answers, drawn from the model, for each ``theta``."""
    codes = bank.parameters.draw(theta, rng)
    columns = [answers[item_codes] for answers, item_codes in zip(bank.answers, codes.T, strict=True)]
    return Items(bank.names, np.column_stack(columns), pool.select(bank.names).ranges)


def root_mean_square(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def record_agreement(
    r_statistic: StatisticName, rmse_statistic: StatisticName, theta: Floats, full_theta: Floats, out: Recorder
) -> None:
    """The correlation and the root mean square difference of two sets of scores, in the rows that have both."""
    theta, full_theta = complete_rows(theta, full_theta).T
    both_vary = not is_constant(theta) and not is_constant(full_theta)
    out.fact(r_statistic, np.corrcoef(theta, full_theta)[0, 1] if both_vary else None, n=len(theta))
    out.fact(rmse_statistic, root_mean_square(theta - full_theta) if len(theta) else None, n=len(theta))


def _record_table(form: Form, out: Recorder) -> None:
    table = form.table
    standard_errors = np.asarray(table.se)
    out.each("t_score", map(number_text, table.sums), table.scores)
    out.each("t_se", map(number_text, table.sums), standard_errors)
    out.file("table", header=HEADER, rows=np.column_stack([table.sums, table.scores, standard_errors]))
    is_negative = form.bank.parameters.slopes < 0
    if is_negative.any():
        out.notify(MISLEADING_SUM, items=np.array(form.bank.names)[is_negative])
    elif np.any(np.diff(table.scores) < 0):
        steps = np.concatenate([np.diff(answers) for answers in form.answers])
        out.notify(TABLE_NOT_RISING if np.allclose(steps, steps[0]) else UNEVEN_TABLE_NOT_RISING)


def _compare_with_bank(form: Form, bank: Bank, items: Items, job: Job) -> None:
    """In the rows of ``items``, or in simulees if there are none."""
    out = job.out
    simulated = not len(items.answers)
    out.fact("simulated", simulated)
    if simulated:
        rng = job.context.rng("shortform")
        items = simulees(bank, items, rng.normal(size=SIMULEES), rng)
    form_theta = form.theta(items)
    incomplete = int(np.isnan(form_theta).sum())
    if incomplete:
        out.notify(INCOMPLETE_FORMS, rows=incomplete)
    full_theta = eap(bank.parameters, bank.codes(items.select(bank.names).answers)).theta
    record_agreement("r_full", "rmse_full", form_theta, full_theta, out)


def shorten(choice: FormChoice, bank: Bank, respondents: Respondents, job: Job) -> Form:
    """Make the form, and record everything about it."""
    out = job.out
    form = make_form(choice, bank, respondents.items, out)
    out.fact("items", len(form.bank.names))
    out.fact("items_full", len(bank.names))
    out.each("selected", bank.names, [name in form.bank.names for name in bank.names])
    record_precision(form.bank.parameters, out)
    out.fact("marginal_reliability_full", reliability_of(bank.parameters))
    if respondents.n_rows:
        record_sample_reliability(form.bank, respondents, out)
        record_reliability("sample_reliability_full", bank, respondents, out)
    record_information_curve("information/full", bank.parameters, out)
    _record_table(form, out)
    _compare_with_bank(form, bank, respondents.items, job)
    return form


def run(options: ShortformOptions, job: Job) -> None:
    for bank, respondents, scale_job in banks_of_scales(options.scales, job):
        with isolated(scale_job.out):
            shorten(options, bank, respondents, scale_job)


ANALYSIS = Analysis(ShortformOptions, run, "--items 'R1..R29' --range 1 5 --length 8 --keep R4", needs_data=False)
