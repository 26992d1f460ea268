"""Responsiveness, and the rate of change."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.change.anchoring import Pairs, record_anchors
from hdpsych.analyses.change.baseline import halves_at
from hdpsych.analyses.change.detectable import SHARES_BEYOND_MDC, record_detectable_change, score_change
from hdpsych.analyses.change.dropout import Visits, record_dropout
from hdpsych.analyses.change.options import ChangeOptions
from hdpsych.analyses.change.rate import record_rate
from hdpsych.analyses.clusters import warn_of_few_clusters
from hdpsych.analyses.hypotheses import holds, hypothesis_support, record_share
from hdpsych.analyses.independence import SHARED_ITEMS, warn_of_repeated_people
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job, ScoredChange
from hdpsych.analyses.pairing import Pairing
from hdpsych.results.catalogue.change.change import FROM_EVERYONE, Hypothesis
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.model import Fact
from hdpsych.results.notices import note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.stats.change.paired import paired_change, robust_change
from hdpsych.stats.inference.design import Design
from hdpsych.stats.summary import is_complete, summarize
from hdpsych.stats.types import Bools, Floats, Ints
from hdpsych.stats.validity.correlation import correlate, robust_correlation

MIN_PAIRS = 5  # an SD of change from fewer is mostly noise

_PAIRED: StatisticNames = (
    "mean",
    "sd",
    "mean_change",
    "sd_change",
    "p",
    "effect_size",
    "srm",
    "r_change",
    *FROM_EVERYONE.values(),
)

INCOMPLETE_SUBJECTS = note("incomplete_subjects", "Left out {subjects:people subject} without both scores.")
TOO_FEW_PAIRS = warning(
    "too_few_pairs",
    "invalidates",
    "Change needs {minimum:number} or more pairs, and this has {pairs:people pair}.",
    statistics=_PAIRED,
)
NO_VARIANCE = warning(
    "no_variance",
    "informs",
    "The earlier scores or the changes do not vary, so what divides by their SD is empty.",
    statistics=["p", "effect_size", "srm"],
)
CIRCULAR_COMPARATOR = replace(SHARED_ITEMS, statistics=("r_change", "hypothesis_met"))
SMALL_SAMPLE = warning(
    "small_sample",
    "weakens",
    "With fewer than {limit:number} people, the estimates of change are imprecise.",
    statistics=_PAIRED + SHARES_BEYOND_MDC,
)


@dataclass(frozen=True)
class Occasions:
    """Where the scores are. Per subject, ``rows`` holds a row (the later of a pair), and ``design`` has its codes."""

    options: ChangeOptions
    pairing: Pairing | None
    rows: Ints
    design: Design

    @classmethod
    def of(cls, options: ChangeOptions, pairing: Pairing | None, job: Job) -> Occasions:
        if pairing:
            earlier, later = pairing.rows.T
            rows = np.where(later >= 0, later, earlier)
        elif options.columns:
            rows = np.arange(len(job.sample))
        else:
            subjects, rows = np.unique(job.sample.subjects(options.subject), return_index=True)
            rows = rows[subjects >= 0]
        return cls(options, pairing, rows, job.sample.design()[rows])

    def scores(self, name: str, job: Job) -> Floats:
        """(subjects × the two occasions)."""
        if self.pairing:
            return self.pairing.spread(job.sample.numbers(name))
        return np.column_stack([job.sample.numbers(column) for column in self.options.columns[name]])

    def halves(self, name: str, subjects: Bools, job: Job) -> Floats | None:
        """The scores of the halves of the measure's items, for ``subjects`` who have both occasions."""
        if self.pairing:
            return halves_at([name, name], self.pairing.rows[subjects], job.sample)
        rows = self.rows[subjects]
        return halves_at(self.options.columns[name], np.column_stack([rows, rows]), job.sample)


def _record_paired(before: Floats, after: Floats, design: Design, job: Job) -> None:
    out, n, people = job.out, len(before), design.people
    out.fields(summarize(before), "mean", "sd", term="from", n=n)
    out.fields(summarize(after), "mean", "sd", term="to", n=n)
    paired, robust = paired_change(before, after), robust_change(before, after, design.units)
    record_estimate("mean_change", paired.mean_change, robust.mean_change, job, n=n, people=people)
    out.fact("sd_change", paired.sd_change, n=n)
    out.fact("p", robust.p if job.context.intervals == "robust" else paired.p, n=n)
    record_estimate("effect_size", paired.effect_size, robust.effect_size, job, n=n, people=people)
    record_estimate("srm", paired.srm, robust.srm, job, n=n, people=people)
    if np.isnan(paired.effect_size.value) or np.isnan(paired.p):
        out.notify(NO_VARIANCE)
    if people < FEWEST_PEOPLE:
        out.notify(SMALL_SAMPLE, limit=FEWEST_PEOPLE)


