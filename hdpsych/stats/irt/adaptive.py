"""Computer adaptive tests, for all respondents at once. R: ``catR::nextItem``, ``eapEst`` and ``eapSem``."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdpsych.stats.irt.bank import GRID, ItemBank
from hdpsych.stats.irt.scores import moments
from hdpsych.stats.types import Bools, Floats, Ints

_BLOCK = 1000


@dataclass(frozen=True)
class Design:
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


def _information_at(bank: ItemBank, theta: Floats) -> Floats:
    """(respondents × items). Early in a test most respondents share a few estimates."""
    distinct, position = np.unique(theta.round(12), return_inverse=True)
    return bank.information(distinct).T[position]


def administer(bank: ItemBank, codes: Ints, design: Design) -> Tests:
    """``codes`` (respondents × items) holds the category that each would choose. The prior is standard normal.

    mfi gives the item with the most information at the current EAP, and mpwi the one with the most information
    averaged over the current posterior (van der Linden 1998).
    """
    probabilities = np.maximum(bank.probabilities(GRID.points), 1e-100)
    information, longest = bank.information(GRID.points), min(design.max_items, codes.shape[1])
    tests = Tests(np.zeros(len(codes)), np.ones(len(codes)), np.zeros(codes.shape, dtype=bool))
    for start in range(0, len(codes), _BLOCK):
        active = np.arange(start, min(start + _BLOCK, len(codes)))
        posterior = np.tile(GRID.weights, (len(active), 1))
        for length in range(1, longest + 1):
            if design.selection == "mpwi":
                worth = posterior @ information.T
            else:
                worth = _information_at(bank, tests.theta[active])
            item = np.where(tests.given[active], -1, worth.round(11)).argmax(axis=1)
            tests.given[active, item] = True
            posterior *= probabilities[item, codes[active, item]]
            posterior /= posterior.sum(axis=1, keepdims=True)
            np.maximum(posterior, 1e-150, out=posterior)  # subnormal numbers are a hundred times slower
            now = moments(posterior, GRID)
            tests.theta[active], tests.se[active] = now.theta, now.se
            if length >= design.min_items:
                going = now.se > design.max_se
                active, posterior = active[going], posterior[going]
            if not len(active):
                break
    return tests
