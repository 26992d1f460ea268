"""The rows of each level, and the checks on how many people they hold and on whether those are independent."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.factor.preparation import MIN_ROWS
from hdpsych.analyses.independence import mark_if_circular, warn_of_repeated_people
from hdpsych.analyses.job import ROWS_WITHOUT_ANSWERS, Job
from hdpsych.analyses.pairing import OTHER_LEVELS, Pairing, in_several_groups, pair_rows
from hdpsych.results.catalogue.factor.invariance import InvarianceSpec
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_PER_DIF_GROUP
from hdpsych.scoring.items import LISTWISE, Items
from hdpsych.scoring.sample import PERSON_NAME, Sample
from hdpsych.stats.types import Bools, Ints

ORDINARY_LINKED_SHARE = 0.5
"""If fewer of the subjects have every level, the correlations across levels are far less precise than the rest."""

_LEAVE_IT_OUT = "Leave it out of `levels`, or join it to another under `variables`."

NO_GROUP = note("no_group", "Left out {rows:people [row]} with no {variable:title}.")
NO_COMPARABLE_ANSWER = note("no_testable_answer", "Left out {rows:people [row]} with no answer that can be compared.")
ONE_LEVEL = failure("By {variable:title}, fewer than two levels have answers.")
LEVEL_TOO_SMALL = failure(
    "By {variable:title}, a level has under {fewest:number} people with answers, too few for a model: {levels:sizes}.",
    remedy=_LEAVE_IT_OUT,
    option="levels",
)
TINY_LEVEL = warning(
    "small_group",
    "invalidates",
    "By {variable:title}, a level has under {fewest:number} people: {levels:sizes}. "
    "Differences are mostly missed then and false ones occur too, so the tests are no evidence either way.",
    remedy=_LEAVE_IT_OUT,
    option="levels",
)
SMALL_LEVEL = warning(
    "small_group",
    "weakens",
    "By {variable:title}, differences may be missed and the tests are only approximate, "
    "because a level has under {fewest:number} people: {levels:sizes}.",
)
SHARED_PEOPLE = warning(
    "dependent_groups",
    "weakens",
    "The groups of {variable:title} are not independent: they have {shared:people subject} in common, "
    "linked by {subject:list}. "
    "The tests take them to be, and may then miss a difference.",
    remedy="For linked ratings, use `across` and `subject` in place of `between`.",
    option="across",
)
LINKED_LISTWISE = note(
    "listwise",
    "Listwise deletion left out {subjects:people subject} with an unanswered item or a missing level.",
    remedy="`estimator: mlr` uses every answer.",
    option="estimator",
)
PARTLY_LINKED = note("partly_linked", "The model includes {subjects:people subject} with only some of the levels.")
NOT_LINKED = failure(
    "Only {subjects:people subject} had answers in every level of {variable:title}, too few to link them.",
    remedy="Check `subject`. If the levels hold different people, use `between`.",
    option="subject",
)
HARDLY_LINKED = warning(
    "few_linked",
    "invalidates",
    "Only {subjects:people subject} had answers in every level of {variable:title}. "
    "With under {fewest:number}, the correlations across levels, and so the tests, cannot be trusted.",
    remedy="Check `subject`, or compare fewer `levels`.",
    option="subject",
)
FEW_LINKED = warning(
    "few_linked",
    "weakens",
    "Only {subjects:people subject}, under half of all, had answers in every level of {variable:title}, "
    "so the tests are only approximate.",
)


def mark_circular_levels(scales: list[str], variable: str, job: Job) -> None:
    """Levels that were made from any of the scales are circular for the pool."""
    trial = Recorder()
    for scale in scales:
        mark_if_circular(job.sample, variable, trial.about(scale))
    for notice in trial.notices:
        job.out.add_notice(notice)
    if trial.facts:
        job.out.fact("circular", True, versus=variable)


def _linking_columns(sample: Sample) -> list[list[str]]:
    """What may tie rows together: the person, else a column that is named like an id; and a column named dyad."""
    keys = []
    if sample.person:
        keys.append(list(sample.person))
    elif not sample.ids:
        keys += [[name] for name in sample.table.names if PERSON_NAME.fullmatch(name)][:1]
    if dyad := sample.table.find("dyad"):
        keys.append([dyad])
    return keys


def _warn_of_shared_people(variable: str, rows_by_level: list[Ints], job: Job) -> None:
    sample = job.sample.take(np.concatenate(rows_by_level))
    groups = np.repeat(np.arange(len(rows_by_level)), [len(rows) for rows in rows_by_level])
    for columns in _linking_columns(sample):
        if shared := in_several_groups(sample.subjects(columns), groups):
            job.out.notify(SHARED_PEOPLE, variable=variable, shared=shared, subject=columns)
            return


def _group_rows(options: InvarianceSpec, levels: list[str], items: Items, job: Job) -> list[Ints]:
    variable, out = options.variable, job.out
    groups = job.sample.levels(variable, out)
    has_answers = items.answered() > 0
    in_level = [has_answers & (groups.codes == groups.find(level)) for level in levels]
    is_compared = np.any(in_level, axis=0)
    if blank := np.count_nonzero(~has_answers):
        out.notify(ROWS_WITHOUT_ANSWERS, rows=blank)
    if ungrouped := np.count_nonzero(has_answers & (groups.codes < 0)):
        out.notify(NO_GROUP, rows=ungrouped, variable=variable)
    if elsewhere := np.count_nonzero(has_answers & (groups.codes >= 0) & ~is_compared):
        out.notify(OTHER_LEVELS, rows=elsewhere, variable=variable, levels=levels)
    rows_by_level = [np.flatnonzero(rows) for rows in in_level]
    _warn_of_shared_people(variable, rows_by_level, job)
    return rows_by_level


def _linked_rows(options: InvarianceSpec, levels: list[str], items: Items, job: Job) -> list[Ints]:
    pairing = pair_rows(job.sample, options.subject, options.variable, levels, job.out)
    has_answers = pairing.spread(items.answered().astype(float)) > 0
    if blank := np.count_nonzero((pairing.rows >= 0) & ~has_answers):
        job.out.notify(ROWS_WITHOUT_ANSWERS, rows=blank)
    answering = Pairing(levels, np.where(has_answers, pairing.rows, -1))
    return list(answering.only(np.asarray(has_answers.any(axis=1))).rows.T)


def level_rows(options: InvarianceSpec, levels: list[str], items: Items, job: Job) -> list[Ints]:
    """Per level, the rows with an answer. Linked levels have a place for each subject, with −1 if there is none."""
    if len(levels) < 2:
        raise AnalysisError(ONE_LEVEL, variable=options.variable)
    if options.across:
        return _linked_rows(options, levels, items, job)
    return _group_rows(options, levels, items, job)


def listwise(rows_by_level: list[Ints], is_complete: Bools, linked: bool, out: Recorder) -> list[Ints]:
    """``is_complete`` marks the sample's rows that have no gap."""
    kept = [(rows >= 0) & is_complete[rows] for rows in rows_by_level]
    if linked:
        in_every_level = np.all(kept, axis=0)
        if dropped := np.count_nonzero(~in_every_level):
            out.notify(LINKED_LISTWISE, subjects=dropped)
        return [rows[in_every_level] for rows in rows_by_level]
    if dropped := np.count_nonzero(~np.concatenate(kept)):
        out.notify(LISTWISE, rows=dropped)
    return [rows[is_kept] for rows, is_kept in zip(rows_by_level, kept, strict=True)]


