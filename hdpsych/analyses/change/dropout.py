"""Who lacks the later score, how they differ from the rest, and change as estimated from everyone."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hdpsych.analyses.change.detectable import SHARES_BEYOND_MDC
from hdpsych.analyses.change.options import ChangeOptions
from hdpsych.analyses.hypotheses import holds
from hdpsych.analyses.intervals import chosen_interval, record_estimate
from hdpsych.analyses.job import Job
from hdpsych.analyses.pairing import Pairing, pair_rows
from hdpsych.data.filters import first_repeat
from hdpsych.results.catalogue.change.change import FROM_EVERYONE, Hypothesis
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.change.dropout import Change, Everyone, change_of_everyone, standardized_difference
from hdpsych.stats.inference.design import Design
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Floats

FEWEST_TO_COMPARE = 5
FEW = 0.05
MANY = 0.20
"""The shares of people without a score beyond which a variant is run, and a warning given."""
BEYOND_CHANCE = 0.02
"""The p value at which those who left differ from the rest. It is shared among the earlier visits."""
NEAR_TIPPING_POINT = 0.5
"""In SDs of the earlier scores. A conclusion that a smaller shift changes is not firm."""
SCORES_PER_VISIT = 2
"""A visit in between needs this many scores for each visit in the model, since it has a covariance with each."""

_OF_PAIRS: StatisticNames = ("mean_change", "p", "effect_size", "srm", *SHARES_BEYOND_MDC)

DROPOUTS_DIFFER = warning(
    "dropouts_differ",
    "weakens",
    "The later score is missing for {subjects:people subject}, who scored {size:estimate .2f} SD {direction} than the "
    "rest at {visit}. Change among those with both scores may be biased.",
    remedy="For estimates that allow for this, set `everyone: true`.",
    option="everyone",
    statistics=["dropout_difference", *_OF_PAIRS],
)
MANY_DROPOUTS = warning(
    "many_dropouts",
    "weakens",
    "The later score is missing for {subjects:people subject}, over {limit:number}% of those with the earlier one. "
    "Change is biased if they fared better or worse than the rest.",
    remedy=DROPOUTS_DIFFER.remedy,
    option="everyone",
    statistics=_OF_PAIRS,
)
VISITS_LEFT_OUT = note(
    "visits_left_out",
    "The estimates from everyone leave out {visits:list}, where the scores are too few or too alike, or a subject has "
    "several.",
    statistics=FROM_EVERYONE.values(),
)
NOT_ESTIMATED = warning(
    "everyone_not_estimated",
    "invalidates",
    "Change could not be estimated from everyone, because the scores at one occasion do not vary, or follow exactly "
    "from those at the other.",
    statistics=FROM_EVERYONE.values(),
)


@dataclass(frozen=True)
class Visits:
    """The earlier occasion, the visits in between and the later occasion, for each subject with a row at any.

    A wide file has no ``pairing``. At the visits in ``repeated`` some subject has two rows, so they cannot be used.
    """

    options: ChangeOptions
    pairing: Pairing | None
    design: Design
    repeated: list[str]

    @classmethod
    def of(cls, options: ChangeOptions, sample: Sample) -> Visits:
        if not options.time:
            return cls(options, None, sample.design(), [])
        ends, subjects = [options.start or "", options.to or ""], sample.subjects(options.subject)
        levels = sample.levels(options.time)
        first, last = (levels.find(end) or 0 for end in ends)
        # Where words do not tell the order, any other visit may lie in between. One that does not does no harm.
        in_order = levels.names[first:last] if first < last else levels.names[first:last:-1]
        rows = levels.present()
        others = [name for name in (rows if levels.alphabetical else in_order) if name in rows and name not in ends]
        repeated = [name for name in others if len(first_repeat(subjects[rows[name]]))]
        usable = [ends[0], *(name for name in others if name not in repeated), ends[1]]
        pairing = pair_rows(sample, options.subject, options.time, usable, Recorder())
        latest = pairing.rows.shape[1] - 1 - np.argmax(pairing.rows[:, ::-1] >= 0, axis=1)
        return cls(options, pairing, sample.design()[pairing.rows[np.arange(len(latest)), latest]], repeated)

    @property
    def terms(self) -> list[str]:
        """The visits in between keep their names."""
        return ["from", *(self.pairing.levels[1:-1] if self.pairing else []), "to"]

    def mention(self, term: str) -> str:
        return "the earlier occasion" if term == "from" else f"{self.options.time} {term}"

    def scores(self, name: str, sample: Sample) -> Floats:
        """(subjects × visits)."""
        if self.pairing:
            return self.pairing.spread(sample.numbers(name))
        return np.column_stack([sample.numbers(column) for column in self.options.columns[name]])


def _record_differences(visits: Visits, scores: Floats, job: Job) -> dict[str, float]:
    """Returns the standardized differences that are beyond chance, by visit."""
    differences = {}
    for term, at_visit in zip(visits.terms[:-1], scores.T, strict=False):
        seen = ~np.isnan(at_visit)
        left, design = np.isnan(scores[seen, -1]), visits.design[seen]
        if min(design[left].people, design[~left].people) >= FEWEST_TO_COMPARE:
            difference = differences[term] = standardized_difference(at_visit[seen], left, design.units)
            job.out.fact("dropout_difference", chosen_interval(*difference, job), term=term, n=left.sum())
    return {term: each.robust.value for term, each in differences.items() if each.p < BEYOND_CHANCE / len(differences)}


def _record_everyone(visits: Visits, scores: Floats, job: Job) -> Everyone | None:
    """The visits in between are given up, the sparsest first, until the likelihood has a maximum."""
    out, terms, counts = job.out, visits.terms, (~np.isnan(scores)).sum(axis=0)
    between = [visit for visit in range(1, len(terms) - 1) if counts[visit]]
    kept = sorted(between, key=lambda visit: -counts[visit])
    while kept and min(counts[[0, *kept, -1]]) < SCORES_PER_VISIT * (len(kept) + 2):
        kept.pop()
    while True:
        used = [0, *sorted(kept), -1]
        has_any = ~np.isnan(scores[:, used]).all(axis=1)
        fit = change_of_everyone(scores[has_any][:, used], visits.design.units[has_any])
        if fit or not kept:
            break
        kept = kept[: len(kept) * 2 // 3]
    n = int(has_any.sum())
    if fit is None:
        out.fact("mean_change_all", None, n=n)
        out.notify(NOT_ESTIMATED)
        return None
    if left_out := [*(terms[visit] for visit in between if visit not in kept), *visits.repeated]:
        out.notify(VISITS_LEFT_OUT, visits=[visits.mention(term) for term in left_out])
    for visit, mean in zip(used, fit.means, strict=True):
        out.fact("mean_all", mean, term=terms[visit], n=n)
    # Those seen only once tell little of change, so the rules on sample size count the pairs.
    people = visits.design[is_complete(scores[:, [0, -1]])].people
    for statistic, classical, robust in zip(FROM_EVERYONE.values(), fit.classical, fit.robust(), strict=True):
        record_estimate(statistic, classical, robust, job, n=n, people=people, warn=statistic == "mean_change_all")
    return fit


def _conclusion(hypotheses: list[Hypothesis], change: Change) -> list[bool | None]:
    if hypotheses:
        return [holds(hypothesis, getattr(change, hypothesis.statistic)) for hypothesis in hypotheses]
    return [change.mean_change.lower > 0, change.mean_change.upper < 0]


def _record_tipping_point(fit: Everyone, hypotheses: list[Hypothesis], n: int, out: Recorder) -> float:
    """Returns it in SDs. Without a robust interval there is no conclusion to change, and so it is 0."""
    if np.isnan(fit.robust().mean_change.se):
        return 0
    shift = fit.tipping_point(partial(_conclusion, hypotheses))
    out.fact("tipping_point", shift, n=n)
    out.fact("tipping_point_sd", shift / fit.sd_before, n=n)
    return shift / fit.sd_before


def record_dropout(visits: Visits, job: Job) -> None:
    """For a measure with enough complete pairs."""
    out, options = job.out, visits.options
    scores = visits.scores(out.measure, job.sample)
    is_seen = ~np.isnan(scores)
    started, pairs = int(is_seen[:, 0].sum()), int((is_seen[:, 0] & is_seen[:, -1]).sum())
    anyone = int(is_seen.any(axis=1).sum())
    if left := started - pairs:
        out.fact("dropout_pct", 100 * left / started, n=started)
    differences = _record_differences(visits, scores, job)
    many_left = left >= FEWEST_TO_COMPARE and left > MANY * started

    hypotheses = [each for each in options.hypotheses if each.measure == out.measure and each.is_on_mean_change]
    hypotheses_in_doubt = bool(hypotheses)
    if not options.everyone:
        if differences or (anyone - pairs >= FEWEST_TO_COMPARE and anyone - pairs > FEW * anyone):
            out.propose("everyone", everyone=True)
    elif (fit := _record_everyone(visits, scores, job)) and (differences or many_left):
        hypotheses_in_doubt &= abs(_record_tipping_point(fit, hypotheses, anyone, out)) < NEAR_TIPPING_POINT

    kind = DROPOUTS_DIFFER if differences else MANY_DROPOUTS
    if hypotheses_in_doubt:
        kind = replace(kind, statistics=(*kind.statistics, "hypothesis_met"))
    if options.everyone:
        kind = replace(kind, remedy="", option="")
    if differences:
        term = max(differences, key=lambda term: abs(differences[term]))
        size, direction = abs(differences[term]), "higher" if differences[term] > 0 else "lower"
        subjects = int((is_seen.any(axis=1) & ~is_seen[:, -1]).sum())
        out.notify(kind, subjects=subjects, size=size, direction=direction, visit=visits.mention(term))
    elif many_left:
        out.notify(kind, subjects=left, limit=100 * MANY)
