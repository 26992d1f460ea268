"""How far chance moves the checks of a model: a bootstrap for the largest Q3, and jackknives over people."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from hdpsych.stats.categories import one_hot
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.irt.calibration import COARSE
from hdpsych.stats.irt.item_fit import residuals
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.irt.posterior import normalised
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.types import Floats, Ints

REPLICATIONS = 119
"""With so many, the third largest is passed by chance in 3 of 120 samples, or 2.5%."""

_RANK_FROM_TOP = 3

_SCORED_TOGETHER = 17
"""Replications are scored in batches, which is quicker. This divides their number."""

MOST_SIMULATED_ROWS = 500
"""This bounds the cost. The noise of a larger sample follows from it by the √n law."""

_TRAIT_CYCLES = 20
"""EM cycles for the trait's distribution: enough to leave the prior behind, and too few to make it spiky."""

_LEAST_VARIANCE = 1e-9
"""A smaller sum of squares or of greatest products is rounding error."""


def widening(comparisons: int) -> float:
    """How much longer the arm of a 95% interval must be to hold for the worst of so many estimates (Bonferroni)."""
    return float(ndtri(0.025 / comparisons) / ndtri(0.025))


def _trait_posteriors(bank: ItemModel, codes: Ints) -> Floats:
    """P(θ | answers) (rows × points), with the sample's own distribution of θ as the prior (Mislevy 1984).

    A standard normal prior would move a sample that lies at the floor up the trait, where Q3 is less noisy.
    """
    log_probabilities = bank.log_probabilities(COARSE.points)
    _, n_categories, n_points = log_probabilities.shape
    log_likelihood = one_hot(codes, n_categories) @ log_probabilities.reshape(-1, n_points)
    posterior, _ = normalised(log_likelihood + np.log(COARSE.weights))
    for _ in range(_TRAIT_CYCLES):
        posterior, _ = normalised(log_likelihood + np.log(posterior.mean(axis=0)))
    return posterior


def largest_q3_by_chance(bank: ItemModel, codes: Ints, people: int, rng: np.random.Generator) -> float:
    """The largest Q3 that 97.5% of samples like this one stay within, if the model holds (Christensen et al. 2017).

    Each replication draws every row's θ from its posterior, then answers with the same gaps, and scores them with the
    same parameters. Rows are taken evenly from the sorted patterns, so that their order does not matter.
    """
    n_rows = min(people, MOST_SIMULATED_ROWS)
    order = np.lexsort([*codes.T, codes.sum(axis=1)])
    codes = codes[order[((np.arange(n_rows) + 0.5) * len(codes) / n_rows).astype(int)]]
    cumulative = _trait_posteriors(bank, codes).cumsum(axis=1)[:, :-1]
    pairs = np.triu_indices(codes.shape[1], 1)

    def draw() -> Ints:
        theta = COARSE.points[(cumulative < rng.random((n_rows, 1))).sum(axis=1)]
        return np.where(codes >= 0, bank.draw(theta, rng), -1)

    def q3_of_each(samples: list[Ints]) -> list[Floats]:
        stacked = np.vstack(samples)
        by_sample = np.split(residuals(bank, stacked, eap(bank, stacked, COARSE).theta), len(samples))
        return [pairwise_moments(sample).correlation[pairs] for sample in by_sample]

    batches = ([draw() for _ in range(_SCORED_TOGETHER)] for _ in range(REPLICATIONS // _SCORED_TOGETHER))
    simulated = np.ma.masked_invalid(np.concatenate(list(map(q3_of_each, batches))))
    usual = simulated.mean(axis=0)
    at_full_size = usual + (simulated - usual) * np.sqrt(n_rows / people)
    largest = np.sort(at_full_size.max(axis=1).filled(1))
    return float(largest[-_RANK_FROM_TOP])


def correlation_range(first: Floats, second: Floats, people: Ints) -> Estimate:
    """Pearson's r of two columns with gaps, and its jackknife interval."""
    both = ~np.isnan(first + second)
    if not both.any():
        return Estimate(np.nan)
    x, y = first[both] - first[both].mean(), second[both] - second[both].mean()
    terms = np.column_stack([np.ones(len(x)), x, y, x * x, y * y, x * y])
    n, sum_x, sum_y, sum_xx, sum_yy, sum_xy = np.vstack([terms.sum(axis=0), sums_without_each(terms, people[both])]).T
    variances = (n * sum_xx - sum_x**2) * (n * sum_yy - sum_y**2)
    r = (n * sum_xy - sum_x * sum_y) / np.sqrt(np.where(variances > _LEAST_VARIANCE, variances, np.nan))
    return jackknife_interval(float(r[0]), r[1:], "atanh")


def _greatest_product_terms(answers: Floats) -> Floats:
    """Each row's part in Σ xᵢxⱼ over the other items j, had the answers been sorted (rows × items). They start at 0.

    Down the sorted columns, xᵢxⱼ rises by Δxᵢ · mean xⱼ + Δxⱼ · mean xᵢ at each step. Summing the two parts apart
    splits the product into a function of xᵢ and one of xⱼ, which can be read off for any row.
    """
    in_order = np.sort(answers, axis=0)
    terms = np.zeros(answers.shape)
    for item, column in enumerate(in_order.T):
        steps = np.flatnonzero(np.diff(column))
        rises = np.diff(column)[steps, None] * (in_order[steps] + in_order[steps + 1]) / 2
        rises[:, item] = 0
        by_answer = np.vstack([np.zeros(answers.shape[1]), rises.cumsum(axis=0)])
        by_answer[:, item] = by_answer.sum(axis=1)
        terms += by_answer[np.searchsorted(column[steps], answers[:, item])]
    return terms


def scalability_ranges(answers: Floats, people: Ints) -> list[Estimate]:
    """Mokken's H with its jackknife interval: of the scale, then of each item. Complete rows.

    The greatest covariances without a person are taken to first order, which saves sorting the answers again.
    """
    answers = answers - answers.min(axis=0)

    def in_all_and_without_each(terms: Floats) -> Floats:
        return np.vstack([terms.sum(axis=0), sums_without_each(terms, people)])

    def times_the_others(values: Floats) -> Floats:
        return np.asarray(values * (values.sum(axis=1, keepdims=True) - values))

    n_rows = in_all_and_without_each(np.ones((len(answers), 1)))
    if_independent = times_the_others(in_all_and_without_each(answers)) / np.maximum(n_rows, 1)
    observed = in_all_and_without_each(times_the_others(answers)) - if_independent
    greatest = in_all_and_without_each(_greatest_product_terms(answers)) - if_independent
    observed = np.column_stack([observed.sum(axis=1), observed])
    greatest = np.column_stack([greatest.sum(axis=1), greatest])
    coefficients = observed / np.where(greatest > _LEAST_VARIANCE, greatest, np.nan)
    return [jackknife_interval(float(column[0]), column[1:]) for column in coefficients.T]
