"""The minimal important change, and the checks that an anchor must pass first.

Of several anchors, each is analysed by itself, and the usable ones give one range.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hdpsych.analyses.change.anchor_answers import (
    answers_given,
    gave_one_of,
    note_unchanged,
    towards_worse,
    unlisted_beyond,
)
from hdpsych.analyses.change.baseline import NO_HALVES, record_baseline_dependence
from hdpsych.analyses.change.detectable import largest_sem
from hdpsych.analyses.change.options import ChangeOptions
from hdpsych.analyses.intervals import record_estimate, signed
from hdpsych.analyses.job import Job
from hdpsych.analyses.roc.roc import record_area
from hdpsych.data.levels import Levels
from hdpsych.results import catalogue
from hdpsych.results.catalogue.change.anchors import PERCENTILES, Anchor
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.notices import continued, note, warning, with_fields
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE, ADEQUATE_IN_SMALLER_CLASS, Support, adequate_in_all
from hdpsych.stats.change.important_change import ImportantChange, important_change
from hdpsych.stats.change.paired import jackknife_mean
from hdpsych.stats.change.present_state import follows_present_state
from hdpsych.stats.inference.design import Design, count_distinct
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.roc.curve import in_smaller_class
from hdpsych.stats.summary import mean_estimate, summarize
from hdpsych.stats.types import Bools, Floats, Ints
from hdpsych.stats.validity.correlation import Method, correlate, robust_correlation

MIN_PEOPLE = 10  # among those who changed and among the rest: the usual minimum for a logistic regression's slope
# The smaller side's least share. Below it, the adjusted estimate strays by about a tenth of the SD of change or more.
BALANCED_SHARE = 0.4
BALANCED_SHARE_GIVEN_RELIABILITY = 0.2

MOST_STEPS = 200  # of one curve: finer steps cannot be seen
DECIMALS = 10  # changes that differ only by rounding error are one step

FEWEST_FOR_RANGE = 2


_MIC: StatisticNames = ("mic", "mic_size", "mic_mean", "mic_roc", "mic_predictive")
_ANCHOR_CHECKS: StatisticNames = ("anchor_r", "anchor_r_ordered", "anchor_auc")
_PRESENT: StatisticNames = ("anchor_r_later", "anchor_r_earlier")


# In these notices, `term` is the side of the anchor: improved or worsened.
TOO_FEW = warning(
    "anchor_few",
    "invalidates",
    "No important change for those who {term}: it needs {minimum:number} or more of them and of the rest.",
    statistics=_MIC,
)
ANCHOR_REVERSED = warning(
    "anchor_unrelated",
    "invalidates",
    "No important change for those who {term}: "
    "the anchor's correlation with change runs against the scale's direction.",
    statistics=_MIC,
)
ANCHOR_WEAK = warning(
    "anchor_unrelated",
    "invalidates",
    "No important change for those who {term}: "
    "the anchor's correlation with change is under {limit:number} or within chance.",
    statistics=_MIC,
)
SIDE_NOT_APART = replace(
    ANCHOR_WEAK, wording="No important change for those who {term}: they did not clearly change more than the rest."
)
CHANGED_BUT_UNLISTED = warning(
    "anchor_unlisted_change",
    "invalidates",
    "Some who count as unchanged changed more than those listed as {term}. They answered: {answers:list}.",
    remedy="List every answer that means a change under `{term}`, the slightest first.",
    option="anchor",
    statistics=_MIC + _ANCHOR_CHECKS,
)
FOLLOWS_PRESENT_STATE = warning(
    "anchor_present_state",
    "weakens",
    "The anchor partly reflects the present state: it correlates {later:estimate .2f} with the later score and "
    "{change:estimate .2f} with change. That can bias the important change and the AUC.",
    statistics=("anchor_r_later", *_MIC, *_ANCHOR_CHECKS),
)
UNSTABLE = warning(
    "mic_unstable",
    "weakens",
    "For those who {term}, an estimate or its interval is empty: the groups barely overlap or are too small.",
    statistics=_MIC,
)
WRONG_SIGN = warning(
    "mic_wrong_sign",
    "invalidates",
    "The important change for those who {term} has the wrong sign, so it cannot be relied on.",
    statistics=_MIC,
)
SMALL_GROUP = warning(
    "anchor_small",
    "weakens",
    "Fewer than {limit:number} people {term}, or did not, so that important change is imprecise.",
    statistics=_MIC + _ANCHOR_CHECKS,
)
UNBALANCED = warning(
    "anchor_unbalanced",
    "weakens",
    "The share who {term} is {side_of_limit} {limit:number}%, and the anchor's reliability is not known. "
    "So far from half, the important change tends to be too {bias}.",
    remedy="Give the `reliability` of the `anchor`, to adjust for it.",
    option="anchor",
    statistics=_MIC,
)
TOO_UNBALANCED_TO_ADJUST = warning(
    "anchor_unbalanced",
    "weakens",
    "The share who {term} is {side_of_limit} {limit:number}%. "
    "So far from half, the important change may be biased even after its adjustment.",
    statistics=_MIC,
)
ANCHOR_CIRCULAR = warning(
    "shared_items",
    "invalidates",
    "The anchor, {variable:title}, rests on some of the same answers, so it is no independent evidence of change.",
    remedy="Use a question that is no part of the score.",
    option="anchor",
    statistics=["anchor_usable", "mic_baseline_slope", *_ANCHOR_CHECKS, *_PRESENT, *_MIC],
)
ANCHOR_SEPARATES = warning(
    "separation",
    "weakens",
    "Change tells those who {term} from the rest without error, as it would if the anchor had been made from it.",
    statistics=_MIC + _ANCHOR_CHECKS,
)
NO_ANCHOR = note(
    "no_anchor",
    "The important change leaves out {pairs:people pair} with no anchor.",
    statistics=["anchor_change", "anchor_change_sd", *PERCENTILES, *_ANCHOR_CHECKS, *_PRESENT, *_MIC],
)
LEVEL_ABSENT = warning(
    "anchor_level_absent",
    "informs",
    "No [row] has {levels:list} as its {variable:title}.",
    option="anchor",
    statistics=_MIC + _ANCHOR_CHECKS,
)

NO_RANGE = warning(
    "mic_no_range",
    "informs",
    "No range of the important change for those who {term}: fewer than two anchors gave a usable estimate.",
    statistics=["mic_lowest", "mic_highest"],
)


@dataclass(frozen=True)
class Pairs:
    """Per complete pair: its change in score, who is behind it, the row that holds its anchors, and the scores of the
    halves of its items, if those are wanted and there are any."""

    change: Floats
    design: Design
    rows: Ints
    halves: Floats | None
    before: Floats
    """The earlier scores."""


@dataclass(frozen=True)
class Side:
    """Improving or worsening. Per pair with an anchor: its change in score, who is behind it, whether it is on this
    side, whether it is at the side's slightest level, its answer's place in the order towards this side, and its
    earlier score. ``unlisted`` has the pairs of each answer that counts as unchanged."""

    name: str
    change: Floats
    design: Design
    changed: Bools
    minimal: Bools
    order: Floats
    before: Floats
    unlisted: dict[str, Bools]
    sem: float
    """The most that the error of one score can be."""

    @property
    def smaller_class(self) -> int:
        return in_smaller_class(self.changed, self.design.persons)

    @property
    def has_related_pairs(self) -> bool:
        return count_distinct(self.design.units) < len(self.design)


def _direction(side: str, observed: float, job: Job) -> int:
    """The sign of the change in score that goes with this side of the anchor: the scale's, or else the observed."""
    scale = job.sample.scales.get(job.out.measure)
    if scale and scale.spec.higher_is:
        side_that_rises = "improved" if scale.spec.higher_is == "better" else "worsened"
        return 1 if side == side_that_rises else -1
    return -1 if observed < 0 else 1


