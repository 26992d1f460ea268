"""How close linked scores come to the actual ones: in the rows that gave the link, and in people left out of it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.link.calibration import Calibrated, SumTable, calibrated_on, rows_with_answers
from hdpsych.analyses.link.pair import Pair
from hdpsych.results.catalogue.link.link import FOLDS, GROUP_SIZES
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.stats.link.agreement import agreement, deal_folds
from hdpsych.stats.link.equipercentile import equivalents
from hdpsych.stats.types import Bools, Floats, Ints

Method: TypeAlias = Callable[[Bools, Bools], Floats | None]
"""Makes a link from the first rows, and gives the linked scores of the second. None if it cannot be made."""

NOT_CROSS_VALIDATED = warning(
    "not_cross_validated",
    "weakens",
    "The calibration fails when a tenth of the people is left out, so it is unstable and was not cross-validated.",
)


def by_calibration(pair: Pair, bank: Bank, full: Calibrated) -> Method:
    def linked(training: Bools, scored: Bools) -> Floats | None:
        refit = full if training.all() else calibrated_on(pair, bank, training & rows_with_answers(pair), full)
        return refit.table.t_of(pair.source.sums[scored]) if refit and refit.is_usable else None

    return linked


def by_percentile_rank(pair: Pair, target_table: SumTable | None) -> Method:
    """With ``target_table``, the equivalent sums are turned into T-scores."""
    source, target = pair.source, pair.target

    def linked(training: Bools, scored: Bools) -> Floats:
        rows = training & pair.complete
        by_step = equivalents(source.steps[rows], target.steps[rows], (0, source.n_steps), (0, target.n_steps))
        sums = target.to_sums(by_step[source.steps[scored].astype(int)])
        return target_table.t_of(sums) if target_table else sums

    return linked


def _folds(pair: Pair, rows: Bools, job: Job) -> Ints:
    """Only the people who have one of ``rows`` are dealt out. The others get −1, and help to make every link."""
    source, target = pair.source, pair.target
    dealt = np.isin(pair.people, pair.people[rows])
    keys = np.column_stack([source.sums, target.sums, source.items.answers, target.items.answers])
    folds = np.full(len(rows), -1)
    folds[dealt] = deal_folds(keys[dealt], pair.people[dealt], FOLDS, job.context.rng("link folds"))
    return folds


def _left_out_scores(method: Method, folds: Ints, rows: Bools) -> Floats | None:
    scores = np.full(len(rows), np.nan)
    for fold in range(FOLDS):
        scored = rows & (folds == fold)
        linked = method(folds != fold, scored)
        if linked is None:
            return None
        scores[scored] = linked
    return scores[rows]


def _record_cross_validated(name: str, linked: Floats, actual: Floats, n_people: int, out: Recorder) -> None:
    found, n = agreement(linked, actual), len(actual)
    out.fact("cv_r", found.r, versus=name, n=n)
    out.fact("cv_bias", found.bias, versus=name, n=n)
    out.fact("cv_rmsd", found.rmsd, versus=name, n=n)
    lower, upper = found.limits()
    out.fact("loa_lower", lower, versus=name, n=n)
    out.fact("loa_upper", upper, versus=name, n=n)
    for size in GROUP_SIZES:
        lower, upper = found.limits_of_mean(size, n_people)
        out.fact("group_lower", lower, term=size, versus=name, n=n)
        out.fact("group_upper", upper, term=size, versus=name, n=n)


def record_accuracy(pair: Pair, rows: Bools, actual: Floats, methods: dict[str, Method], job: Job) -> None:
    """``actual`` has the target's score in each of ``rows``. The first of the ``methods`` is the main one."""
    out, n, n_people = job.out, len(actual), pair.count_people(rows)
    out.fact("people", n_people, n=n)
    out.fact("actual_sd", actual.std(ddof=1), n=n)
    main_method = next(iter(methods.values()))
    linked = main_method(np.ones_like(rows), rows)
    if linked is not None:
        found = agreement(linked, actual)
        out.fact("r_linked", found.r, n=n)
        out.fact("bias", found.bias, n=n)
        out.fact("rmsd", found.rmsd, n=n)

    folds = _folds(pair, rows, job)
    for name, method in methods.items():
        linked = _left_out_scores(method, folds, rows)
        if linked is None:
            out.notify(NOT_CROSS_VALIDATED)
        else:
            _record_cross_validated(name, linked, actual, n_people, out)
