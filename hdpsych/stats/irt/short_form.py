"""Choosing a short form, and scoring it by its sum."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hdpsych.stats.irt.bank import GRID, ItemBank, marginal_reliability
from hdpsych.stats.irt.scores import Scores, moments, summed_likelihoods
from hdpsych.stats.types import Floats


def _best_addition(information: Floats, chosen: Sequence[int], free: Sequence[int]) -> tuple[int, float]:
    others = [item for item in free if item not in chosen]
    values = marginal_reliability(information[list(chosen)].sum(axis=0) + information[others])
    return others[int(values.round(12).argmax())], float(values.max())


def most_reliable(bank: ItemBank, length: int, keep: Sequence[int], free: Sequence[int]) -> list[int]:
    """``keep`` and enough of ``free`` for the best marginal reliability.

    Items are added greedily, and then exchanged one at a time while that helps. Each item gets a turn as the first.
    """
    information, best = bank.information(GRID.points), (-1.0, list(keep))
    for first in free if length > len(keep) else []:
        chosen = [*keep, first]
        while len(chosen) < length:
            chosen.append(_best_addition(information, chosen, free)[0])
        value, settled = float(marginal_reliability(information[chosen].sum(axis=0))), False
        while not settled:
            settled = True
            for place in range(len(keep), length):
                item, gain = _best_addition(information, chosen[:place] + chosen[place + 1 :], free)
                if gain > value + 1e-12:
                    chosen[place], value, settled = item, gain, False
        best = (value, chosen) if value > best[0] + 1e-12 else best
    return sorted(best[1])


def most_informative(
    bank: ItemBank, length: int, keep: Sequence[int], free: Sequence[int], span: tuple[float, float]
) -> list[int]:
    """Information adds up over items, so the best form over a range of θ holds those with the most there."""
    area = np.asarray(np.trapezoid(bank.information(np.linspace(*span, 101)), axis=1)).tolist()
    return sorted([*keep, *sorted(free, key=lambda item: -round(area[item], 10))[: length - len(keep)]])


def summed_scores(curves: list[Floats]) -> Scores:
    """The EAP for each summed score, lowest first, from each item's answer probabilities (answers × grid points).

    Thissen et al. (1995). R: ``mirt::fscores(method = "EAPsum")``.
    """
    joint = np.maximum(summed_likelihoods(curves, len(GRID.points)), 1e-300) * GRID.weights
    return moments(joint / joint.sum(axis=1, keepdims=True), GRID)