def _is_usable(of_side: Estimate, ordered: Estimate) -> bool:
    """The correlations are signed so that the expected direction is positive.

    Cutting an anchor in two lowers its correlation, the more so the fewer changed. So the limit is for the ordered
    anchor, and a side that reaches it even so shows the anchor to be strong enough.
    """
    limit = catalogue.statistic("change", "anchor_r_ordered").usual
    return (limit.met_by(ordered.value) or limit.met_by(of_side.value)) and of_side.lower > 0


def _warn_of_unusable(side: str, of_side: Estimate, ordered: Estimate, out: Recorder) -> None:
    limit = catalogue.statistic("change", "anchor_r_ordered").usual
    if _is_usable(signed(of_side, -1), signed(ordered, -1)) or limit.met_by(-of_side.value):
        out.notify(ANCHOR_REVERSED, term=side)
    elif limit.met_by(ordered.value):
        out.notify(SIDE_NOT_APART, term=side)
    else:
        out.notify(ANCHOR_WEAK, term=side, limit=limit.value)


def _record_estimates(side: Side, by_row: ImportantChange, by_unit: ImportantChange, sign: int, job: Job) -> None:
    """The estimates are positive in the expected direction, and ``sign`` turns them back into changes of score."""
    out, n = job.out, len(side.change)
    for statistic in ("mic_mean", "mic_roc", "mic_predictive", "mic"):
        classical, robust = getattr(by_row, statistic), getattr(by_unit, statistic)
        design = side.design[side.minimal] if statistic == "mic_mean" else side.design
        record_estimate(
            statistic,
            signed(classical, sign),
            signed(robust, sign),
            job,
            n=len(design),
            people=design.people,
            term=side.name,
            warn=statistic == "mic",
        )
        if np.isnan(classical.lower):
            out.notify(UNSTABLE, term=side.name)
    mic = by_unit.mic
    if mic.value > 0:
        adequate = max(ADEQUATE, adequate_in_all(ADEQUATE_IN_SMALLER_CLASS, side.smaller_class, side.design.people))
        support = Support(side.design.people, mic.lower, mic.upper, adequate=adequate)
        out.fact("mic_size", mic.value, term=side.name, n=n, support=support)
    elif not np.isnan(mic.value):
        out.notify(WRONG_SIGN, term=side.name)


