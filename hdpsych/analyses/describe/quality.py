"""Data quality: gaps by item, by reason and by group, and people who gave one answer throughout."""

from __future__ import annotations

from collections import Counter
from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis, ItemOptions
from hdpsych.analyses.describe.answering import propose_without, skipping, straight_liners, uniform_rows
from hdpsych.analyses.job import Job
from hdpsych.data.levels import Levels
from hdpsych.errors import under
from hdpsych.results import catalogue
from hdpsych.results.catalogue.describe.quality import QualitySpec
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.scales import Scale
from hdpsych.stats.groups.anova import FEWEST_EXPECTED, association

FEWEST_EXPECTED_TO_WARN = 1
"""With a smaller expected count, one row can make the chi-square test significant."""

MANY_GAPS = warning(
    "many_gaps",
    "informs",
    "More than {limit:number}% of the answers to {items:list 5} are missing.",
    statistics=["missing_pct"],
)
MANY_GAPS_THROUGHOUT = warning(
    "many_gaps",
    "informs",
    "More than {limit:number}% of the answers to every item are missing.",
    statistics=["missing_pct"],
)
UNIFORM_ANSWERS = warning(
    "uniform_answers",
    "informs",
    "One answer was given throughout in {rows:people [row]} at neither floor nor ceiling. They were kept.",
    statistics=["uniform_within_range"],
)
UNIFORM_AT_A_LIMIT = warning(
    "uniform_answers",
    "informs",
    "The lowest or highest answer was given throughout in {rows:people [row]}, though few others came near. "
    "They were kept.",
    statistics=["uniform"],
)
GAPS_DIFFER = warning(
    "gaps_differ",
    "informs",
    "Gaps differ between the groups of {versus:title}, so those with every answer are not a fair sample.",
    statistics=["rows_with_gaps", "chisq", "p"],
)


class QualityOptions(QualitySpec, ItemOptions):
    def default_scales(self, sample: Sample) -> list[str]:
        return [name for name, scale in sample.scales.items() if not scale.is_composite]

    def skipped(self, sample: Sample) -> list[str]:
        return []

    def resolve(self, sample: Sample) -> Self:
        with under("between"):
            for name in self.between:
                sample.groups(name)
        return super().resolve(sample)


def _count_gaps(scale: Scale, out: Recorder) -> None:
    gaps = np.isnan(scale.items.answers)
    rows = len(gaps)
    out.fact("missing_pct", 100 * gaps.mean(), n=rows)
    out.fact("rows_with_gaps", gaps.any(axis=1).sum(), n=rows)
    shares = dict(zip(scale.items.names, 100 * gaps.mean(axis=0), strict=True))
    for item, share in shares.items():
        out.fact("missing_pct", share, term=item, n=rows)
    limit = catalogue.statistic("quality", "missing_pct").usual.value
    often_missed = [item for item, share in shares.items() if share > limit]
    if not often_missed:
        return
    if len(often_missed) == len(shares):
        out.notify(MANY_GAPS_THROUGHOUT, limit=limit)
    else:
        out.notify(MANY_GAPS, limit=limit, items=often_missed)


def _count_reasons(scale: Scale, sample: Sample, out: Recorder) -> None:
    """A gap is an empty cell, a cell with a code for a missing answer, or an answer that `recode` made a gap."""
    reasons: Counter[str] = Counter()
    for name in [*scale.items.names, *scale.spec.times]:
        if sample.table.find(name):
            column = sample.table.column(name)
            reasons.update(column.coded_gaps())
            reasons["empty"] += int(column.blanks().sum())
    reasons["recoded"] += sum(int(counts.sum()) for counts in scale.items.recoded_gaps.values())
    for reason, count in sorted(reasons.items()):
        if count:
            out.fact("gaps", count, versus=reason)


def _count_uniform_rows(scale: Scale, job: Job) -> None:
    out, rows = job.out, uniform_rows(scale)
    if not rows.judged.any():
        return
    out.fact("uniform", rows.uniform.sum(), n=rows.judged.sum())
    out.fact("uniform_within_range", rows.within_range.sum(), n=rows.judged.sum())
    if rows.inner.any():
        out.notify(UNIFORM_ANSWERS, rows=rows.inner.sum())
    if rows.at_limits.any():
        out.notify(UNIFORM_AT_A_LIMIT, rows=rows.at_limits.sum())
    propose_without(straight_liners(scale, job.sample) if scale.is_composite else rows.inner | rows.at_limits, job)


def _compare_skippers(scale: Scale, sample: Sample, out: Recorder) -> None:
    for found in skipping(scale, sample):
        item = "" if found.item is None else scale.items.names[found.item]
        # The smaller group is the n, so that suppression hides what rests on few people.
        rows = min(found.skipped, found.answered)
        out.fact("gap_difference", found.difference, term=item, n=rows)
        out.fact("gap_p", found.p, term=item, n=rows)


def _compare_gaps(scale: Scale, variable: str, levels: Levels, out: Recorder) -> None:
    gaps = np.isnan(scale.items.answers)
    table = []  # per group, the rows with a gap and those without
    for level, rows in levels.present().items():
        incomplete = int(gaps[rows].any(axis=1).sum())
        table.append([incomplete, rows.sum() - incomplete])
        out.fact("rows_with_gaps", incomplete, term=level, versus=variable, n=rows.sum())
    test = association(np.array(table, dtype=int).reshape(-1, 2))
    if np.isnan(test.p):  # no row has a gap, or all have, or there is one group
        return
    total = np.sum(table)
    out.fact("chisq", test.chisq, versus=variable, n=total)
    out.fact("df", test.df, versus=variable, n=total)
    out.fact("p", test.p, versus=variable, n=total)
    out.fact("sparse", test.min_expected < FEWEST_EXPECTED, versus=variable)
    gaps_differ = not catalogue.statistic("quality", "p").usual.met_by(test.p)
    if gaps_differ and test.min_expected >= FEWEST_EXPECTED_TO_WARN:
        out.notify(GAPS_DIFFER, versus=variable)


def run(options: QualityOptions, job: Job) -> None:
    groupings = {name: job.sample.levels(name) for name in options.between}
    for name in options.scales or []:
        scale, out = job.sample.scales[name], job.out.about(name)
        _count_gaps(scale, out)
        _count_reasons(scale, job.sample, out)
        _compare_skippers(scale, job.sample, out)
        _count_uniform_rows(scale, job.about(name))
        if job.sample.duplicates is not None:
            out.fact("duplicate_rows", job.sample.duplicates[job.sample.rows].sum(), n=len(job.sample))
        for variable, levels in groupings.items():
            _compare_gaps(scale, variable, levels, out)
    if job.sample.duplicates is not None:  # also those outside this analysis's rows, which others may use
        job.out.propose_without(np.flatnonzero(job.sample.duplicates))


ANALYSIS = Analysis(QualityOptions, run, "--instrument hd-pro-triad --between stage", allows_repeats=True)
