"""Internal consistency."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from hdpsych.analyses.base import Analysis, ItemOptions
from hdpsych.analyses.intervals import record_estimate
from hdpsych.analyses.job import Job, answering
from hdpsych.analyses.reliability import optional as optional
from hdpsych.analyses.reliability.multitrait import multitrait
from hdpsych.results import catalogue
from hdpsych.results.catalogue.reliability.reliability import ReliabilitySpec
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.scoring.items import Items
from hdpsych.stats.reliability.alpha import Consistency, internal_consistency, opposed, with_feldt_interval
from hdpsych.stats.reliability.robust_alpha import RobustConsistency, effective_size, robust_consistency
from hdpsych.stats.summary import is_constant, summarize
from hdpsych.stats.types import Ints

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

ALPHAS = catalogue.declared("alpha", "alpha_standardized", "alpha_if_dropped")
ITEM_TOTALS = catalogue.declared("item_total", "item_total_min", "item_total_max")
INTER_ITEMS = catalogue.declared("inter_item", "inter_item_mean", "inter_item_min", "inter_item_max")
OPTIONAL = catalogue.declared("omega", "ordinal_alpha", "split_half", "sem")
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


class ReliabilityOptions(ReliabilitySpec, ItemOptions):
    pass


def _explain_empty_values(items: Items, result: Consistency, out: Recorder) -> None:
    names = np.array(items.names)
    answered = np.diag(result.pair_n) >= 2
    constant = answered & [is_constant(answers[~np.isnan(answers)]) for answers in items.answers.T]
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


def _warn_of_gaps(names: list[str], result: Consistency, pair_people: Ints, people: int, out: Recorder) -> None:
    effective_rows = effective_size(result.pair_n)
    if np.isfinite(result.alpha.value) and effective_rows < NOTABLE_GAPS * result.n:
        out.notify(REDUCED_BY_GAPS, effective=effective_rows, rows=result.n)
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


def _record_scale(result: Consistency, robust: RobustConsistency, rows: int, job: Job) -> None:
    out, items = job.out, len(result.item_total)
    people = effective_size(robust.pair_people)
    classical = with_feldt_interval(result.alpha.value, rows, items)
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


def consistency(items: Items, job: Job, listwise: bool = False) -> None:
    """``items`` has a row for each row of the job's sample. ``listwise`` keeps only the complete ones."""
    out = job.out
    fewest_answers = len(items.names) if listwise else 1
    person_of_row = job.sample.people()[items.answered() >= fewest_answers]
    items = items.take(np.flatnonzero(items.answered()))
    if listwise:
        items = items.complete(out)
    names = items.names
    if len(names) < 2 or len(items.answers) < 3:
        out.fact("alpha", None, n=len(items.answers))
        out.notify(TOO_FEW_ROWS, items=len(names), rows=len(items.answers))
        return
    result = internal_consistency(items.answers)
    robust = robust_consistency(items.answers, result, person_of_row)
    rows = _rows_behind_alpha(result)
    _record_scale(result, robust, rows, job)
    for index, name in enumerate(names):
        out.fact("item_total", result.item_total[index], term=name, n=result.pair_n[index, index])
        if len(names) > 2:
            out.fact("alpha_if_dropped", result.alpha_if_dropped[index], term=name, n=rows)
    for i, j in combinations(range(len(names)), 2):
        out.fact("inter_item", result.inter_item[i, j], term=names[i], versus=names[j], n=result.pair_n[i, j])
    _explain_empty_values(items, result, out)
    people = len(np.unique(person_of_row))
    _warn_of_gaps(names, result, robust.pair_people, people, out)
    _advise(items, result, people, out)


def _record_optional(options: ReliabilityOptions, name: str, job: Job) -> None:
    """On the same rows as alpha. Where those are too few, alpha's notice has said so."""
    asked = [statistic for statistic in OPTIONAL if getattr(options, statistic)]
    if not asked:
        return
    scale = job.sample.scales[name]
    fewest_answers = len(scale.items.names) if options.deletion == "listwise" else 1
    used = np.flatnonzero(scale.items.answered() >= max(fewest_answers, 1))
    if len(scale.items.names) < 2 or len(used) < 3:
        for statistic in asked:
            job.out.fact(statistic, None, n=len(used))
        return
    items = scale.items.take(used)
    result = internal_consistency(items.answers)
    rows = _rows_behind_alpha(result)
    if options.omega:
        optional.record_omega(items, job.sample.people()[used], rows, job)
    if options.ordinal_alpha:
        optional.record_ordinal_alpha(items, rows, job)
    if options.split_half:
        optional.record_split_half(items, rows, job.out)
    if options.sem:
        optional.record_sem(items, scale.scores[used], result.alpha.value, job.out)


def run(options: ReliabilityOptions, job: Job) -> None:
    for name in options.scales or []:
        scale_job = job.about(name)
        items = job.sample.scales[name].items
        answering(items, scale_job.out)  # for its note on the rows with no answer
        consistency(items, scale_job, listwise=options.deletion == "listwise")
        _record_optional(options, name, scale_job)
    if options.multitrait:
        multitrait(list(options.scales or []), job, listwise=options.deletion == "listwise")


ANALYSIS = Analysis(ReliabilityOptions, run, "--items 'R1..R29' --range 1 5")
