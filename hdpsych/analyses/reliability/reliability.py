"""Alpha and the item statistics, and on request omega, ordinal alpha, split halves and the SEM."""

from __future__ import annotations

from itertools import combinations
from math import nan, sqrt
from typing import NamedTuple

import numpy as np

from hdpsych.analyses.base import Analysis, ItemOptions
from hdpsych.analyses.describe.answering import is_selective, propose_without, skipping, straight_liners
from hdpsych.analyses.intervals import chosen_interval, record_estimate
from hdpsych.analyses.job import Job, answering
from hdpsych.analyses.reliability.multitrait import multitrait
from hdpsych.results.catalogue.names import StatisticNames
from hdpsych.results.catalogue.reliability.reliability import Deletion, ReliabilitySpec
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.scoring.items import Items
from hdpsych.scoring.scales import Scale
from hdpsych.stats.factor.polychoric import polychorics
from hdpsych.stats.inference.design import Design
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.pairwise import Moments, distinct_per_pair, effective_size, pairwise_moments
from hdpsych.stats.reliability.alpha import (
    Consistency,
    RobustConsistency,
    correlation_of_sums,
    internal_consistency,
    normal_theory_intervals,
    opposed,
    robust_consistency,
    spearman_brown,
    with_feldt_interval,
)
from hdpsych.stats.reliability.covariances import FullInformation, full_information
from hdpsych.stats.reliability.omega import is_positive_definite, omega, standardized
from hdpsych.stats.summary import complete_rows, is_constant, observed, summarize
from hdpsych.stats.types import Floats, Ints

REDUNDANT_ALPHA = 0.95
"""The upper end of the range that Terwee et al. (2007) accept."""

SMALL_SAMPLE = 30
"""People. With fewer, correlations are imprecise, and items can seem opposed by chance."""

SOUND_ITEM_TOTAL = 0.40
"""What the HDQLIFE criteria ask of every item-total correlation."""

FELDT_TOO_NARROW = 2 / 3
"""Its width as a share of the robust one's, which the allowance for skew makes the longer even on normal data."""

NOTABLE_GAPS = 0.8
"""The effective n as a share of the rows. Below it, an interval for all the rows is a tenth too narrow."""

SEVERE_GAPS = 0.5
"""Below this share, the number of rows says little about alpha, and the effective n takes its place."""

FEWEST_ITEMS_FOR_OMEGA = 3
"""Two items do not identify a factor."""

MOST_CATEGORIES = 11
"""Those of a rating from 0 to 10. An item with more is as good as continuous."""

PROPORTIONAL = 0.999
"""A score that correlates less with the sum of its items is more than that sum rescaled and rounded."""

ALPHAS: StatisticNames = ("alpha", "alpha_standardized", "alpha_if_dropped")
ITEM_TOTALS: StatisticNames = ("item_total", "item_total_min", "item_total_max")
INTER_ITEMS: StatisticNames = ("inter_item", "inter_item_mean", "inter_item_min", "inter_item_max")
OPTIONAL: StatisticNames = ("omega", "ordinal_alpha", "split_half", "sem")
"""Each is given if the option of its name is set."""

