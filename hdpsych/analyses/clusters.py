"""What `data.cluster` leaves unsure: results that cannot allow for clusters, and those that rest on too few."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from hdpsych.analyses.base import Options
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.inference.clustering import effective_clusters, is_clustered, item_residuals
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.types import Floats, Ints

FEWEST_CLUSTERS = 10
FEWEST_PER_GROUP = 5
"""With fewer, the spread between clusters is too poorly known for a firm verdict."""

LEAST_EFFECTIVE_SHARE = 0.5
"""Clusters of unequal size must be worth this share of those numbers."""

MOST_WITHOUT_CLUSTER = 0.2
"""The share of rows that may be taken as independent because their cluster is not known."""

Basis = Literal["scores", "residuals", "gaps"]


class Unclustered(NamedTuple):
    """The results of one type of analysis that take people as independent, even under robust intervals.

    ``basis`` is what must be alike within clusters to upset them: the scores, what the trait leaves of each item, or
    the number of unanswered items.
    """

    what: str
    statistics: StatisticNames
    basis: Basis = "residuals"


UNCLUSTERED = {
    "quality": Unclustered("The tests of missing answers", ("p",), "gaps"),
    "describe": Unclustered(
        "The tests between groups", ("kruskal_p", "chisq_p", "fisher_p", "monte_carlo_p"), "scores"
    ),
    "groups": Unclustered(
        "The classical tests (ANOVA, Tukey, Kruskal–Wallis, χ²) and the interval of g",
        ("p", "tukey_p", "kruskal_p", "hedges_g", "slopes_p"),
        "scores",
    ),
    "efa": Unclustered(
        "Parallel analysis, the χ² tests and the RMSEA", ("eigenvalue_random", "bartlett_p", "p", "rmsea")
    ),
    "cfa": Unclustered("The χ² tests of fit and between models", ("p", "rival_p", "rival_rmsea", "p_diff")),
    "invariance": Unclustered(
        "The tests and intervals of invariance",
        ("p", "rmsea", "p_diff", "score_p", "p_holm", "holds", "dmacs", "beyond_chance", "latent_mean"),
    ),
    "irt": Unclustered("The standard errors of item parameters and the S-X² tests", ("slope", "s_x2_p", "s_x2_p_holm")),
    "rasch": Unclustered(
        "The tests of fit, dimensions and DIF",
        (
            *("andersen_p", "andersen_p_corrected", "rating_scale_p", "fit_p_adjusted", "residual_eigenvalue_p"),
            *("smith_p", "dif_contrast", "dif_size", "dif_p_adjusted", "dif_flagged", "dif_ruled_out"),
        ),
    ),
    "dif": Unclustered("The χ² tests of single items", ("p_uniform", "p_nonuniform", "p_total")),
}

CLUSTERS_IGNORED = note("clusters_ignored", "{what} cannot allow for clusters.", option="cluster")
CLUSTERS_MATTER = warning(
    "clusters_ignored",
    "weakens",
    "{what} cannot allow for clusters, and people within a cluster are alike here. "
    "These results may be less sure than they look.",
    option="cluster",
)
CLASSICAL_INTERVALS = warning(
    "clusters_ignored",
    "informs",
    "Classical intervals and tests cannot allow for clusters, so they may be too narrow and their p values too small. "
    "Verdicts go by robust ones.",
    remedy="Set `intervals: robust`.",
    option="intervals",
)
FEW_CLUSTERS = warning(
    "few_clusters",
    "weakens",
    "{what} rests on {clusters:count cluster}{uneven}, too few for robust intervals and tests to be trusted.",
    option="cluster",
)
MANY_WITHOUT_CLUSTER = warning(
    "cluster_missing",
    "weakens",
    "Over {share:number .0%} of the [row]s have no cluster and are taken as independent. Intervals may be too narrow.",
    option="cluster",
)


def _shortfall(sample: Sample, rows: Ints, fewest: int) -> dict[str, object] | None:
    """The fields of a warning, if these rows have too few clusters."""
    if sample.clusters is None or not len(rows):
        return None
    units = sample.clusters[rows]
    count = count_distinct(units[units < sample.named_clusters])
    if count < fewest:
        return {"clusters": count, "uneven": ""}
    if effective_clusters(units) < LEAST_EFFECTIVE_SHARE * fewest:
        return {"clusters": count, "uneven": " of very unequal size, and so in effect on a handful"}
    return None


def warn_of_few_clusters(sample: Sample, rows: Ints, out: Recorder, *, group: bool = False, versus: str = "") -> None:
    """For a result that uses only some ``rows`` of the analysis's sample, or a ``group`` that it compares."""
    if sample.clusters is None or _shortfall(sample, np.arange(len(sample)), FEWEST_CLUSTERS):
        return  # the whole analysis gets the warning
    if fields := _shortfall(sample, rows, FEWEST_PER_GROUP if group else FEWEST_CLUSTERS):
        what = "One of the groups compared" if group else "This result"
        out.notify(FEW_CLUSTERS, what=what, versus=versus, **fields)


