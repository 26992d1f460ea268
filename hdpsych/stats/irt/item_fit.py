"""Checks of the model's assumptions: S-X² item fit, Yen's Q3 and Mokken's scalability."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from hdpsych.stats.irt.bank import GRID, ItemBank
from hdpsych.stats.irt.scores import add_item, item_curves
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.types import Floats, Ints

LEAST_EXPECTED = 1.0


@dataclass(frozen=True)
class ItemFit:
    statistic: Floats
    df: Floats
    p: Floats


def _merged(observed: list[float], expected: list[float]) -> tuple[list[float], list[float]]:
    """The cell that expects least joins its smaller neighbour, until every cell expects enough."""
    observed, expected = list(observed), list(expected)
    while len(expected) > 1 and min(expected) < LEAST_EXPECTED:
        cell = expected.index(min(expected))
        into = min((side for side in (cell - 1, cell + 1) if 0 <= side < len(expected)), key=expected.__getitem__)
        observed[into] += observed[cell]
        expected[into] += expected[cell]
        del observed[cell], expected[cell]
    return observed, expected


def _pearson(observed: Floats, expected: Floats) -> tuple[float, int]:
    """Over (sums × categories). A sum with too few people for two cells is pooled with the next."""
    statistic, df, pooled = 0.0, 0, np.zeros((2, observed.shape[1]))
    for row in np.stack([observed, expected], axis=1)[observed.any(axis=1)]:
        pooled += row
        seen, due = _merged(*pooled.tolist())
        if len(due) > 1:
            statistic += sum((o - e) ** 2 / e for o, e in zip(seen, due, strict=True))
            df += len(due) - 1
            pooled[:] = 0
    return statistic, df


def _ends_joined(table: Floats, categories: int) -> Floats:
    """The lowest and highest sums cannot come with every category, so they join the first sum that can."""
    groups = np.clip(np.arange(len(table)), categories - 2, max(len(table) - categories + 1, categories - 2))
    joined = np.zeros((groups.max(initial=0) + 1, categories))
    np.add.at(joined, groups, table)
    return joined


def _without_each(curves: list[Floats], rest: Floats) -> list[Floats]:
    """Per item, P(sum of the other items, its own category) (sums × categories), by halving: k log k steps, not k²."""
    if len(curves) == 1:
        return [rest @ (curves[0] * GRID.weights).T]
    tables, halves = [], (curves[: len(curves) // 2], curves[len(curves) // 2 :])
    for own, other in (halves, halves[::-1]):
        likelihoods = rest
        for curve in other:
            likelihoods = add_item(likelihoods, curve)
        tables += _without_each(own, likelihoods * (likelihoods > 1e-150))
    return tables


def summed_score_fit(bank: ItemBank, codes: Ints, estimated: bool) -> ItemFit:
    """S-X² (Orlando and Thissen 2000; Kang and Chen 2008) on complete rows. R: ``mirt::itemfit``.

    With ``estimated``, the item's parameters came from these data and cost degrees of freedom.
    """
    sums, most = codes.sum(axis=1), int((bank.categories - 1).sum())
    people = np.bincount(sums, minlength=most + 1)
    statistic, df = np.zeros((2, len(bank.slopes)))
    for item, table in enumerate(_without_each(item_curves(bank, GRID), np.ones((1, len(GRID.points))))):
        categories = table.shape[1]
        joint = np.column_stack([np.pad(table[:, c], (c, categories - 1 - c)) for c in range(categories)])
        expected = people[:, None] * joint / np.maximum(joint.sum(axis=1, keepdims=True), 1e-300)
        observed = np.bincount(sums * categories + codes[:, item], minlength=joint.size).reshape(joint.shape)
        statistic[item], cells = _pearson(
            *(_ends_joined(counts[1:-1].astype(float), categories) for counts in (observed, expected))
        )
        df[item] = cells - estimated * categories
    statistic, df = (np.where(df > 0, values, np.nan) for values in (statistic, df))
    return ItemFit(statistic, df, chdtrc(df, statistic))


def holm(p: Floats) -> Floats:
    """Holm's adjustment over the values that are known; statsmodels' would cost a second to import on every run."""
    order = np.argsort(p)
    adjusted = np.empty_like(p)
    adjusted[order] = np.minimum(
        np.maximum.accumulate(p[order] * (np.count_nonzero(~np.isnan(p)) - np.arange(len(p)))), 1
    )
    return adjusted


def q3(bank: ItemBank, codes: Ints, theta: Floats) -> Floats:
    """The correlations between items of answer − expected answer at the EAP (Yen 1984), pairwise."""
    expected = np.column_stack([bank.take([item]).expected_scores(theta)[0] for item in range(len(bank.slopes))])
    return pairwise_moments(np.where(codes >= 0, codes - expected, np.nan)).correlation


def scalability(answers: Floats) -> tuple[float, Floats]:
    """Mokken's H for the scale and per item: the covariances over the most that the margins allow. Complete rows."""
    off = 1 - np.eye(answers.shape[1])
    observed, most = ((off * np.cov(x, rowvar=False)).sum(axis=0) for x in (answers, np.sort(answers, axis=0)))
    return float(observed.sum() / most.sum()) if most.sum() > 1e-12 else np.nan, observed / np.where(
        most > 1e-12, most, np.nan
    )