TOO_FEW_ROWS = warning(
    "too_few_rows",
    "invalidates",
    "Alpha needs at least two items and three [row]s, and this has {items:count item} and {rows:people [row]}.",
    statistics=["alpha"],
)
TOO_FEW_ANSWERS = warning(
    "too_few_answers",
    "invalidates",
    "There is no alpha, because {items:list} had under two answers.",
    statistics=[*ALPHAS, *ITEM_TOTALS],
)
CONSTANT_ITEM = warning(
    "constant_item",
    "informs",
    "Everyone gave the same answer to {items:list}. Such an item has no correlations. "
    "It still counts in alpha, as it does in the score; SPSS and psych would leave it out.",
    statistics=[*ALPHAS, *ITEM_TOTALS, *INTER_ITEMS],
)
ITEM_TOTAL_UNTESTED = warning(
    "item_total_untested",
    "invalidates",
    "The lowest item-total correlation leaves out {items:list}, for which there is none.",
    statistics=["item_total_min"],
)
PAIR_UNDEFINED = warning(
    "pair_undefined",
    "weakens",
    "Too few varied answers in common to correlate {pairs:list 4}; what needs them is empty.",
    statistics=[*ALPHAS, *ITEM_TOTALS, *INTER_ITEMS],
)
ALPHA_UNDEFINED = warning(
    "alpha_undefined",
    "invalidates",
    "There is no alpha: the items cancel out, or their gaps make the pairwise covariances inconsistent.",
    remedy="Check the scale's `reverse`, or try `deletion: listwise`.",
    option="reverse",
    statistics=[*ALPHAS, *ITEM_TOTALS],
)
NO_FULL_INFORMATION = warning(
    "fiml_undefined",
    "invalidates",
    "There is no alpha, because the covariances have no full-information estimates: too few [row]s answer the items "
    "together, or an item repeats others.",
    remedy="Try `deletion: pairwise`.",
    option="deletion",
    statistics=["alpha"],
)
IDENTICAL_ITEMS = warning(
    "identical_items", "invalidates", "The items are identical, so alpha is 1 and has no interval.", statistics=ALPHAS
)
NEGATIVE_ITEM_TOTAL = warning(
    "negative_item_total",
    "weakens",
    "The item-total correlation is negative for {items:list}. Such an item may need reversing.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
    statistics=[*ALPHAS, *ITEM_TOTALS, *INTER_ITEMS],
)
OPPOSED_ITEMS = warning(
    "opposed_items",
    "weakens",
    "The items {items:list 12} run against the others. Either they or the others may need reversing.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
    statistics=[*ALPHAS, *ITEM_TOTALS, *INTER_ITEMS],
)
REDUNDANCY = warning(
    "redundancy", "informs", "Alpha is above {limit:number}, so some items may be redundant.", statistics=["alpha"]
)
FEW_PEOPLE = warning("small_sample", "weakens", "Alpha rests on only {people:people person/people} and is imprecise.")
FEW_SHARED_ANSWERS = warning(
    "few_shared_answers",
    "weakens",
    "Fewer than {limit:number} people stand behind the correlation of {pairs:list 4}.",
    statistics=[*ALPHAS, *ITEM_TOTALS, *INTER_ITEMS],
)
REDUCED_BY_GAPS = warning(
    "effective_n",
    "informs",
    "Because of gaps, alpha has the precision of about {effective:people complete [row]}, "
    "though {rows:people [row]} gave answers.",
    statistics=["alpha"],
)
_SELECTIVE_GAPS = (
    "Those who skipped {items:list 5} score {direction} on the other items ({by} {size:estimate .1f} SD), "
    "which may bias alpha."
)
SELECTIVE_GAPS = warning(
    "selective_gaps",
    "informs",  # the variant decides whether a verdict stands
    _SELECTIVE_GAPS,
    remedy="Set `deletion: fiml` to allow for that.",
    option="deletion",
    statistics=[*ALPHAS, *ITEM_TOTALS, *INTER_ITEMS, *OPTIONAL],
)
SELECTIVE_GAPS_UNCHECKED = warning(
    "selective_gaps",
    "weakens",
    _SELECTIVE_GAPS + " There is no full-information estimate to check it by.",
    statistics=SELECTIVE_GAPS.statistics,
)

