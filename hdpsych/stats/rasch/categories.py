"""Which categories a conditional calibration can estimate, and which to merge so that all thresholds are in order."""

from __future__ import annotations

import numpy as np

from hdpsych.stats.rasch.calibration import RaschFit, calibrate, category_counts
from hdpsych.stats.rasch.model import is_informative
from hdpsych.stats.types import Bools, Floats, Ints


def codes_of(answers: Floats, categories: list[Floats]) -> Ints:
    """Category numbers, −1 for gaps. An answer without a category joins the one below, or else the first."""
    codes = np.full(answers.shape, -1)
    for item, category_answers in enumerate(categories):
        answered = ~np.isnan(answers[:, item])
        codes[answered, item] = np.maximum(np.searchsorted(category_answers, answers[answered, item], "right") - 1, 0)
    return codes


def _chosen(answers: Floats) -> Floats:
    return np.unique(answers[~np.isnan(answers)])


def estimable_categories(answers: Floats, shared: bool = False) -> list[Floats]:
    """Per item, the answers that get a category. An item that is left with one cannot be in the model.

    Only rows without an extreme sum bear on the thresholds, so a category that none of them chose has an infinite
    threshold. Joining it to its neighbour can make more rows extreme, so the search is repeated until nothing changes.

    With ``shared``, as in the rating scale model, an item that varies has every category that any such item has.
    """
    categories = [_chosen(column) for column in answers.T]
    while True:
        varying = [item for item, chosen in enumerate(categories) if len(chosen) > 1]
        if len(varying) < 2:
            return categories
        in_model = [categories[item] for item in varying]
        if shared:
            in_model = [np.unique(np.concatenate(in_model))] * len(varying)
        codes = codes_of(answers[:, varying], in_model)
        informative = codes[is_informative(codes, np.array([len(chosen) - 1 for chosen in in_model]))]
        changed = False
        for item, offered, column in zip(varying, in_model, informative.T, strict=True):
            kept = offered[np.unique(column[column >= 0])]
            changed = changed or not np.array_equal(kept, categories[item])
            categories[item] = kept
        if not changed:
            for item, offered in zip(varying, in_model, strict=True):
                categories[item] = offered
            return categories


def is_disordered(thresholds: Floats) -> Bools:
    """Per item."""
    return np.asarray((np.diff(thresholds, axis=1) < 0).any(axis=1))


def _boundary_to_remove(thresholds: Floats, counts: Ints) -> int:
    """The category between the most reversed thresholds joins its rarer neighbour. Gives the upper of the two."""
    category = int(np.nanargmin(np.diff(thresholds))) + 1
    return category if counts[category - 1] <= counts[category + 1] else category + 1


def merged_until_ordered(fit: RaschFit, codes: Ints) -> dict[int, Ints] | None:
    """For each item that needs merging, the new number of each of its categories. None if a refit fails.

    The model is fitted again after each round, since a merger moves the other items' thresholds too.
    """
    shared = fit.model == "rating_scale"
    original = np.where(codes < 0, np.nan, codes)
    numbers = [np.arange(top + 1.0) for top in fit.top]
    lowest_members = list(numbers)  # of each merged category
    merged_items: set[int] = set()
    while is_disordered(fit.thresholds).any():
        counts = category_counts(codes, int(fit.top.max()) + 1)
        for item in np.flatnonzero(is_disordered(fit.thresholds)).tolist():
            boundary = _boundary_to_remove(fit.thresholds[item], counts.sum(axis=0) if shared else counts[item])
            lowest_members[item] = np.delete(lowest_members[item], boundary)
            merged_items.add(item)
        codes = codes_of(original, lowest_members)
        estimable = estimable_categories(np.where(codes < 0, np.nan, codes), shared)
        if min(map(len, estimable)) < 2:
            return None
        lowest_members = [members[kept.astype(int)] for members, kept in zip(lowest_members, estimable, strict=True)]
        codes = codes_of(original, lowest_members)
        fit = calibrate(codes, fit.model, top=np.array([len(members) - 1 for members in lowest_members]))
        if not fit.converged:
            return None
    return {item: codes_of(numbers[item][:, None], [lowest_members[item]])[:, 0] for item in sorted(merged_items)}
