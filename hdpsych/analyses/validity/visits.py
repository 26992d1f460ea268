"""Where `validity` takes its values from: the same row, or with `predicts` two visits of one subject."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hdpsych.analyses.independence import mark_if_circular, mark_if_copy
from hdpsych.analyses.pairing import pair_rows
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.validity.validity import Prediction
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.stats.inference.design import Design
from hdpsych.stats.types import Bools, Floats, Ints

ONE_VISIT_ONLY = note(
    "one_visit_only", "Left out {subjects:people subject} with a [record] at only one of the two visits."
)
LATER_ROWS_FILTERED = warning(
    "later_rows_filtered",
    "weakens",
    "The filter keeps the first visit of {subjects:people subject} but not the later one. "
    "Choosing people by what became of them can bias a prediction.",
    remedy="To choose people by their first visit alone, use `by` in place of `where`.",
    option="where",
)
PREDICTS_BACKWARDS = warning(
    "predicts_backwards",
    "weakens",
    "The comparators are from {time:title} {end}, which seems to come before {start}. If so, this is no prediction.",
    remedy="Check `from` and `to`.",
    option="predicts",
)


def resolved_prediction(predicts: Prediction, sample: Sample) -> Prediction:
    """With the visits as the data spell them."""
    with under("subject"):
        sample.subjects(predicts.subject)
    with under("time"):
        sample.refuse_id(predicts.time)
        visits = sample.levels(predicts.time)
    [start] = visits.named([predicts.start], predicts.time, "from")
    [end] = visits.named([predicts.end], predicts.time, "to")
    if start == end:
        raise InputError("`from` and `to` are the same visit.", "Name a later visit in `to`.", key=("to",))
    return predicts.model_copy(update={"start": start, "end": end})


def is_first_visit(predicts: Prediction, sample: Sample) -> Bools:
    visits = sample.levels(predicts.time)
    return np.asarray(visits.codes == visits.find(predicts.start))


def warn_if_filter_splits(predicts: Prediction, unfiltered: Sample, kept: Ints, out: Recorder) -> None:
    """``kept`` are the rows that the analysis's filter leaves."""
    subjects, visits = unfiltered.subjects(predicts.subject), unfiltered.levels(predicts.time)
    is_later = (visits.codes == visits.find(predicts.end)) & (subjects >= 0)
    kept_first = subjects[kept][is_first_visit(predicts, unfiltered)[kept]]
    lost_later = np.setdiff1d(subjects[is_later], subjects[kept][is_later[kept]])
    split = len(np.intersect1d(kept_first, lost_later))
    if split:
        out.notify(LATER_ROWS_FILTERED, subjects=split)


@dataclass(frozen=True)
class Visits:
    """Measures and covariates come from ``first``, and comparators from the matching rows of ``later``, if any."""

    first: Sample
    later: Sample | None = None

    @cached_property
    def design(self) -> Design:
        return self.first.design()

    def measure(self, name: str) -> Floats:
        return self.first.numbers(name)

    def comparator(self, name: str) -> Floats:
        return (self.first if self.later is None else self.later).numbers(name)

    def mark_if_circular(self, comparator: str, out: Recorder) -> None:
        """The same items at two visits are different answers, so there only a copied value is circular."""
        if self.later is None:
            mark_if_circular(self.first, comparator, out, versus=comparator)
        else:
            mark_if_copy(self.first, comparator, self.comparator(comparator), out, versus=comparator)


def visits_of(sample: Sample, predicts: Prediction | None, out: Recorder) -> Visits:
    if predicts is None:
        return Visits(sample)
    rows = pair_rows(sample, predicts.subject, predicts.time, [predicts.start, predicts.end], out).rows
    at_both = (rows >= 0).all(axis=1)
    if not at_both.all():
        out.notify(ONE_VISIT_ONLY, subjects=int((~at_both).sum()))
    first, later = sample.take(rows[at_both, 0]), sample.take(rows[at_both, 1])
    if at_both.any() and sample.is_numeric(predicts.time):
        times = sample.levels(predicts.time).names
        if times.index(predicts.end) < times.index(predicts.start):
            out.notify(PREDICTS_BACKWARDS, time=predicts.time, start=predicts.start, end=predicts.end)
    # Where the study names no person, `subject` does.
    return Visits(replace(first, person=sample.person or list(predicts.subject)), later)
