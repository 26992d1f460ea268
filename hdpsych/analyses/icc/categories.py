"""Agreement on categories and on single items."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from hdpsych import cells
from hdpsych.analyses.icc.options import IccOptions
from hdpsych.analyses.icc.ratings import FEWEST_SUBJECTS, RATED_ONCE, SMALL_SAMPLE, Ratings, subject_rows
from hdpsych.analyses.intervals import chosen_interval
from hdpsych.analyses.job import Job
from hdpsych.data.levels import Levels
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import Support
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.stats.icc import kappa
from hdpsych.stats.inference.design import Design
from hdpsych.stats.inference.intervals import LINKS, TAILS, Estimate, Z, linked
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Floats, Ints

MOST_ANSWERS = 101
"""An item with more possible answers than a line from 0 to 100 has no categories."""

LOPSIDED_SHARE = 0.75
"""With this share of the ratings in one category, over half of all pairs agree by chance."""

DEPRESSED_BY = 0.15
"""A κ this far below AC1 would be read differently from it."""

UNWEIGHTED: StatisticNames = ("cohen_kappa", "fleiss_kappa", "gwet_ac1")
WEIGHTED: StatisticNames = ("weighted_kappa", "weighted_fleiss_kappa", "gwet_ac2")
COEFFICIENTS = [*UNWEIGHTED, *WEIGHTED]

TAKEN_AS_ORDERED = warning(
    "categories_ordered",
    "weakens",
    "The weighted coefficients take the categories to be in the order of their codes or declared levels.",
    remedy="Set `ordered` to true or false.",
    option="ordered",
    statistics=WEIGHTED,
)
NO_ORDER = warning(
    "categories_unordered",
    "informs",
    "There are no weighted coefficients, because the order of the categories is not known.",
    remedy="List them in order as `levels` under `variables:`.",
    option="ordered",
)
TOO_FEW = warning(
    "too_few_subjects",
    "invalidates",
    "Agreement on {what} needs {limit:number} subjects with two ratings.",
    statistics=["percent_agreement", *COEFFICIENTS],
)
FEW_PEOPLE = warning(
    "small_sample",
    "weakens",
    "Agreement on categories rests on fewer than {limit:number} people, and its intervals may be too narrow.",
    statistics=["percent_agreement", *COEFFICIENTS],
)
EMPTY = warning(
    "kappa_undefined",
    "informs",
    "Some coefficients or intervals are empty for {what}: the ratings hardly vary, never differ, or are too few.",
    statistics=COEFFICIENTS,
)
KAPPA_UNDEFINED = warning(
    "kappa_undefined",
    "informs",
    "No kappa for {items:list}: too few pairs, or one answer throughout.",
    statistics=["weighted_kappa"],
)
LOPSIDED = note(
    "lopsided_prevalence",
    "Most ratings of {what} are in one category, which depresses κ. Read it beside per cent agreement and AC1.",
    statistics=UNWEIGHTED,
)
NO_ITEMS = warning(
    "no_item_agreement",
    "informs",
    "Agreement on items needs a scale with items of its own, and as many for each rater.",
    option="item_agreement",
)
NO_SCORES = warning(
    "no_scores",
    "informs",
    "Only categories were rated, so there are no items or differences between scores to examine.",
    remedy="Name scores in `measures` or `columns`.",
)
TOO_MANY_ANSWERS = warning(
    "no_item_agreement", "informs", "{term} has too many different answers to be read as categories."
)


@dataclass(frozen=True)
class Categories:
    """``ratings`` is subjects × raters: the position of a category, or -1. ``values`` places each of the ``count``
    categories on a line, and is None if they have no order."""

    ratings: Ints
    count: int
    values: Floats | None


def _places(levels: Levels) -> list[float]:
    """Where each level lies: at its number, else at the code behind its label, else at its position."""
    numbers = [cells.number(name) for name in levels.names]
    if not np.isnan(numbers).any():
        return numbers
    code_of_level = {level: cells.number(code) for code, level in levels.aliases.items()}
    codes = [code_of_level.get(level, np.nan) for level in range(len(levels.names))]
    if not np.isnan(codes).any() and (np.diff(codes) > 0).all():
        return codes
    return [float(position) for position in range(len(levels.names))]


def _read_categories(sample: Sample, columns: list[str], rows: Ints, out: Recorder) -> Categories:
    """From each rater's column, and the row of each rating or -1 (subjects × raters). Categories match by name.

    The categories are those that these subjects were given, and any that the study declares.
    """
    position_of_name: dict[str, int] = {}
    places: set[tuple[int, float]] = set()
    is_ordered = True
    ratings = np.full(rows.shape, -1)
    for rater, column in enumerate(columns):
        levels = sample.levels(column, out)
        is_ordered = is_ordered and not levels.alphabetical
        codes = np.append(levels.codes, -1)[rows[:, rater]]
        is_declared = isinstance(sample.derived.get(column), Levels)
        for level, (name, place) in enumerate(zip(levels.names, _places(levels), strict=True)):
            if is_declared or (codes == level).any():
                position = position_of_name.setdefault(cells.fold(name), len(position_of_name))
                ratings[codes == level, rater] = position
                places.add((position, place))
    count = len(position_of_name)
    values = np.array([place for _, place in sorted(places)])
    columns_agree_on_order = len(values) == len(set(values)) == count
    return Categories(ratings, count, values if is_ordered and columns_agree_on_order else None)


def _coefficients(categories: Categories, counts: Floats, units: Ints) -> dict[StatisticName, Estimate]:
    weightings = [(UNWEIGHTED, np.eye(categories.count))]
    if categories.values is not None and categories.count > 2:
        weightings.append((WEIGHTED, kappa.quadratic_weights(categories.values)))
    coefficients = {}
    for (cohen_statistic, fleiss_statistic, gwet_statistic), weights in weightings:
        if categories.ratings.shape[1] == 2:
            coefficients[cohen_statistic] = kappa.cohen_kappa(categories.ratings, weights, units)
        else:
            coefficients[fleiss_statistic] = kappa.fleiss_kappa(counts, weights, units)
        coefficients[gwet_statistic] = kappa.gwet_ac(counts, weights, units)
    return coefficients


def _is_depressed(coefficients: dict[StatisticName, Estimate], counts: Floats) -> bool:
    plain_kappa = coefficients.get("cohen_kappa") or coefficients["fleiss_kappa"]
    is_lopsided = counts.sum(axis=0).max() >= LOPSIDED_SHARE * counts.sum()
    return bool(is_lopsided and coefficients["gwet_ac1"].value - plain_kappa.value > DEPRESSED_BY)


def _record(categories: Categories, rows: Ints, item: str, job: Job) -> None:
    """``item`` is empty for a column of categories. A subject belongs to the person on its first rating's row."""
    out, what = job.out, item or "the categories"
    is_rated = categories.ratings >= 0
    is_usable = is_rated.sum(axis=1) >= 2
    n = int(is_usable.sum())
    if n < len(rows) and not item:
        out.notify(RATED_ONCE, subjects=len(rows) - n)
    if n < FEWEST_SUBJECTS:
        out.fact("percent_agreement", None, term=item, n=n)
        out.notify(TOO_FEW, what=what, limit=FEWEST_SUBJECTS, term=item)
        return
    design = job.sample.design()[rows[is_usable, is_rated[is_usable].argmax(axis=1)]]
    people = design.people
    categories = replace(categories, ratings=categories.ratings[is_usable])
    counts = kappa.category_counts(categories.ratings, categories.count)
    out.fact("percent_agreement", kappa.percent_agreement(counts, design.units), term=item, n=n, people=people)
    coefficients = _coefficients(categories, counts, design.units)
    estimates: list[Estimate] = []
    for statistic, coefficient in coefficients.items():
        robust = kappa.on_fishers_z(coefficient)
        estimate = chosen_interval(coefficient, robust, job)
        estimates.append(estimate)
        if item:  # its weighted κ is there already, with the support for a verdict on the worst item
            out.fact_with_interval(statistic, estimate, term=item, n=n)
        else:
            out.fact(statistic, estimate, n=n, support=Support(people, robust.lower, robust.upper, "atanh"))
    if any(np.isnan(estimate.lower) for estimate in estimates):
        out.notify(EMPTY, what=what, term=item)
    if _is_depressed(coefficients, counts):
        out.notify(LOPSIDED, what=what, term=item)
    if people < SMALL_SAMPLE:
        out.notify(FEW_PEOPLE, limit=SMALL_SAMPLE)


