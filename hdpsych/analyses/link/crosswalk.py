"""The crosswalk: what both methods make of each sum of the source, and how close that comes to the actual scores."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.link.calibration import Calibrated, SumTable, calibrated_on, rows_with_answers
from hdpsych.analyses.link.pair import Pair, Summed
from hdpsych.results.catalogue.link.link import FOLDS, GROUP_SIZES
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.spec import number_text
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.link.agreement import agreement, deal_folds
from hdpsych.stats.link.equipercentile import Equipercentile, equipercentile, equivalents
from hdpsych.stats.types import Bools, Floats, Ints

EXTRAPOLATED = note(
    "extrapolated_sums",
    "Nobody had {unseen:count} of the {sums:count possible sum}. Their conversions are extrapolated.",
    statistics=["t_score", "equivalent", "t_equivalent"],
)

Method: TypeAlias = Callable[[Bools, Bools], Floats | None]
"""Makes a link from the first rows, and gives the linked scores of the second. None if it cannot be made."""

NOT_CROSS_VALIDATED = warning(
    "not_cross_validated",
    "weakens",
    "The calibration fails when a tenth of the people is left out, so it is unstable and was not cross-validated.",
)


def _estimates(values: Floats, ends: Floats, errors: Floats) -> list[Estimate]:
    """``ends`` is (2 × sums), in either order."""
    return [Estimate(*numbers) for numbers in zip(values, *np.sort(ends, axis=0), errors, strict=True)]


def _people_beyond(steps: Floats, persons: Ints, lower: Floats | Ints, upper: Floats | Ints) -> Ints:
    """For each pair of limits, the people at or below the lower or those at or above the upper, whichever are fewer."""
    _, person = np.unique(persons, return_inverse=True)
    lowest, highest = np.full(person.max() + 1, np.inf), np.full(person.max() + 1, -np.inf)
    np.minimum.at(lowest, person, steps)
    np.maximum.at(highest, person, steps)
    # A whole sum reaches half a step to either side.
    at_or_below = np.searchsorted(np.sort(lowest), lower + 0.5, "right")
    at_or_above = len(highest) - np.searchsorted(np.sort(highest), upper - 0.5, "left")
    return np.asarray(np.minimum(at_or_below, at_or_above))


def _equipercentile_columns(
    link: Equipercentile, at: Ints, target: Summed, terms: list[str], target_table: SumTable | None, out: Recorder
) -> dict[str, Floats]:
    """``at`` picks the crosswalk's rows from those of ``link``."""
    equivalent = target.to_sums(link.equivalent[at])
    ends = target.to_sums(np.array([link.lower[at], link.upper[at]]))
    errors = target.step * link.se[at]
    out.each("equivalent", terms, _estimates(equivalent, ends, errors))
    has_error = ~np.isnan(errors)
    out.each("equivalent_se", np.array(terms)[has_error], errors[has_error])
    columns = {"equivalent": equivalent, "equivalent_se": errors}
    if target_table:
        columns["t_equivalent"] = target_table.t_of(equivalent)
        t_errors = np.abs(target_table.slope_at(equivalent)) * errors  # the delta method
        out.each("t_equivalent", terms, _estimates(columns["t_equivalent"], target_table.t_of(ends), t_errors))
    return columns


def record_crosswalk(
    pair: Pair, rows: Bools, table: SumTable | None, target_table: SumTable | None, by_rank: bool, out: Recorder
) -> None:
    """``table`` is the calibration's and ``target_table`` the bank's own. ``by_rank`` adds the equipercentile link."""
    source, target = pair.source, pair.target
    sums = table.sums if table else source.to_sums(np.arange(source.n_steps + 1)).round(6)
    terms = [number_text(value) for value in sums]
    columns = {"sum": sums}
    if table:
        columns |= {"t_score": table.scores.t, "t_se": 10 * table.scores.se}
        out.each("t_score", terms, columns["t_score"])
        out.each("t_se", terms, columns["t_se"])

    at = source.to_steps(sums).astype(int)
    persons, units = pair.design.persons[rows], pair.design.units[rows]
    beyond = _people_beyond(source.steps[rows], persons, at, at)
    if by_rank:
        clusters = pair.design[rows].clusters
        df = clusters - 1 if clusters and clusters > 1 else np.inf
        limits = (0, source.n_steps), (0, target.n_steps)
        link = equipercentile(source.steps[rows], target.steps[rows], *limits, units, df)
        columns |= _equipercentile_columns(link, at, target, terms, target_table, out)
        beyond_limits = _people_beyond(target.steps[rows], persons, link.lower[at], link.upper[at])
        beyond = np.minimum(beyond, beyond_limits)
    out.each("people_beyond", terms, beyond)

    unseen = ~np.isin(at, source.steps[rows])
    columns["extrapolated"] = unseen.astype(float)
    out.each("extrapolated", terms, unseen)
    if unseen.any():
        out.notify(EXTRAPOLATED, unseen=unseen.sum(), sums=len(sums))
    out.file("crosswalk", header=list(columns), rows=np.column_stack(list(columns.values())))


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
    """Only the units that have one of ``rows`` are dealt out. The others get −1, and help to make every link."""
    source, target, units = pair.source, pair.target, pair.design.units
    dealt = np.isin(units, units[rows])
    keys = np.column_stack([source.sums, target.sums, source.items.answers, target.items.answers])
    folds = np.full(len(rows), -1)
    folds[dealt] = deal_folds(keys[dealt], units[dealt], FOLDS, job.context.rng("link folds"))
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
    out.fact("cv_r", found.r, versus=name, n=n, people=n_people)
    out.fact("cv_bias", found.bias, versus=name, n=n, people=n_people)
    out.fact("cv_rmsd", found.rmsd, versus=name, n=n, people=n_people)
    lower, upper = found.limits()
    out.fact("loa_lower", lower, versus=name, n=n)
    out.fact("loa_upper", upper, versus=name, n=n)
    for size in GROUP_SIZES:
        lower, upper = found.limits_of_mean(size, n_people)
        out.fact("group_lower", lower, term=size, versus=name, n=n)
        out.fact("group_upper", upper, term=size, versus=name, n=n)


def record_accuracy(pair: Pair, rows: Bools, actual: Floats, methods: dict[str, Method], job: Job) -> None:
    """``actual`` has the target's score in each of ``rows``. The first of the ``methods`` is the main one."""
    out, n, n_people = job.out, len(actual), pair.design[rows].people
    out.fact("people", n_people, n=n)
    out.fact("actual_sd", actual.std(ddof=1), n=n, people=n_people)
    main_method = next(iter(methods.values()))
    linked = main_method(np.ones_like(rows), rows)
    if linked is not None:
        found = agreement(linked, actual)
        out.fact("r_linked", found.r, n=n, people=n_people)
        out.fact("bias", found.bias, n=n, people=n_people)
        out.fact("rmsd", found.rmsd, n=n, people=n_people)

    folds = _folds(pair, rows, job)
    for name, method in methods.items():
        linked = _left_out_scores(method, folds, rows)
        if linked is None:
            out.notify(NOT_CROSS_VALIDATED)
        else:
            _record_cross_validated(name, linked, actual, n_people, out)
