"""Empirical cut-offs from answers drawn without DIF. R: ``lordif::montecarlo``."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np

from hdpsych.stats.dif.comparison import compare, merge_sparse
from hdpsych.stats.dif.ordinal import Outcomes
from hdpsych.stats.dif.purification import SCORING, regression_start
from hdpsych.stats.irt.calibration import Calibration, calibrate
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.types import Bools, Floats, Ints

# Parameters within a twentieth of their standard errors move a cut-off far less than the draws do.
_TOLERANCE = 2e-3


def cutoffs(
    fit: Calibration,
    theta: Floats,
    groups: Ints,
    gaps: Bools,
    alpha: float,
    replications: int,
    rng: np.random.Generator,
    advance: Callable[[], None] = lambda: None,
) -> dict[str, Floats]:
    """Per statistic and item, the value that a share ``alpha`` of DIF-free samples goes beyond.

    Each sample keeps the people's θ, groups and ``gaps``, and is calibrated, scored and tested afresh.
    """
    # So that neither the order of the file's rows nor the names of the groups matter.
    order = np.lexsort((*gaps.T, theta.round(6), np.bincount(groups, theta).round(6)[groups]))
    theta, groups, gaps = theta[order], groups[order], gaps[order]
    draws: dict[str, Floats] = {}
    for replication in range(replications):
        codes = merge_sparse(np.where(gaps, -1, fit.bank.draw(theta, rng)), np.zeros_like(groups), 1)
        varied = codes.max(axis=0) > 0
        if varied.sum() >= 3:
            codes = codes[:, varied]
            bank = calibrate(codes, fit, _TOLERANCE).bank
            found = compare(Outcomes(codes), eap(bank, codes, SCORING).theta, groups, regression_start(bank))
            for name, values in found.statistics.items():
                draws.setdefault(name, np.full((replications, len(varied)), np.nan))[replication, varied] = values
        advance()
    with warnings.catch_warnings(action="ignore"):  # an item that never fitted has no cut-off
        return {
            name: np.nanquantile(x, alpha if name.startswith("p_") else 1 - alpha, axis=0) for name, x in draws.items()
        }
