"""The crosswalk: for each sum of the source, what both methods make of it, as facts and as a file."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.link.calibration import SumTable
from hdpsych.analyses.link.pair import Pair, Summed
from hdpsych.results.notices import note
from hdpsych.results.recorder import Recorder
from hdpsych.spec import number_text
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.link.equipercentile import Equipercentile, equipercentile
from hdpsych.stats.types import Bools, Floats, Ints

EXTRAPOLATED = note(
    "extrapolated_sums",
    "Nobody had {unseen:count} of the {sums:count possible sum}. Their conversions are extrapolated.",
    statistics=["t_score", "equivalent", "t_equivalent"],
)


def _record_with_intervals(statistic: str, terms: list[str], values: Floats, ends: Floats, out: Recorder) -> None:
    """``ends`` is (2 × sums), in either order."""
    for term, value, (lower, upper) in zip(terms, values, np.sort(ends.T, axis=1), strict=True):
        out.fact(statistic, Estimate(value, lower, upper), term=term)


def _people_beyond(steps: Floats, people: Ints, lower: Floats | Ints, upper: Floats | Ints) -> Ints:
    """For each pair of limits, the people at or below the lower or those at or above the upper, whichever are fewer."""
    _, person = np.unique(people, return_inverse=True)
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
    _record_with_intervals("equivalent", terms, equivalent, ends, out)
    has_error = ~np.isnan(errors)
    out.each("equivalent_se", np.array(terms)[has_error], errors[has_error])
    columns = {"equivalent": equivalent, "equivalent_se": errors}
    if target_table:
        columns["t_equivalent"] = target_table.t_of(equivalent)
        _record_with_intervals("t_equivalent", terms, columns["t_equivalent"], target_table.t_of(ends), out)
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
    people = pair.people[rows]
    beyond = _people_beyond(source.steps[rows], people, at, at)
    if by_rank:
        link = equipercentile(source.steps[rows], target.steps[rows], (0, source.n_steps), (0, target.n_steps), people)
        columns |= _equipercentile_columns(link, at, target, terms, target_table, out)
        beyond_limits = _people_beyond(target.steps[rows], people, link.lower[at], link.upper[at])
        beyond = np.minimum(beyond, beyond_limits)
    out.each("people_beyond", terms, beyond)

    unseen = ~np.isin(at, source.steps[rows])
    columns["extrapolated"] = unseen.astype(float)
    out.each("extrapolated", terms, unseen)
    if unseen.any():
        out.notify(EXTRAPOLATED, unseen=unseen.sum(), sums=len(sums))
    out.file("crosswalk", header=list(columns), rows=np.column_stack(list(columns.values())))
