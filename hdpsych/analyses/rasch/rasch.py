"""Rasch analysis by conditional maximum likelihood, or by marginal if answers decided which items were given."""

from __future__ import annotations

from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis, ItemOptions, check_between
from hdpsych.analyses.job import Job, isolated
from hdpsych.analyses.rasch.calibration import (
    calibrate_scale,
    record_curves,
    record_rating_scale_test,
    record_thresholds,
)
from hdpsych.analyses.rasch.checks import record_checks, withhold_checks
from hdpsych.analyses.rasch.invariance import record_andersen
from hdpsych.analyses.rasch.persons import (
    record_bank,
    record_mean_squares_and_separation,
    record_table,
    record_targeting,
)
from hdpsych.analyses.rasch.recode import suggest_recode
from hdpsych.errors import InputError
from hdpsych.results.catalogue.rasch.rasch import RaschSpec
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.scales import Scale


class RaschOptions(RaschSpec, ItemOptions):
    def default_scales(self, sample: Sample) -> list[str]:
        """Scales of at least two items that are not composites."""
        return [name for name in super().default_scales(sample) if not sample.scales[name].is_composite]

    def resolve(self, sample: Sample) -> Self:
        resolved = super().resolve(sample)
        check_between(sample, self.between)
        for name in resolved.scales or []:
            widths = np.ptp(sample.scales[name].items.ranges, axis=1)
            if self.model == "rating_scale" and np.ptp(widths) > 0:
                problem = f"the rating scale model needs items with the same range, and those of `{name}` differ."
                raise InputError(problem, "Use partial_credit, or name other `scales`.", key=("model",))
        return resolved.model_copy(update={"between": list(dict.fromkeys(self.between))})


def _examine(scale: Scale, options: RaschOptions, job: Job) -> None:
    out = job.out
    calibrated = calibrate_scale(scale.items, options.model, job)
    out.fact("items", len(calibrated.names), n=calibrated.n_rows, people=calibrated.design.people)
    out.fact("covers_scale", calibrated.names == scale.items.names, term=scale.name)
    out.fact("loglik", calibrated.fit.loglik, n=calibrated.n_rows)
    out.fact("parameters", calibrated.fit.parameters)
    record_thresholds(calibrated, job)
    record_curves(calibrated, out)
    record_mean_squares_and_separation(calibrated, out)
    record_targeting(calibrated, out)
    if not calibrated.is_routed:
        suggest_recode(calibrated, scale, job)
        record_rating_scale_test(calibrated, out)
        for variable in options.between:
            record_andersen(calibrated, variable, job)
    record_table(calibrated, scale.items, out)
    record_bank(calibrated, out)
    if calibrated.is_routed:
        withhold_checks(options, out)
    else:
        record_checks(calibrated, options, job)


def run(options: RaschOptions, job: Job) -> None:
    for name in options.scales or []:
        scale_job = job.about(name)
        with isolated(scale_job.out):
            _examine(job.sample.scales[name], options, scale_job)


ANALYSIS = Analysis(RaschOptions, run, "--items 'q1..q7' --range 0 3 --between sex --out mood")
