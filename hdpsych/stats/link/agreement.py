"""How well linked scores agree with the scores that they stand in for, and the folds that cross-validate them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.inference.intervals import critical_t
from hdpsych.stats.types import Floats, Ints


@dataclass(frozen=True)
class Agreement:
    """``bias``, ``sd`` and ``rmsd`` describe the linked score less the actual one."""

    r: float
    bias: float
    sd: float
    rmsd: float

    def limits(self) -> tuple[float, float]:
        """Between which the error of 95% of single people lies, if it is normal (Bland and Altman 1986)."""
        return self.bias - 1.96 * self.sd, self.bias + 1.96 * self.sd

    def limits_of_mean(self, size: int, linked_on: int) -> tuple[float, float]:
        """The same for the mean of ``size`` new people like the ``linked_on`` people who gave the link.

        It is a prediction interval, bias ± t · SD · √(1 / size + 1 / linked_on). The second term is the link's own
        error, which everyone in a group shares, so that no size of group averages it away.
        """
        margin = float(critical_t(linked_on - 1) * self.sd * np.sqrt(1 / size + 1 / linked_on))
        return self.bias - margin, self.bias + margin


def agreement(linked: Floats, actual: Floats) -> Agreement:
    """From two or more rows' scores (each (rows,), with no gaps)."""
    errors = linked - actual
    both_vary = np.ptp(linked) > 0 and np.ptp(actual) > 0
    r = float(np.corrcoef(linked, actual)[0, 1]) if both_vary else np.nan
    return Agreement(r, float(errors.mean()), float(errors.std(ddof=1)), float(np.sqrt(np.mean(errors**2))))


def deal_folds(keys: Floats, units: Ints, n_folds: int, rng: np.random.Generator) -> Ints:
    """A random fold for each row, with all of a unit's rows in one.

    Units are first sorted by their ``keys`` (rows × keys), so that the folds do not depend on the order of the rows.
    """
    _, row_ranks = np.unique(np.nan_to_num(keys, nan=-np.inf), axis=0, return_inverse=True)
    _, unit_of_row = np.unique(units, return_inverse=True)
    rank_sums, rank_squares = (np.bincount(unit_of_row, row_ranks.ravel() ** power) for power in (1, 2))
    in_order = np.lexsort((rank_squares, rank_sums))
    fold_of_unit = np.empty(len(in_order), dtype=int)
    fold_of_unit[in_order] = rng.permutation(len(in_order)) % n_folds
    return fold_of_unit[unit_of_row]
