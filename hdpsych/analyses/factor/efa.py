"""Exploratory factor analysis: whether the items suit it, how many factors they hold, and the rotated solution."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.factor.item_checks import warn_of_opposed_items
from hdpsych.analyses.factor.pools import PoolOptions, pooled
from hdpsych.analyses.factor.preparation import ZERO_EIGENVALUE, Prepared, is_positive_definite, prepare_for_efa
from hdpsych.analyses.job import Job, isolated
from hdpsych.results.catalogue import statistic
from hdpsych.results.catalogue.factor.efa import EfaRule, EfaSpec
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.stats.factor.efa import Exploratory, Extraction, explore, heywood_items, most_factors, rotated_solution
from hdpsych.stats.factor.efa_wlsmv import WeightedCorrelations
from hdpsych.stats.factor.engine.fit import Fit
from hdpsych.stats.factor.factorability import bartlett, eigenvalues, kmo, smoothed
from hdpsych.stats.factor.parallel import parallel_analysis
from hdpsych.stats.pairwise import pairwise_moments

VARIANCE_SHARE = 0.05  # one retention rule keeps the factors that explain more than this share
SALIENT_ITEMS = 3  # a factor with fewer is poorly defined

FIT_STATISTICS: StatisticNames = ("chisq", "df", "p", "cfi", "tli", "rmsea", "srmr")

_SOLUTION: StatisticNames = ("loading", "communality", "variance_pct", "residual_rms", "factor_correlation")

SINGULAR_MATRIX = warning(
    "singular_matrix",
    "informs",
    "KMO or Bartlett's test could not be computed, because the correlation matrix has no sound inverse.",
    statistics=["kmo", "bartlett_chisq", "bartlett_p"],
)
LITTLE_IN_COMMON = warning(
    "low_kmo",
    "weakens",
    "KMO is below {limit:number}: the items share little, or the matrix is nearly singular.",
    statistics=_SOLUTION,
)
NO_FACTOR = warning(
    "no_factor",
    "invalidates",
    "Parallel analysis found no factor stronger than chance. One is shown all the same.",
    statistics=["factors", *_SOLUTION],
)
TOO_MANY_FACTORS = failure(
    "{items:count item} identify at most {most:count factor}, not {factors:count}.",
    remedy="Lower `factors`.",
    option="factors",
)
SMOOTHED = warning(
    "smoothed",
    "weakens",
    "Maximum likelihood needs a positive definite matrix, so the matrix was smoothed first.",
    statistics=_SOLUTION,
)
NOT_CONVERGED = warning(
    "not_converged",
    "invalidates",
    "The solution did not converge, so it cannot be relied on.",
    remedy="Do not report it. Try fewer factors.",
    option="factors",
    statistics=_SOLUTION,
)
NOT_IDENTIFIED = warning(
    "not_identified",
    "invalidates",
    "The data do not fix the loadings, as when a factor has fewer than three items: others would fit as well.",
    remedy="Try fewer factors.",
    option="factors",
    statistics=_SOLUTION,
)
RIVAL_ROTATION = note(
    "rival_rotation",
    "Geomin has another solution that is nearly as simple, with loadings that differ by up to "
    "{difference:estimate .2f}. Both fit equally well, so the pattern shown is one of several readings.",
    remedy="See whether another `rotation` agrees.",
    option="rotation",
    statistics=["loading", "variance_pct", "factor_correlation"],
)
HEYWOOD = warning(
    "heywood",
    "invalidates",
    "A Heywood case: the communality of {items:list} reaches 1, so the solution is inadmissible. "
    "Too many factors or near-identical items cause this.",
    statistics=_SOLUTION,
)
JUST_IDENTIFIED = warning(
    "just_identified",
    "invalidates",
    "With so few items the factors fit any correlations, so the fit says nothing.",
    statistics=["residual_rms"],
)
THIN_FACTOR = warning(
    "thin_factor",
    "weakens",
    "Fewer than three items load saliently on {factors:list}, which is poorly defined.",
    statistics=["factors", "loading", "variance_pct", "factor_correlation"],
)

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


class EfaOptions(EfaSpec, PoolOptions):
    pass


def _record_factorability(prepared: Prepared, job: Job) -> None:
    out, items, size = job.out, prepared.items, prepared.size
    out.pairs("correlation", items.names, prepared.correlation)
    adequacy = kmo(prepared.correlation)
    size.record(out, {"kmo": adequacy.overall})
    out.each("kmo", items.names, adequacy.items)
    # On polychoric correlations, Bartlett's test rejects far too often.
    pearson = job.context.once(pairwise_moments, items.answers).correlation
    sphericity = bartlett(pearson, size.rows)
    size.record(out, {"bartlett_chisq": sphericity.chisq, "bartlett_df": sphericity.df, "bartlett_p": sphericity.p})
    if np.isnan(adequacy.overall) or np.isnan(sphericity.chisq):
        out.notify(SINGULAR_MATRIX)
    usual_minimum = statistic("efa", "kmo").usual.value
    if adequacy.overall < usual_minimum:
        out.notify(LITTLE_IN_COMMON, limit=usual_minimum)


def _number_of_factors(options: EfaRule, prepared: Prepared, job: Job) -> int:
    """Record what each retention rule gives, and return the number of factors to extract."""
    out = job.out
    observed = eigenvalues(prepared.correlation)
    ranks = range(1, len(observed) + 1)
    out.each("eigenvalue", ranks, observed)
    out.fact("eigenvalue_ratio", observed[0] / observed[1] if observed[1] > ZERO_EIGENVALUE else None)
    out.fact("factors_eigenvalue", (observed > 1).sum())
    out.fact("factors_variance", (observed > VARIANCE_SHARE * len(observed)).sum())
    if options.factors != "parallel" and not options.parallel:
        return options.factors
    with job.context.progress("Parallel analysis", options.replications) as advance:
        rng = job.context.rng("parallel analysis")
        answers = prepared.items.answers
        parallel = parallel_analysis(answers, observed, options.correlation, options.replications, rng, advance)
    out.each("eigenvalue_random", ranks, parallel.threshold)
    out.fact("factors_parallel", parallel.factors)
    if options.factors != "parallel":
        return options.factors
    if parallel.factors == 0:
        out.notify(NO_FACTOR)
        return 1
    return parallel.factors


def _require_identified(n_factors: int, extraction: Extraction, n_items: int) -> None:
    most = n_items if extraction == "pca" else most_factors(n_items)
    if n_factors > most:
        raise AnalysisError(TOO_MANY_FACTORS, items=n_items, most=most, factors=n_factors)


def _record_fit(fit: Fit | None, prepared: Prepared, out: Recorder, term: object = "") -> None:
    """Without a fit, the facts are empty."""
    for name in FIT_STATISTICS:
        value = None if fit is None else getattr(fit, name)
        out.fact(name, value, term=term, n=prepared.size.rows, people=prepared.size.people)


def _record_compared(factors: int, weighted: WeightedCorrelations, prepared: Prepared, out: Recorder) -> None:
    """One row of the comparison, with the number of factors as its term."""
    names = prepared.items.names
    most = most_factors(len(names))
    if factors > most:
        _record_fit(None, prepared, out, term=factors)
        out.fact("identified", False, term=factors)
        out.notify(COMPARED_TOO_MANY, term=factors, factors=factors, items=len(names), most=most)
        return

    extracted = weighted.extract(factors)
    _record_fit(extracted.fit, prepared, out, term=factors)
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


def _fit_by_wlsmv(options: EfaRule, prepared: Prepared, n_factors: int, out: Recorder) -> Exploratory:
    """The comparison comes first, so that it stands even if ``n_factors`` are too many."""
    assert prepared.polychorics is not None  # the options allow no other correlations
    weighted = WeightedCorrelations(prepared.polychorics, prepared.size.mean_rows)
    for compared in sorted(set(options.compare)):
        _record_compared(compared, weighted, prepared, out)
    _require_identified(n_factors, "wlsmv", len(prepared.items.names))
    extracted = weighted.extract(n_factors)
    _record_fit(extracted.fit, prepared, out)
    if extracted.outcome == "not identified":
        out.fact("identified", False)
        out.notify(NOT_IDENTIFIED)
    converged = extracted.outcome == "converged"
    return rotated_solution(prepared.correlation, extracted.loadings, converged, "wlsmv", options.rotation)


def _fit(options: EfaRule, prepared: Prepared, n_factors: int, out: Recorder) -> Exploratory:
    if options.extraction == "wlsmv":
        return _fit_by_wlsmv(options, prepared, n_factors, out)
    _require_identified(n_factors, options.extraction, len(prepared.items.names))
    correlation = prepared.correlation
    if options.extraction == "ml" and not is_positive_definite(correlation):
        out.notify(SMOOTHED)
        correlation = smoothed(correlation)
    return explore(correlation, n_factors, options.extraction, options.rotation)


def _factor_names(solution: Exploratory) -> list[str]:
    n_factors = solution.loadings.shape[1]
    return [f"F{number}" for number in range(1, n_factors + 1)]


def _record_solution(solution: Exploratory, prepared: Prepared, out: Recorder) -> None:
    items = prepared.items
    factors = _factor_names(solution)
    prepared.size.record(out, {"factors": len(factors)})
    for factor, loadings in zip(factors, solution.loadings.T, strict=True):
        out.each("loading", items.names, loadings, versus=factor)
    out.each("communality", items.names, solution.communality)
    out.each("variance_pct", factors, 100 * solution.explained)
    out.fact("residual_rms", solution.residual_rms)
    if solution.factor_correlation is not None:
        out.pairs("factor_correlation", factors, solution.factor_correlation)
    out.fact("converged", solution.converged)
    out.fact("admissible", not solution.heywood.any())


def _warn_if_unsound(solution: Exploratory, options: EfaRule, items: Items, out: Recorder) -> None:
    if not solution.converged:
        out.notify(NOT_CONVERGED)
    if solution.heywood.any():
        out.notify(HEYWOOD, items=[items.names[index] for index in np.flatnonzero(solution.heywood)])
    if solution.df == 0 and options.extraction != "pca":
        out.notify(JUST_IDENTIFIED)
    if solution.rival_difference > 0:
        out.notify(RIVAL_ROTATION, difference=solution.rival_difference)
    salient_counts = (np.abs(solution.loadings) > options.salient).sum(axis=0)
    factors = _factor_names(solution)
    thin = [factor for factor, count in zip(factors, salient_counts, strict=True) if count < SALIENT_ITEMS]
    if thin:
        out.notify(THIN_FACTOR, factors=thin)


def explore_pool(options: EfaRule, items: Items, job: Job) -> Exploratory:
    prepared = prepare_for_efa(items, options.correlation, job)
    _record_factorability(prepared, job)
    n_factors = _number_of_factors(options, prepared, job)
    solution = _fit(options, prepared, n_factors, job.out)
    _record_solution(solution, prepared, job.out)
    _warn_if_unsound(solution, options, prepared.items, job.out)
    warn_of_opposed_items(solution.loadings, prepared.items.names, prepared.correlation, job)
    return solution


def run(options: EfaOptions, job: Job) -> None:
    for pool in pooled(options, job):
        explored_rows = job.context.explored.setdefault(job.out.analysis, set())
        explored_rows.update(pool.job.sample.rows.tolist())
        with isolated(pool.job.out):
            explore_pool(options, pool.items, pool.job)


ANALYSIS = Analysis(EfaOptions, run, "--items 'R1..R29' --range 1 5 --factors 2 --rotation oblimin")
