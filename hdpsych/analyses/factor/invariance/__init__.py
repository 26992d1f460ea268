"""Measurement invariance between groups, or across linked ratings."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.factor.invariance.answers import Compared, joint_sample, prepare
from hdpsych.analyses.factor.invariance.effects import record_effects
from hdpsych.analyses.factor.invariance.levels import mark_circular_levels
from hdpsych.analyses.factor.invariance.model import LevelModel, one_level_model
from hdpsych.analyses.factor.invariance.steps import (
    Invariance,
    fail_without_steps,
    first_failure,
    judged,
    record_blame,
    record_latent,
    record_steps,
    warn_of_few_anchors,
    warn_of_steps,
)
from hdpsych.analyses.factor.item_checks import warn_of_opposed_items
from hdpsych.analyses.factor.pools import ITEMS_NOT_IN_MODEL, Pool, PoolOptions, item_names, pooled
from hdpsych.analyses.job import Job, isolated
from hdpsych.analyses.pairing import pair_rows
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.factor.invariance import ALPHA, InvarianceSpec
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.sample import Sample
from hdpsych.stats.factor.invariance.design import InvarianceDesign
from hdpsych.stats.factor.invariance.steps import find_blame, fit_steps, standardized_loadings, tested_steps
from hdpsych.stats.pairwise import pairwise_moments


class InvarianceOptions(InvarianceSpec, PoolOptions):
    @classmethod
    def across_visits(cls, entry: dict[str, Any], visits: Timeline) -> dict[str, Any] | None:
        if visits.is_time(entry.get("across")):
            return visits.with_subject(entry)
        return super().across_visits(entry, visits)

    def resolve(self, sample: Sample) -> Self:
        resolved = super().resolve(sample)
        with under("between" if self.between else "across"):
            groups = sample.groups(self.variable)
            if len(groups.present()) < 2:
                problem = f"`{self.variable}` has fewer than two levels."
                raise InputError(problem, "Name another variable, or widen `where`.")
        levels = groups.named(self.levels, self.variable, "levels")
        with under("subject"):
            for name in self.subject:
                sample.require(name)
        with under("model"):
            models = [one_level_model(self.model, scales, sample) for scales in resolved.pools()]
        with under("free"):
            free = among(self.free, list(dict.fromkeys(item_names(resolved.scales or [], sample))))
            for model in models:
                model.require_anchors(free)
        is_continuous = any(sample.scales[name].spec.continuous for name in resolved.scales or [])
        estimator = self.estimator or ("mlr" if is_continuous else "wlsmv")
        return resolved.model_copy(update={"levels": levels, "free": free, "estimator": estimator})

    def levels_in(self, sample: Sample) -> list[str]:
        return self.levels or sample.baseline_first(self.variable, list(sample.levels(self.variable).present()))

    def check(self, sample: Sample) -> None:
        if self.across:
            pair_rows(sample, self.subject, self.across, self.levels_in(sample), Recorder())


def _design(model: LevelModel, compared: Compared, free: list[str]) -> InvarianceDesign:
    categories = None if compared.points is None else tuple(len(points) for points in compared.points)
    free_items = frozenset(number for number, name in enumerate(compared.items) if name in free)
    return InvarianceDesign(model.table(), categories, len(compared.levels), compared.linked, free_items)


def _check_directions(result: Invariance, job: Job) -> None:
    """In each level, since an item may have been reversed in only one of them."""
    for level, answers in enumerate(result.compared.answers):
        loadings = standardized_loadings(result.design, result.steps[0].model, level)
        correlation = pairwise_moments(answers[~np.isnan(answers).all(axis=1)]).correlation
        warn_of_opposed_items(loadings, result.compared.items, correlation, job)


def _test_pool(options: InvarianceOptions, pool: Pool) -> None:
    job, out = pool.job, pool.job.out
    model = one_level_model(options.model, pool.scales, job.sample)
    if unused := [name for name in pool.items.names if name not in model.items]:
        out.notify(ITEMS_NOT_IN_MODEL, items=unused)
    mark_circular_levels(pool.scales, options.variable, job)
    compared = prepare(options, options.levels_in(job.sample), pool.items.select(model.items), job)
    model = model.only(compared.items)
    design = _design(model, compared, options.free)
    sample = joint_sample(compared, robust=options.estimator == "mlr")

    steps, stopped = fit_steps(design, sample)
    if stopped is not None and not steps:
        raise fail_without_steps(stopped, compared.variable, out)
    p_limit = ALPHA / max(len(tested_steps(design)), 1)
    steps = judged(steps, options.rule, p_limit)
    failed = first_failure(steps)
    blame = None if failed is None else find_blame(design, sample, failed, ALPHA)
    result = Invariance(compared, model.factors, design, sample, steps, blame)

    if options.rule == "difference":
        out.fact("p_limit", p_limit, versus=compared.variable)
    record_steps(result, out)
    warn_of_steps(result, stopped, options.rule, p_limit, out)
    record_blame(result, out)
    warn_of_few_anchors(result, out)
    record_latent(result, out)
    record_effects(result, out)
    _check_directions(result, job)


def run(options: InvarianceOptions, job: Job) -> None:
    for pool in pooled(options, job):
        with isolated(pool.job.out):
            _test_pool(options, pool)


ANALYSIS = Analysis(InvarianceOptions, run, "--items 'R1..R29' --range 1 5 --between gender", allows_repeats=True)
