"""Matching people on the trait, and freeing that match of the items with DIF. R: ``lordif::lordif``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from hdpsych.stats.dif.comparison import Comparison, compare
from hdpsych.stats.dif.ordinal import OrdinalFit, Outcomes
from hdpsych.stats.irt.bank import ItemBank, Quadrature
from hdpsych.stats.irt.calibration import Calibration, calibrate
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.types import Bools, Floats, Ints

MAX_ROUNDS = 10
"""As in lordif. Flags that still change after these are reported as not settled."""

SCORING = Quadrature.even(limit=4, step=0.1)
"""The grid on which lordif scores people."""

TOLERANCE = 1e-6
"""Looser than for a published calibration, since these parameters only serve to match people."""

_MAX_LINKING_STEPS = 100
"""Far more than two unknowns need."""

_LINKING_TOLERANCE = 1e-8
"""A step in A and B below this moves no score visibly."""

_DIFFERENCE_STEP = 1e-6
"""The step in θ over which the slope of a test characteristic curve is measured."""

_LEAST_SD = 1e-9
"""Constant sums must not be divided by."""


@dataclass(frozen=True)
class Match:
    """``scores`` is one value per row; ``trait`` is what each item's regression uses, the same or (items × rows)."""

    scores: Floats
    trait: Floats
    sound: bool = True
    start: OrdinalFit | None = None


class Matcher(Protocol):
    def __call__(self, suspect: Bools) -> Match: ...

    def without_splitting(self, suspect: Bools) -> Floats:
        """For each item's test (items × rows), a score on that item and on those that are not suspect."""

    def opposed_items(self) -> Bools:
        """Which items run against the others."""


def regression_start(bank: ItemBank) -> OrdinalFit:
    """An item's IRT parameters are close to its regression on the EAP."""
    n_items = len(bank.slopes)
    return OrdinalFit(bank.intercepts, bank.slopes[:, None], loglik=np.zeros(n_items), sound=np.ones(n_items, bool))


def stocking_lord(source: ItemBank, target: ItemBank, theta: Floats) -> tuple[float, float]:
    """A and B in θ* = Aθ + B that bring the test characteristic curves T closest (Stocking and Lord 1983).

    They minimise Σ (T_target(θ*) − T_source((θ* − B) / A))² over the points ``theta``. Gauss–Newton is written out,
    since importing scipy.optimize takes longer than the search.
    """
    target_curve = target.expected_scores(theta).sum(axis=0)
    scale, shift = 1.0, 0.0
    for _ in range(_MAX_LINKING_STEPS):
        source_theta = (theta - shift) / scale
        curve = source.expected_scores(source_theta).sum(axis=0)
        curve_ahead = source.expected_scores(source_theta + _DIFFERENCE_STEP).sum(axis=0)
        curve_slope = (curve_ahead - curve) / _DIFFERENCE_STEP
        jacobian = -(curve_slope / scale)[:, None] * np.column_stack([source_theta, np.ones(len(theta))])
        step = np.linalg.lstsq(jacobian, target_curve - curve)[0]
        step = np.clip(step, -scale / 3, scale / 3)  # so that A stays positive
        scale, shift = scale + step[0], shift + step[1]
        if np.abs(step).max() < _LINKING_TOLERANCE:
            break
    return scale, shift


def first_calibration(codes: Ints) -> Calibration:
    return calibrate(codes, tolerance=TOLERANCE)


class IrtMatcher:
    """EAP scores, with each suspect item given its own parameters in each group."""

    def __init__(
        self, codes: Ints, groups: Ints, calibrator: Callable[[Ints], Calibration] = first_calibration
    ) -> None:
        self._codes, self._groups, self._calibrator = codes, groups, calibrator
        self.first = calibrator(codes)

    def __call__(self, suspect: Bools) -> Match:
        if suspect.any():
            codes = self._split_by_group(suspect)
            fit = self._calibrator(codes)
            bank = self._on_first_metric(fit.bank, suspect)
        else:
            codes, fit, bank = self._codes, self.first, self.first.bank
        theta = eap(bank, codes, SCORING).theta
        sound = fit.converged and not fit.runaway.any()
        return Match(theta, theta, sound, regression_start(self.first.bank))

    def without_splitting(self, suspect: Bools) -> Floats:
        """EAP scores by the first calibration, in which all groups share their parameters."""
        traits = np.tile(self._scores_on(~suspect), (len(suspect), 1))
        for item in np.flatnonzero(suspect):
            scored = ~suspect
            scored[item] = True
            traits[item] = self._scores_on(scored)
        return traits

    def opposed_items(self) -> Bools:
        return self.first.bank.slopes < 0

    def _scores_on(self, items: Bools) -> Floats:
        return eap(self.first.bank.take(items), self._codes[:, items], SCORING).theta

    def _split_by_group(self, suspect: Bools) -> Ints:
        """The other items, and then for each group a copy of the suspect items that only this group answered."""
        columns = [self._codes[:, ~suspect]]
        for group in range(self._groups.max() + 1):
            in_group = self._groups == group
            columns.append(np.where(in_group[:, None], self._codes[:, suspect], -1))
        return np.hstack(columns)

    def _on_first_metric(self, bank: ItemBank, suspect: Bools) -> ItemBank:
        """The bank of the split items, linked to the first calibration through the items that were not split."""
        anchors = bank.take(np.arange(np.count_nonzero(~suspect)))
        scale, shift = stocking_lord(anchors, self.first.bank.take(~suspect), SCORING.points)
        slopes = bank.slopes / scale
        return ItemBank(slopes, bank.intercepts - (slopes * shift)[:, None])


