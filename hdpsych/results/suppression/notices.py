"""Notices without their counts of people."""

from __future__ import annotations

from dataclasses import replace

from hdpsych.results.model import Fact, Notice
from hdpsych.results.notices import failure, gravity, note, warning, with_fields
from hdpsych.results.suppression.rule import Hidden, Rules
from hdpsych.results.wording import slots, without_people

SUPPRESSED = note(
    "suppressed",
    "Counts of 1 to {largest:number} people are hidden, with the statistics of such groups, the totals from which they "
    "would follow, and values of single people. A hidden number is empty, a dash or *.",
    option="suppress_below",
)
GROUP_SUPPRESSED = warning(
    "group_suppressed",
    "informs",
    "The results are hidden, since they may rest on fewer than {limit:number} people.",
    option="suppress_below",
)
FAILED_ON_FEW = failure("It failed on what may be fewer than {limit:number} people.")
ROWS_OF_FEW = note(
    "suppressed_rows",
    "Some people have several [record]s, so a larger count is hidden too if it could come from fewer than "
    "{limit:number} people.",
    option="suppress_below",
)


def _quotes_a_hidden_fact(notice: Notice, emptied: list[Fact]) -> bool:
    quotes = any(slot.style == "estimate" for slot in slots(notice.wording + notice.remedy))
    return quotes and any(map(notice.applies_to, emptied))


def _masked(notice: Notice, keep_estimates: bool) -> Notice:
    return with_fields(notice, without_people(notice.wording + notice.remedy, notice.fields, keep_estimates))


def hide_in_notices(notices: list[Notice], emptied: list[Fact], hidden: Hidden, rules: Rules) -> list[Notice]:
    """``emptied`` are the facts that lost their value or their interval."""
    limit = rules.people
    shown = [SUPPRESSED.notice({"largest": limit - 1})]
    if any(rule.limit > limit for rule in [rules.sample, *rules.rows.values()]):
        shown.append(ROWS_OF_FEW.notice({"limit": limit}))
    for notice in notices:
        if (notice.analysis, notice.group) in hidden.small_groups:
            if notice.level == "failure":
                reworded = FAILED_ON_FEW.notice({"limit": limit})
                shown.append(
                    replace(
                        reworded, code=notice.code, analysis=notice.analysis, group=notice.group, measure=notice.measure
                    )
                )
        elif not _quotes_a_hidden_fact(notice, emptied):
            shown.append(_masked(notice, keep_estimates=True))
        elif notice.weight == "invalidates":  # any other would only say that the hidden number passed a limit
            shown.append(_masked(notice, keep_estimates=False))
    for analysis, group in sorted(hidden.small_groups):
        shown.append(replace(GROUP_SUPPRESSED.notice({"limit": limit}), analysis=analysis, group=group))
    return sorted(dict.fromkeys(shown), key=gravity)
