"""Matching people on the trait, and freeing that match of the items with DIF. R: ``lordif::lordif``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from hdpsych.stats.dif.comparison import Comparison, compare
from hdpsych.stats.dif.ordinal import OrdinalFit, Outcomes
from hdpsych.stats.irt.bank import ItemBank, Quadrature
from hdpsych.stats.irt.calibration import calibrate
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.types import Bools, Floats, Ints

MAX_ROUNDS = 10
SCORING = Quadrature.even(4, 0.1)
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Match:
    """``scores`` is one value per row; ``trait`` is what each item's regression uses, the same or (items × rows)."""

    scores: Floats
    trait: Floats
    sound: bool = True
    start: OrdinalFit | None = None


class Matcher(Protocol):
    def __call__(self, suspect: Bools) -> Match: ...


def regression_start(bank: ItemBank) -> OrdinalFit:
    """An item's IRT parameters are close to its regression on the EAP."""
    return OrdinalFit(
        bank.intercepts, bank.slopes[:, None], np.zeros(len(bank.slopes)), np.ones(len(bank.slopes), bool)
    )


def stocking_lord(source: ItemBank, target: ItemBank, theta: Floats) -> tuple[float, float]:
    """A and B in θ* = Aθ + B that bring the test characteristic curves closest, by Gauss–Newton."""
    wanted, scale, shift = target.expected_scores(theta).sum(axis=0), 1.0, 0.0
    for _ in range(100):
        own = (theta - shift) / scale
        curve, ahead = (source.expected_scores(own + nudge).sum(axis=0) for nudge in (0, 1e-6))
        jacobian = -((ahead - curve) / 1e-6 / scale)[:, None] * np.column_stack([own, np.ones(len(theta))])
        step = np.clip(np.linalg.lstsq(jacobian, wanted - curve)[0], -scale / 3, scale / 3)
        scale, shift = scale + step[0], shift + step[1]
        if np.abs(step).max() < 1e-8:
            break
    return scale, shift


class IrtMatcher:
    """EAP scores, with each suspect item given its own parameters in each group."""

    def __init__(self, codes: Ints, groups: Ints) -> None:
        self._codes, self._groups = codes, groups
        self.first = calibrate(codes, tolerance=TOLERANCE)

    def __call__(self, suspect: Bools) -> Match:
        codes, fit, bank = self._codes, self.first, self.first.bank
        if suspect.any():
            split = [
                np.where((self._groups == g)[:, None], codes[:, suspect], -1) for g in range(self._groups.max() + 1)
            ]
            codes = np.hstack([codes[:, ~suspect], *split])
            fit = calibrate(codes, tolerance=TOLERANCE)
            anchors = fit.bank.take(np.arange(np.count_nonzero(~suspect)))
            scale, shift = stocking_lord(anchors, bank.take(~suspect), SCORING.points)
            slopes = fit.bank.slopes / scale
            bank = ItemBank(slopes, fit.bank.intercepts - (slopes * shift)[:, None])
        theta = eap(bank, codes, SCORING).theta
        return Match(theta, theta, fit.converged and not fit.runaway.any(), regression_start(self.first.bank))


class SumMatcher:
    """The prorated sum of the items that are not suspect, always with the item under test (Zumbo 1999), in SD units."""

    def __init__(self, answers: Floats) -> None:
        self._known, self._answers = ~np.isnan(answers), np.nan_to_num(answers)

    def __call__(self, suspect: Bools) -> Match:
        total, count = self._answers @ ~suspect, self._known.astype(float) @ ~suspect
        everything = self._answers.sum(axis=1) / self._known.sum(axis=1)
        scores = np.where(count > 0, total / np.maximum(count, 1), everything)
        trait = (total + (self._answers * suspect).T) / np.maximum(count + (self._known * suspect).T, 1)
        spread = max(scores.std(), 1e-9)
        return Match((scores - scores.mean()) / spread, (trait - scores.mean()) / spread)


@dataclass(frozen=True)
class Purified:
    """``settled`` is false if the flags were still changing at the end."""

    comparison: Comparison
    flagged: Bools
    initial: Match
    final: Match
    rounds: int
    settled: bool


def purify(
    codes: Ints, groups: Ints, matcher: Matcher, flag: Callable[[Comparison], Bools], anchors: Bools | None = None
) -> Purified:
    """Test, rematch without the flagged items, and repeat until a set of flags recurs or is none or all.

    With ``anchors``, people are matched once, on those.
    """
    outcomes, initial = Outcomes(codes), matcher(np.zeros(codes.shape[1], dtype=bool))
    match = initial if anchors is None else matcher(~anchors)
    tried: list[bytes] = []
    sound = initial.sound
    while True:
        comparison = compare(outcomes, match.trait, groups, match.start)
        flagged, sound = flag(comparison), sound and match.sound
        last = anchors is not None or not flagged.any() or flagged.all()
        if last or flagged.tobytes() in tried or len(tried) == MAX_ROUNDS:
            settled = bool(last or flagged.tobytes() == tried[-1])
            return Purified(comparison, flagged, initial, replace(match, sound=sound), len(tried), settled)
        tried.append(flagged.tobytes())
        match = matcher(flagged)
