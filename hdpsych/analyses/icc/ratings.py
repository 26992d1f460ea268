"""The ratings that `icc` compares: which subjects count, their scores, and whether agreement is built in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.job import Job
from hdpsych.analyses.pairing import Pairing
from hdpsych.data.filters import select
from hdpsych.errors import InputError
from hdpsych.results.catalogue.icc.icc import Window
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.spec.data import Bounds, Where
from hdpsych.stats.summary import complete_rows, summarize
from hdpsych.stats.types import Bools, Floats, Ints

SMALL_SAMPLE = 30
"""People. Koo and Li (2016) ask for at least this many. With fewer, the intervals of κ are too narrow."""

FEWEST_SUBJECTS = 3
"""With two subjects and two raters, the error variance has a single degree of freedom."""

FEWEST_PER_SIDE = 10
"""Subjects. With fewer kept or fewer left out, a good anchor could well part them perfectly."""

RATED_ONCE = note("incomplete_subjects", "Left out {subjects:people subject} with fewer than two ratings.")
_NOBODY_STABLE = "Nobody counts as stable, since no [row] meets the definition of stability."
NOBODY_STABLE = warning("nobody_stable", "invalidates", _NOBODY_STABLE, remedy="Check `stable`.", option="stable")
NO_STABLE_LEVEL = warning(
    "nobody_stable",
    "invalidates",
    _NOBODY_STABLE,
    remedy="Check `stable`: the values of {variable} are {values:private}.",
    option="stable",
)
NO_STABLE_NUMBER = warning(
    "nobody_stable",
    "invalidates",
    _NOBODY_STABLE,
    remedy="Check `stable`: {variable} runs from {lowest:private} to {highest:private}.",
    option="stable",
)
NOT_STABLE = note("not_stable", "Left out {subjects:people subject} not known to be stable.", option="stable")
OUTSIDE_WINDOW = note(
    "outside_window",
    "Left out {subjects:people subject} whose interval is unknown or outside the accepted limits.",
    option="window",
)

_STABLE_REMEDY = "Define `stable` by something else, such as a question on change."
RATINGS_SHARE_ANSWERS = warning(
    "shared_items",
    "invalidates",
    "The ratings {first:title} and {second:title} rest on some of the same answers, which inflates their agreement.",
    remedy="Give each rater columns of their own.",
    option="columns",
)
STABLE_BY_SCORE = warning(
    "stable_by_score",
    "invalidates",
    "Who counts as stable depends on {variable:title}, which rests on the same answers as the score. "
    "Choosing subjects by their own ratings distorts their agreement.",
    remedy=_STABLE_REMEDY,
    option="stable",
)
SEEMINGLY_STABLE_BY_SCORE = warning(
    "stable_by_score",
    "weakens",
    "Every stable subject's score changed less than that of every subject left out. "
    "If stability was defined from the score, the agreement is inflated.",
    remedy=_STABLE_REMEDY,
    option="stable",
)


@dataclass(frozen=True)
class Ratings:
    """Scores, and for a scale each item's answers, as subjects × raters.

    ``rows`` holds the sample's row of each rating, or -1, and ``sources`` the scale or column of each rater.
    ``unstable_scores`` are those of the subjects who were left out as not stable.
    """

    measure: str
    raters: list[str]
    scores: Floats
    items: dict[str, Floats]
    rows: Ints
    sources: list[str]
    unstable_scores: Floats

    def only(self, subjects: Bools) -> Ratings:
        items = {name: answers[subjects] for name, answers in self.items.items()}
        return replace(self, scores=self.scores[subjects], items=items, rows=self.rows[subjects])


def ratings_per_measure(options: IccOptions, job: Job) -> Iterator[Ratings]:
    if not isinstance(options.columns, dict):
        return _from_long_file(options, job)
    stable = np.ones(len(job.sample), dtype=bool)
    if options.stable:
        stable = _stable_rows(options.stable, job)
        job.out.notify(NOT_STABLE, subjects=int((~stable).sum()))
    return _from_wide_file(options.columns, options.raters, job.sample, stable)


def subject_rows(options: IccOptions, job: Job) -> Ints:
    """The row of each rating, or -1, for the subjects that count (subjects × raters)."""
    if options.rater:
        return _chosen_subjects(options, job)[0].rows
    rows = np.flatnonzero(_stable_rows(options.stable, job)) if options.stable else np.arange(len(job.sample))
    return np.column_stack([rows for _ in options.raters])


def _chosen_subjects(options: IccOptions, job: Job) -> tuple[Pairing, Pairing]:
    """The subjects that count, and those left out as not stable."""
    everyone = options.pairing(job.sample, job.out)
    is_unstable = np.zeros(len(everyone.rows), dtype=bool)
    if options.stable and everyone.levels:
        is_unstable = _unstable_subjects(everyone, options.stable, job)
    pairing = everyone.only(~is_unstable)
    if options.window:
        pairing = _within_window(pairing, options.window, job)
    return pairing, everyone.only(is_unstable)


def _from_long_file(options: IccOptions, job: Job) -> Iterator[Ratings]:
    if not options.measures:
        return
    pairing, unstable = _chosen_subjects(options, job)
    for name in options.measures:
        values = job.sample.numbers(name)
        items = {item: pairing.spread(answers) for item, answers in _answers(job.sample, name).items()}
        sources = [name for _ in pairing.levels]
        unstable_scores = unstable.spread(values)
        yield Ratings(name, pairing.levels, pairing.spread(values), items, pairing.rows, sources, unstable_scores)


def _from_wide_file(
    columns: dict[str, list[str]], raters: list[str], sample: Sample, stable: Bools
) -> Iterator[Ratings]:
    rows = np.column_stack([np.arange(len(sample)) for _ in raters])
    for measure, names in columns.items():
        scores = np.column_stack([sample.numbers(name) for name in names])
        items = _parallel_items([_answers(sample, name) for name in names])
        yield Ratings(measure, raters, scores, items, rows, names, scores[~stable]).only(stable)


def _answers(sample: Sample, name: str) -> dict[str, Floats]:
    """Per item of a scale. A column or a composite has none."""
    scale = sample.scales.get(name)
    if scale is None or scale.is_composite:
        return {}
    return dict(zip(scale.items.names, scale.items.answers.T, strict=True))


def _parallel_items(forms: list[dict[str, Floats]]) -> dict[str, Floats]:
    """The raters' forms matched item by item in order, under the first form's names. None if their lengths differ."""
    if any(len(form) != len(forms[0]) for form in forms):
        return {}
    answers_by_form = [list(form.values()) for form in forms]
    return {
        item: np.column_stack([answers[position] for answers in answers_by_form])
        for position, item in enumerate(forms[0])
    }


def _has_every_rating(pairing: Pairing) -> Bools:
    """Per subject. The others pass both filters, to be counted later as incomplete."""
    return np.asarray((pairing.rows >= 0).all(axis=1))


def _unstable_subjects(pairing: Pairing, stable: Where, job: Job) -> Bools:
    last_rows = pairing.rows[:, -1]
    unstable = _has_every_rating(pairing) & ~_stable_rows(stable, job)[last_rows]
    job.out.notify(NOT_STABLE, subjects=int(unstable.sum()))
    return np.asarray(unstable)


def _within_window(pairing: Pairing, window: Window, job: Job) -> Pairing:
    intervals = np.ptp(pairing.spread(job.sample.numbers(window.time)), axis=1)
    shortest, longest = window.limits
    inside = (intervals >= shortest) & (intervals <= longest)
    outside = _has_every_rating(pairing) & ~inside
    job.out.notify(OUTSIDE_WINDOW, subjects=int(outside.sum()))
    job.out.fact("interval_median", summarize(intervals[inside]).median, n=int(inside.sum()))
    return pairing.only(~outside)


def _stable_rows(stable: Where, job: Job) -> Bools:
    is_stable = np.zeros(len(job.sample), dtype=bool)
    filter_recorder = Recorder()
    try:
        is_stable[select(job.sample, stable, filter_recorder)] = True
    except InputError:
        _explain_nobody_stable(stable, job.sample, job.out)
        return is_stable
    # The filter's notes count rows, whereas this analysis counts subjects.
    for notice in filter_recorder.notices:
        if notice.level == "warning":
            job.out.add_notice(notice)
    return is_stable


def _explain_nobody_stable(stable: Where, sample: Sample, out: Recorder) -> None:
    """Names the values that the data do have, if one condition alone is at fault and they identify nobody."""
    for variable, wanted in stable.items():
        if sample.is_identifier(variable) or _matches_some_row(sample, {variable: wanted}):
            continue
        if isinstance(wanted, Bounds) and wanted.has_limits:
            if sample.is_numeric(variable) and not np.isnan(sample.numbers(variable)).all():
                summary = summarize(sample.numbers(variable))
                out.notify(NO_STABLE_NUMBER, variable=variable, lowest=f"{summary.min:g}", highest=f"{summary.max:g}")
                return
        elif sample.levels(variable).present():
            out.notify(NO_STABLE_LEVEL, variable=variable, values=list(sample.levels(variable).present()))
            return
    out.notify(NOBODY_STABLE)


def _matches_some_row(sample: Sample, where: Where) -> bool:
    try:
        select(sample, where, Recorder())
    except InputError:
        return False
    return True


def _sizes_of_change(scores: Floats) -> Floats:
    return np.asarray(np.ptp(complete_rows(scores), axis=1))


def _parted_by_change(ratings: Ratings) -> bool:
    """The trace of a column that was worked out from the scores before the file was saved."""
    kept, left_out = _sizes_of_change(ratings.scores), _sizes_of_change(ratings.unstable_scores)
    return min(len(kept), len(left_out)) >= FEWEST_PER_SIDE and bool(kept.max() < left_out.min())


def mark_if_agreement_is_circular(ratings: Ratings, stable: Where, is_wide: bool, job: Job) -> None:
    """Ratings may share answers, or subjects be chosen because they agree. `circular` keeps that out of verdicts."""
    basis = job.sample.basis
    sharing = []
    if is_wide:  # in a long file, the raters have the same columns and different rows
        sharing = [(a, b) for a, b in combinations(ratings.sources, 2) if basis(a) & basis(b)]
    if sharing:
        first, second = sharing[0]
        job.out.notify(RATINGS_SHARE_ANSWERS, first=first, second=second)

    answers = {column for source in ratings.sources for column in basis(source)}
    made_from_score = [variable for variable in stable if basis(variable) & answers]
    if made_from_score:
        job.out.notify(STABLE_BY_SCORE, variable=made_from_score[0])
    elif _parted_by_change(ratings):
        job.out.notify(SEEMINGLY_STABLE_BY_SCORE)

    if sharing or made_from_score:
        job.out.fact("circular", True)
