"""How much a lack of invariance matters: the difference between two levels in an item's expected answer at equal trait.

The configural model frees every item, and gives each level's factors a scale of their own. The anchors, which are the
items taken to be alike, put the two on one scale: η(reference) = shift + stretch · η(focal), with the shift and stretch
that bring the anchors' expected answers closest together (Haebara 1980). What is left of an item's difference d(η),
over the trait of the focal level, gives

    bias  = E d(η)                 in the item's points
    dMACS = √E d(η)² / SD          in its pooled SD (Nye and Drasgow 2011), in which opposite differences do not cancel

No item is its own anchor. Sampling error comes from the model's covariance by the delta method, with that of the link.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtri

from hdpsych.stats.dif.chance import LOWER_TAIL, UPPER_TAIL, noncentrality
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.sem.expected import ItemCurve, Level, item_curves, trait_grid
from hdpsych.stats.sem.joint import JointFit
from hdpsych.stats.sem.moments import Moments
from hdpsych.stats.types import Floats

_MOST_ITERATIONS = 100
_SETTLED = 1e-7  # a change of the link, in SDs of the trait, that no longer matters
_LONGEST_STEP = 0.5  # in SDs of the trait; a longer one can overshoot to where the curves are flat
_WORST_CONDITION = 1e10  # beyond this the anchors do not determine the link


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
        return float(chdtrc(self.df, self.chisq))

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


@dataclass(frozen=True)
class Comparison:
    """One level against another. Items are numbered as within a level."""

    fit: JointFit
    items: Sequence[_Item]
    anchors: Sequence[int]
    link: Link

    @cached_property
    def _row_covariance(self) -> Floats:
        """Of the table's rows. A fixed row has none."""
        parameter = self.fit.table.parameter_of_row
        is_free = parameter >= 0
        return np.where(np.outer(is_free, is_free), self.fit.covariance[np.ix_(parameter, parameter)], 0.0)

    @cached_property
    def _differences(self) -> list[_Difference | None]:
        """Each item's, after one more Gauss–Newton step on the anchors other than itself. None if they give no link."""
        raw = [item.difference(self.link) for item in self.items]
        gradients = {anchor: raw[anchor].by_link.T @ raw[anchor].values for anchor in self.anchors}
        gradients_by_row = {anchor: raw[anchor].by_link.T @ raw[anchor].by_row for anchor in self.anchors}
        differences: list[_Difference | None] = []
        for item, difference in enumerate(raw):
            others = [anchor for anchor in self.anchors if anchor != item]
            information = _information([raw[anchor] for anchor in others])
            if information is None:
                differences.append(None)
                continue
            response = difference.by_link @ np.linalg.inv(information)
            values = difference.values - response @ np.sum([gradients[anchor] for anchor in others], axis=0)
            by_row = difference.by_row - response @ np.sum([gradients_by_row[anchor] for anchor in others], axis=0)
            differences.append(_Difference(values, difference.by_link, by_row))
        return differences

    def size(self, item: int) -> Size | None:
        difference = self._differences[item]
        if difference is None:
            return None
        covariance = difference.by_row @ self._row_covariance @ difference.by_row.T
        if not np.isfinite(covariance).all() or np.trace(covariance) <= 0:
            return None
        largest = float(np.linalg.eigvalsh(covariance)[-1])
        return Size(float(np.linalg.norm(difference.values)), largest, float(np.trace(covariance)) / largest)

    def bias(self, items: Sequence[int]) -> Estimate:
        """The points by which these items' sum is higher in the focal level at equal trait, with a 95% interval."""
        points = 0.0
        by_row = np.zeros(len(self.fit.table.rows))
        for item in items:
            difference = self._differences[item]
            if difference is None:
                return Estimate(nan)
            to_points = np.sqrt(self.items[item].weights) * self.items[item].sd
            points += float(to_points @ difference.values)
            by_row += to_points @ difference.by_row
        margin = float(ndtri(0.975) * np.sqrt(np.maximum(by_row @ self._row_covariance @ by_row, 0)))
        return Estimate(points, points - margin, points + margin)


def compare(
    fit: JointFit, reference: Level, focal: Level, scores: Sequence[Floats | None], sds: Floats, anchors: Sequence[int]
) -> Comparison | None:
    """``fit`` is the configural model. Each item has the ``scores`` of its categories, or None if it is continuous.

    None if the anchors give no link.
    """
    moments = Moments.of(fit.table, fit.row_values, focal.group)
    means = moments.factor_means[focal.factors]
    covariance = moments.factor_covariance[np.ix_(focal.factors, focal.factors)]
    curves = zip(item_curves(fit, reference, scores), item_curves(fit, focal, scores), sds, strict=True)
    items = []
    for reference_curve, focal_curve, sd in curves:
        if not (reference_curve.is_defined and focal_curve.is_defined and sd > 0):
            return None
        traits, weights = trait_grid(means, covariance, np.flatnonzero(focal_curve.loading_rows >= 0))
        items.append(_Item(reference_curve, focal_curve, float(sd), traits, weights))
    link = _fitted_link([items[anchor] for anchor in anchors], len(focal.factors))
    return None if link is None else Comparison(fit, items, anchors, link)