NO_OMEGA = warning("omega_undefined", "invalidates", "There is no ω, because {reason}.", statistics=["omega"])
NO_OMEGA_INTERVAL = warning(
    "omega_no_interval", "weakens", "ω has no interval, because it turns on very few people.", statistics=["omega"]
)
OMEGA_HEYWOOD = warning(
    "omega_heywood",
    "weakens",
    "The one-factor model leaves {items:list} no error variance (a Heywood case), so ω may be too high.",
    statistics=["omega"],
)
OMEGA_NEGATIVE_LOADING = warning(
    "omega_negative_loading",
    "weakens",
    "The loading is negative for {items:list}, which lowers ω. Such an item may need reversing.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
    statistics=["omega"],
)
OMEGA_CONSTANT_ITEM = note(
    "omega_constant_item", "Everyone gave the same answer to {items:list}, which adds nothing to ω."
)
NO_ORDINAL_ALPHA = warning(
    "ordinal_alpha_undefined",
    "invalidates",
    "There is no ordinal α, because {reason}.",
    statistics=["ordinal_alpha"],
)
ORDINAL_ALPHA_PAIRWISE = note(
    "ordinal_alpha_pairwise",
    "Ordinal α has no full-information form. It comes from pairwise deletion, which gaps can bias.",
    statistics=["ordinal_alpha"],
)
NO_SPLIT_HALF = warning(
    "split_half_undefined",
    "invalidates",
    "There is no split-half reliability, because the two halves have no positive correlation.",
    statistics=["split_half"],
)
NO_SEM = warning(
    "sem_undefined", "invalidates", "There is no standard error of measurement, because {reason}.", statistics=["sem"]
)


class ReliabilityOptions(ReliabilitySpec, ItemOptions):
    pass


class Basis(NamedTuple):
    """What the optional coefficients share with alpha. ``rows`` is its n."""

    alpha: float
    moments: Moments
    rows: int


def _constant_items(items: Items) -> list[str]:
    return [name for name, answers in zip(items.names, items.answers.T, strict=True) if is_constant(answers)]


def _explain_empty_values(items: Items, result: Consistency, out: Recorder) -> None:
    names = np.array(items.names)
    answered = np.diag(result.pair_n) >= 2
    constant = answered & np.isin(names, _constant_items(items))
    if not answered.all():
        out.notify(TOO_FEW_ANSWERS, items=names[~answered].tolist())
    if constant.any():
        out.notify(CONSTANT_ITEM, items=names[constant].tolist())
        out.notify(ITEM_TOTAL_UNTESTED, items=names[constant].tolist())
    usable = answered & ~constant
    undefined_pairs = [
        f"{names[first]} and {names[second]}"
        for first, second in combinations(np.flatnonzero(usable), 2)
        if np.isnan(result.inter_item[first, second])
    ]
    if undefined_pairs:
        out.notify(PAIR_UNDEFINED, pairs=undefined_pairs)
    elif usable.all() and np.isnan(result.alpha.value):
        out.notify(ALPHA_UNDEFINED)
    elif result.alpha.value == 1:
        out.notify(IDENTICAL_ITEMS)


def _advise(items: Items, result: Consistency, people: int, out: Recorder) -> None:
    negative = [name for name, r in zip(items.names, result.item_total, strict=True) if r < 0]
    if negative:
        out.notify(NEGATIVE_ITEM_TOTAL, items=negative)
    opposed_items = np.array(items.names)[opposed(result.inter_item)].tolist()
    if people >= SMALL_SAMPLE and len(opposed_items) > 1 and opposed_items != negative:
        out.notify(OPPOSED_ITEMS, items=opposed_items)
    if result.alpha.value > REDUNDANT_ALPHA:
        out.notify(REDUNDANCY, limit=REDUNDANT_ALPHA)
    if people < SMALL_SAMPLE:
        out.notify(FEW_PEOPLE, people=people)


def _warn_of_lost_precision(result: Consistency, out: Recorder) -> None:
    effective_rows = effective_size(result.pair_n)
    if np.isfinite(result.alpha.value) and effective_rows < NOTABLE_GAPS * result.n:
        out.notify(REDUCED_BY_GAPS, effective=effective_rows, rows=result.n)


def _warn_of_thin_pairs(names: list[str], result: Consistency, pair_people: Ints, people: int, out: Recorder) -> None:
    thin_pairs = [
        f"{names[first]} and {names[second]}"
        for first, second in combinations(range(len(names)), 2)
        if pair_people[first, second] < SMALL_SAMPLE and np.isfinite(result.inter_item[first, second])
    ]
    if thin_pairs and people >= SMALL_SAMPLE:
        out.notify(FEW_SHARED_ANSWERS, limit=SMALL_SAMPLE, pairs=thin_pairs)


