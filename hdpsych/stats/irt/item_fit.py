"""Checks of a model's assumptions, and how far chance moves them: S-X², Yen's Q3 and Mokken's scalability."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.stats.categories import one_hot
from hdpsych.stats.inference.intervals import Estimate, chi2_p
from hdpsych.stats.inference.jackknife import jackknife_interval, sums_without_each
from hdpsych.stats.irt.bank import GRID
from hdpsych.stats.irt.calibration import COARSE
from hdpsych.stats.irt.model import ItemModel
from hdpsych.stats.irt.scores import eap, item_curves, normalised
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Floats, Ints

LEAST_EXPECTED = 1.0
"""Cells are merged until each expects this many people, as in Kang and Chen (2008)."""

_NEGLIGIBLE_LIKELIHOOD = 1e-150
"""Smaller ones are set to 0, before their products become subnormal numbers, which are slow."""

_LEAST_PROBABILITY = 1e-300
"""A sum whose probability underflows expects nobody, and not 0 / 0."""

_NO_COVARIANCE = 1e-12
"""A greatest possible covariance below this is rounding error: the answers do not vary."""

REPLICATIONS = 119
"""Of the largest Q3. With so many, the third largest is passed by chance in 3 of 120 samples, or 2.5%."""

_RANK_FROM_TOP = 3

_SCORED_TOGETHER = 17
"""Replications of Q3 are scored in batches, which is quicker. This divides their number."""

MOST_SIMULATED_ROWS = 500
"""This bounds their cost. The noise of a larger sample follows from it by the √n law."""

_TRAIT_CYCLES = 20
"""EM cycles for the trait's distribution: enough to leave the prior behind, and too few to make it spiky."""

_LEAST_VARIANCE = 1e-9
"""A smaller sum of squares or of greatest products is rounding error."""


@dataclass(frozen=True)
class ItemFit:
    """``p`` takes a degree of freedom off for each estimated parameter, and ``cautious_p`` takes off none.

    The parameters are fitted to the answer patterns and not to these tables, so the right p lies between the two
    (Chernoff and Lehmann 1954). They part in a small sample at the floor, whose tables have few cells.
    """

    statistic: Floats
    df: Floats
    p: Floats
    cautious_p: Floats


def _merged(observed: list[float], expected: list[float]) -> tuple[list[float], list[float]]:
    """The cell that expects least joins its smaller neighbour, until every cell expects enough."""
    observed, expected = list(observed), list(expected)
    while len(expected) > 1 and min(expected) < LEAST_EXPECTED:
        cell = expected.index(min(expected))
        neighbours = [side for side in (cell - 1, cell + 1) if 0 <= side < len(expected)]
        into = min(neighbours, key=lambda side: expected[side])
        observed[into] += observed[cell]
        expected[into] += expected[cell]
        del observed[cell], expected[cell]
    return observed, expected


def _pearson(observed: Floats, expected: Floats) -> tuple[float, int]:
    """Σ (O − E)² / E over tables (sums × categories), and the number of independent cells.

    A sum with too few people for two cells is pooled with the next.
    """
    statistic, independent_cells = 0.0, 0
    pooled_observed, pooled_expected = np.zeros(observed.shape[1]), np.zeros(observed.shape[1])
    for row in np.flatnonzero(observed.any(axis=1)):
        pooled_observed += observed[row]
        pooled_expected += expected[row]
        observed_cells, expected_cells = _merged(pooled_observed.tolist(), pooled_expected.tolist())
        if len(expected_cells) > 1:
            statistic += sum((o - e) ** 2 / e for o, e in zip(observed_cells, expected_cells, strict=True))
            independent_cells += len(expected_cells) - 1
            pooled_observed[:] = 0
            pooled_expected[:] = 0
    return statistic, independent_cells


def _without_extreme_sums(table: Floats) -> Floats:
    """A table (sums × categories) with only the sums at which every category is possible.

    The lowest and highest sums fix the answer, and are dropped. Those near them join the nearest sum that is kept.
    """
    table = table[1:-1]
    n_sums, n_categories = table.shape
    first_kept = n_categories - 2
    last_kept = max(n_sums - n_categories + 1, first_kept)
    destination = np.clip(np.arange(n_sums), first_kept, last_kept)
    joined = np.zeros((destination.max(initial=0) + 1, n_categories))
    np.add.at(joined, destination, table)
    return joined


def _rest_score_tables(curves: list[Floats], outside: Floats) -> list[Floats]:
    """Per item of ``curves``, P(sum of all other items, the item's category) (sums × categories).

    ``outside`` is P(sum | θ) (sums × points) of the items that are not in ``curves``. Each half of the items is added
    once for the whole of the other half, which takes k log k steps and not k².
    """
    if len(curves) == 1:
        return [outside @ (curves[0] * GRID.weights).T]
    middle = len(curves) // 2
    first_half, second_half = curves[:middle], curves[middle:]
    return [
        *_rest_score_tables(first_half, _with_items(outside, second_half)),
        *_rest_score_tables(second_half, _with_items(outside, first_half)),
    ]


def _with_items(likelihoods: Floats, curves: list[Floats]) -> Floats:
    """P(sum | θ) (sums × points) once these items are added to the sum, by Lord and Wingersky's (1984) recursion."""
    for curve in curves:
        longer = np.zeros((len(likelihoods) + len(curve) - 1, likelihoods.shape[1]))
        for category, probability in enumerate(curve):
            longer[category : category + len(likelihoods)] += likelihoods * probability
        likelihoods = longer
    return np.where(likelihoods > _NEGLIGIBLE_LIKELIHOOD, likelihoods, 0)


