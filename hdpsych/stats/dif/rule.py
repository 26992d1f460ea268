"""The rule that flags an item."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdpsych.stats.dif.chance import adjusted
from hdpsych.stats.dif.comparison import P_VALUES, Comparison
from hdpsych.stats.types import Bools, Floats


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
