"""Agreement between patients and caregivers, raters or occasions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Discriminator, Tag, model_validator

from hdpsych.analyses.base import Analysis, ScoreOptions
from hdpsych.analyses.job import Job
from hdpsych.analyses.pairing import Pairing, complete, pair_rows
from hdpsych.data.filters import check_ids
from hdpsych.data.spec import shape
from hdpsych.errors import InputError, counted, listing, under
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample
from hdpsych.spec import Name, SomeWords, Word, Words
from hdpsych.stats.agreement import bland_altman, intraclass, weighted_kappa
from hdpsych.stats.summary import is_constant, summarize
from hdpsych.stats.types import Floats

SMALL_SAMPLE = 30
MIN_SUBJECTS = 3


class IccOptions(ScoreOptions):
    subject: SomeWords | None = None
    """The column, or columns, naming who is rated: the person or the dyad."""
    rater: Word | None = None
    """The column naming the rater, the informant or the occasion."""
    raters: Words = []
    """Which raters, in what order. The default is all, sorted."""
    columns: (
        Annotated[
            Annotated[dict[Name, SomeWords], Tag("<mapping>")] | Annotated[SomeWords, Tag("<values>")],
            Discriminator(shape),
        ]
        | None
    ) = None
    """For a wide file: one column or scale per rater, or a mapping from each measure to such a list."""

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.columns and (self.rater or self.measures):
            raise ValueError("`columns` is for a wide file, so leave `rater` and `measures` out")
        if (self.rater and not self.subject) or not (self.rater or self.columns or self.raters):
            raise ValueError("give `subject` and `rater` (a row per rating), or `columns` (a column per rater)")
        if len(self.raters) == 1:
            raise ValueError("agreement needs at least two `raters`")
        return self

    def resolve(self, sample: Sample) -> Self:
        for name in self.subject or []:
            with under("subject"):
                sample.require(name)
        if self.rater is None:
            return self._resolve_wide(sample)
        with under("rater"):
            levels = sample.groups(self.rater)
        return super().resolve(sample).model_copy(update={"raters": levels.named(self.raters, self.rater, "raters")})

    def _resolve_wide(self, sample: Sample) -> Self:
        given = self.columns or self.raters
        columns = given if isinstance(given, dict) else {"rating": given}
        first = next(iter(columns.values()))
        raters = self.raters or (first if len(columns) == 1 else [f"rater {n + 1}" for n in range(len(first))])
        for measure, names in columns.items():
            with under("columns", measure):
                if len(names) != len(raters) or len(names) < 2:
                    raise InputError("each measure needs one column per rater, and at least two.")
                for name in names:
                    sample.numbers(name)
        return self.model_copy(update={"columns": columns, "raters": raters, "measures": list(columns)})

    def check(self, sample: Sample) -> None:
        if self.rater:
            _pairing(self, sample, Recorder())
        elif self.subject:
            check_ids(sample.table, self.subject, Recorder())


@dataclass(frozen=True)
class Ratings:
    """Scores, and for a scale each item's answers, as subjects × raters."""

    measure: str
    raters: list[str]
    scores: Floats
    items: dict[str, Floats]


def _pairing(options: IccOptions, sample: Sample, out: Recorder) -> Pairing:
    rater = options.rater or ""
    return pair_rows(sample, options.subject or [], rater, options.raters or list(sample.levels(rater).present()), out)


def _answers(sample: Sample, name: str) -> dict[str, Floats]:
    scale = sample.scales.get(name)
    return dict(zip(scale.items.names, scale.items.answers.T, strict=True)) if scale and not scale.is_composite else {}


def _long(options: IccOptions, job: Job) -> Iterator[Ratings]:
    pairing = _pairing(options, job.sample, job.out)
    for name in options.measures or []:
        items = {item: pairing.spread(answers) for item, answers in _answers(job.sample, name).items()}
        yield Ratings(name, pairing.levels, pairing.spread(job.sample.numbers(name)), items)


