"""Checks on the items of a factor or IRT model: their number, their categories, and which way they run."""

from __future__ import annotations

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.data.limits import MAX_MODEL_ITEMS
from hdpsych.results.notices import AnalysisError, NoticeKind, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.codes import MAX_CATEGORIES, MOST_IMPUTED, given
from hdpsych.scoring.items import Items
from hdpsych.spec import number_text
from hdpsych.stats.factor.cfa.scales import SALIENT
from hdpsych.stats.types import Floats

WIDE_RANGE = 100  # in a range this wide, such as 0 to 100, most values are not meant to be chosen
FEWEST_CATEGORIES_FOR_ML = 5  # with fewer, an item is not as good as continuous (Rhemtulla et al. 2012)
MOST_SKEW_FOR_ML = 1  # the usual limit of moderate skew
MOST_AT_ONE_END_FOR_ML = 0.4  # a larger share at an item's floor or ceiling is far from normal, whatever its skew
SHOWN_CATEGORIES = 4  # per item, to keep a notice short

OPPOSED_CORRELATION = -(SALIENT**2)
"""What salient loadings of opposite signs imply. Items that a factor merely contrasts do not correlate so."""

TOO_MANY_ITEMS = failure("A model takes at most {most:count item}, and this has {items:count}.")
NOT_ORDINAL = failure(
    "This analysis needs ordinal items, which have a few fixed answers (at most {most:number}), "
    "and {items:list} looks continuous.",
    remedy="Group the answers into a few categories, or use `cfa` with `estimator: ml`.",
)
BETWEEN_CATEGORIES = failure(
    "This analysis needs ordinal items, and a fraction lies between the categories "
    "in {answers:people cell} of {items:list}.",
    remedy="Set the scale's `fractions` to round or gap (flag: --fractions).",
    option="fractions",
)
NOT_NORMAL = warning(
    "ml_not_normal",
    "weakens",
    "Maximum likelihood assumes normal items, and the answers to {items:list} are skewed or have few categories. "
    "Its χ² then rejects true models, and its loadings are too low.",
    remedy="For ordinal items, use `estimator: wlsmv`; for continuous ones, `mlr`.",
    option="estimator",
)
UNUSED_CATEGORY = note("unused_category", "Categories that nobody chose were closed up: {categories:list}.")

OPPOSED_ITEMS = warning(
    "opposed_items",
    "weakens",
    "The loadings of {items:list 12} run against those of {others:list 4}. "
    "Either these or the others may need reversing; until then their sum and its reliability mean little.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
)


def observed_answers(items: Items) -> list[Floats]:
    """Per item, the different answers that were given, in rising order."""
    return [np.unique(answers[~np.isnan(answers)]) for answers in items.answers.T]


def check_model_size(items: Items) -> None:
    if len(items.names) > MAX_MODEL_ITEMS:
        raise AnalysisError(TOO_MANY_ITEMS, most=MAX_MODEL_ITEMS, items=len(items.names))


def require_ordinal(items: Items, if_continuous: NoticeKind) -> None:
    """Fails on an item with too many different answers, and on fractions between the categories of any other."""
    between = items.between_codes()
    continuous = []
    for name, answers, is_between in zip(items.names, items.answers.T, between.T, strict=True):
        categories = np.unique(given(answers[~is_between]))
        if len(categories) > MAX_CATEGORIES or is_between.sum() > MOST_IMPUTED * len(given(answers)):
            continuous.append(name)
    if continuous:
        raise AnalysisError(if_continuous, most=MAX_CATEGORIES, items=continuous)
    if between.any():
        raise AnalysisError(BETWEEN_CATEGORIES, answers=between.sum(), items=np.array(items.names)[between.any(axis=0)])


def _is_far_from_normal(answers: Floats) -> bool:
    _, counts = np.unique(answers, return_counts=True)
    at_one_end = max(counts[0], counts[-1]) / len(answers)
    skew = np.mean(((answers - answers.mean()) / answers.std()) ** 3)
    has_few_categories = len(counts) < FEWEST_CATEGORIES_FOR_ML
    return bool(has_few_categories or abs(skew) > MOST_SKEW_FOR_ML or at_one_end > MOST_AT_ONE_END_FOR_ML)


def warn_if_far_from_normal(items: Items, out: Recorder) -> None:
    """``items`` has no gaps, and each of them varies."""
    names = [name for name, answers in zip(items.names, items.answers.T, strict=True) if _is_far_from_normal(answers)]
    if names:
        out.notify(NOT_NORMAL, items=names)


def note_unused_categories(items: Items, out: Recorder) -> None:
    categories = []
    for name, answers, (lowest, highest) in zip(items.names, observed_answers(items), items.ranges, strict=True):
        if name in items.codes:
            unused = np.setdiff1d(items.codes[name], answers)
        elif highest - lowest < WIDE_RANGE:
            unused = np.setdiff1d(np.arange(lowest, highest + 1), answers)
        else:
            continue
        codes = [number_text(code) for code in unused[:SHOWN_CATEGORIES]]
        if len(unused) > SHOWN_CATEGORIES:
            codes.append("…")
        if codes:
            categories.append(f"{name} ({', '.join(codes)})")
    if categories:
        out.notify(UNUSED_CATEGORY, categories=categories)


def check_ordinal(items: Items, out: Recorder) -> None:
    """Fails on a continuous item, and notes the categories that nobody chose."""
    check_model_size(items)
    require_ordinal(items, NOT_ORDINAL)
    note_unused_categories(items, out)


def warn_of_opposed_items(loadings: Floats, items: list[str], correlation: Floats, job: Job) -> None:
    """Of items that load against the rest of their scale, as those do that should have been reversed.

    ``loadings`` are (items × factors). Two scales may well run opposite ways, so each is looked at alone.
    """
    names = np.array(items)
    named: set[str] = set()
    scales = [scale for scale in job.sample.scales.values() if not scale.is_composite]
    for scale in scales:
        in_scale = np.isin(names, scale.items.names)
        for on_factor in loadings.T:
            positive = np.flatnonzero(in_scale & (on_factor > SALIENT))
            negative = np.flatnonzero(in_scale & (on_factor < -SALIENT))
            fewer, more = sorted([negative, positive], key=len)
            if named.issuperset(names[fewer]):
                continue
            if correlation[np.ix_(fewer, more)].mean() < OPPOSED_CORRELATION:
                job.out.notify(OPPOSED_ITEMS, items=names[fewer], others=names[more])
                named.update(names[fewer])
