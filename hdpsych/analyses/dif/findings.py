"""Recording each item's tests and the counts of flags. What was not tested is left empty, never counted as clean."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.dif.certainty import ItemFinding, count_support
from hdpsych.analyses.dif.groups import Contrast
from hdpsych.analyses.dif.impact import score_differences
from hdpsych.analyses.dif.options import DifRule
from hdpsych.results.catalogue.dif.dif import COUNTS, R2_LIMIT
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.stats.dif.purification import Purified

SEPARATION = warning(
    "separation",
    "invalidates",
    "By {versus:title}, {items:list} cannot be tested: score and group separate the answers completely. "
    "That happens in small groups, and under the strongest DIF.",
    remedy="Try a higher `min_cell`.",
    option="min_cell",
    statistics=COUNTS,
)
FLAGS_WITHIN_CHANCE = warning(
    "flags_within_chance",
    "informs",
    "By {versus:title}, the flag on {items:list} may be false: among so many tests, it is within chance.",
    statistics=["flagged", *COUNTS],
)
_SMALL_DIF = (
    "By {versus:title}, {items:list} shows DIF beyond chance, though the change in R² is under {limit:number}. "
    "At the same trait level, the groups' answers to {largest} differ by {points:estimate .2f} score points on average."
)
_SMALL_DIF_STATISTICS = ["score_difference", "r2_total", *COUNTS]
SMALL_DIF = warning("small_dif", "weakens", _SMALL_DIF, statistics=_SMALL_DIF_STATISTICS)
SMALL_BESIDE_LARGE_DIF = warning("small_dif", "informs", _SMALL_DIF, statistics=_SMALL_DIF_STATISTICS)
"""Small DIF casts doubt on a pass, but none on the failure of another item."""


def _count_or_empty(count: int, all_tested: bool) -> int | None:
    """If tests are missing, a count is only the least that it can be, and 0 would say that all is well."""
    return count if count or all_tested else None


def _warn_of_small_dif(rule: DifRule, findings: list[ItemFinding], points: dict[str, float], out: Recorder) -> None:
    limit = max(rule.r2_change, R2_LIMIT)
    beyond_chance = [finding for finding in findings if not finding.support.within_chance]
    small = [finding.item for finding in beyond_chance if finding.r2 < limit]
    if not small:
        return
    largest = max(small, key=lambda item: points[item])
    kind = SMALL_DIF if len(small) == len(beyond_chance) else SMALL_BESIDE_LARGE_DIF
    out.notify(kind, versus=findings[0].variable, items=small, limit=limit, largest=largest, points=points[largest])


def record_tests(
    rule: DifRule, contrast: Contrast, result: Purified, findings: list[ItemFinding], out: Recorder
) -> None:
    """``findings`` are those of this contrast's variable."""
    variable = contrast.variable
    points = dict(zip(contrast.items, score_differences(contrast, result), strict=True))
    for finding in findings:
        item = finding.item
        out.fact("flagged", finding.flagged, term=item, versus=variable)
        out.fact("r2_total", finding.r2, term=item, versus=variable, n=finding.rows, support=finding.support)
        out.fact("p_holm", finding.p_holm, term=item, versus=variable)
        out.fact("beyond_chance", not finding.support.within_chance, term=item, versus=variable)
        out.fact("score_difference", points[item], term=item, versus=variable)
    for statistic, values in result.comparison.statistics.items():
        if statistic != "r2_total":
            out.each(statistic, contrast.items, values, versus=variable)
    if rule.adjust != "none":
        for statistic, values in rule.flag_rule().p_values(result.comparison).items():
            out.each(f"{statistic}_adjusted", contrast.items, values, versus=variable)

    tested = {finding.item for finding in findings}
    separated = [item for item in contrast.items if item not in tested]
    if separated:
        out.notify(SEPARATION, versus=variable, items=separated)
    doubtful = [finding.item for finding in findings if finding.flagged and finding.support.within_chance]
    if doubtful:
        out.notify(FLAGS_WITHIN_CHANCE, versus=variable, items=doubtful)
    _warn_of_small_dif(rule, findings, points, out)


def record_count(names: list[str], variable: str, rows: int | None, findings: list[ItemFinding], out: Recorder) -> None:
    """Of the scale's items, those that this variable flagged. ``rows`` is None if the comparison failed."""
    tested = {finding.item for finding in findings}
    untested = [item for item in names if item not in tested]
    for item in untested:
        out.fact("flagged", None, term=item, versus=variable)
        out.fact("r2_total", None, term=item, versus=variable)
    count = _count_or_empty(sum(finding.flagged for finding in findings), all_tested=not untested)
    support = count_support(findings, times=1) if findings else None
    out.fact("items_flagged", count, versus=variable, n=rows, support=support)


def record_repeated_flags(items: Items, variables: list[str], findings: list[ItemFinding], out: Recorder) -> None:
    repeatedly = 0
    for item in items.names:
        flags = [finding.flagged for finding in findings if finding.item == item]
        out.fact("times_flagged", _count_or_empty(sum(flags), all_tested=len(flags) == len(variables)), term=item)
        if sum(flags) > 1:
            repeatedly += 1
    all_tested = len(findings) == len(items.names) * len(variables)
    out.fact(
        "items_flagged_repeatedly",
        _count_or_empty(repeatedly, all_tested),
        n=int(np.count_nonzero(items.answered())),
        support=count_support(findings, times=2) if findings else None,
    )