def record_categories(options: IccOptions, job: Job) -> None:
    if not options.categories:
        return
    if not options.measures and (options.bland_altman or options.depends_on or options.item_agreement):
        job.out.notify(NO_SCORES)
    # Who was left out has been said already if there are measures.
    rows = subject_rows(options, replace(job, out=Recorder()) if options.measures else job)
    for name in options.categories:
        columns = options.categories[name] if isinstance(options.categories, dict) else [name] * rows.shape[1]
        measure_job = job.about(name)
        categories = _read_categories(job.sample, columns, rows, measure_job.out)
        if options.ordered is False:
            categories = replace(categories, values=None)
        elif categories.count > 2 and categories.values is None and options.ordered:
            measure_job.out.notify(NO_ORDER)
        elif categories.count > 2 and categories.values is not None and options.ordered is None:
            measure_job.out.notify(TAKEN_AS_ORDERED)
        _record(categories, rows, "", measure_job)


def _kappa_support(robust: Estimate, people: int, items: int) -> Support:
    """A verdict goes by the worst item, so the upper limit holds for all ``items`` at once, by Bonferroni's rule."""
    value, upper = linked([robust.value, robust.upper], "atanh").tolist()
    widening = ndtri(1 - TAILS[0] / items) / Z
    high = LINKS["atanh"].back(np.array(value + widening * (upper - value)))
    return Support(people, robust.lower, float(high), "atanh")