def _warn_if_unbalanced(side: Side, anchor: Anchor, out: Recorder) -> None:
    if anchor.reliability is None:
        kind, least = UNBALANCED, BALANCED_SHARE
    else:
        kind, least = TOO_UNBALANCED_TO_ADJUST, BALANCED_SHARE_GIVEN_RELIABILITY
    if side.changed.mean() < least:
        out.notify(kind, term=side.name, side_of_limit="under", limit=100 * least, bias="small")
    elif (~side.changed).mean() < least:
        out.notify(kind, term=side.name, side_of_limit="over", limit=100 * (1 - least), bias="large")


def _correlate(statistic: StatisticName, x: Floats, y: Floats, method: Method, side: Side, job: Job) -> Estimate:
    """Records the correlation, and returns it with the interval to test it by."""
    classical, robust = correlate(x, y, method).r, robust_correlation(x, y, method, side.design.units).r
    people = side.design.people
    record_estimate(
        statistic, classical, robust, job, n=len(x), people=people, link="atanh", term=side.name, warn=False
    )
    # Rows of one unit would make a chance correlation look real.
    return robust if side.has_related_pairs else classical


def _check_present_state(side: Side, with_change: Estimate, sign: int, job: Job) -> None:
    later = side.before + side.change
    with_later = _correlate("anchor_r_later", later, side.order, "spearman", side, job)
    _correlate("anchor_r_earlier", side.before, side.order, "spearman", side, job)
    if follows_present_state(side.before, later, sign * side.order, side.design.units, side.sem):
        # Rounded, so that the two sides give one notice.
        r_later, r_change = (round(sign * r.value, DECIMALS) for r in (with_later, with_change))
        job.out.notify(FOLLOWS_PRESENT_STATE, later=r_later, change=r_change)


def _record_anchor_checks(side: Side, job: Job) -> tuple[bool, int]:
    """Whether the anchor is usable, and the sign of the change in score that goes with this side."""
    out = job.out
    of_side = _correlate("anchor_r", side.change, side.changed.astype(float), "pearson", side, job)
    ordered = _correlate("anchor_r_ordered", side.change, side.order, "spearman", side, job)
    sign = _direction(side.name, of_side.value, job)
    signed_change = sign * side.change
    record_area("anchor_auc", signed_change, side.changed, side.design, job, term=side.name)
    if signed_change[side.changed].min() > signed_change[~side.changed].max():
        out.notify(ANCHOR_SEPARATES, term=side.name)
    _check_present_state(side, ordered, sign, job)

    of_side, ordered = signed(of_side, sign), signed(ordered, sign)
    usable = _is_usable(of_side, ordered)
    out.fact("anchor_usable", usable, term=side.name)
    # With answers left out of the list, the correlation may point the wrong way. The listed people's change does not.
    expected = sign if usable else _direction(side.name, side.change[side.changed].mean(), job)
    if beyond := unlisted_beyond(expected * side.change, side.changed, side.unlisted, side.design.units):
        out.notify(CHANGED_BUT_UNLISTED, term=side.name, answers=beyond)
    elif not usable:
        _warn_of_unusable(side.name, of_side, ordered, out)
    return usable, sign