def _columns_of(sample: Sample, measure: str, basis: Basis) -> Floats:
    """The values whose clustering bears on a measure, which may be a pool of scales (rows × columns)."""
    scales = [sample.scales[name] for name in measure.split("+") if name in sample.scales]
    if scales and basis == "gaps":
        return np.column_stack([scale.items.answered() for scale in scales]).astype(float)
    if scales and basis == "residuals":
        answers = [scale.items.answers for scale in scales]
        return np.hstack([item_residuals(part) if part.shape[1] > 1 else part for part in answers])
    if scales:
        return np.column_stack([scale.scores for scale in scales])
    if measure not in sample.derived and not sample.table.find(measure):
        return np.zeros((len(sample), 1))
    if sample.is_numeric(measure):
        return sample.numbers(measure)[:, None]
    levels = sample.levels(measure)
    indicators = levels.codes[:, None] == np.arange(max(len(levels.names), 1))
    return np.where(levels.codes[:, None] >= 0, indicators, np.nan)


def state_what_ignores_clusters(job: Job) -> None:
    """For what the job has recorded. The steps of a bank are each of their own type."""
    sample, out = job.sample, job.out
    if sample.clusters is None:
        return
    places = {
        (fact.analysis, fact.type, fact.measure): None
        for fact in out.facts
        if fact.group == out.group and fact.type in UNCLUSTERED and fact.statistic in UNCLUSTERED[fact.type].statistics
    }
    for analysis, kind, measure in places:
        what, statistics, basis = UNCLUSTERED[kind]
        matters = is_clustered(_columns_of(sample, measure, basis), sample.clusters)
        notice = replace(CLUSTERS_MATTER if matters else CLUSTERS_IGNORED, statistics=statistics)
        replace(out, analysis=analysis, measure=measure).notify(notice, what=what)


def _check_measure(options: Options, sample: Sample, out: Recorder) -> None:
    has_value = ~np.isnan(_columns_of(sample, out.measure, "scores")).all(axis=1)
    if half := getattr(options, "half", None) or {"cfa": "second"}.get(out.analysis.partition("/")[2]):
        has_value &= sample.first_half() == (half == "first")
    warn_of_few_clusters(sample, np.flatnonzero(has_value), out)
    between = getattr(options, "between", None) or []
    for variable in [between] if isinstance(between, str) else between:
        groups = [np.flatnonzero(rows & has_value) for rows in sample.levels(variable).present().values()]
        for rows in groups:
            warn_of_few_clusters(sample, rows, out, group=True, versus="" if variable == between else variable)


def check_clusters(options: Options, job: Job) -> None:
    """After an analysis has run on one level of `by`."""
    sample, out = job.sample, job.out
    if sample.clusters is None:
        return
    state_what_ignores_clusters(job)
    inferences = [fact for fact in out.facts if fact.group == out.group and (fact.grounds or fact.lower is not None)]
    if not inferences:
        return
    if job.context.intervals == "classical":
        out.notify(CLASSICAL_INTERVALS)
    if np.mean(sample.clusters >= sample.named_clusters) > MOST_WITHOUT_CLUSTER:
        out.notify(MANY_WITHOUT_CLUSTER, share=MOST_WITHOUT_CLUSTER)
    if fields := _shortfall(sample, np.arange(len(sample)), FEWEST_CLUSTERS):
        out.notify(FEW_CLUSTERS, what="The analysis", **fields)
    for analysis, measure in dict.fromkeys((fact.analysis, fact.measure) for fact in inferences):
        _check_measure(options, sample, replace(out, analysis=analysis, measure=measure))