def _expected_table(rest_score_table: Floats, rows_per_sum: Ints) -> Floats:
    """E = rows with sum s · P(rest score s − c, category c) / P(sum s) (sums × categories)."""
    n_rest_scores, n_categories = rest_score_table.shape
    joint = np.zeros((len(rows_per_sum), n_categories))
    for category in range(n_categories):
        joint[category : category + n_rest_scores, category] = rest_score_table[:, category]
    return np.asarray(rows_per_sum[:, None] * joint / np.maximum(joint.sum(axis=1, keepdims=True), _LEAST_PROBABILITY))


def summed_score_fit(bank: ItemModel, codes: Ints, estimated: bool) -> ItemFit:
    """S-X² (Orlando and Thissen 2000; Kang and Chen 2008) on complete rows. R: ``mirt::itemfit``.

    With ``estimated``, the item's parameters came from these data and cost degrees of freedom.
    """
    sums = codes.sum(axis=1)
    highest_sum = int((bank.categories - 1).sum())
    rows_per_sum = np.bincount(sums, minlength=highest_sum + 1)
    no_items = np.ones((1, len(GRID.points)))
    statistic, df = np.full(len(bank.categories), np.nan), np.full(len(bank.categories), np.nan)
    for item, rest_score_table in enumerate(_rest_score_tables(item_curves(bank, GRID), no_items)):
        n_categories = rest_score_table.shape[1]
        expected = _expected_table(rest_score_table, rows_per_sum)
        counts = np.bincount(sums * n_categories + codes[:, item], minlength=expected.size)
        observed = counts.reshape(expected.shape).astype(float)
        chisq, item_df = _pearson(_without_extreme_sums(observed), _without_extreme_sums(expected))
        if estimated:
            item_df -= bank.parameter_counts[item]
        if item_df > 0:
            statistic[item], df[item] = chisq, item_df
    all_df = df + bank.parameter_counts if estimated else df
    return ItemFit(statistic, df, chi2_p(statistic, df), chi2_p(statistic, all_df))


def residuals(bank: ItemModel, codes: Ints, theta: Floats) -> Floats:
    """Answer − expected answer at each row's θ (rows × items), NaN for gaps. Q3 correlates them (Yen 1984)."""
    expected = np.column_stack([bank.take([item]).expected_scores(theta)[0] for item in range(len(bank.categories))])
    return np.where(codes >= 0, codes - expected, np.nan)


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

    q3 = []
    for _ in range(REPLICATIONS // _SCORED_TOGETHER):
        drawn = np.vstack([draw() for _ in range(_SCORED_TOGETHER)])
        by_sample = np.split(residuals(bank, drawn, eap(bank, drawn, COARSE).theta), _SCORED_TOGETHER)
        q3 += [pairwise_moments(sample).correlation[pairs] for sample in by_sample]
    simulated = np.ma.masked_invalid(q3)
    usual = simulated.mean(axis=0)
    at_full_size = usual + (simulated - usual) * np.sqrt(n_rows / people)
    largest = np.sort(at_full_size.max(axis=1).filled(1))
    return float(largest[-_RANK_FROM_TOP])


def correlation_range(first: Floats, second: Floats, units: Ints) -> Estimate:
    """Pearson's r of two columns with gaps, and its jackknife interval."""
    both = is_complete(first, second)
    if not both.any():
        return Estimate(np.nan)
    x, y = first[both] - first[both].mean(), second[both] - second[both].mean()
    terms = np.column_stack([np.ones(len(x)), x, y, x * x, y * y, x * y])
    n, sum_x, sum_y, sum_xx, sum_yy, sum_xy = np.vstack([terms.sum(axis=0), sums_without_each(terms, units[both])]).T
    variances = (n * sum_xx - sum_x**2) * (n * sum_yy - sum_y**2)
    r = (n * sum_xy - sum_x * sum_y) / np.sqrt(np.where(variances > _LEAST_VARIANCE, variances, np.nan))
    return jackknife_interval(float(r[0]), r[1:], "atanh")


def scalability(answers: Floats) -> tuple[float, Floats]:
    """Mokken's H for the scale and per item: the covariances over the most that the margins allow. Complete rows."""
    observed = _covariance_with_others(answers)
    # Sorting each item's answers keeps its margins, and makes every covariance as large as they allow.
    greatest = _covariance_with_others(np.sort(answers, axis=0))
    item_h = observed / np.where(greatest > _NO_COVARIANCE, greatest, np.nan)
    scale_h = float(observed.sum() / greatest.sum()) if greatest.sum() > _NO_COVARIANCE else np.nan
    return scale_h, item_h


def _covariance_with_others(answers: Floats) -> Floats:
    """The sum of each item's covariances with the other items (items,)."""
    off_diagonal = 1 - np.eye(answers.shape[1])
    return np.asarray((off_diagonal * np.cov(answers, rowvar=False)).sum(axis=0))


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


def scalability_ranges(answers: Floats, units: Ints) -> list[Estimate]:
    """Mokken's H with its jackknife interval: of the scale, then of each item. Complete rows.

    The greatest covariances without a unit are taken to first order, which saves sorting the answers again.
    """
    answers = answers - answers.min(axis=0)

    def in_all_and_without_each(terms: Floats) -> Floats:
        return np.vstack([terms.sum(axis=0), sums_without_each(terms, units)])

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