def _record_side(side: Side, anchor: Anchor, draws: int, job: Job) -> bool:
    """Returns whether the anchor is usable for this side."""
    out, n = job.out, len(side.change)
    if side.smaller_class < MIN_PEOPLE:
        out.fact("mic", None, term=side.name, n=n)
        out.notify(TOO_FEW, term=side.name, minimum=MIN_PEOPLE)
        return False
    usable, sign = _record_anchor_checks(side, job)
    if not usable:
        out.fact("mic", None, term=side.name, n=n)
        return False

    def estimate(design: Design) -> ImportantChange:
        rng = job.context.rng("important change")
        return important_change(
            sign * side.change,
            side.changed,
            side.minimal,
            design.units,
            draws,
            rng,
            anchor.reliability,
            design.clusters,
        )

    by_row = estimate(Design.independent(n))
    by_unit = estimate(side.design) if side.has_related_pairs else by_row
    _record_estimates(side, by_row, by_unit, sign, job)
    _warn_if_unbalanced(side, anchor, out)
    if side.smaller_class < ADEQUATE_IN_SMALLER_CLASS:
        out.notify(SMALL_GROUP, term=side.name, limit=ADEQUATE_IN_SMALLER_CLASS)
    return True


def _record_level(level: str, change: Floats, design: Design, job: Job) -> None:
    classical, robust = mean_estimate(change), jackknife_mean(change, design.units)
    record_estimate(
        "anchor_change", classical, robust, job, n=len(change), people=design.people, term=level, warn=False
    )
    job.out.fact("anchor_change_sd", summarize(change).sd, term=level, n=len(change))


def _cumulative_curve(change: Floats) -> dict[str, Floats]:
    ordered = np.sort(change.round(DECIMALS))
    steps = np.unique(ordered)
    if len(steps) > MOST_STEPS:
        steps = np.unique(np.quantile(ordered, np.linspace(0, 1, MOST_STEPS), method="inverted_cdf"))
    return {"change": steps, "percent": 100 * np.searchsorted(ordered, steps, side="right") / len(ordered)}


def _record_distribution(variable: str, change: Floats, answers: Levels, out: Recorder) -> None:
    curves = []
    for level, rows in answers.present().items():
        for statistic, percent in PERCENTILES.items():
            out.fact(statistic, np.percentile(change[rows], percent), term=level, n=len(change[rows]))
        curves.append({"level": level, **_cumulative_curve(change[rows])})
    if curves:
        out.figure(f"cumulative/{variable}", curves=curves)


def _record_important_change(anchor: Anchor, options: ChangeOptions, pairs: Pairs, job: Job) -> None:
    out = job.out
    answers = answers_given(anchor, job.sample.levels(anchor.variable, out).take(pairs.rows))
    if options.basis(out.measure, job.sample) & job.sample.basis(anchor.variable):
        out.notify(ANCHOR_CIRCULAR, variable=anchor.variable)
    known = answers.codes >= 0
    if not known.all():
        out.notify(NO_ANCHOR, pairs=int((~known).sum()))
    change, design, answers = pairs.change[known], pairs.design[known], answers.take(np.flatnonzero(known))
    for level, rows in answers.present().items():
        _record_level(level, change[rows], design[rows], job)
    if options.percentiles:
        _record_distribution(anchor.variable, change, answers, out)
    if options.baseline_dependence and pairs.halves is None:
        out.notify(NO_HALVES)
    if absent := [name for name in anchor.listed if answers.find(name) is None]:
        out.notify(LEVEL_ABSENT, levels=absent, variable=anchor.variable)
    unlisted, worseness = note_unchanged(anchor, answers, out), towards_worse(anchor, answers)
    before = pairs.before[known]
    for name, levels in anchor.sides.items():
        changed, minimal = gave_one_of(answers, levels), gave_one_of(answers, levels[:1])
        order = worseness if name == "worsened" else -worseness
        side = Side(name, change, design, changed, minimal, order, before, unlisted, largest_sem(options, job))
        usable = _record_side(side, anchor, options.bootstrap, job)
        if usable and pairs.halves is not None:
            record_baseline_dependence(name, pairs.halves[known], side.changed, design, job)


def _adopt(of_anchor: Recorder, variable: str, out: Recorder) -> None:
    """Takes over one anchor's output, with its variable as the versus. Its notices name it."""
    out.facts.extend(fact._replace(versus=variable) for fact in of_anchor.facts)
    for notice in of_anchor.notices:
        narrowed = with_fields(replace(notice, versus=variable), {**notice.fields, "versus": variable})
        names_it = notice.code == ANCHOR_CIRCULAR.code
        out.add_notice(narrowed if names_it else continued(narrowed, "The anchor is {versus:title}."))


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
    anchors = options.anchors
    if len(anchors) == 1:
        _record_important_change(anchors[0], options, pairs, job)
        return
    outputs = []
    for anchor in anchors:
        of_anchor = replace(job.out, facts=[], notices=[])
        _record_important_change(anchor, options, pairs, replace(job, out=of_anchor))
        _adopt(of_anchor, anchor.variable, job.out)
        outputs.append(of_anchor)
    for side in ("improved", "worsened"):
        if any(side in anchor.sides for anchor in anchors):
            _record_range(side, outputs, job.out)
