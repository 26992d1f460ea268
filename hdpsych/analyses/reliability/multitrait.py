"""Multitrait scaling: does each item correlate more with its own scale than with the others? (Ware and Gandek 1998)"""

from __future__ import annotations

from collections import Counter
from math import sqrt

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.reliability.reliability import Deletion
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.stats.pairwise import Moments, distinct_per_pair, effective_size, pairwise_moments
from hdpsych.stats.reliability.alpha import correlation_of_sums
from hdpsych.stats.reliability.covariances import full_information
from hdpsych.stats.types import Ints

STANDARD_ERRORS = 2
"""The lead that makes a scaling success definite. The standard error of a correlation is taken as 1 / √n."""

LEFT_OUT = note(
    "multitrait_left_out",
    "The multitrait table leaves out {scales:list}: it takes no composites, single items or scales that share items.",
)
TOO_FEW_SCALES = warning(
    "multitrait_too_few_scales",
    "informs",
    "There is no multitrait table, because it needs two scales of several items that share none.",
    option="multitrait",
)
TOO_FEW_ROWS = warning(
    "multitrait_too_few_rows", "informs", "There is no multitrait table, because it needs at least three [row]s."
)
NO_FULL_INFORMATION = warning(
    "multitrait_no_fiml",
    "informs",
    "There is no multitrait table, because its items' covariances have no full-information estimates.",
    option="deletion",
)
COMPLETE_ROWS = note(
    "multitrait_listwise", "The multitrait table leaves out {rows:people [row]} with a gap in any of its scales."
)
UNTESTED = warning(
    "multitrait_untested",
    "weakens",
    "Some correlations of {items:list} could not be computed, for lack of varied answers in common. "
    "The scaling successes leave those comparisons out.",
    statistics=["item_scale", "scaling_tests", "scaling_definite", "scaling_probable", "scaling_success"],
)


def _separate_scales(names: list[str], job: Job) -> list[str]:
    """A total that holds two or more other scales goes first, so that its subscales can stay."""
    item_sets = {}
    for name in names:
        scale = job.sample.scales[name]
        if not scale.is_composite and len(scale.items.names) > 1:
            item_sets[name] = {item.casefold() for item in scale.items.names}
    subscales = {}
    for name, items in item_sets.items():
        if sum(other < items for other in item_sets.values()) < 2:
            subscales[name] = items
    uses = Counter(item for items in subscales.values() for item in items)
    return [name for name, items in subscales.items() if all(uses[item] == 1 for item in items)]


def _record_scale(
    scale: str, columns: dict[str, list[int]], names: list[str], moments: Moments, pair_people: Ints, out: Recorder
) -> None:
    """``columns`` gives each scale's positions in ``names``. ``pair_people`` counts the people behind each pair."""
    tests = definite = probable = 0
    untested = []
    for item in columns[scale]:
        correlations, people = {}, {}
        for name, positions in columns.items():
            summed = [position for position in positions if position != item]
            correlations[name] = correlation_of_sums(moments.covariance, [item], summed)
            people[name] = effective_size(pair_people[item, summed])
            rows = effective_size(moments.n[item, summed])
            out.fact("item_scale", correlations[name], term=names[item], versus=name, n=rows, people=people[name])
        if np.isnan(list(correlations.values())).any():
            untested.append(names[item])
        for other in columns.keys() - {scale}:
            # A scale that is scored the other way is no less of a rival, so its sign is ignored.
            lead = correlations[scale] - abs(correlations[other])
            if np.isnan(lead):
                continue
            tests += 1
            if lead > STANDARD_ERRORS / sqrt(min(people[scale], people[other])):
                definite += 1
            elif lead > 0:
                probable += 1
    rows = int(np.diag(moments.n)[columns[scale]].max())
    out.fact("scaling_tests", tests, n=rows)
    out.fact("scaling_definite", definite, n=rows)
    out.fact("scaling_probable", probable, n=rows)
    out.fact("scaling_success", 100 * (definite + probable) / tests if tests else None, n=rows)
    if untested:
        out.notify(UNTESTED, items=untested)


def multitrait(names: list[str], job: Job, deletion: Deletion) -> None:
    listwise = deletion == "listwise"
    scales = _separate_scales(names, job)
    if len(scales) < len(names):
        job.out.notify(LEFT_OUT, scales=[name for name in names if name not in scales])
    if len(scales) < 2:
        job.out.notify(TOO_FEW_SCALES)
        return
    items = Items.join([job.sample.scales[name].items for name in scales])
    used = items.answered() >= (len(items.names) if listwise else 1)
    if listwise and not used.all():
        job.out.notify(COMPLETE_ROWS, rows=int((~used).sum()))
    if used.sum() < 3:
        job.out.notify(TOO_FEW_ROWS)
        return
    answers = items.answers[used]
    moments = full_information(answers) if deletion == "fiml" else pairwise_moments(answers)
    if moments is None:
        job.out.notify(NO_FULL_INFORMATION)
        return
    pair_people = distinct_per_pair(answers, job.sample.design().persons[used], moments.n)
    columns = {name: [items.names.index(item) for item in job.sample.scales[name].items.names] for name in scales}
    for scale in scales:
        _record_scale(scale, columns, items.names, moments, pair_people, job.out.about(scale))
