"""Do the answers to some items decide whether others are given, as under routing, adaptive testing or a skip rule?

It is not enough that gaps go with the answers. So do gaps that follow the trait, such as a harder form for the
healthier group, and those leave the conditional likelihood right. But a rule *forbids* something: nobody whose first
answers sum to 2 or less gets the hard items. The search is for such a cell, far emptier than it is in replicates that
keep each row's sum and gaps. Those replicates allow for any link between the gaps and the trait.

An adaptive test that draws among the best items forbids little. It is known by its design instead: the items suit each
person's level, and are not those of a few fixed forms.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr

from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.rasch.marginal import calibrate_marginally
from hdpsych.stats.rasch.model import is_informative
from hdpsych.stats.rasch.persons import by_row
from hdpsych.stats.rasch.replicates import Bootstrap
from hdpsych.stats.types import Bools, Floats, Ints

LEVEL = 0.01
"""For the search as a whole, by Bonferroni's rule."""
EMPTIER = 5
"""A rule leaves a cell at least this many times emptier than expected. Misfit and DIF seldom do, however many rows."""
FEWEST_EXPECTED = 8
"""A cell in which fewer are expected cannot be significantly empty."""
RELATED = 3.0
"""An item can be part of a rule if its r·√n with the gap is beyond this."""
LONGEST_RULE = 20
"""In items."""
REPLICATES = 40
MOST_ROWS = 5000

MOST_FORMS = 8
STRAY = 0.04
"""If more than this share of the answers lie outside the person's form, there are no fixed forms."""
MOST_COMPLETE = 0.05
"""If a larger share of the rows answer every item, then all items were offered and some were skipped."""
TAILORED = 0.3
"""A correlation between people's locations and those of their items that random draws of items stay far below."""
_ROUNDS = 5
"""Of k-means, after each split."""


@dataclass(frozen=True)
class _Rule:
    """The sum of the ``deciding`` items may decide whether ``item`` is given. ``cells`` marks what it would forbid."""

    item: int
    deciding: Ints
    cells: Bools


def _cells(sums: Ints, is_given: Bools, highest: int) -> Floats:
    """The rows at or below each cut, and above it, without and with the item (2 × 2 × cuts).

    ``sums`` is (rows,), or (replicates × rows) for the mean over those.
    """
    table = np.bincount((sums + (highest + 1) * is_given).ravel(), minlength=2 * (highest + 1)).reshape(2, -1)
    at_or_below = table.cumsum(axis=1) / len(np.atleast_2d(sums))
    return np.stack([at_or_below, at_or_below[:, -1:] - at_or_below])[:, :, :-1]


def _is_too_empty(observed: Floats, expected: Floats, level: float) -> Bools:
    return np.asarray((EMPTIER * observed <= expected) & (pdtr(observed, expected) <= level))


def _deciding_sets(codes: Ints, is_given: Bools) -> Iterator[Ints]:
    """Each item that goes with the gap, and the 2, 3, ... that go with it most."""
    answered = codes >= 0
    n = np.maximum(answered.sum(axis=0), 1)
    answers = answered * (codes - (answered * codes).sum(axis=0) / n)
    share_given = answered[is_given].sum(axis=0) / n
    variances = (answers**2).sum(axis=0) * share_given * (1 - share_given)
    z = np.abs(answers[is_given].sum(axis=0)) / np.sqrt(np.where(variances > 0, variances, np.inf))
    closest = np.argsort(-z, kind="stable")[: min(np.count_nonzero(z > RELATED), LONGEST_RULE)]
    yield from closest[:, None]
    for size in range(2, len(closest) + 1):
        yield closest[:size]


def _possible_rules(codes: Ints, top: Ints) -> Iterator[_Rule]:
    """Those with a cell far emptier than if the gap were random. Random gaps give none, and so need no model."""
    answered = codes >= 0
    _, with_distinct_gaps = np.unique(np.packbits(answered, axis=0), axis=1, return_index=True)
    for item in with_distinct_gaps.tolist():
        for deciding in _deciding_sets(codes, answered[:, item]):
            rows = answered[:, deciding].all(axis=1)
            observed = _cells(codes[:, deciding][rows].sum(axis=1), answered[rows, item], top[deciding].sum())
            if_random = observed.sum(axis=0) * observed.sum(axis=1, keepdims=True) / max(rows.sum(), 1)
            cells = _is_too_empty(observed, if_random, LEVEL) & (if_random >= FEWEST_EXPECTED)
            if cells.any():
                yield _Rule(item, deciding, cells)


def _follows_a_rule(codes: Ints, top: Ints, rng: np.random.Generator) -> bool:
    rules = list(_possible_rules(codes, top))
    informative = codes[is_informative(codes, top)]
    if not rules or not len(informative):
        return False
    informative = informative[:: 1 + len(informative) // MOST_ROWS]
    # Conditional estimates would bend towards the rule, and hide it.
    thresholds = calibrate_marginally(codes, top).thresholds
    samples, answered = Bootstrap.draw(thresholds, informative, REPLICATES, rng).samples, informative >= 0
    level = LEVEL / sum(rule.cells.sum() for rule in rules)
    for rule in rules:
        rows, highest = answered[:, rule.deciding].all(axis=1), top[rule.deciding].sum()
        sums, is_given = samples[:, rule.deciding][:, :, rows].sum(axis=1), answered[rows, rule.item]
        observed, expected = _cells(sums[0], is_given, highest), _cells(sums[1:], is_given, highest)
        if (rule.cells & _is_too_empty(observed, expected, level)).any():
            return True
    return False


def _has_fixed_forms(answered: Bools) -> bool:
    """Rows are grouped by bisecting k-means. A group's form has the items that most of it answered."""
    given, form = answered.astype(float), np.zeros(len(answered), dtype=int)
    shares = given.mean(axis=0, keepdims=True)
    for _ in range(MOST_FORMS):
        stray = (answered & (shares[form] <= 0.5)).sum(axis=1)
        if stray.sum() <= STRAY * answered.sum():
            return True
        worst = np.bincount(form, stray).argmax()
        centred = given[form == worst] - shares[worst]
        form[form == worst] = np.where(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0, len(shares), worst)
        for _ in range(_ROUNDS):
            shares = np.array([given[form == each].mean(axis=0) for each in np.unique(form)])
            form = ((shares**2).sum(axis=1) - 2 * given @ shares.T).argmin(axis=1)
    return False


def _is_tailored(codes: Ints, top: Ints) -> bool:
    answered = codes >= 0
    if answered.all(axis=1).mean() > MOST_COMPLETE or _has_fixed_forms(answered):
        return False
    thresholds = calibrate_marginally(codes, top).thresholds
    items_location = answered @ np.nanmean(thresholds, axis=1) / answered.sum(axis=1)
    r = pairwise_moments(np.column_stack([items_location, by_row(thresholds, codes).logit])).correlation[0, 1]
    return bool(r > max(TAILORED, RELATED / np.sqrt(len(codes))))


def is_routed(codes: Ints, rng: np.random.Generator) -> bool:
    """``codes`` is (rows × items), with −1 for gaps. Each item has two categories or more, and all are used."""
    codes = codes[(codes >= 0).any(axis=1)]
    if codes.min() >= 0:
        return False
    top = codes.max(axis=0)
    codes = codes[np.lexsort(codes.T)]  # so that the order of the file does not matter
    return _follows_a_rule(codes, top, rng) or _is_tailored(codes, top)
