"""Do the items measure one thing?"""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.rasch.checks_sample import CLEARLY_SIGNIFICANT, Checked, support
from hdpsych.results import catalogue
from hdpsych.results.catalogue.rasch.rasch import CHANCE_LEVEL
from hdpsych.results.notices import warning
from hdpsych.results.reasons import FEWEST_PEOPLE, Reason
from hdpsych.results.recorder import Recorder
from hdpsych.stats.rasch.dimensionality import FEWEST_IN_A_SET, first_contrast, set_correlation, smith_counts
from hdpsych.stats.rasch.given_sums import bootstrap_p, limit_by_chance
from hdpsych.stats.types import Floats

TESTS = 2
"""The eigenvalue and the share of t-tests."""

_FINDINGS = catalogue.declared("set_correlation", "one_dimensional")

TOO_FEW_ITEMS = warning(
    "dimensions_untested",
    "invalidates",
    "With under {fewest:number} items, a second dimension cannot be looked for.",
    statistics=_FINDINGS,
)
NO_SET_CORRELATION = warning(
    "dimensions_untested",
    "invalidates",
    "The scale is not shown to be one-dimensional: "
    "one of two sets of its items ({first:list 4}; {second:list 4}) has nothing in common.",
    statistics=_FINDINGS,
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
    statistics=_FINDINGS,
)


def record_dimensions(checked: Checked, correlations: Floats, out: Recorder) -> None:
    """``correlations`` are the Q3 of the observed answers and of each replicate."""
    names, n = np.array(checked.names), checked.n
    if len(names) < 2 * FEWEST_IN_A_SET:
        out.fact("set_correlation", None, n=n)
        out.notify(TOO_FEW_ITEMS, fewest=2 * FEWEST_IN_A_SET)
        return
    contrast = first_contrast(correlations)
    differing = smith_counts(checked.bootstrap, contrast)
    eigenvalue_p, smith_p = bootstrap_p(contrast.eigenvalues), bootstrap_p(differing)
    p_adjusted = TESTS * min(eigenvalue_p, smith_p)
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
    r = set_correlation(checked.bootstrap, checked.extreme_codes, in_first_set)
    usual = catalogue.statistic("rasch", "set_correlation").usual
    objection = Reason.MAY_BE_DISTINCT if has_second and not usual.met_by(r.lower) else None
    backing = support(checked.n_informative, r, p_adjusted > CLEARLY_SIGNIFICANT, objection)
    out.fact("set_correlation", r.value, n=n, support=backing)
    is_one = usual.met_by(r.value) and not objection and checked.n_informative >= FEWEST_PEOPLE
    is_not_one = has_second and r.value <= usual.value
    out.fact("one_dimensional", is_one if is_one or is_not_one else None, n=n)

    sets = {"first": names[in_first_set], "second": names[~in_first_set]}
    if np.isnan(r.value):
        out.notify(NO_SET_CORRELATION, **sets)
    elif has_second:
        out.notify(SECOND_DIMENSION if is_not_one else CLOSE_SECOND_DIMENSION, r=r.value, **sets)
