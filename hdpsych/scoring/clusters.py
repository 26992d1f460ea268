"""The sites or families of `data.cluster`."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from hdpsych.errors import InputError
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.types import Ints

_CLUSTER_NAME = re.compile(
    r"(study[ _.]?)?(site|cent(re|er)|clinic|hospital|family|fam|pedigree|household)([ _.]?(id|no|code))?",
    re.IGNORECASE,
)

CLUSTERS = note("clusters", "The [row]s come from {clusters:count cluster}, by {variables:list}.")
CLUSTER_CARRIED = note(
    "cluster_missing", "With no {variables:list}, {rows:people [record]} took that of the person's other [record]s."
)
CLUSTER_MISSING = warning(
    "cluster_missing",
    "informs",
    "No {variables:list} was given in {rows:people [row]}. Each such person was kept, and taken as independent.",
    remedy="Fill it in, or leave them out with `where`.",
    option="cluster",
)
PERSON_LIKE_CLUSTER = warning(
    "person_like_cluster",
    "informs",
    "All [record]s with the same {variable} count as one person, in sample sizes too.",
    remedy="If it names a site or a family, give it as `cluster` under `data`, and not as `person`.",
    option="cluster",
)


def _cluster_of_each(persons: Ints, clusters: Ints, sample: Sample) -> Ints:
    """For each row, the one cluster of its person, or -1. Rows with no person (-1) keep their own."""
    is_known = (persons >= 0) & (clusters >= 0)
    of_person = np.full(persons.max() + 2, -1)
    of_person[persons[is_known]] = clusters[is_known]
    elsewhere = is_known & (clusters != of_person[persons])
    if elsewhere.any():
        row = int(elsewhere.argmax())
        other = int((is_known & ~elsewhere & (persons == persons[row])).argmax())
        raise InputError(
            f"one person is in two clusters: {' and '.join(f'`{name}`' for name in sample.cluster)} differs between "
            f"{sample.table.origin.of(row)} and {sample.table.origin.of(other)}.",
            "Give all of a person's rows one cluster, such as the site of the first visit. "
            "If they are two people, name the cluster's column too, as in `[site, id]`.",
        )
    return np.where(persons >= 0, of_person[persons], clusters)


def require_one_cluster_each(sample: Sample, subject: list[str]) -> None:
    """The rows that an analysis pairs are left out or drawn together, so they cannot lie in two clusters."""
    if sample.clusters is not None and subject and len(sample):
        named = np.where(sample.clusters < sample.named_clusters, sample.clusters, -1)
        _cluster_of_each(sample.subjects(subject), named, sample)


def with_clusters(sample: Sample, columns: list[str], out: Recorder) -> Sample:
    """Raises InputError for a person in two clusters, and if there are fewer than two."""
    if not len(sample):
        return sample
    if not columns:
        if len(sample.person) == 1 and _CLUSTER_NAME.fullmatch(sample.person[0]):
            out.notify(PERSON_LIKE_CLUSTER, variable=sample.person[0])
        return sample
    sample = replace(sample, cluster=columns)
    persons, given = sample.people(), sample.subjects(columns)
    codes = _cluster_of_each(persons, given, sample)
    count = count_distinct(codes[codes >= 0])
    if count < 2:
        raise InputError(
            f"the rows are in {'only one cluster' if count else 'no cluster'}, and it takes several to allow for them.",
            "Remove `cluster`, or name another column.",
        )
    out.notify(CLUSTERS, clusters=count, variables=columns)
    if carried := np.count_nonzero(codes != given):
        out.notify(CLUSTER_CARRIED, rows=carried, variables=columns)
    if unknown := np.count_nonzero(codes < 0):
        out.notify(CLUSTER_MISSING, rows=unknown, variables=columns)
    named = int(codes.max()) + 1
    return replace(sample, clusters=np.where(codes >= 0, codes, named + persons), named_clusters=named)