def _rows_behind_alpha(result: Consistency) -> int:
    effective_rows = effective_size(result.pair_n)
    return effective_rows if 0 < effective_rows < SEVERE_GAPS * result.n else result.n


def _record_scale(
    result: Consistency, classical: Estimate, robust: RobustConsistency, rows: int, people: int, job: Job
) -> None:
    out, items = job.out, len(result.item_total)
    is_narrow = classical.upper - classical.lower < FELDT_TOO_NARROW * (robust.alpha.upper - robust.alpha.lower)
    record_estimate("alpha", classical, robust.alpha, job, n=rows, people=people, link="alpha", warn=is_narrow)
    out.fact("alpha_standardized", result.alpha_standardized, n=rows)
    out.fact("items", items)
    if result.pair_n.min() < result.n:
        out.fact("n_effective", effective_size(result.pair_n))
    inter_item = summarize(result.inter_item[np.triu_indices(items, 1)])
    out.fact("inter_item_mean", inter_item.mean, n=rows)
    out.fact("inter_item_min", inter_item.min, n=rows)
    out.fact("inter_item_max", inter_item.max, n=rows)
    item_total = summarize(result.item_total)
    lowest = robust.item_total_min
    # The lowest of many correlations lies well below its true value, so only a clear miss counts against the scale.
    within_chance = lowest.upper > SOUND_ITEM_TOTAL
    support = Support(people, lowest.lower, lowest.upper, "atanh", within_chance=within_chance)
    out.fact("item_total_min", item_total.min, n=rows, support=support)
    out.fact("item_total_max", item_total.max, n=rows)


def _used_rows(items: Items, listwise: bool) -> Ints:
    return np.flatnonzero(items.answered() >= (len(items.names) if listwise else 1))


def consistency(items: Items, job: Job, deletion: Deletion = "pairwise") -> Basis | None:
    """``items`` has a row for each row of the job's sample."""
    out, listwise = job.out, deletion == "listwise"
    design = job.sample.design()[_used_rows(items, listwise)]
    items = items.take(np.flatnonzero(items.answered()))
    if listwise:
        items = items.complete(out)
    names = items.names
    if len(names) < 2 or len(items.answers) < 3:
        out.fact("alpha", None, n=len(items.answers))
        out.notify(TOO_FEW_ROWS, items=len(names), rows=len(items.answers))
        return None
    moments = (
        job.context.once(full_information, items.answers) if deletion == "fiml" else pairwise_moments(items.answers)
    )
    if moments is None:
        out.fact("alpha", None, n=len(items.answers))
        out.notify(NO_FULL_INFORMATION)
        return None
    result = internal_consistency(items.answers, moments)
    robust = robust_consistency(items.answers, result, design.units, moments)
    pair_people = distinct_per_pair(items.answers, design.persons, result.pair_n)
    if deletion == "fiml":
        rows = result.n
        classical, of_items = normal_theory_intervals(result, moments)
        item_totals = [chosen_interval(*both, job) for both in zip(of_items, robust.item_total, strict=True)]
    else:
        rows = _rows_behind_alpha(result)
        classical = with_feldt_interval(result.alpha.value, rows, len(names))
        item_totals = [Estimate(r) for r in result.item_total]
    _record_scale(result, classical, robust, rows, effective_size(pair_people), job)
    for index, name in enumerate(names):
        out.fact("item_total", item_totals[index], term=name, n=result.pair_n[index, index])
        if len(names) > 2:
            out.fact("alpha_if_dropped", result.alpha_if_dropped[index], term=name, n=rows)
    for i, j in combinations(range(len(names)), 2):
        out.fact("inter_item", result.inter_item[i, j], term=names[i], versus=names[j], n=result.pair_n[i, j])
    _explain_empty_values(items, result, out)
    if deletion != "fiml":
        _warn_of_lost_precision(result, out)
    _warn_of_thin_pairs(names, result, pair_people, design.people, out)
    _advise(items, result, design.people, out)
    return Basis(result.alpha.value, moments, rows)


