"""How much a lack of invariance matters: the difference between two levels in an item's expected answer at equal trait.

The configural model frees every item, and gives each level's factors a scale of their own. The anchors, which are the
items taken to be alike, put the two on one scale: η(reference) = shift + stretch · η(focal), with the shift and stretch
that bring the anchors' expected answers closest together (Haebara 1980). What is left of an item's difference d(η),
over the trait of the focal level, gives

    bias  = E d(η)                 in the item's points
    dMACS = √E d(η)² / SD          in its pooled SD (Nye and Drasgow 2011), in which opposite differences do not cancel

An item's expected answer at the value η of the factors is

    continuous   E(x | η) = ν + λᵀη
    ordinal      E(x | η) = s₀ + Σₖ (sₖ − sₖ₋₁) Φ((ν + λᵀη − τₖ) / √θ),   with sₖ the score of category k

No item is its own anchor. Sampling error comes from the model's covariance by the delta method, with that of the link.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import ndtr

from hdpsych.stats.dif.chance import LOWER_TAIL, UPPER_TAIL, noncentrality
from hdpsych.stats.factor.engine.fit import FittedModel
from hdpsych.stats.factor.engine.moments import Moments
from hdpsych.stats.factor.engine.table import Entry, ParameterTable
from hdpsych.stats.inference.intervals import Estimate, chi2_p, interval
from hdpsych.stats.types import Floats, Ints

_MOST_ITERATIONS = 100
_SETTLED = 1e-7  # a change of the link, in SDs of the trait, that no longer matters
_LONGEST_STEP = 0.5  # in SDs of the trait; a longer one can overshoot to where the curves are flat
_WORST_CONDITION = 1e10  # beyond this the anchors do not determine the link
_NODES = {1: 31, 2: 11, 3: 5}  # per factor, by the number of factors on which an item loads
_FEWEST_NODES = 3


class Level(NamedTuple):
    """Where one level stands in a parameter table: its group, and the numbers of its items and first-order factors."""

    group: int
    items: list[int]
    factors: list[int]


class Expectation(NamedTuple):
    expected: Floats  # (points,)
    by_trait: Floats  # its derivatives by the factors (points × factors)
    by_row: Floats  # and by the rows of the parameter table (points × rows)


@dataclass(frozen=True)
class ItemCurve:
    """One item in one level, by its rows in the table. An entry that has no row has the number −1, and the value 0."""

    row_values: Floats
    loading_rows: Ints
    intercept_row: int
    residual_row: int
    threshold_rows: list[int]
    scores: Floats | None

    def _value(self, row: int) -> float:
        return float(self.row_values[row]) if row >= 0 else 0.0

    @property
    def loadings(self) -> Floats:
        return np.where(self.loading_rows >= 0, self.row_values[self.loading_rows], 0.0)

    @property
    def intercept(self) -> float:
        return self._value(self.intercept_row)

    @property
    def thresholds(self) -> Floats:
        return self.row_values[self.threshold_rows]

    @property
    def residual_variance(self) -> float:
        return self._value(self.residual_row)

    @property
    def is_defined(self) -> bool:
        return self.scores is None or self.residual_variance > 0

    def at(self, traits: Floats) -> Expectation:
        """``traits`` is points × factors."""
        response = self.intercept + traits @ self.loadings
        by_row = np.zeros((len(traits), len(self.row_values)))
        if self.scores is None:
            expected, slope = response, np.ones(len(traits))
        else:
            residual_sd = np.sqrt(self.residual_variance)
            steps = np.diff(self.scores)
            distances = (response[:, None] - self.thresholds) / residual_sd
            expected = self.scores[0] + ndtr(distances) @ steps
            slopes = steps * np.exp(-(distances**2) / 2) / (np.sqrt(2 * np.pi) * residual_sd)
            slope = slopes.sum(axis=1)
            by_row[:, self.threshold_rows] = -slopes
            by_row[:, self.residual_row] = -(slopes * distances).sum(axis=1) / (2 * residual_sd)
        if self.intercept_row >= 0:
            by_row[:, self.intercept_row] = slope
        loads = self.loading_rows >= 0
        by_row[:, self.loading_rows[loads]] = slope[:, None] * traits[:, loads]
        return Expectation(expected, np.outer(slope, self.loadings), by_row)


def item_curves(
    table: ParameterTable, row_values: Floats, level: Level, scores: Sequence[Floats | None]
) -> list[ItemCurve]:
    position, group = table.position, level.group
    curves = []
    for item, item_scores in zip(level.items, scores, strict=True):
        thresholds = 0 if item_scores is None else len(item_scores) - 1
        loading_rows = [position.get(Entry("loading", item, factor, group), -1) for factor in level.factors]
        curve = ItemCurve(
            row_values=row_values,
            loading_rows=np.array(loading_rows),
            intercept_row=position.get(Entry("intercept", item, 0, group), -1),
            residual_row=position.get(Entry("residual", item, item, group), -1),
            threshold_rows=[position[Entry("threshold", item, number, group)] for number in range(thresholds)],
            scores=item_scores,
        )
        curves.append(curve)
    return curves


def _trait_grid(means: Floats, covariance: Floats, varied: Ints) -> tuple[Floats, Floats]:
    """Gauss–Hermite points (points × factors) and weights for normal factors, of which only the ``varied`` matter."""
    nodes, node_weights = hermegauss(_NODES.get(len(varied), _FEWEST_NODES))
    standard = np.array(list(product(nodes, repeat=len(varied))))
    weights = np.array(list(product(node_weights, repeat=len(varied)))).prod(axis=1)
    variances, axes = np.linalg.eigh(covariance[np.ix_(varied, varied)])
    traits = np.tile(means, (len(standard), 1))
    traits[:, varied] += standard @ (axes * np.sqrt(np.maximum(variances, 0))).T
    return traits, weights / weights.sum()


class Link(NamedTuple):
    """The mean and SD of each focal factor, on the scale of the reference level."""

    shift: Floats
    stretch: Floats


class Size(NamedTuple):
    """An item's dMACS. Its square is taken to be ``scale`` times a noncentral χ² with ``df`` degrees of freedom.

    That matches its mean and, since ``scale`` is the largest eigenvalue of its sampling covariance, errs towards too
    large a variance.
    """

    dmacs: float
    scale: float
    df: float

    @property
    def chisq(self) -> float:
        return self.dmacs**2 / self.scale

    @property
    def p(self) -> float:
        return float(chi2_p(self.chisq, self.df))

    def range(self, tests: int) -> tuple[float, float]:
        """One item above a limit fails a scale, so the lower tail is shared among the ``tests``, as for DIF."""
        low = noncentrality(self.chisq, self.df, 1 - LOWER_TAIL / tests)
        high = max(noncentrality(self.chisq, self.df, UPPER_TAIL), self.chisq)
        return sqrt(self.scale * low), sqrt(self.scale * high)


class _Difference(NamedTuple):
    """d(η) of one item at the points of its grid, times √weight / SD, so that its sum of squares is dMACS²."""

    values: Floats  # (points,)
    by_link: Floats  # its derivatives by the shifts and then the stretches (points × 2 factors)
    by_row: Floats  # and by the rows of the parameter table (points × rows)


@dataclass(frozen=True)
class _Item:
    reference: ItemCurve
    focal: ItemCurve
    sd: float
    traits: Floats  # the focal level's factors (points × factors)
    weights: Floats  # (points,)

    def difference(self, link: Link) -> _Difference:
        reference = self.reference.at(link.shift + link.stretch * self.traits)
        focal = self.focal.at(self.traits)
        unit = np.sqrt(self.weights)[:, None] / self.sd
        return _Difference(
            values=unit[:, 0] * (focal.expected - reference.expected),
            by_link=-unit * np.hstack([reference.by_trait, reference.by_trait * self.traits]),
            by_row=unit * (focal.by_row - reference.by_row),
        )


def _information(anchors: Sequence[_Difference]) -> Floats | None:
    """JᵀJ of the least-squares link, or None if it is singular, as when a factor has no anchor."""
    if not anchors:
        return None
    information: Floats = np.sum([anchor.by_link.T @ anchor.by_link for anchor in anchors], axis=0)
    if not np.isfinite(information).all() or np.linalg.cond(information) > _WORST_CONDITION:
        return None
    return information


def _fitted_link(anchors: Sequence[_Item], factors: int) -> Link | None:
    """By Gauss–Newton steps. A factor that points the other way in the focal level starts with a stretch of −1."""
    agreement = np.zeros(factors)
    for item in anchors:
        agreement += item.reference.loadings * item.focal.loadings
    link = Link(np.zeros(factors), np.where(agreement < 0, -1.0, 1.0))
    for _ in range(_MOST_ITERATIONS):
        differences = [item.difference(link) for item in anchors]
        information = _information(differences)
        if information is None:
            return None
        gradient = np.sum([difference.by_link.T @ difference.values for difference in differences], axis=0)
        step = -np.linalg.solve(information, gradient)
        length = float(np.abs(step).max())
        if length < _SETTLED:
            return link
        step *= min(1.0, _LONGEST_STEP / length)
        link = Link(link.shift + step[:factors], link.stretch + step[factors:])
    return None


def _without_own_anchor(items: Sequence[_Item], anchors: Sequence[int], link: Link) -> list[_Difference | None]:
    """Each item's, after one more Gauss–Newton step on the anchors other than itself. None if they give no link."""
    raw = [item.difference(link) for item in items]
    gradients = {anchor: raw[anchor].by_link.T @ raw[anchor].values for anchor in anchors}
    gradients_by_row = {anchor: raw[anchor].by_link.T @ raw[anchor].by_row for anchor in anchors}
    differences: list[_Difference | None] = []
    for item, difference in enumerate(raw):
        others = [anchor for anchor in anchors if anchor != item]
        information = _information([raw[anchor] for anchor in others])
        if information is None:
            differences.append(None)
            continue
        response = difference.by_link @ np.linalg.inv(information)
        values = difference.values - response @ np.sum([gradients[anchor] for anchor in others], axis=0)
        by_row = difference.by_row - response @ np.sum([gradients_by_row[anchor] for anchor in others], axis=0)
        differences.append(_Difference(values, difference.by_link, by_row))
    return differences


