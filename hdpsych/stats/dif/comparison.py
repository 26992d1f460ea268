"""The three nested models of one round of DIF testing: θ; θ + group; θ + group + θ × group."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from hdpsych.stats.dif.ordinal import OrdinalFit, Outcomes
from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.types import Floats, Ints

KINDS = {"uniform": (0, 1), "nonuniform": (1, 2), "total": (0, 2)}
P_VALUES = tuple(f"p_{kind}" for kind in KINDS)


@dataclass(frozen=True)
class Comparison:
    """``statistics`` holds p_*, r2_* (McFadden) and beta_change per item, NaN where a model ran away."""

    statistics: dict[str, Floats]
    full: OrdinalFit

    def curves(self, group: int) -> ItemBank:
        """The items as the full model sees them in one group."""
        beta, others = self.full.coefficients, (self.full.coefficients.shape[1] - 1) // 2
        shift, tilt = (beta[:, group], beta[:, others + group]) if group else (np.zeros(len(beta)),) * 2
        return ItemBank(beta[:, 0] + tilt, self.full.intercepts + shift[:, None])


def merge_sparse(codes: Ints, groups: Ints, min_cell: int) -> Ints:
    """Join each category that is too rare in any group to the one below; those at the bottom, to the first
    sound one."""
    merged, levels = np.full(codes.shape, -1), int(groups.max()) + 1
    for item, column in enumerate(codes.T):
        known, size = column >= 0, max(int(column.max()), 0) + 1
        table = np.bincount(groups[known] * size + column[known], minlength=levels * size).reshape(levels, size)
        merged[known, item] = np.maximum(np.cumsum(table.min(axis=0) >= min_cell) - 1, 0)[column[known]]
    return merged


def compare(outcomes: Outcomes, trait: Floats, groups: Ints, like: OrdinalFit | None = None) -> Comparison:
    """``trait`` is (rows,), or (items × rows) if each item has its own. ``like`` is a near start for model 1."""
    trait = np.atleast_2d(trait)[:, None, :]
    others = int(groups.max())
    dummies = np.broadcast_to(groups == np.arange(1, others + 1)[:, None], (len(trait), others, len(groups)))
    x, null = np.concatenate([trait, dummies, trait * dummies], axis=1), outcomes.null()
    fits = [outcomes.fit(x[:, :1], like or null)]
    for predictors in (1 + others, 1 + 2 * others):
        fits.append(outcomes.fit(x[:, :predictors], fits[-1]))
    sound = np.all([fit.sound for fit in fits], axis=0)
    statistics = {}
    for kind, (smaller, larger) in KINDS.items():
        gain = np.where(sound, np.maximum(fits[larger].loglik - fits[smaller].loglik, 0), np.nan)
        statistics[f"p_{kind}"] = chdtrc((larger - smaller) * others, 2 * gain)
        statistics[f"r2_{kind}"] = gain / -null.loglik
    first, second = (fit.coefficients[:, 0] for fit in fits[:2])
    statistics["beta_change"] = np.abs(second - first) / np.where(sound & (first != 0), np.abs(first), np.nan)
    return Comparison(statistics, fits[2])
