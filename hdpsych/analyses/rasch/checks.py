"""Does the Rasch model hold? Item fit, local dependence, a second dimension and scalability.

The first three compare one row of each person with replicates that are drawn from the model.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.irt.assumptions import MIN_COMPLETE_ROWS, record_scalability
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.job import Job
from hdpsych.analyses.rasch.calibration import Calibrated
from hdpsych.analyses.rasch.invariance import record_item_invariance
from hdpsych.errors import listing
from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.catalogue.rasch.rasch import (
    CHANCE_LEVEL,
    CLEARLY_SIGNIFICANT,
    LARGE_Q3_STAR,
    MEAN_SQUARE_LIMITS,
    MILD_MISFIT,
    RaschSpec,
)
from hdpsych.results.notices import note, warning
from hdpsych.results.reasons import FEWEST_PEOPLE, Reason
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_FOR_RASCH, Support
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.multiple_tests import widening
from hdpsych.stats.irt.item_fit import correlation_range
from hdpsych.stats.rasch.item_fit import class_means, item_fit
from hdpsych.stats.rasch.replicates import Bootstrap, bootstrap_p, limit_by_chance
from hdpsych.stats.rasch.residuals import (
    FEWEST_IN_A_SET,
    FEWEST_ROWS,
    first_contrast,
    local_dependence,
    observed_residuals,
    residual_correlations,
    set_correlation,
    smith_counts,
)
from hdpsych.stats.types import Floats, Ints

MOST_ANSWERS = 200_000
"""In one replicate. This bounds time and memory."""
REPLICATES_UP_TO_ANSWERS = {999: 1_500, 399: 10_000}
FEWEST_REPLICATES = 199

ONE_ROW_EACH = note(
    "one_row_each",
    "The tests of item fit, local dependence, dimensions and DIF per item need independent [record]s, "
    "so they use one [record] per person, drawn at random: {rows:people [record]}.",
)
SUBSAMPLE = note(
    "checks_subsample",
    "Item fit, local dependence and dimensions were checked on {rows:people [row]}, drawn at random.",
)

MEAN_SQUARES: StatisticNames = ("conditional_infit", "conditional_outfit")

_MISFIT = "The answers to {items_and_how} than the model expects (adjusted p ≤ {level:number})."
MISFIT = warning(
    "misfit",
    "weakens",
    _MISFIT + " Such an item may be ambiguous, measure something else, or repeat others.",
    statistics=["misfit", "items_misfit"],
)
MISFIT_WITHIN_LIMITS = warning(
    "misfit",
    "weakens",
    _MISFIT + " That is beyond chance, though every conditional mean square lies from {low:number} to {high:number}.",
    statistics=[*MEAN_SQUARES, "misfit", "items_misfit"],
)
FIT_UNTESTED = warning(
    "fit_untested",
    "invalidates",
    "The fit of {items:list} cannot be tested: the model has as many thresholds as the answers can tell apart.",
    statistics=[*MEAN_SQUARES, "items_misfit"],
)

LOCAL_DEPENDENCE = warning(
    "local_dependence",
    "weakens",
    "Some items overlap beyond the trait that they share (Q3* above the {limit:estimate .2f} that chance would give): "
    "{pairs:list 5}. That makes the scale look more reliable than it is.",
    statistics=["q3_star", "q3_star_max", "q3_star_by_chance", "pairs_dependent"],
)
DEPENDENCE_WITHIN_LIMIT = warning(
    "local_dependence",
    "weakens",
    LOCAL_DEPENDENCE.wording + " The largest Q3 is nonetheless under {usual:number}.",
    statistics=[*LOCAL_DEPENDENCE.statistics, "q3_max"],
)
PAIRS_UNTESTED = warning(
    "pairs_untested",
    "weakens",
    "There is no Q3 for {pairs:list 5}: under {fewest:number} people without an extreme score answer both items, "
    "or their residuals do not vary.",
    statistics=["q3_max", "q3_star_max", "pairs_dependent"],
)

DIMENSION_TESTS = 2
"""The eigenvalue and the share of t-tests."""

_DIMENSIONS: StatisticNames = ("set_correlation", "one_dimensional")

TOO_FEW_ITEMS = warning(
    "dimensions_untested",
    "invalidates",
    "With under {fewest:number} items, a second dimension cannot be looked for.",
    statistics=_DIMENSIONS,
)
NO_SET_CORRELATION = warning(
    "dimensions_untested",
    "invalidates",
    "The scale is not shown to be one-dimensional: "
    "one of two sets of its items ({first:list 4}; {second:list 4}) has nothing in common.",
    statistics=_DIMENSIONS,
)
SECOND_DIMENSION = warning(
    "second_dimension",
    "weakens",
    "The items measure more than one thing. Two sets of them ({first:list 4}; {second:list 4}) differ beyond chance, "
    "and what they measure correlates only {r:estimate .2f}.",
    statistics=["one_dimensional", "second_dimension"],
)
CLOSE_SECOND_DIMENSION = warning(
    "second_dimension",
    "weakens",
    "Two sets of items ({first:list 4}; {second:list 4}) differ beyond chance, "
    "though what they measure correlates {r:estimate .2f}.",
    statistics=_DIMENSIONS,
)

_JUDGED: StatisticNames = ("conditional_infit", "conditional_outfit", "q3_max", "set_correlation")

COMPLETE_ROWS = note(
    "complete_rows", "Scalability uses the {rows:people [row]} with every answer.", statistics=["scalability"]
)
TOO_FEW_COMPLETE = warning(
    "too_few_complete",
    "invalidates",
    "With under {fewest:number} complete [row]s there is no scalability.",
    statistics=["scalability"],
)
TOO_FEW_TO_CHECK = warning(
    "too_few_to_check",
    "invalidates",
    "Item fit, local dependence and dimensions cannot be checked on under {fewest:number} people "
    "without an extreme score.",
    statistics=_JUDGED,
)
ROUTED = warning(
    "routed_items",
    "invalidates",
    "Earlier answers seem to have decided which items were given, as in a routed or adaptive form. That biases "
    "conditional maximum likelihood, so the thresholds are marginal estimates, which assume a normal trait. "
    "The checks of fit, local dependence, dimensions, scalability and DIF would be biased too, and are withheld.",
    remedy="To check the model, analyse the items that everyone was given.",
    option="items",
    statistics=[*_JUDGED, "scalability", "dif_size"],
)


def _independent_rows(codes: Ints, persons: Ints, job: Job) -> Ints:
    """One row of each person, in a random order that does not depend on the order of the file."""
    pattern = np.unique(codes, axis=0, return_inverse=True)[1].ravel()
    person = np.unique(persons, return_inverse=True)[1]
    all_of_the_person = np.bincount(person, weights=(pattern + 1.0) ** 2)[person]
    shuffled = job.context.rng("rasch rows").permutation(np.lexsort([all_of_the_person, pattern]))
    first_of_each = np.sort(np.unique(person[shuffled], return_index=True)[1])
    if len(first_of_each) < len(codes):
        job.out.notify(ONE_ROW_EACH, rows=len(first_of_each))
    return np.asarray(shuffled[first_of_each])


@dataclass(frozen=True)
class Checked:
    """``bootstrap`` holds the rows whose sum leaves their answers open, and ``extreme_codes`` the others.

    Each row is another person. ``units`` and ``extreme_units`` are those of the two sets of rows.
    """

    names: list[str]
    bootstrap: Bootstrap
    extreme_codes: Ints
    units: Ints
    extreme_units: Ints

    @classmethod
    def draw(cls, calibrated: Calibrated, rows: Ints, job: Job) -> Checked:
        """``rows`` are in random order."""
        names = calibrated.names
        last_row = np.searchsorted(calibrated.informative[rows].cumsum(), MOST_ANSWERS // len(names), side="right")
        if last_row < len(rows):
            rows = rows[:last_row]
            job.out.notify(SUBSAMPLE, rows=len(rows))
        codes, units, is_open = calibrated.codes[rows], calibrated.design.units[rows], calibrated.informative[rows]
        answers = codes[is_open].size
        affordable = [replicates for replicates, most in REPLICATES_UP_TO_ANSWERS.items() if answers <= most]
        replicates = max(affordable, default=FEWEST_REPLICATES)
        rng = job.context.rng("rasch replicates")
        bootstrap = Bootstrap.draw(calibrated.fit.thresholds, codes[is_open], replicates, rng)
        return cls(names, bootstrap, codes[~is_open], units[is_open], units[~is_open])

    @property
    def n(self) -> int:
        """It counts extreme rows too, since a difference between two n would give away a small floor or ceiling."""
        return self.n_informative + len(self.extreme_codes)

    @property
    def n_informative(self) -> int:
        return len(self.units)


def _support(people: int, span: Estimate, within_chance: bool, objection: Reason | None = None) -> Support:
    """``people`` are those without an extreme score, since the others say nothing about the model."""
    return Support(
        people, span.lower, span.upper, adequate=ADEQUATE_FOR_RASCH, within_chance=within_chance, objection=objection
    )


def _is_within(limits: tuple[float, float], *values: float) -> bool:
    return all(limits[0] <= value <= limits[1] for value in values)


def _span(mean_square: Estimate, n_items: int) -> Estimate:
    """One item can fail the scale, so the interval of one that is beyond a limit must hold for the worst of all."""
    value = mean_square.value
    if _is_within(MEAN_SQUARE_LIMITS, value) or not value > 0:
        return mean_square
    lower, upper = value * (np.array([mean_square.lower, mean_square.upper]) / value) ** widening(n_items)
    return Estimate(value, float(lower), float(upper))


def _how_they_misfit(underfitting: list[str], overfitting: list[str]) -> str:
    if not underfitting:
        return f"{listing(overfitting)} follow the trait more closely"
    others = f", and those to {listing(overfitting)} follow it more closely," if overfitting else ""
    return f"{listing(underfitting)} follow the trait less closely{others}"


def _record_item_fit(checked: Checked, out: Recorder) -> None:
    fit = item_fit(checked.bootstrap, checked.units)
    names, informative = np.array(checked.names), checked.bootstrap.answered.sum(axis=1).astype(int).tolist()
    untested, misfits = np.isnan(fit.p_adjusted), fit.p_adjusted <= CHANCE_LEVEL
    for item, name in enumerate(checked.names):
        infit, n = fit.infit[item], informative[item] + np.count_nonzero(checked.extreme_codes[:, item] >= 0)
        by_chance = not fit.p_adjusted[item] <= CLEARLY_SIGNIFICANT
        objection = (
            Reason.MISFIT_NOT_MILD if misfits[item] and not _is_within(MILD_MISFIT, infit.lower, infit.upper) else None
        )
        for statistic, mean_square in zip(MEAN_SQUARES, (infit, fit.outfit[item]), strict=True):
            backing = _support(informative[item], _span(mean_square, len(names)), by_chance, objection)
            out.fact(statistic, mean_square.value, term=name, n=n, support=backing)
        out.fact("fit_z", fit.z[item], term=name, n=n)
        out.fact("fit_p_adjusted", fit.p_adjusted[item], term=name, n=n)
        out.fact("misfit", None if untested[item] else misfits[item], term=name, n=n)
    out.fact("items_misfit", None if untested.all() else misfits.sum(), n=checked.n)

    if misfits.any():
        how = _how_they_misfit(names[misfits & (fit.z > 0)].tolist(), names[misfits & (fit.z <= 0)].tolist())
        if _is_within(MEAN_SQUARE_LIMITS, *(square.value for square in fit.infit + fit.outfit)):
            low, high = MEAN_SQUARE_LIMITS
            out.notify(MISFIT_WITHIN_LIMITS, items_and_how=how, level=CHANCE_LEVEL, low=low, high=high)
        else:
            out.notify(MISFIT, items_and_how=how, level=CHANCE_LEVEL)
    if untested.any():
        out.notify(FIT_UNTESTED, items=names[untested])


def _record_class_means(checked: Checked, out: Recorder) -> None:
    """Each array is items × classes. A class's mean can give away a few people's answers, so suppression withholds
    the series."""
    means = class_means(checked.bootstrap)
    out.figure(
        "class_means",
        items=checked.names,
        rows=means.rows,
        logit=means.logit,
        observed=means.observed,
        expected=means.expected,
        se=means.se,
    )


def _q3_support(checked: Checked, pair: list[int], within_chance: bool, objection: Reason | None) -> Support:
    """Of the pair with the largest Q3. Its lower end allows for its being the largest of many."""
    first, second = observed_residuals(checked.bootstrap)[:, pair].T
    q3 = correlation_range(first, second, checked.units)
    n_items = len(checked.names)
    low = q3.value - (q3.value - q3.lower) * widening(n_items * (n_items - 1) // 2)
    people = int(np.count_nonzero(~np.isnan(first + second)))
    return _support(people, Estimate(q3.value, float(np.maximum(low, -1)), q3.upper), within_chance, objection)


def _record_dependence(checked: Checked, correlations: Floats, out: Recorder) -> None:
    """``correlations`` are the Q3 of the observed answers and of each replicate."""
    names, n = checked.names, checked.n
    found = local_dependence(correlations, CHANCE_LEVEL)
    pairs = np.column_stack(np.triu_indices(len(names), 1))
    labels = np.array([f"{names[first]}–{names[second]}" for first, second in pairs])
    q3 = found.q3[pairs[:, 0], pairs[:, 1]]
    if np.isnan(q3).any():
        out.notify(PAIRS_UNTESTED, pairs=labels[np.isnan(q3)], fewest=FEWEST_ROWS)
    if np.isnan(q3).all():
        out.fact("q3_max", None, n=n)
        return

    q3_star = q3 - found.mean
    is_dependent = q3_star > found.limit
    largest = int(np.nanargmax(q3))
    by_chance = not q3_star[largest] > local_dependence(correlations, CLEARLY_SIGNIFICANT).limit
    objection = Reason.LARGE_OVERLAP if is_dependent.any() and q3_star[largest] >= LARGE_Q3_STAR else None
    out.pairs("q3", names, found.q3)
    out.pairs("q3_star", names, found.q3 - found.mean)
    out.fact("q3_max", q3[largest], n=n, support=_q3_support(checked, pairs[largest].tolist(), by_chance, objection))
    out.fact("q3_mean", found.mean, n=n)
    out.fact("q3_star_max", q3_star[largest], n=n)
    out.fact("q3_star_by_chance", found.limit, n=n)
    out.fact("pairs_dependent", is_dependent.sum(), n=n)
    if is_dependent.any():
        worst_first = np.argsort(-q3[is_dependent].round(9), kind="stable")
        fields = {"limit": found.limit, "pairs": labels[is_dependent][worst_first]}
        usual = catalogue.statistic("rasch", "q3_max").usual
        if usual.met_by(q3[largest]):
            out.notify(DEPENDENCE_WITHIN_LIMIT, usual=usual.value, **fields)
        else:
            out.notify(LOCAL_DEPENDENCE, **fields)


def _record_dimensions(checked: Checked, correlations: Floats, out: Recorder) -> None:
    """``correlations`` are the Q3 of the observed answers and of each replicate."""
    names, n = np.array(checked.names), checked.n
    if len(names) < 2 * FEWEST_IN_A_SET:
        out.fact("set_correlation", None, n=n)
        out.notify(TOO_FEW_ITEMS, fewest=2 * FEWEST_IN_A_SET)
        return
    contrast = first_contrast(correlations)
    differing = smith_counts(checked.bootstrap, contrast)
    eigenvalue_p, smith_p = bootstrap_p(contrast.eigenvalues), bootstrap_p(differing)
    p_adjusted = DIMENSION_TESTS * min(eigenvalue_p, smith_p)
    has_second = p_adjusted <= CHANCE_LEVEL
    out.fact("residual_eigenvalue", contrast.eigenvalues[0], n=n)
    out.fact("residual_eigenvalue_by_chance", limit_by_chance(contrast.eigenvalues, CHANCE_LEVEL), n=n)
    out.fact("residual_eigenvalue_p", eigenvalue_p, n=n)
    out.each("residual_loading", checked.names, contrast.loadings[0])
    out.fact("smith_pct", 100 * differing[0] / n, n=n)
    out.fact("smith_pct_by_chance", 100 * limit_by_chance(differing, CHANCE_LEVEL) / n, n=n)
    out.fact("smith_p", smith_p, n=n)
    out.fact("second_dimension", has_second, n=n)

    in_first_set = contrast.in_first_set[0]
    r = set_correlation(
        checked.bootstrap, checked.extreme_codes, in_first_set, np.append(checked.units, checked.extreme_units)
    )
    usual = catalogue.statistic("rasch", "set_correlation").usual
    objection = Reason.MAY_BE_DISTINCT if has_second and not usual.met_by(r.lower) else None
    backing = _support(checked.n_informative, r, p_adjusted > CLEARLY_SIGNIFICANT, objection)
    out.fact("set_correlation", r.value, n=n, support=backing)
    is_one = usual.met_by(r.value) and not objection and checked.n_informative >= FEWEST_PEOPLE
    is_not_one = has_second and r.value <= usual.value
    out.fact("one_dimensional", is_one if is_one or is_not_one else None, n=n)

    sets = {"first": names[in_first_set], "second": names[~in_first_set]}
    if np.isnan(r.value):
        out.notify(NO_SET_CORRELATION, **sets)
    elif has_second:
        out.notify(SECOND_DIMENSION if is_not_one else CLOSE_SECOND_DIMENSION, r=r.value, **sets)


def _record_scalability(respondents: Respondents, out: Recorder) -> None:
    complete = respondents.complete()
    if complete.n_rows < MIN_COMPLETE_ROWS:
        out.fact("scalability", None, n=complete.n_rows)
        out.notify(TOO_FEW_COMPLETE, fewest=MIN_COMPLETE_ROWS)
        return
    if complete.n_rows < respondents.n_rows:
        out.notify(COMPLETE_ROWS, rows=complete.n_rows)
    record_scalability(complete, Support(complete.n_people, adequate=ADEQUATE_FOR_RASCH), out)


def withhold_checks(options: RaschSpec, out: Recorder) -> None:
    """What verdicts read is left empty, so that none can pass for want of it."""
    out.fact("routed", True)
    out.notify(ROUTED)
    for statistic in _JUDGED:
        out.fact(statistic, None)
    out.fact("scalability", None)
    for variable in options.between:
        out.fact("dif_size", None, versus=variable)


def record_checks(calibrated: Calibrated, options: RaschSpec, job: Job) -> None:
    out = job.out
    _record_scalability(calibrated.respondents, out)
    chosen = _independent_rows(calibrated.codes, calibrated.design.persons, job)
    if np.count_nonzero(calibrated.informative[chosen]) < FEWEST_ROWS:
        for statistic in _JUDGED:
            out.fact(statistic, None)
        out.notify(TOO_FEW_TO_CHECK, fewest=FEWEST_ROWS)
    else:
        checked = Checked.draw(calibrated, chosen, job)
        _record_item_fit(checked, out)
        _record_class_means(checked, out)
        correlations = residual_correlations(checked.bootstrap)
        _record_dependence(checked, correlations, out)
        _record_dimensions(checked, correlations, out)
    record_item_invariance(calibrated, chosen, options, job)