def _record_omega(items: Items, design: Design, basis: Basis, job: Job) -> None:
    out, rows = job.out, basis.rows

    def leave_empty(reason: str) -> None:
        out.fact("omega", None, n=rows)
        out.notify(NO_OMEGA, reason=reason)

    if np.isnan(basis.moments.covariance).any():
        return leave_empty("some items have too few answers in common")
    constant = _constant_items(items)
    varied = items.select([name for name in items.names if name not in constant])
    if len(varied.names) < FEWEST_ITEMS_FOR_OMEGA:
        return leave_empty("a factor needs at least three items whose answers vary")
    moments = basis.moments
    if constant:
        estimator = full_information if isinstance(moments, FullInformation) else pairwise_moments
        moments = estimator(varied.answers) or moments  # FIML has just succeeded on these same items
    if not is_positive_definite(standardized(moments.covariance)):
        return leave_empty("the rows are too few, an item repeats others, or gaps make the covariances inconsistent")
    result = omega(varied.answers, moments, design.units)
    if result is None:
        return leave_empty("the items' correlations do not determine one common factor")

    estimate, people = result.estimate, design.people
    record_estimate("omega", estimate, estimate, job, n=rows, people=people, link="alpha", warn=False)
    names = np.array(varied.names)
    if constant:
        out.notify(OMEGA_CONSTANT_ITEM, items=constant)
    if result.heywood.any():
        out.notify(OMEGA_HEYWOOD, items=names[result.heywood].tolist())
    if (result.loadings < 0).any():
        out.notify(OMEGA_NEGATIVE_LOADING, items=names[result.loadings < 0].tolist())
    if np.isnan(estimate.lower):
        out.notify(NO_OMEGA_INTERVAL)
    return None


def _record_ordinal_alpha(items: Items, rows: int, job: Job) -> None:
    """k r̄ / (1 + (k − 1) r̄), for the mean polychoric correlation r̄ (Zumbo, Gadermann and Zeisser 2007)."""
    value, reason = nan, ""
    categories = [len(np.unique(observed(answers))) for answers in items.answers.T]
    if min(categories) < 2:
        reason = "an item whose answers do not vary has no polychoric correlations"
    elif max(categories) > MOST_CATEGORIES or items.between_codes().any():
        reason = f"it needs answers in at most {MOST_CATEGORIES} categories, with no fractions between them"
    else:
        k = len(items.names)
        mean_r = job.context.once(polychorics, items.answers).correlation[np.triu_indices(k, 1)].mean()
        if np.isnan(mean_r):
            reason = "some items have too few varied answers in common"
        elif 1 + (k - 1) * mean_r <= 0:
            reason = "the items cancel out"
        else:
            value = k * mean_r / (1 + (k - 1) * mean_r)
    job.out.fact("ordinal_alpha", value, n=rows)
    if reason:
        job.out.notify(NO_ORDINAL_ALPHA, reason=reason)


def _record_split_half(items: Items, basis: Basis, out: Recorder) -> None:
    """The first, third, fifth item and so on, as the scale lists them, against the others."""
    positions, rows = range(len(items.names)), basis.rows
    odd, even = positions[0::2], positions[1::2]
    r = correlation_of_sums(basis.moments.covariance, odd, even)
    reliability = spearman_brown(r, len(odd), len(even))
    out.fact("split_half_r", r, n=rows)
    out.fact("split_half", reliability, n=rows)
    if np.isnan(reliability):
        out.notify(NO_SPLIT_HALF)


def _is_rescaled_sum(items: Items, scores: Floats) -> bool:
    """Judged on the complete rows. If they are too few to tell, nothing speaks against it."""
    sums_and_scores = np.column_stack([items.answers.sum(axis=1), scores])
    return not abs(pairwise_moments(sums_and_scores).correlation[0, 1]) < PROPORTIONAL


