"""Rasch analysis by conditional maximum likelihood."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job, isolated
from hdpsych.analyses.rasch.calibration import calibrate_scale
from hdpsych.analyses.rasch.checks import record_checks
from hdpsych.analyses.rasch.comparisons import record_andersen, record_rating_scale_test
from hdpsych.analyses.rasch.files import record_bank, record_table
from hdpsych.analyses.rasch.options import RaschOptions
from hdpsych.analyses.rasch.people import record_mean_squares_and_separation, record_targeting
from hdpsych.analyses.rasch.recode import suggest_recode
from hdpsych.analyses.rasch.thresholds import record_curves, record_thresholds
from hdpsych.scoring.scales import Scale


def _examine(scale: Scale, options: RaschOptions, job: Job) -> None:
    out = job.out
    sample_rows = np.flatnonzero(scale.items.answered())
    calibrated = calibrate_scale(Respondents.of(scale.items, job), sample_rows, options.model, out)
    out.fact("items", len(calibrated.names), n=calibrated.n_rows)
    out.fact("covers_scale", calibrated.names == scale.items.names, term=scale.name)
    out.fact("loglik", calibrated.fit.loglik, n=calibrated.n_rows)
    out.fact("parameters", calibrated.fit.parameters)
    record_thresholds(calibrated, job)
    record_curves(calibrated, out)
    record_mean_squares_and_separation(calibrated, out)
    record_targeting(calibrated, out)
    suggest_recode(calibrated, scale, job)
    record_rating_scale_test(calibrated, out)
    for variable in options.between:
        record_andersen(calibrated, variable, job)
    record_table(calibrated, scale.items, out)
    record_bank(calibrated, out)
    record_checks(calibrated, options, job)


def run(options: RaschOptions, job: Job) -> None:
    for name in options.scales or []:
        scale_job = job.about(name)
        with isolated(scale_job.out):
            _examine(job.sample.scales[name], options, scale_job)


ANALYSIS = Analysis(RaschOptions, run, "--items 'q1..q7' --range 0 3 --between sex --out mood")
