"""Fixed-parameter calibration: new graded items on the metric of a bank (Kim 2006; Choi et al. 2014).

R: ``mirt::mirt(x, 1, "graded", pars = ...)``, with the bank's parameters fixed and the group's free.

The bank fixes the metric, so the sample's trait is N(μ, σ²) with both free. With B_r the likelihood of a row's answers
to the bank, L_r that of its answers to the new items, and A_q ∝ exp(−z_q² / 2) for z_q = (θ_q − μ) / σ:

    log L = Σ_r log Σ_q L_r(θ_q) B_r(θ_q) A_q

B never changes, so it is computed once, and the bank may follow any model. The search is over μ and log σ.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.categories import one_hot
from hdpsych.stats.irt.bank import ItemBank, Quadrature
from hdpsych.stats.irt.calibration import MOST_COARSE_INFORMATION, Calibration, maximise, starting_bank
from hdpsych.stats.irt.likelihood import Evaluation, Patterns
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.irt.scores import eap, normalised
from hdpsych.stats.types import Floats, Ints

_GRID_LIMIT = 8
"""Wider than the usual grid, since patients can lie two SDs from the people on whom a bank was calibrated."""
_COARSE = Quadrature.even(_GRID_LIMIT, 0.1)
_FINE = Quadrature.even(_GRID_LIMIT, 0.05)

_SDS_ON_GRID = 2.5
"""The grid must reach this far to either side of the mean. It then holds 99% of the sample."""
_LEAST_SD = 0.1
"""A narrower distribution falls between the points of the grid."""
_LEAST_STARTING_SD = 0.5
"""Starting slopes are divided by the SD, and must not begin steep."""


@dataclass(frozen=True)
class FixedCalibration:
    """``fit.bank`` holds the new items, on the bank's metric."""

    fit: Calibration
    grid: Quadrature

    @property
    def mean(self) -> float:
        return float(self.fit.trait[0])

    @property
    def sd(self) -> float:
        return float(np.exp(self.fit.trait[1]))

    @property
    def trait_is_located(self) -> bool:
        """False if the sample's distribution has collapsed to a point, or run off the range of the bank."""
        return self.sd >= _LEAST_SD and abs(self.mean) + _SDS_ON_GRID * self.sd <= _GRID_LIMIT


class _AnchoredEvaluation(Evaluation):
    """An evaluation that has μ and log σ as two more parameters. ``log_anchors`` is log B (patterns × points)."""

    def __init__(
        self, items: ItemBank, trait: Floats, patterns: Patterns, grid: Quadrature, log_anchors: Floats
    ) -> None:
        mean, sd = trait[0], np.exp(trait[1])
        z = (grid.points - mean) / sd
        log_density = -(z**2) / 2
        weights, log_total = normalised(log_density[None, :])
        super().__init__(items, patterns, grid, log_anchors + (log_density - log_total))

        # The derivatives of −z² / 2 by μ and log σ are z / σ and z². Those of log A_q are the same, less their mean.
        n_rows = patterns.counts.sum()
        excess_rows = self.expected_people - n_rows * weights[0]
        self.gradient = np.append(self.gradient, [excess_rows @ z / sd, excess_rows @ z**2])
        self._trait_information = np.diag([n_rows / sd**2, 2 * n_rows])

    def complete_information(self) -> Floats:
        information = np.pad(super().complete_information(), (0, 2))
        information[-2:, -2:] = self._trait_information
        return information


def calibrate_onto(
    bank: ItemModel, bank_codes: Ints, codes: Ints, like: FixedCalibration | None = None, tolerance: float = 1e-8
) -> FixedCalibration:
    """``bank_codes`` and ``codes`` (rows × items) are the same rows' category numbers, with −1 for gaps.

    Every category of the new items is used. ``like`` is a fit to similar data, from which to start if it can.
    """
    both = Patterns.of(np.hstack([codes, bank_codes]), 0)
    own_codes, anchor_codes = np.hsplit(both.codes, [codes.shape[1]])
    patterns = Patterns(own_codes, both.counts, one_hot(own_codes, int(codes.max()) + 1))

    def search(grid: Quadrature, start: ItemBank, trait: Floats, inverse_hessian: Floats | None) -> FixedCalibration:
        log_probabilities = bank.log_probabilities(grid.points)
        chosen = one_hot(anchor_codes, log_probabilities.shape[1])
        log_anchors = chosen @ log_probabilities.reshape(-1, len(grid.points))

        def likelihood(items: ItemBank, trait: Floats) -> Evaluation:
            return _AnchoredEvaluation(items, trait, patterns, grid, log_anchors)

        return FixedCalibration(maximise(likelihood, start, trait, inverse_hessian, tolerance), grid)

    if like is not None and np.array_equal(like.fit.bank.categories, codes.max(axis=0) + 1):
        return search(like.grid, like.fit.bank, like.fit.trait, like.fit.inverse_hessian)

    coarse = search(_COARSE, *_starting_values(bank, bank_codes, codes), None)
    information = bank.information(_COARSE.points).sum(axis=0) + coarse.fit.bank.information(_COARSE.points).sum(axis=0)
    if information.max() <= MOST_COARSE_INFORMATION:
        return coarse
    return search(_FINE, coarse.fit.bank, coarse.fit.trait, coarse.fit.inverse_hessian)


def _starting_values(bank: ItemModel, bank_codes: Ints, codes: Ints) -> tuple[ItemBank, Floats]:
    """The usual rough parameters, moved to where the bank's own scores put the sample."""
    theta = eap(bank, bank_codes[(bank_codes >= 0).any(axis=1)]).theta
    mean, sd = theta.mean(), max(theta.std(), _LEAST_STARTING_SD)
    rough = starting_bank(codes)
    slopes = rough.slopes * direction_of(bank) / sd
    return ItemBank(slopes, rough.intercepts - slopes[:, None] * mean), np.array([mean, np.log(sd)])


def direction_of(bank: ItemModel) -> int:
    """1 if higher answers mean a higher θ, as they nearly always do, and −1 if they mean a lower one."""
    return 1 if bank.slopes.sum() >= 0 else -1
