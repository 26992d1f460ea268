"""Computer adaptive tests, for all respondents at once. R: ``catR::nextItem``, ``eapEst`` and ``eapSem``."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdpsych.stats.irt.bank import GRID
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.irt.scores import moments
from hdpsych.stats.types import Bools, Floats, Ints

_RESPONDENTS_PER_BLOCK = 1000
"""Tested together. It keeps their posteriors (respondents × points) small, however many there are."""

_LEAST_PROBABILITY = 1e-100
"""No answer is impossible, so a posterior never vanishes at every point."""

_LEAST_POSTERIOR = 1e-150
"""Times the least probability, this is still no subnormal number, on which arithmetic is a hundred times slower."""

_THETA_DECIMALS = 12
"""Estimates that differ only by rounding error count as one."""

_MERIT_DECIMALS = 11
"""Items that differ only by rounding error tie, and the first of them is given."""


@dataclass(frozen=True)
class Rules:
    """A test stops at ``max_items``, or from ``min_items`` on once the standard error is ``max_se`` or less."""

    selection: Literal["mpwi", "mfi"]
    min_items: int
    max_items: int
    max_se: float


@dataclass(frozen=True)
class Tests:
    """Each respondent's final EAP with its standard error, and the items given (respondents × items)."""

    theta: Floats
    se: Floats
    given: Bools

    @property
    def lengths(self) -> Ints:
        return np.asarray(self.given.sum(axis=1))


def _information_at(bank: ItemModel, theta: Floats) -> Floats:
    """(respondents × items). Early in a test most respondents share a few estimates."""
    distinct, position = np.unique(theta.round(_THETA_DECIMALS), return_inverse=True)
    return bank.information(distinct).T[position]


def administer(bank: ItemModel, codes: Ints, rules: Rules) -> Tests:
    """``codes`` (respondents × items) holds the category that each would choose. The prior is standard normal.

    mfi gives the item with the most information at the current EAP, and mpwi the one with the most information
    averaged over the current posterior (van der Linden 1998).
    """
    probabilities = np.maximum(bank.probabilities(GRID.points), _LEAST_PROBABILITY)
    information = bank.information(GRID.points)
    longest = min(rules.max_items, codes.shape[1])
    tests = Tests(theta=np.zeros(len(codes)), se=np.ones(len(codes)), given=np.zeros(codes.shape, dtype=bool))
    for start in range(0, len(codes), _RESPONDENTS_PER_BLOCK):
        active = np.arange(start, min(start + _RESPONDENTS_PER_BLOCK, len(codes)))  # those still being tested
        posterior = np.tile(GRID.weights, (len(active), 1))
        for length in range(1, longest + 1):
            if rules.selection == "mpwi":
                merit = posterior @ information.T
            else:
                merit = _information_at(bank, tests.theta[active])
            items = _best_unused(merit, tests.given[active])
            tests.given[active, items] = True

            _update_posterior(posterior, probabilities[items, codes[active, items]])
            scores = moments(posterior, GRID)
            tests.theta[active], tests.se[active] = scores.theta, scores.se

            if length >= rules.min_items:
                imprecise = scores.se > rules.max_se
                active, posterior = active[imprecise], posterior[imprecise]
            if len(active) == 0:
                break
    return tests


def _best_unused(merit: Floats, given: Bools) -> Ints:
    """Each respondent's next item. Both arrays are (respondents × items), and merit is never negative."""
    return np.asarray(np.where(given, -1, merit.round(_MERIT_DECIMALS)).argmax(axis=1))


def _update_posterior(posterior: Floats, likelihood: Floats) -> None:
    """Bayes' rule for one more answer, in place. Both arrays are (respondents × points)."""
    posterior *= likelihood
    posterior /= posterior.sum(axis=1, keepdims=True)
    np.maximum(posterior, _LEAST_POSTERIOR, out=posterior)