def _between_occasions(options: ChangeOptions, occasions: Occasions, visits: Visits, job: Job) -> None:
    out = job.out
    scores = occasions.scores(out.measure, job)
    has_both = is_complete(scores)
    design = occasions.design[has_both]
    n_pairs = len(design)
    left_out = len(scores) - n_pairs
    out.fact("subjects_left_out", left_out, n=len(scores))
    if left_out:
        out.notify(INCOMPLETE_SUBJECTS, subjects=left_out)
    if n_pairs < MIN_PAIRS:
        out.fact("mean_change", None, n=n_pairs)
        out.notify(TOO_FEW_PAIRS, minimum=MIN_PAIRS, pairs=n_pairs)
        return
    before, after = scores[has_both].T
    _record_paired(before, after, design, job)
    warn_of_few_clusters(job.sample, occasions.rows[has_both], out)
    record_dropout(visits, job)
    record_detectable_change(options, after - before, job)
    if options.anchor:
        halves = occasions.halves(out.measure, has_both, job) if options.baseline_dependence else None
        record_anchors(options, Pairs(after - before, design, occasions.rows[has_both], halves, before), job)


def _score_change(occasions: Occasions, job: Job) -> ScoredChange:
    change = np.diff(occasions.scores(job.out.measure, job)).ravel()
    has_both = ~np.isnan(change)
    if not has_both.all():
        job.out.notify(INCOMPLETE_SUBJECTS, subjects=int((~has_both).sum()))
    return score_change(occasions.options, change[has_both], occasions.rows[has_both], job)


def _recorded(out: Recorder, statistic: StatisticName, versus: str = "") -> Fact | None:
    key = (out.analysis, out.group, out.measure, "", versus, statistic)
    return next((fact for fact in out.facts if fact.key == key), None)


def _record_correlation(against: str, occasions: Occasions, job: Job) -> None:
    out, options = job.out, occasions.options
    change = np.diff(occasions.scores(out.measure, job)).ravel()
    other_change = np.diff(occasions.scores(against, job)).ravel()
    has_both = is_complete(change, other_change)
    change, other_change, design = change[has_both], other_change[has_both], occasions.design[has_both]
    if len(change) < MIN_PAIRS:
        out.fact("r_change", None, versus=against, n=len(change))
    else:
        classical = correlate(change, other_change, "pearson").r
        robust = robust_correlation(change, other_change, "pearson", design.units).r
        record_estimate(
            "r_change", classical, robust, job, n=len(change), people=design.people, link="atanh", versus=against
        )
    if options.basis(out.measure, job.sample) & options.basis(against, job.sample):
        out.fact("circular", True, versus=against)
        out.notify(CIRCULAR_COMPARATOR, other=against, versus=against)


def _observed(hypothesis: Hypothesis, occasions: Occasions, job: Job) -> Fact | None:
    """The fact that the hypothesis is about. A correlation of changes is computed when it is first needed."""
    out, against = job.out, hypothesis.against
    if not against:
        return _recorded(out, occasions.options.tested_on(hypothesis))
    if _recorded(out, "r_change", against) is None:
        _record_correlation(against, occasions, job)
    return _recorded(out, "r_change", against)


def _test_hypothesis(hypothesis: Hypothesis, occasions: Occasions, job: Job) -> bool | None:
    """It goes by the robust interval, whichever one the study shows."""
    out, term = job.out, hypothesis.name or ""
    observed = _observed(hypothesis, occasions, job)
    if observed is None or observed.value is None or observed.people is None:
        out.fact("hypothesis_met", None, term=term, versus=hypothesis.about, n=observed.n if observed else None)
        return None
    met = holds(hypothesis, observed.robust)
    support = hypothesis_support(
        hypothesis, observed.robust, observed.people, "atanh" if hypothesis.against else "identity"
    )
    out.fact("hypothesis_met", met, term=term, versus=hypothesis.about, n=observed.n, support=support)
    return met


def run(options: ChangeOptions, job: Job) -> None:
    # Other occasions still count towards a rate and the estimates from everyone, so they are not said to be left out.
    pairing_recorder = replace(job.out, notices=[]) if options.rate or options.everyone else job.out
    occasions = Occasions.of(options, options.pairing(job.sample, pairing_recorder), job)
    if job.context.changes is not None:  # the run is for the table of scores, which needs no statistics
        job.context.changes.extend(_score_change(occasions, job.about(name)) for name in options.measures or [])
        return
    warn_of_repeated_people(job.sample.take(occasions.rows), job.out)
    visits = Visits.of(options, job.sample) if options.compares_occasions else None
    for name in options.measures or []:
        if visits:
            _between_occasions(options, occasions, visits, job.about(name))
        if options.rate:
            record_rate(options.rate, options.subject, job.about(name))
    verdicts = [_test_hypothesis(stated, occasions, job.about(stated.measure)) for stated in options.hypotheses]
    record_share(verdicts, job.out)


ANALYSIS = Analysis(
    ChangeOptions,
    run,
    "--instrument uhdrs-tfc --subject id --time visit --from 1 --to 2 --rate '{time: day, per: 365.25}'",
    allows_repeats=True,
)