def _size(difference: _Difference, row_covariance: Floats) -> Size | None:
    covariance = difference.by_row @ row_covariance @ difference.by_row.T
    if not np.isfinite(covariance).all() or np.trace(covariance) <= 0:
        return None
    largest = float(np.linalg.eigvalsh(covariance)[-1])
    return Size(float(np.linalg.norm(difference.values)), largest, float(np.trace(covariance)) / largest)


@dataclass(frozen=True)
class Comparison:
    """One level against another. Items are numbered as within a level.

    There is one for every pair of levels, so it holds nothing that grows with their number.
    """

    reference: list[ItemCurve]
    focal: list[ItemCurve]
    link: Link
    sizes: list[Size | None]
    biases: Floats  # NaN for an item that the other anchors give no link (items,)
    bias_covariance: Floats  # (items × items)

    def bias(self, items: Sequence[int]) -> Estimate:
        """The points by which these items' sum is higher in the focal level at equal trait, with a 95% interval."""
        variance = self.bias_covariance[np.ix_(items, items)].sum()
        return interval(self.biases[list(items)].sum(), sqrt(max(variance, 0)))


def _part_of(fit: FittedModel, groups: set[int]) -> tuple[ParameterTable, Floats, Floats]:
    """The rows of these groups as a table, with their estimates and their covariance. A fixed row has none."""
    rows = np.concatenate([fit.table.rows_of(group) for group in sorted(groups)])
    numbers = fit.table.parameter_of_row[rows]
    covariance = np.where(np.outer(numbers >= 0, numbers >= 0), fit.covariance[np.ix_(numbers, numbers)], 0.0)
    return replace(fit.table, rows=tuple(fit.table.rows[row] for row in rows)), fit.row_values[rows], covariance


