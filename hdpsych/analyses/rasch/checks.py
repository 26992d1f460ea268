"""Checks of a fitted Rasch model: scalability, item fit, local dependence, dimensions and DIF."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.irt.assumptions import MIN_COMPLETE_ROWS, record_scalability
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job
from hdpsych.analyses.rasch.calibration import Calibrated
from hdpsych.analyses.rasch.checks_dependence import record_dependence
from hdpsych.analyses.rasch.checks_dimensions import record_dimensions
from hdpsych.analyses.rasch.checks_fit import record_class_means, record_item_fit
from hdpsych.analyses.rasch.checks_invariance import record_item_invariance
from hdpsych.analyses.rasch.checks_sample import Checked, independent_rows
from hdpsych.analyses.rasch.options import RaschOptions
from hdpsych.results.catalogue import declared
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_FOR_RASCH, Support
from hdpsych.stats.rasch.conditional import is_informative
from hdpsych.stats.rasch.dependence import FEWEST_ROWS, residual_correlations
from hdpsych.stats.rasch.model import top_codes

_JUDGED = declared("conditional_infit", "conditional_outfit", "q3_max", "set_correlation")

COMPLETE_ROWS = note(
    "complete_rows", "Scalability uses the {rows:people [row]} with every answer.", statistics=["scalability"]
)
TOO_FEW_COMPLETE = warning(
    "too_few_complete",
    "invalidates",
    "With under {fewest:number} complete [row]s there is no scalability.",
    statistics=["scalability"],
)
TOO_FEW_TO_CHECK = warning(
    "too_few_to_check",
    "invalidates",
    "Item fit, local dependence and dimensions cannot be checked on under {fewest:number} people "
    "without an extreme score.",
    statistics=_JUDGED,
)


def _record_scalability(respondents: Respondents, out: Recorder) -> None:
    complete = respondents.complete()
    if complete.n_rows < MIN_COMPLETE_ROWS:
        out.fact("scalability", None, n=complete.n_rows)
        out.notify(TOO_FEW_COMPLETE, fewest=MIN_COMPLETE_ROWS)
        return
    if complete.n_rows < respondents.n_rows:
        out.notify(COMPLETE_ROWS, rows=complete.n_rows)
    record_scalability(complete, Support(complete.n_people, adequate=ADEQUATE_FOR_RASCH), out)


def record_checks(calibrated: Calibrated, options: RaschOptions, job: Job) -> None:
    out, names, thresholds = job.out, calibrated.names, calibrated.fit.thresholds
    _record_scalability(calibrated.respondents, out)
    chosen = independent_rows(calibrated.codes, calibrated.respondents.people, job)
    codes, rows = calibrated.codes[chosen], calibrated.sample_rows[chosen]
    if np.count_nonzero(is_informative(codes, top_codes(thresholds))) < FEWEST_ROWS:
        for statistic in _JUDGED:
            out.fact(statistic, None)
        out.notify(TOO_FEW_TO_CHECK, fewest=FEWEST_ROWS)
    else:
        checked = Checked.draw(names, thresholds, codes, job)
        record_item_fit(checked, out)
        record_class_means(checked, out)
        correlations = residual_correlations(checked.bootstrap)
        record_dependence(checked, correlations, out)
        record_dimensions(checked, correlations, out)
    record_item_invariance(names, thresholds, codes, rows, options.between, options.dif_logits, job)