def _record_sem(items: Items, scores: Floats, basis: Basis, out: Recorder) -> None:
    """SD · √(1 − α), in the units of the ``scores``, of which there is one for each row of ``items``.

    Under FIML, α describes everyone, so the SD must too. It is that of the items' sum, in the units of the score.
    """
    value, reason, alpha = nan, "", basis.alpha
    scored = observed(scores)
    rows = len(scored)
    complete_sums, their_scores = complete_rows(items.answers.sum(axis=1), scores).T
    if not alpha >= 0:
        reason = "α is negative or missing"
    elif len(scored) < 2 or is_constant(scored):
        reason = "too few rows have a score, or the scores do not vary"
    elif not _is_rescaled_sum(items, scores):
        reason = "α describes the plain sum of the items, and this score weights or converts them"
    elif not isinstance(basis.moments, FullInformation):
        value = scored.std(ddof=1) * sqrt(1 - alpha)
    elif is_constant(complete_sums):
        reason = "too few rows are complete to give the score's units"
    else:
        rows = basis.rows
        variance = basis.moments.covariance.sum() * rows / (rows - 1) * their_scores.var() / complete_sums.var()
        value = sqrt(variance * (1 - alpha))
    out.fact("sem", value, n=rows)
    if reason:
        out.notify(NO_SEM, reason=reason)


def _record_optional(options: ReliabilityOptions, scale: Scale, basis: Basis | None, job: Job) -> None:
    """On the same rows as alpha. Where there is no ``basis``, alpha's notice has said why."""
    used = _used_rows(scale.items, options.deletion == "listwise")
    if basis is None:
        for statistic in OPTIONAL:
            if getattr(options, statistic):
                job.out.fact(statistic, None, n=len(used))
        return
    items = scale.items.take(used)
    if options.omega:
        _record_omega(items, job.sample.design()[used], basis, job)
    if options.ordinal_alpha:
        _record_ordinal_alpha(items, basis.rows, job)
        if isinstance(basis.moments, FullInformation):
            job.out.notify(ORDINAL_ALPHA_PAIRWISE)
    if options.split_half:
        _record_split_half(items, basis, job.out)
    if options.sem:
        _record_sem(items, scale.scores[used], basis, job.out)


def _check_who_skipped(scale: Scale, job: Job) -> None:
    """Deletion is safe only if those who skip are like the rest. The notice names the items, or else "any item"."""
    selective = [found for found in skipping(scale, job.sample) if is_selective(found)]
    if not selective:
        return
    selective = [found for found in selective if found.item is not None] or selective
    differences = np.array([found.difference.value for found in selective])
    moments = job.context.once(full_information, scale.items.answers[_used_rows(scale.items, listwise=False)])
    can_be_checked = moments is not None and np.isfinite(moments.covariance).all()
    job.out.notify(
        SELECTIVE_GAPS if can_be_checked else SELECTIVE_GAPS_UNCHECKED,
        items=["any item" if found.item is None else scale.items.names[found.item] for found in selective],
        direction=" or ".join(word for word, sign in [("higher", 1), ("lower", -1)] if (sign * differences > 0).any()),
        by="by up to" if np.ptp(differences) else "by",
        size=np.abs(differences).max(),
    )
    if can_be_checked:
        job.out.propose("every_answer", deletion="fiml")


def run(options: ReliabilityOptions, job: Job) -> None:
    for name in options.scales or []:
        scale, scale_job = job.sample.scales[name], job.about(name)
        answering(scale.items, scale_job.out)  # for its note on the rows with no answer
        basis = consistency(scale.items, scale_job, options.deletion)
        _record_optional(options, scale, basis, scale_job)
        if basis is None or np.isnan(basis.alpha):
            continue
        if options.deletion != "fiml":
            _check_who_skipped(scale, scale_job)
        # `quality` may have seen other rows, such as the baseline's alone.
        propose_without(straight_liners(scale, job.sample), scale_job)
    if options.multitrait:
        multitrait(list(options.scales or []), job, options.deletion)


ANALYSIS = Analysis(ReliabilityOptions, run, "--items 'R1..R29' --range 1 5")
