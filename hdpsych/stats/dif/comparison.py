"""One round of DIF testing: three nested models (θ; θ + group; θ + group + θ × group), and the rule that flags."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdpsych.stats.dif.ordinal import OrdinalFit, Outcomes
from hdpsych.stats.inference.intervals import chi2_p
from hdpsych.stats.inference.multiple_tests import adjusted
from hdpsych.stats.irt.bank import ItemBank
from hdpsych.stats.rasch.model import is_extreme
from hdpsych.stats.types import Bools, Floats, Ints

KINDS = {"uniform": (0, 1), "nonuniform": (1, 2), "total": (0, 2)}
"""The smaller and the larger model that each kind of DIF compares, numbered from 0."""

P_VALUES = tuple(f"p_{kind}" for kind in KINDS)


@dataclass(frozen=True)
class Comparison:
    """``statistics`` holds p_*, r2_* (McFadden) and beta_change per item, NaN where a model ran away.

    ``null_deviance`` is each item's −2 ln L₀, which turns a change in R² into its χ².
    """

    statistics: dict[str, Floats]
    full: OrdinalFit
    null_deviance: Floats

    def curves(self, group: int) -> ItemBank:
        """The items as the full model sees them in one group."""
        beta = self.full.coefficients  # θ, then each group but the first, then θ × each of those groups
        if group == 0:
            return ItemBank(beta[:, 0], self.full.intercepts)
        other_groups = (beta.shape[1] - 1) // 2
        group_effect, interaction = beta[:, group], beta[:, other_groups + group]
        return ItemBank(beta[:, 0] + interaction, self.full.intercepts + group_effect[:, None])


def cross_table(column: Ints, groups: Ints) -> Ints:
    """The counts of one item's answers (groups × categories). Gaps are negative, and are not counted."""
    answered = column >= 0
    n_groups = int(groups.max()) + 1
    n_categories = max(int(column.max()), 0) + 1
    cells = groups[answered] * n_categories + column[answered]
    return np.bincount(cells, minlength=n_groups * n_categories).reshape(n_groups, n_categories)


def merge_sparse(codes: Ints, groups: Ints, min_cell: int) -> Ints:
    """Join each category that is too rare in any group to the one below.

    Rare categories at the bottom join the first that is common enough. ``codes`` is (rows × items), −1 for gaps.
    """
    merged = np.full(codes.shape, -1)
    for item, column in enumerate(codes.T):
        answered = column >= 0
        common_enough = cross_table(column, groups).min(axis=0) >= min_cell
        new_codes = np.maximum(np.cumsum(common_enough) - 1, 0)
        merged[answered, item] = new_codes[column[answered]]
    return merged


def without_extremes(codes: Ints) -> Ints:
    """With gaps for the rows that have the lowest or the highest possible sum. Categories left empty are closed up.

    Such a score dictates every answer, in any group, so it says nothing on DIF. A logistic curve cannot reach that
    certainty, and its misfit passes for DIF if one group has more of these rows.
    """
    inner = np.where(is_extreme(codes, codes.max(axis=0))[:, None], -1, codes)
    return merge_sparse(inner, np.zeros(len(codes), dtype=int), min_cell=1)


def predictors(trait: Floats, groups: Ints) -> Floats:
    """θ, an indicator of each group but the first, and θ × each indicator (1 or items × predictors × rows)."""
    trait = np.atleast_2d(trait)[:, None, :]
    indicators = groups == np.arange(1, groups.max() + 1)[:, None]
    indicators = np.broadcast_to(indicators, (len(trait), *indicators.shape))
    return np.concatenate([trait, indicators, trait * indicators], axis=1)


def compare(outcomes: Outcomes, trait: Floats, groups: Ints, like: OrdinalFit | None = None) -> Comparison:
    """``trait`` is (rows,), or (items × rows) if each item has its own. ``like`` is a near start for the first model.

    With gain the difference of two models' log likelihoods, χ² = 2 · gain and R² = gain / −(null log likelihood).
    beta_change is the relative change in the coefficient of θ when the group is added.
    """
    other_groups = int(groups.max())
    x = predictors(trait, groups)
    null = outcomes.null()
    trait_only = outcomes.fit(x[:, :1], like or null)
    with_group = outcomes.fit(x[:, : 1 + other_groups], trait_only)
    with_interaction = outcomes.fit(x, with_group)
    fits = [trait_only, with_group, with_interaction]
    sound = trait_only.sound & with_group.sound & with_interaction.sound & (null.loglik < 0)

    statistics = {}
    for kind, (smaller, larger) in KINDS.items():
        gain = np.where(sound, np.maximum(fits[larger].loglik - fits[smaller].loglik, 0), np.nan)
        df = (larger - smaller) * other_groups
        statistics[f"p_{kind}"] = chi2_p(2 * gain, df)
        statistics[f"r2_{kind}"] = gain / -null.loglik
    before, after = trait_only.coefficients[:, 0], with_group.coefficients[:, 0]
    statistics["beta_change"] = np.abs(after - before) / np.where(sound & (before != 0), np.abs(before), np.nan)
    return Comparison(statistics, with_interaction, null_deviance=-2 * null.loglik)


@dataclass(frozen=True)
class FlagRule:
    """An item is flagged for a p of ``alpha`` or less, for a gain in R² of ``r2_change`` or more, or for both."""

    criterion: Literal["both", "chisq", "r2"]
    alpha: float
    r2_change: float
    adjust: str

    def p_values(self, comparison: Comparison) -> dict[str, Floats]:
        """Those by which the rule flags, per kind of test."""
        if self.adjust == "none":
            return {name: comparison.statistics[name] for name in P_VALUES}
        return {name: adjusted(comparison.statistics[name], self.adjust) for name in P_VALUES}

    def flags(self, comparison: Comparison) -> Bools:
        p_by_kind = np.array(list(self.p_values(comparison).values()))
        significant = np.asarray((p_by_kind <= self.alpha).any(axis=0))
        large = comparison.statistics["r2_total"] >= self.r2_change
        if self.criterion == "chisq":
            return significant
        if self.criterion == "r2":
            return large
        return significant & large