class SumMatcher:
    """The prorated sum of the items that are not suspect, always with the item under test (Zumbo 1999), in SD units."""

    def __init__(self, answers: Floats) -> None:
        self._answered = ~np.isnan(answers)
        self._answers = np.nan_to_num(answers)

    def __call__(self, suspect: Bools) -> Match:
        anchor_sum = self._answers @ ~suspect
        anchor_count = self._answered.astype(float) @ ~suspect
        mean_of_all = self._answers.sum(axis=1) / self._answered.sum(axis=1)
        scores = np.where(anchor_count > 0, anchor_sum / np.maximum(anchor_count, 1), mean_of_all)

        # A suspect item is added back for its own test (items × rows). The others are in the sum already.
        sum_with_item = anchor_sum + np.where(suspect, self._answers, 0).T
        count_with_item = anchor_count + (self._answered & suspect).T
        trait = sum_with_item / np.maximum(count_with_item, 1)

        mean, sd = scores.mean(), max(scores.std(), _LEAST_SD)
        return Match((scores - mean) / sd, (trait - mean) / sd)

    def without_splitting(self, suspect: Bools) -> Floats:
        return self(suspect).trait

    def opposed_items(self) -> Bools:
        """Those that covary negatively with the sum of the others. A gap counts as the item's mean."""
        means = self._answers.sum(axis=0) / self._answered.sum(axis=0)
        centred = np.where(self._answered, self._answers - means, 0)
        rest = centred.sum(axis=1, keepdims=True) - centred
        return np.asarray((centred * rest).sum(axis=0) < 0)


@dataclass(frozen=True)
class Purified:
    """``settled`` is false if the flags were still changing at the end. ``opposed`` items run against the others.

    Splitting an item by group builds its chance differences into the scores, so ``comparison`` overstates the DIF of
    an item that was once flagged. ``unsplit`` repeats the last round's tests on scores that are free of this.
    """

    comparison: Comparison
    unsplit: Comparison
    flagged: Bools
    initial: Match
    final: Match
    rounds: int
    settled: bool
    opposed: Bools


def purify(
    codes: Ints, groups: Ints, matcher: Matcher, flag: Callable[[Comparison], Bools], anchors: Bools | None = None
) -> Purified:
    """Test, rematch without the flagged items, and repeat until a set of flags recurs or is none or all.

    With ``anchors``, people are matched once, on those. ``codes`` may lack answers that the ``matcher`` has.
    """
    outcomes = Outcomes(codes)
    initial = matcher(np.zeros(codes.shape[1], dtype=bool))
    suspect = np.zeros(codes.shape[1], dtype=bool) if anchors is None else ~anchors
    match = matcher(suspect) if suspect.any() else initial
    all_sound = initial.sound
    earlier_flags: list[list[bool]] = []
    while True:
        start = match.start if match.start and outcomes.can_start_at(match.start) else None
        comparison = compare(outcomes, match.trait, groups, start)
        flagged = flag(comparison)
        all_sound = all_sound and match.sound
        flags = flagged.tolist()
        if anchors is not None or not any(flags) or all(flags):
            settled = True
            break
        if flags in earlier_flags or len(earlier_flags) == MAX_ROUNDS:
            settled = flags == earlier_flags[-1]
            break
        earlier_flags.append(flags)
        suspect = flagged
        match = matcher(suspect)
    unsplit = comparison
    if suspect.any():
        unsplit = compare(outcomes, matcher.without_splitting(suspect), groups, start)
    final = replace(match, sound=all_sound)
    return Purified(comparison, unsplit, flagged, initial, final, len(earlier_flags), settled, matcher.opposed_items())
