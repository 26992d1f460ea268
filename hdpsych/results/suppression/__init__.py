"""`report.suppress_below`: results without small counts, and without what would give them away."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from hdpsych.results.model import Notice, Results, Series
from hdpsych.results.suppression.facts import Hidden, hide_facts
from hdpsych.results.suppression.rule import Rule
from hdpsych.results.suppression.wording import without_counts

# Any other series is taken to hold people, so that a new one is safe until it is listed here.
_MODEL_SERIES = ("information", "categories", "curves/", "file/", "items")


def _series(series: Series, rule: Rule, hidden: Hidden) -> list[Series]:
    place = (series.analysis, series.group)
    if place in hidden.small or (series.name.startswith("curves/") and (*place, series.measure) in hidden.with_small):
        return []
    if series.name.startswith(_MODEL_SERIES):
        return [series]
    if set(series.data) != {"edges", "counts"} or place in hidden.covered:
        return []
    edges, counts = series.data["edges"], series.data["counts"]
    for width in range(1, len(counts) // 3 + 1):  # wider bins, until the bars that remain show the distribution
        bins = {at: sum(counts[at : at + width]) for at in range(0, len(counts), width)}
        gone = rule.in_partition(bins, set(), hidden.rows[place])
        if sum(bins[at] for at in gone) <= 0.2 * sum(counts):
            wide = {"edges": [*edges[:-1:width], edges[-1]], "counts": [n * (at not in gone) for at, n in bins.items()]}
            return [replace(series, data=wide)]
    return []


def _notices(results: Results, limit: int, hidden: Hidden) -> list[Notice]:
    message = (
        f"Counts of 1 to {limit - 1} people are hidden, with the statistics of such groups, the totals from which they "
        "would follow, and values of single people. A hidden number is empty, a dash or *, and its bar is not drawn."
    )
    notices = [Notice("note", "suppressed", message)]
    for notice in results.notices:
        if (notice.analysis, notice.group) in hidden.small:
            if notice.level == "failure":
                notices.append(replace(notice, message=f"It failed on fewer than {limit} rows."))
        elif notice.code in ("floor_effect", "ceiling_effect"):
            share = (notice.analysis, notice.group, notice.measure, "", "", notice.code.replace("effect", "pct"))
            if share not in hidden.values:  # it says no more than that share
                notices.append(notice)
        else:
            notices.append(replace(notice, message=without_counts(notice.message)))
    advice = f"The results are hidden, since they rest on fewer than {limit} rows."
    notices += [Notice("warning", "group_suppressed", advice, *place) for place in sorted(hidden.small)]
    return list(dict.fromkeys(notices))


def suppressed(results: Results, limit: int) -> Results:
    rule, total = Rule(limit), results.flow[-1].rows or 0
    facts, hidden = hide_facts(results, rule)
    flow = [
        replace(step, rows=None) if rule.gives_away(step.rows, abs((step.rows or 0) - (after.rows or 0))) else step
        for step, after in pairwise([*results.flow, results.flow[-1]])
    ]
    scales = [
        replace(
            scale,
            scored=None if rule.gives_away(scale.scored, total - (scale.scored or 0)) else scale.scored,
            prorated=None if rule.splits(scale.prorated, scale.scored) else scale.prorated,
        )
        for scale in results.scales
    ]
    unsized = hidden.small | hidden.covered
    analyses = [
        replace(record, groups={g: None if (record.name, g) in unsized else n for g, n in record.groups.items()})
        for record in results.analyses
    ]
    return replace(
        results,
        flow=flow,
        scales=scales,
        analyses=analyses,
        notices=_notices(results, limit, hidden),
        facts=facts,
        series=[kept for series in results.series for kept in _series(series, rule, hidden)],
    )
