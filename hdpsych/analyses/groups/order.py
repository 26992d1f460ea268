"""The hypothesis that known groups lie in a stated order."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.results import catalogue
from hdpsych.results.notices import warning
from hdpsych.results.support import ADEQUATE_PER_KNOWN_GROUP, Support, adequate_in_all
from hdpsych.stats.groups.anova import trend_p
from hdpsych.stats.groups.robust import OrderEvidence, order_evidence, robust_trend_p
from hdpsych.stats.types import Floats, Ints

ORDER_TEST = catalogue.declared("trend_p", "hypothesis_met")

ORDER_UNTESTED = warning(
    "order_untested",
    "invalidates",
    "The expected order cannot be tested: a group has too few people, or nothing varies.",
    statistics=ORDER_TEST,
)
ORDER_UNDECLARED = warning(
    "order_undeclared",
    "invalidates",
    "The groups of {variable:title} have no declared order, so the alphabet's was used. "
    "From the lowest mean to the highest, that expects {levels:list 60}.",
    remedy="List the levels in `order`, or as `levels` under `variables:`.",
    option="order",
    statistics=ORDER_TEST,
)
TREND_NOT_ROBUST = warning(
    "trend_not_robust",
    "weakens",
    "The trend could be chance once unequal spread and repeated people are allowed for (p = {p:estimate .3f}).",
    remedy="Set `intervals: robust`.",
    option="intervals",
    statistics=ORDER_TEST,
)


def is_significant(p: float) -> bool:
    return catalogue.statistic("groups", "trend_p").usual.met_by(p)


def order_support(met: bool, robust_p: float, evidence: OrderEvidence, people: list[Ints]) -> Support:
    """A miss is put down to chance unless the order is clearly reversed somewhere, or clearly absent."""
    n_people = len(np.unique(np.concatenate(people)))
    smallest_group = min(len(np.unique(persons)) for persons in people)
    adequate = adequate_in_all(ADEQUATE_PER_KNOWN_GROUP, smallest_group, n_people)
    if met and evidence.rises and is_significant(robust_p):
        return Support(n_people, 1, 1, adequate=adequate)
    if not met and evidence.reversed:
        return Support(n_people, 0, 0, adequate=adequate)
    if not met and evidence.absent:  # a slight order could still be true, and would meet the hypothesis
        return Support(n_people, 0, 1, adequate=adequate)
    return Support(n_people, 0, 1, adequate=adequate, within_chance=not met, needed=evidence.needed(n_people))


def record_order(samples: dict[str, Floats], people: dict[str, Ints], order: list[str], job: Job) -> bool | None:
    """Whether the means rise in the stated order, with a trend that is more than chance. None if that is untestable."""
    ordered = [samples[name] for name in order if name in samples]
    ordered_people = [people[name] for name in order if name in samples]
    n = sum(len(values) for values in ordered)
    p = robust_p = np.nan
    if len(ordered) == len(order) and len(ordered) > 1:
        robust_p = robust_trend_p(ordered, ordered_people)
        p = robust_p if job.context.intervals == "robust" else trend_p(ordered)
    job.out.fact("trend_p", p, n=n)
    if np.isnan(p):
        job.out.fact("hypothesis_met", None, n=n)
        job.out.notify(ORDER_UNTESTED)
        return None
    means_rise = all(lower.mean() < higher.mean() for lower, higher in pairwise(ordered))
    met = means_rise and is_significant(p)
    support = order_support(met, robust_p, order_evidence(ordered, ordered_people), ordered_people)
    job.out.fact("hypothesis_met", met, n=n, support=support)
    if met and not np.isnan(robust_p) and not is_significant(robust_p):
        job.out.notify(TREND_NOT_ROBUST, p=robust_p)
    return met
