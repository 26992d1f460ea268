"""The rivals of a confirmatory model: building them, fitting them to its rows and items, and comparing each two.

Nothing here bears on the main model: the facts have names of their own, and every notice is narrowed to them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from math import isnan
from typing import NamedTuple

from hdpsych.analyses.factor.cfa_fit import fit_model
from hdpsych.analyses.factor.model_text import GENERAL, NamedModel, parse_model
from hdpsych.analyses.factor.preparation import Prepared, Size
from hdpsych.errors import InputError, listing, nearest
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.factor import Estimator
from hdpsych.results.catalogue.factor.cfa import MAIN, RIVAL_FIT, RIVAL_TESTS
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.stats.factor.cfa.rivals import aic, bic, fit_with_means, relation, wlsmv_difference
from hdpsych.stats.factor.cfa.solution import Solution
from hdpsych.stats.factor.engine.fit import ChiSquare
from hdpsych.stats.factor.engine.ml import NormalFit, NormalSample
from hdpsych.stats.factor.engine.moments import Structure

FORMS = ("one_factor", "correlated", "second_order", "bifactor")

_FEWEST_FACTORS = {"correlated": 2, "second_order": 3, "bifactor": 2}
"""A higher factor needs three below it to be identified."""

_OF_FIT = [declared(entry.name) for entry in RIVAL_FIT]
_OF_TESTS = [declared(entry.name) for entry in RIVAL_TESTS]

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


def _is_syntax(form: str) -> bool:
    return "~" in form


def check_rival(name: str, form: str, pool: Sequence[str]) -> None:
    """What can be checked without knowing the main model."""
    if name.casefold() == MAIN:
        raise InputError(f"`{MAIN}` stands for the analysis's own model.", "Give the rival another name.")
    if _is_syntax(form):
        parse_model(form, pool)
    elif form not in FORMS:
        raise InputError(f"`{form}` is no model.", f"{nearest(form, FORMS, 'forms')} Or write it in lavaan syntax.")


def rival_model(
    form: str, factors: Mapping[str, Sequence[str]], items: Sequence[str], pool: Sequence[str]
) -> NamedModel:
    """``items`` are those of the ``pool`` that the main model uses, and ``factors`` has the items of each scale."""
    if _is_syntax(form):
        model = parse_model(form, pool)
        if different := [item for item in pool if (item in items) != (item in model.used(pool))]:
            raise InputError(
                f"the rival and the main model differ in using {listing(different)}.",
                "Models can be compared only on the same items. `factor =~ 0*item` keeps an item without a loading.",
            )
        return model
    if form == "one_factor":
        return NamedModel.of({GENERAL: items})
    used = {factor: [item for item in its_items if item in items] for factor, its_items in factors.items()}
    model = NamedModel.of({factor: its_items for factor, its_items in used.items() if its_items})
    if len(model.loadings) < _FEWEST_FACTORS[form]:
        raise InputError(
            f"`{form}` makes a factor of each scale, and needs {_FEWEST_FACTORS[form]} or more in one pool.",
            "Declare a scale for each factor, or write the rival in lavaan syntax.",
        )
    if form == "correlated":
        return model
    if GENERAL in model.loadings:
        raise InputError(f"`{form}` adds a factor `{GENERAL}`, and a scale has that name.", "Rename the scale.")
    return model.bifactor(items) if form == "bifactor" else model.second_order()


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
        likelihood = None if sample is None else fit_with_means(solution.structure, sample)
        _record_fit(name, solution, likelihood, prepared.size, out)
        fitted.append(_Fitted(name, solution.structure, likelihood))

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


def _record_fit(name: str, solution: Solution, likelihood: NormalFit | None, size: Size, out: Recorder) -> None:
    fit = solution.fit
    is_admissible = solution.proper_factors and solution.proper_residuals
    out.fact("rival_admissible", is_admissible, term=name)
    if not is_admissible and name != MAIN:
        out.notify(INADMISSIBLE, term=name)
    size.record(out, {"rival_chisq": fit.chisq, "rival_df": fit.df}, term=name)
    if fit.df > 0:
        size.record(
            out,
            {
                "rival_p": fit.p,
                "rival_cfi": fit.cfi,
                "rival_tli": fit.tli,
                "rival_rmsea": fit.rmsea,
                "rival_srmr": fit.srmr,
            },
            term=name,
        )
    if likelihood is None:
        return
    sample, loglik = likelihood.sample, likelihood.loglik
    # As in lavaan, the items' means count as parameters only under full information.
    parameters = likelihood.table.parameters if sample.robust else solution.structure.table.parameters
    size.record(
        out, {"loglik": loglik, "aic": aic(loglik, parameters), "bic": bic(loglik, parameters, sample.n)}, term=name
    )


def _difference_test(restricted: _Fitted, freer: _Fitted, prepared: Prepared) -> ChiSquare | None:
    if prepared.polychorics is not None:
        return wlsmv_difference(restricted.structure, freer.structure, prepared.polychorics)
    if restricted.likelihood is None or freer.likelihood is None:
        return None
    return restricted.likelihood.against(freer.likelihood)


def _record_comparison(restricted: _Fitted, freer: _Fitted, prepared: Prepared, out: Recorder) -> None:
    """``restricted`` has at least as many df as ``freer``."""
    term, versus = restricted.name, freer.name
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
    prepared.size.record(
        out, {"chisq_diff": test.chisq, "df_diff": test.df, "p_diff": test.p}, term=term, versus=versus
    )
    if how_related == "on a boundary":
        out.notify(ON_BOUNDARY, term=term, versus=versus)
