"""Fitting the rivals of a confirmatory model to its rows and items, and comparing each two models.

Nothing here bears on the main model: the facts have names of their own, and every notice is narrowed to them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import combinations
from math import isnan
from typing import NamedTuple

from hdpsych.analyses.factor.cfa_fit import fit_model
from hdpsych.analyses.factor.model_text import NamedModel
from hdpsych.analyses.factor.preparation import Prepared
from hdpsych.errors import InputError
from hdpsych.results.catalogue.factor import Estimator
from hdpsych.results.catalogue.factor.cfa import MAIN, RIVAL_FIT, RIVAL_TESTS
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.cfa.nesting import Structure, relation
from hdpsych.stats.cfa.rivals import aic, bic, wlsmv_difference
from hdpsych.stats.cfa.solution import Solution
from hdpsych.stats.cfa.with_means import fit_with_means
from hdpsych.stats.sem.joint import ChiSquare
from hdpsych.stats.sem.normal import NormalFit, NormalSample

_OF_FIT = [entry.name for entry in RIVAL_FIT]
_OF_TESTS = [entry.name for entry in RIVAL_TESTS]

NOT_FITTED = warning("rival_not_fitted", "informs", "The rival model {term} is not compared.", statistics=_OF_FIT)
UNSUITED = failure("It does not suit the factors and items that were found.", remedy="Here {problem:private}")
INADMISSIBLE = warning(
    "rival_inadmissible",
    "informs",
    "The rival model {term} is inadmissible: it has an impossible variance or correlation. "
    "Its fit is shown as it is, and is no reason to prefer it.",
    statistics=_OF_FIT,
)
ON_BOUNDARY = note(
    "boundary_test",
    "The model {term} lies on a boundary of {versus}, such as a correlation of 1 or a factor that vanishes, "
    "so the p value between them is approximate.",
    statistics=_OF_TESTS,
)
NO_TEST = warning(
    "no_difference_test",
    "informs",
    "The model {term} is nested within {versus}, but their difference test could not be computed. "
    "A small sample, or a fit that missed its best solution, causes this.",
    statistics=_OF_TESTS,
)


class _Fitted(NamedTuple):
    name: str
    structure: Structure
    likelihood: NormalFit | None  # None under WLSMV


def compare_rivals(
    main: Solution,
    rivals: Mapping[str, str],
    build: Callable[[str], NamedModel],
    prepared: Prepared,
    estimator: Estimator,
    out: Recorder,
) -> None:
    """``rivals`` has the form or syntax of each, which ``build`` turns into a model."""
    is_ordinal = prepared.polychorics is not None
    sample = None if is_ordinal else NormalSample([prepared.items.answers], robust=estimator == "mlr")
    fitted = []

    def add(name: str, solution: Solution) -> None:
        structure = Structure(solution.table, solution.row_values, is_ordinal)
        likelihood = None if sample is None else fit_with_means(structure, sample)
        _record_fit(name, solution, likelihood, prepared.size.rows, out)
        fitted.append(_Fitted(name, structure, likelihood))

    add(MAIN, main)
    for name, form in rivals.items():
        trial = Recorder()
        try:
            add(name, fit_model(build(form), prepared, estimator, trial))
        except AnalysisError as error:
            _record_failure(name, error, out)
        except InputError as error:  # only with the factors of an efa, which planning cannot check
            _record_failure(name, AnalysisError(UNSUITED, problem=error.problem), out)
        for notice in trial.notices:
            out.add_notice(replace(notice, term=name, statistics=tuple(_OF_FIT)))
    for first, second in combinations(fitted, 2):
        if first.structure.df >= second.structure.df:
            _record_comparison(first, second, prepared, out)
        else:
            _record_comparison(second, first, prepared, out)


def _record_failure(name: str, error: AnalysisError, out: Recorder) -> None:
    """What would fail a main model is only a warning for a rival."""
    out.fact("rival_admissible", False, term=name)
    kind = replace(NOT_FITTED, wording=f"{NOT_FITTED.wording} {error.kind.wording}", remedy=error.kind.remedy)
    out.notify(kind, term=name, **error.fields)


def _record_fit(name: str, solution: Solution, likelihood: NormalFit | None, n: int, out: Recorder) -> None:
    fit = solution.fit
    is_admissible = solution.proper_factors and solution.proper_residuals
    out.fact("rival_admissible", is_admissible, term=name)
    if not is_admissible and name != MAIN:
        out.notify(INADMISSIBLE, term=name)
    out.fact("rival_chisq", fit.chisq, term=name, n=n)
    out.fact("rival_df", fit.df, term=name, n=n)
    if fit.df > 0:
        out.fact("rival_p", fit.p, term=name, n=n)
        out.fact("rival_cfi", fit.cfi, term=name, n=n)
        out.fact("rival_tli", fit.tli, term=name, n=n)
        out.fact("rival_rmsea", fit.rmsea, term=name, n=n)
        out.fact("rival_srmr", fit.srmr, term=name, n=n)
    if likelihood is None:
        return
    sample = likelihood.sample
    # As in lavaan, the items' means count as parameters only under full information.
    parameters = likelihood.table.parameters if sample.robust else solution.table.parameters
    out.fact("loglik", likelihood.loglik, term=name, n=n)
    out.fact("aic", aic(likelihood.loglik, parameters), term=name, n=n)
    out.fact("bic", bic(likelihood.loglik, parameters, sample.n), term=name, n=n)


def _difference_test(restricted: _Fitted, freer: _Fitted, prepared: Prepared) -> ChiSquare | None:
    if prepared.polychorics is not None:
        return wlsmv_difference(restricted.structure, freer.structure, prepared.polychorics)
    if restricted.likelihood is None or freer.likelihood is None:
        return None
    return restricted.likelihood.against(freer.likelihood)


def _record_comparison(restricted: _Fitted, freer: _Fitted, prepared: Prepared, out: Recorder) -> None:
    """``restricted`` has at least as many df as ``freer``."""
    term, versus, n = restricted.name, freer.name, prepared.size.rows
    how_related = relation(restricted.structure, freer.structure)
    is_nested = how_related in ("nested", "on a boundary")
    out.fact("nested", is_nested, term=term, versus=versus)
    out.fact("equivalent", how_related == "equivalent", term=term, versus=versus)
    if not is_nested:
        return
    out.fact("on_boundary", how_related == "on a boundary", term=term, versus=versus)
    test = _difference_test(restricted, freer, prepared)
    if test is None or isnan(test.chisq):
        out.notify(NO_TEST, term=term, versus=versus)
        return
    out.fact("chisq_diff", test.chisq, term=term, versus=versus, n=n)
    out.fact("df_diff", test.df, term=term, versus=versus, n=n)
    out.fact("p_diff", test.p, term=term, versus=versus, n=n)
    if how_related == "on a boundary":
        out.notify(ON_BOUNDARY, term=term, versus=versus)
