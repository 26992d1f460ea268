"""Several anchors: each is analysed by itself, and the usable ones give one range."""

from __future__ import annotations

from dataclasses import replace

from hdpsych.analyses.change.anchoring import ANCHOR_CIRCULAR, Pairs, record_important_change
from hdpsych.analyses.change.options import ChangeOptions
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue import declared
from hdpsych.results.notices import warning, with_fields
from hdpsych.results.recorder import Recorder

FEWEST_FOR_RANGE = 2

NO_RANGE = warning(
    "mic_no_range",
    "informs",
    "No range of the important change for those who {term}: fewer than two anchors gave a usable estimate.",
    statistics=declared("mic_lowest", "mic_highest"),
)


def _adopt(of_anchor: Recorder, variable: str, out: Recorder) -> None:
    """Takes over one anchor's output, with its variable as the versus. Its notices name it."""
    out.facts.extend(fact._replace(versus=variable) for fact in of_anchor.facts)
    for notice in of_anchor.notices:
        narrowed = replace(notice, versus=variable)
        if notice.wording != ANCHOR_CIRCULAR.wording:
            narrowed = replace(narrowed, wording=notice.wording + " The anchor is {versus:title}.")
        out.add_notice(with_fields(narrowed, {**notice.fields, "versus": variable}))


def _usable_estimate(side: str, of_anchor: Recorder) -> float | None:
    """The anchor's important change, unless there is none or a notice invalidates it."""
    invalidating = [notice for notice in of_anchor.notices if notice.weight == "invalidates"]
    for fact in of_anchor.facts:
        if fact.statistic == "mic" and fact.term == side:
            return None if any(notice.applies_to(fact) for notice in invalidating) else fact.value
    return None


def _record_range(side: str, outputs: list[Recorder], out: Recorder) -> None:
    estimates = [_usable_estimate(side, of_anchor) for of_anchor in outputs]
    usable = [estimate for estimate in estimates if estimate is not None]
    out.fact("mic_anchors", len(usable), term=side)
    has_range = len(usable) >= FEWEST_FOR_RANGE
    out.fact("mic_lowest", min(usable) if has_range else None, term=side)
    out.fact("mic_highest", max(usable) if has_range else None, term=side)
    if not has_range:
        out.notify(NO_RANGE, term=side)


def record_anchors(options: ChangeOptions, pairs: Pairs, job: Job) -> None:
    anchors = options.anchor or []
    if len(anchors) == 1:
        record_important_change(anchors[0], options, pairs, job)
        return
    outputs = []
    for anchor in anchors:
        of_anchor = replace(job.out, facts=[], notices=[])
        record_important_change(anchor, options, pairs, replace(job, out=of_anchor))
        _adopt(of_anchor, anchor.variable, job.out)
        outputs.append(of_anchor)
    if any(anchor.improved for anchor in anchors):
        _record_range("improved", outputs, job.out)
    if any(anchor.worsened for anchor in anchors):
        _record_range("worsened", outputs, job.out)