def still_answering(rows_by_level: list[Ints], has_answers: Bools, linked: bool, out: Recorder) -> list[Ints]:
    """Without the rows whose only answers were to items that have been left out."""
    if emptied := sum(np.count_nonzero((rows >= 0) & ~has_answers[rows]) for rows in rows_by_level):
        out.notify(NO_COMPARABLE_ANSWER, rows=emptied)
    if not linked:
        return [rows[has_answers[rows]] for rows in rows_by_level]
    table = np.array([np.where(has_answers[rows], rows, -1) for rows in rows_by_level])
    return list(table[:, (table >= 0).any(axis=0)])


def people_per_level(levels: list[str], rows_by_level: list[Ints], sample: Sample) -> dict[str, int]:
    design = sample.design()
    return {level: design[rows[rows >= 0]].people for level, rows in zip(levels, rows_by_level, strict=True)}


def _under(fewest: int, sizes: dict[str, int]) -> dict[str, int]:
    return {level: size for level, size in sizes.items() if size < fewest}


def require_people(variable: str, sizes: dict[str, int]) -> None:
    if too_small := _under(MIN_ROWS, sizes):
        raise AnalysisError(LEVEL_TOO_SMALL, variable=variable, fewest=MIN_ROWS, levels=too_small)


def record_people(variable: str, sizes: dict[str, int], rows_by_level: list[Ints], job: Job) -> None:
    out = job.out
    for level, size in sizes.items():
        out.fact("people", size, term=level, versus=variable, n=size, people=size)
    if tiny := _under(FEWEST_PEOPLE, sizes):
        out.notify(TINY_LEVEL, variable=variable, fewest=FEWEST_PEOPLE, levels=tiny)
    elif small := _under(ADEQUATE_PER_DIF_GROUP, sizes):
        out.notify(SMALL_LEVEL, variable=variable, fewest=ADEQUATE_PER_DIF_GROUP, levels=small)
    for rows in rows_by_level:
        warn_of_repeated_people(job.sample.take(rows[rows >= 0]), out)


def record_links(variable: str, rows_by_level: list[Ints], out: Recorder) -> None:
    in_every_level = (np.array(rows_by_level) >= 0).all(axis=0)
    linked, subjects = int(in_every_level.sum()), len(rows_by_level[0])
    if linked < MIN_ROWS:
        raise AnalysisError(NOT_LINKED, subjects=linked, variable=variable)
    out.fact("linked_people", linked, versus=variable, n=subjects)
    if linked < subjects:
        out.notify(PARTLY_LINKED, subjects=subjects - linked)
    if linked < FEWEST_PEOPLE:
        out.notify(HARDLY_LINKED, subjects=linked, variable=variable, fewest=FEWEST_PEOPLE)
    elif linked < ORDINARY_LINKED_SHARE * subjects:
        out.notify(FEW_LINKED, subjects=linked, variable=variable)
