"""Multiple imputation by chained equations (van Buuren 2007), on one row per person."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from hdpsych.stats.imputation.draws import draw_nominal, draw_normal, draw_ordinal
from hdpsych.stats.types import Bools, Floats

Kind = Literal["ordinal", "nominal", "normal"]

SWEEPS = 5
"""After the first, which draws each variable from those filled so far and so starts near the right distribution."""

# The precisions of the priors on slopes, in logits per SD of a predictor.
_VAGUE = 1 / 2.5**2
_PER_ITEM = 1 / 3
"""Times the number of items. What they tell beyond their scales' means is then about as large as the error."""
_CLUSTER = 2.0
"""For a cluster's own intercept. It amounts to an intraclass correlation of 0.13."""


@dataclass(frozen=True)
class Variable:
    """One column at one occasion. ``values`` has NaN for gaps, and unless it is normal, codes from 0 that all occur."""

    values: Floats
    kind: Kind
    name: str
    scale: str = ""
    """For an item."""
    occasion: int = -1
    """−1 for what a person has only once."""
    is_cluster: bool = False

    def encoded(self, values: Floats) -> Floats:
        """Rows × predictors: standardized, or for categories an indicator of each."""
        if self.kind == "nominal":
            return np.asarray(values[:, None] == np.arange(self.width), dtype=float)
        mean, sd = self._mean_and_sd
        return np.asarray((values[:, None] - mean) / sd)

    @cached_property
    def _mean_and_sd(self) -> tuple[float, float]:
        return float(np.nanmean(self.values)), float(np.nanstd(self.values)) or 1

    @cached_property
    def width(self) -> int:
        return int(np.nanmax(self.values)) + 1 if self.kind == "nominal" else 1


class _Chain:
    """Its state is people × columns, and ``owners`` gives each column's variable. A scale counts once per occasion."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = variables
        ends = np.cumsum([0, *(variable.width for variable in variables)])
        self.columns = [slice(start, stop) for start, stop in pairwise(ends)]
        self.owners = np.repeat(np.arange(len(variables)), np.diff(ends))
        self.gaps = [np.isnan(variable.values) for variable in variables]
        known = 1.0 - np.array(self.gaps)
        # Of two variables that nobody has together, the data cannot tell how one predicts the other.
        self.seen_together = known @ known.T > 0
        self.scales = list(dict.fromkeys((each.scale, each.occasion) for each in variables if each.scale))
        in_scale = [[(each.scale, each.occasion) == scale for scale in self.scales] for each in variables]
        self.in_scale: Bools = np.array(in_scale, dtype=np.bool_)[self.owners]
        self.observed = np.nan_to_num(np.hstack([variable.encoded(variable.values) for variable in variables]))
        self.direct = [self._direct(index) for index in range(len(variables))]
        priors = [_CLUSTER if variable.is_cluster else _VAGUE for variable in variables]
        self.priors = np.array(priors)[self.owners]
        self.is_item = self.in_scale.any(axis=1)

    def _direct(self, target: int) -> Bools:
        """The columns that predict a variable by themselves. Other items of other occasions do so by their means."""
        own = self.variables[target]
        alone = len({variable.occasion for variable in self.variables if variable.scale}) < 2
        is_direct = [
            index != target and (not other.scale or alone or other.occasion == own.occasion or other.name == own.name)
            for index, other in enumerate(self.variables)
        ]
        return np.array(is_direct)[self.owners]

    def _design(self, target: int, state: Floats, filled: Bools) -> tuple[Floats, Floats]:
        """The predictors and their priors, from the ``filled`` variables."""
        usable = (filled & self.seen_together[target])[self.owners] & (self.owners != target)
        direct, members = usable & self.direct[target], self.in_scale & usable[:, None]
        members = members[:, members.any(axis=0)]
        priors = np.where(self.is_item, _PER_ITEM * (direct & self.is_item).sum(), self.priors)[direct]
        predictors = np.hstack([state[:, direct], state @ (members / members.sum(axis=0))])
        return predictors, np.concatenate([priors, np.full(members.shape[1], _VAGUE)])

    def run(self, rng: np.random.Generator) -> Floats:
        state = self.observed.copy()
        completed = np.column_stack([variable.values for variable in self.variables])
        filled = np.array([not gaps.any() for gaps in self.gaps])
        targets = sorted(np.flatnonzero(~filled).tolist(), key=lambda index: self.gaps[index].sum())
        modes: dict[int, Floats] = {}
        for sweep in range(1 + SWEEPS):
            for target in targets:
                variable, gaps = self.variables[target], self.gaps[target]
                predictors, prior = self._design(target, state, filled)
                predictors -= predictors[~gaps].mean(axis=0)
                values, model = variable.values[~gaps], (predictors[~gaps], predictors[gaps], prior, rng)
                if not np.ptp(values):
                    drawn = np.full(gaps.sum(), values[0])
                elif variable.kind == "ordinal":
                    start = modes[target] if sweep > 1 else None  # the first sweep had fewer predictors
                    codes, modes[target] = draw_ordinal(values.astype(int), *model, start)
                    drawn = codes.astype(float)
                elif variable.kind == "nominal":
                    drawn = draw_nominal(values.astype(int), *model).astype(float)
                elif len(prior):
                    drawn = draw_normal(values, *model)
                else:
                    drawn = draw_normal(values, np.zeros((len(values), 1)), np.zeros((gaps.sum(), 1)), np.ones(1), rng)
                completed[gaps, target], filled[target] = drawn, True
                state[gaps, self.columns[target]] = variable.encoded(drawn)
        return completed


def impute(variables: Sequence[Variable], generators: Sequence[np.random.Generator]) -> list[Floats]:
    """For each generator, the completed values (people × variables) at the end of a chain of its own."""
    chain = _Chain(variables)
    return [chain.run(rng) for rng in generators]