def _wide(columns: dict[str, list[str]], raters: list[str], sample: Sample) -> Iterator[Ratings]:
    for measure, names in columns.items():
        forms = [_answers(sample, name) for name in names]
        parallel = len({len(form) for form in forms}) == 1
        answers = zip(*(form.values() for form in forms), strict=True) if parallel else []
        items = dict(zip(forms[0], map(np.column_stack, answers), strict=False))
        yield Ratings(measure, raters, np.column_stack([sample.numbers(name) for name in names]), items)


def _two_raters(scores: Floats, items: dict[str, Floats], out: Recorder) -> None:
    first, second = scores.T
    limits = bland_altman(first, second)
    out.fact("bias", limits.bias, n=len(scores))
    out.fact("loa_lower", limits.lower, n=len(scores))
    out.fact("loa_upper", limits.upper, n=len(scores))
    # Distinct points in sorted order, so that none can be traced to a row of the file.
    points, counts = np.unique(np.round([(first + second) / 2, second - first], 6), axis=1, return_counts=True)
    out.figure("bland_altman", means=points[0], differences=points[1], counts=counts)
    undefined = []
    for name, answers in items.items():
        pairs = complete(answers)
        kappa = weighted_kappa(*pairs.T) if len(pairs) >= MIN_SUBJECTS else np.nan
        out.fact("weighted_kappa", kappa, term=name, n=len(pairs))
        if np.isnan(kappa):
            undefined.append(name)
    if undefined:
        out.warn("kappa_undefined", f"No kappa for {listing(undefined)}: too few pairs, or one answer throughout.")


def _agreement(ratings: Ratings, out: Recorder) -> None:
    scores = complete(ratings.scores)
    n, left_out = len(scores), len(ratings.scores) - len(scores)
    out.fact("subjects_left_out", left_out, n=len(ratings.scores))
    if left_out:
        out.note("incomplete_subjects", f"Left out {counted(left_out, 'subject')} without every rating.")
    if n < MIN_SUBJECTS or len(ratings.raters) < 2:
        out.fact("icc_a_1", None, n=n)
        have = f"{counted(len(ratings.raters), 'rater')} and {counted(n, 'complete subject')}"
        out.warn("too_few_subjects", f"An ICC needs two raters and {MIN_SUBJECTS} complete subjects; this has {have}.")
        return
    for rater, column in zip(ratings.raters, scores.T, strict=True):
        out.fields(summarize(column), "mean sd", term=rater, n=n)
    result = intraclass(scores)
    for form, estimate in result.forms.items():
        out.fact(form, estimate, n=n)
    out.fields(result, "sem mdc95", n=n)
    if is_constant(scores.ravel()):
        out.warn("no_variance", "Every rating is the same, so there is no ICC.")
    elif np.allclose(scores, scores[:, :1], rtol=1e-12, atol=0):
        out.warn("perfect_agreement", "The raters agree perfectly, so the ICC has no interval. Check for copied data.")
    elif any(np.isnan([form.value, form.lower, form.upper]).any() for form in result.forms.values()):
        out.warn("icc_undefined", "Some ICC forms or limits are empty: the subjects or their differences hardly vary.")
    if n < SMALL_SAMPLE:
        out.warn("small_sample", f"Fewer than {SMALL_SAMPLE} subjects have every rating, so the ICC is imprecise.")
    if len(ratings.raters) == 2:
        _two_raters(scores, ratings.items, out)


def run(options: IccOptions, job: Job) -> None:
    wide = options.columns
    for ratings in _wide(wide, options.raters, job.sample) if isinstance(wide, dict) else _long(options, job):
        _agreement(ratings, job.out.about(ratings.measure))


ANALYSIS = Analysis(
    IccOptions, run, "--instrument hd-pro-triad --subject dyad --rater respondent --raters patient,caregiver"
)