def record_item_kappas(items: dict[str, Floats], design: Design, out: Recorder) -> None:
    """Each item's answers are subjects × 2 raters."""
    undefined = []
    for name, answers in items.items():
        answered = is_complete(answers)
        pairs = answers[answered]
        value = kappa.weighted_kappa(pairs[:, 0], pairs[:, 1]) if len(pairs) >= FEWEST_SUBJECTS else np.nan
        robust = kappa.robust_kappa(value, pairs, design.units[answered])
        support = _kappa_support(robust, design[answered].people, len(items))
        out.fact("weighted_kappa", value, term=name, n=len(pairs), support=support)
        if np.isnan(value):
            undefined.append(name)
    if undefined:
        out.notify(KAPPA_UNDEFINED, items=undefined)


def _possible_answers(items: Items, name: str) -> Floats:
    """None are known for an item without a range, or with a very wide one."""
    if name in items.codes:
        return items.codes[name]
    lowest, highest = items.ranges[items.names.index(name)]
    return np.arange(lowest, highest + 1) if highest - lowest < MOST_ANSWERS else np.array([])


def record_items(ratings: Ratings, job: Job) -> None:
    if not ratings.items:
        job.out.notify(NO_ITEMS)
    for name, answers in ratings.items.items():
        is_answered = ~np.isnan(answers)
        values = np.union1d(_possible_answers(job.sample.scales[ratings.sources[0]].items, name), answers[is_answered])
        if len(values) > MOST_ANSWERS:
            job.out.notify(TOO_MANY_ANSWERS, term=name)
            continue
        positions = np.where(is_answered, np.searchsorted(values, answers), -1)
        _record(Categories(positions, len(values), values), ratings.rows, name, job)
