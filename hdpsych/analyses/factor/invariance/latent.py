"""The factors' means and SDs in each level, from the model with equal intercepts."""

from __future__ import annotations

from math import nan, sqrt

from hdpsych.analyses.factor.invariance.result import Invariance
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.inference.intervals import Estimate, Z
from hdpsych.stats.sem.invariance_steps import oriented

MEANS_NOT_COMPARABLE = warning(
    "means_not_comparable",
    "invalidates",
    "The latent means assume equal loadings and intercepts, which were not shown to hold, so they may be biased.",
    remedy="If some items are blamed, name them in `free`.",
    option="free",
    statistics=["latent_mean", "latent_sd"],
)


def _root(variance: float) -> float:
    return sqrt(variance) if variance > 0 else nan


def record_latent(result: Invariance, out: Recorder) -> None:
    """A factor points the way of most of its items."""
    step = next((step for step in result.steps if step.step == "intercepts"), None)
    if step is None:
        return
    design, model, compared = result.design, step.model, result.compared
    values = oriented(design, model)
    for factor, name in enumerate(result.factors):
        for level in range(1, design.levels):
            row = design.row(level, "mean", factor)
            parameter = model.table.parameter_of_row[row]
            if parameter < 0:  # no item of the factor has an equal intercept
                continue
            margin = Z * _root(model.covariance[parameter, parameter])
            mean = Estimate(values[row], values[row] - margin, values[row] + margin)
            sd = _root(values[design.row(level, "factor", factor, factor)])
            out.fact("latent_mean", mean, term=name, versus=compared.levels[level])
            out.fact("latent_sd", sd, term=name, versus=compared.levels[level])
    if not step.holds:
        out.notify(MEANS_NOT_COMPARABLE)