def compare(
    fit: FittedModel,
    reference: Level,
    focal: Level,
    scores: Sequence[Floats | None],
    sds: Floats,
    anchors: Sequence[int],
) -> Comparison | None:
    """``fit`` is the configural model. Each item has the ``scores`` of its categories, or None if it is continuous.

    None if the anchors give no link.
    """
    table, row_values, row_covariance = _part_of(fit, {reference.group, focal.group})
    moments = Moments.of(table, row_values, focal.group)
    means = moments.factor_means[focal.factors]
    covariance = moments.factor_covariance[np.ix_(focal.factors, focal.factors)]
    reference_curves, focal_curves = (item_curves(table, row_values, level, scores) for level in (reference, focal))
    items = []
    for reference_curve, focal_curve, sd in zip(reference_curves, focal_curves, sds, strict=True):
        if not (reference_curve.is_defined and focal_curve.is_defined and sd > 0):
            return None
        traits, weights = _trait_grid(means, covariance, np.flatnonzero(focal_curve.loading_rows >= 0))
        items.append(_Item(reference_curve, focal_curve, float(sd), traits, weights))
    link = _fitted_link([items[anchor] for anchor in anchors], len(focal.factors))
    if link is None:
        return None

    sizes: list[Size | None] = [None] * len(items)
    biases, bias_by_row = np.full(len(items), nan), np.zeros((len(items), len(row_values)))
    for number, difference in enumerate(_without_own_anchor(items, anchors, link)):
        if difference is not None:
            sizes[number] = _size(difference, row_covariance)
            to_points = np.sqrt(items[number].weights) * items[number].sd
            biases[number], bias_by_row[number] = to_points @ difference.values, to_points @ difference.by_row
    return Comparison(reference_curves, focal_curves, link, sizes, biases, bias_by_row @ row_covariance @ bias_by_row.T)
