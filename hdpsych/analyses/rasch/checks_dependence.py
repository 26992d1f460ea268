"""Do two items share more than the trait?"""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.rasch.checks_sample import CLEARLY_SIGNIFICANT, Checked, support
from hdpsych.results import catalogue
from hdpsych.results.catalogue.rasch.rasch import CHANCE_LEVEL, LARGE_Q3_STAR
from hdpsych.results.notices import warning
from hdpsych.results.reasons import Reason
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.irt.sampling_noise import correlation_range, widening
from hdpsych.stats.rasch.dependence import FEWEST_ROWS, local_dependence, observed_residuals
from hdpsych.stats.types import Floats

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


def _support(checked: Checked, pair: list[int], within_chance: bool, objection: Reason | None) -> Support:
    """Of the pair with the largest Q3. Its lower end allows for its being the largest of many."""
    first, second = observed_residuals(checked.bootstrap)[:, pair].T
    q3 = correlation_range(first, second, np.arange(len(first)))
    n_items = len(checked.names)
    low = q3.value - (q3.value - q3.lower) * widening(n_items * (n_items - 1) // 2)
    people = int(np.count_nonzero(~np.isnan(first + second)))
    return support(people, Estimate(q3.value, float(np.maximum(low, -1)), q3.upper), within_chance, objection)


def record_dependence(checked: Checked, correlations: Floats, out: Recorder) -> None:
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
    out.fact("q3_max", q3[largest], n=n, support=_support(checked, pairs[largest].tolist(), by_chance, objection))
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
