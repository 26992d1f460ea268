"""The fit of exploratory WLSMV models: of the one that is extracted, and of each number of factors in `compare`."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.factor.preparation import Prepared
from hdpsych.results.catalogue import declared
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.cfa.indices import Fit
from hdpsych.stats.factor.efa import heywood_items, most_factors
from hdpsych.stats.factor.efa_wlsmv import WeightedCorrelations

FIT_STATISTICS = declared("chisq", "df", "p", "cfi", "tli", "rmsea", "srmr")

COMPARED_TOO_MANY = warning(
    "compared_not_identified",
    "informs",
    "There is no fit for {factors:count factor}: {items:count item} identify at most {most:count}.",
    remedy="Take that number out of `compare`.",
    option="compare",
    statistics=FIT_STATISTICS,
)
COMPARED_NOT_IDENTIFIED = warning(
    "compared_not_identified",
    "informs",
    "There is no fit for {factors:count factor}: the data do not fix the loadings, "
    "as when a factor has fewer than three items.",
    statistics=FIT_STATISTICS,
)
COMPARED_NOT_CONVERGED = warning(
    "compared_not_converged",
    "informs",
    "There is no fit for {factors:count factor}: the model did not converge. Too many factors often cause this.",
    statistics=FIT_STATISTICS,
)
COMPARED_HEYWOOD = warning(
    "compared_heywood",
    "invalidates",
    "With {factors:count factor} the communality of {items:list} reaches 1 (a Heywood case), "
    "so that model is inadmissible however well it fits.",
    statistics=FIT_STATISTICS,
)
COMPARED_JUST_IDENTIFIED = note(
    "compared_just_identified",
    "With {factors:count factor} there are no degrees of freedom, and so no fit indices.",
    statistics=FIT_STATISTICS,
)


def record_fit(fit: Fit | None, prepared: Prepared, out: Recorder, term: object = "") -> None:
    """Without a fit, the facts are empty."""
    for statistic in FIT_STATISTICS:
        value = None if fit is None else getattr(fit, statistic)
        out.fact(statistic, value, term=term, n=prepared.size.rows)


def record_compared(factors: int, weighted: WeightedCorrelations, prepared: Prepared, out: Recorder) -> None:
    """One row of the comparison, with the number of factors as its term."""
    names = prepared.items.names
    most = most_factors(len(names))
    if factors > most:
        record_fit(None, prepared, out, term=factors)
        out.fact("identified", False, term=factors)
        out.notify(COMPARED_TOO_MANY, term=factors, factors=factors, items=len(names), most=most)
        return

    extracted = weighted.extract(factors)
    record_fit(extracted.fit, prepared, out, term=factors)
    if extracted.outcome == "not converged":
        out.notify(COMPARED_NOT_CONVERGED, term=factors, factors=factors)
        return
    out.fact("identified", extracted.outcome != "not identified", term=factors)
    if extracted.fit is None:
        out.notify(COMPARED_NOT_IDENTIFIED, term=factors, factors=factors)
        return

    heywood = [names[index] for index in np.flatnonzero(heywood_items(extracted.loadings, "wlsmv"))]
    out.fact("admissible", not heywood, term=factors)
    if heywood:
        out.notify(COMPARED_HEYWOOD, term=factors, factors=factors, items=heywood)
    if extracted.fit.df == 0:
        out.notify(COMPARED_JUST_IDENTIFIED, term=factors, factors=factors)
