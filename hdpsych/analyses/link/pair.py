"""The two scales of a link, as sums in the same rows, and what makes them unfit to be linked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from hdpsych.analyses.factor.item_checks import BETWEEN_CATEGORIES
from hdpsych.analyses.irt.calibration import ADVISED_PEOPLE, MIN_ROWS
from hdpsych.analyses.irt.forms import MOST_SUMS
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.scales import Scale
from hdpsych.stats.inference.design import Design
from hdpsych.stats.inference.intervals import t_p
from hdpsych.stats.link.agreement import agreement
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.reliability.alpha import opposed
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Bools, Floats, Ints

MOST_AT_ENDS = 0.5
"""With more of the people at a scale's floor or ceiling, its crosswalk rests on the minority between them."""
_PARTS_OF_A_POINT = 1_000_000
"""Answers that differ by less than one such part differ only by rounding."""

NOBODY_WITH_BOTH = failure(
    "Nobody has answers to both this scale and {other:title}, so nothing links them.",
    remedy="Put each person's answers to both in one row.",
)
TOO_FEW_WITH_BOTH = failure(
    "A link needs at least {fewest:number} people with a complete score on both this scale and {other:title}, "
    "and this has {people:people}."
)
SMALL_SAMPLE = warning(
    "small_sample",
    "weakens",
    "{people:people person/people} are few for a link (the usual minimum is {advised:number}), "
    "so the crosswalk would differ in another sample, most of all at its ends.",
)
NO_VARIATION = failure("Everyone with both scales has the same score on {scale:title}, so there is no link.")
ONLY_EXTREMES = failure(
    "Everyone with both scales has the lowest or the highest possible sum on {scale:title}, "
    "so nothing places the sums between them."
)
MOSTLY_EXTREMES = warning(
    "extreme_scores",
    "weakens",
    "Most people have the lowest or the highest possible sum on {scale:title}. It cannot tell them apart, "
    "and the rest of the crosswalk rests on the few others.",
)
OPPOSITE_DIRECTIONS = failure(
    "This scale and {other:title} run in opposite directions: people who score high on one score low on the other. "
    "A crosswalk would pair the wrong ends, so none was made.",
    code="opposite_directions",
    remedy="List every item of the scale `from` under its `reverse`. The crosswalk is then for the reversed sum.",
    option="reverse",
)
UNRELATED = failure(
    "The data do not show that scores on this scale rise with those on {other:title}, so no crosswalk was made.",
    code="unrelated_scales",
    remedy="Check each scale's `reverse`, and that a row holds one person's answers.",
)
OPPOSED_ITEMS = warning(
    "opposed_items",
    "invalidates",
    "The answers to {items:list} run against the other items of the two scales, so the sums mislead.",
    remedy="Check the scale's `reverse`.",
    option="reverse",
)
NOT_WHOLE_SUMS = failure(
    "A crosswalk is for sums that go up in equal steps, at most {most:number} of them, "
    "and the scores of {scale:title} do not.",
    remedy="Give the scale's `items` and their `range`.",
)
LINKED_BY_SUM = note(
    "linked_by_sum", "The crosswalk uses the plain sum of the items of {scale:title}, which is not how it is scored."
)
SHARED_ITEMS = warning(
    "shared_items",
    "weakens",
    "This scale and {other:title} share {items:list}. That raises their correlation and agreement, "
    "which will be lower if the two are given separately.",
)


@dataclass(frozen=True)
class Summed:
    """A scale with its sum in each row, which is NaN if an item has a gap. Sums go up from ``lowest`` by ``step``."""

    scale: Scale
    sums: Floats
    lowest: float
    step: float
    n_steps: int

    @property
    def items(self) -> Items:
        """It has no names if the data hold only the scale's total."""
        return self.scale.items

    @property
    def steps(self) -> Floats:
        """Each row's sum as a whole number from 0 to ``n_steps``."""
        return self.to_steps(self.sums)

    def to_steps(self, sums: Floats) -> Floats:
        return np.rint((sums - self.lowest) / self.step)

    def to_sums(self, steps: Floats | Ints) -> Floats:
        return np.asarray(self.lowest + self.step * steps, dtype=float)


@dataclass(frozen=True)
class Pair:
    """Both scales in every row of the sample, and who is behind each row."""

    source: Summed
    target: Summed
    design: Design

    @property
    def complete(self) -> Bools:
        """The rows that have both sums."""
        return is_complete(self.source.sums, self.target.sums)


def possible_answers(items: Items) -> list[Floats]:
    """Per item, its codes, or else the whole numbers of its range."""
    ranges = zip(items.names, items.ranges, strict=True)
    return [items.codes.get(name, np.arange(low, high + 1)) for name, (low, high) in ranges]


def _refuse_sums(scale: Scale) -> NoReturn:
    raise AnalysisError(NOT_WHOLE_SUMS, scale=scale.name, most=MOST_SUMS)


def _step_of(items: Items) -> float:
    """The largest number that divides every difference between two answers to an item."""
    differences = [np.diff(items.codes[name]) if name in items.codes else [1.0] for name in items.names]
    parts = np.rint(np.concatenate(differences) * _PARTS_OF_A_POINT).astype(np.int64)
    return float(np.gcd.reduce(parts) / _PARTS_OF_A_POINT) or 1.0


def _summed(scale: Scale, out: Recorder) -> Summed:
    items = scale.items
    if items.names:
        sums, (lowest, highest) = items.answers.sum(axis=1), items.ranges.sum(axis=0)
    else:
        sums, (lowest, highest) = scale.scores, scale.limits
    if not highest - lowest < MOST_SUMS * _PARTS_OF_A_POINT:
        _refuse_sums(scale)
    between = items.between_codes()
    if between.any():
        raise AnalysisError(BETWEEN_CATEGORIES, answers=between.sum(), items=np.array(items.names)[between.any(axis=0)])

    step = _step_of(items) if items.names else 1.0
    summed = Summed(scale, sums, float(lowest), step, round((highest - lowest) / step))
    on_steps = np.append(sums, highest)
    if summed.n_steps > MOST_SUMS or np.any(np.abs(summed.to_sums(summed.to_steps(on_steps)) - on_steps) > 1e-6):
        _refuse_sums(scale)
    if np.any(np.abs(sums - scale.scores) > 1e-6) and not scale.bank:
        out.notify(LINKED_BY_SUM, scale=scale.name)
    return summed


def _has_answers(scale: Scale) -> Bools:
    return scale.items.answered() > 0 if scale.items.names else ~np.isnan(scale.scores)


def pair_of(source: str, target: str, sample: Sample, out: Recorder) -> Pair:
    if not np.any(_has_answers(sample.scales[source]) & _has_answers(sample.scales[target])):
        raise AnalysisError(NOBODY_WITH_BOTH, other=target)
    pair = Pair(_summed(sample.scales[source], out), _summed(sample.scales[target], out), sample.design())
    shared = sample.basis(source) & sample.basis(target)
    if shared:
        names = [name for name in pair.source.items.names if name.casefold() in shared]
        out.notify(SHARED_ITEMS, other=target, items=names or sorted(shared))
    return pair


def _check_spread(summed: Summed, rows: Bools, out: Recorder) -> None:
    steps = summed.steps[rows]
    if np.isnan(steps).any():  # a bank that was answered only in part
        return
    at_ends = (steps == 0) | (steps == summed.n_steps)
    if at_ends.all() and summed.n_steps > 1:
        raise AnalysisError(ONLY_EXTREMES, scale=summed.scale.name)
    if np.ptp(steps) == 0:
        raise AnalysisError(NO_VARIATION, scale=summed.scale.name)
    if at_ends.mean() > MOST_AT_ENDS:
        out.notify(MOSTLY_EXTREMES, scale=summed.scale.name)


def _check_direction(r: float, n_people: int, other: str) -> None:
    """Equal percentile ranks always give a rising table, whatever the data. So the rise must be shown first."""
    t = abs(r) * np.sqrt((n_people - 2) / max(1 - r**2, np.finfo(float).eps))
    if not t_p(t, n_people - 2) < 0.05:
        raise AnalysisError(UNRELATED, other=other)
    if r < 0:
        raise AnalysisError(OPPOSITE_DIRECTIONS, other=other)


def _check_keying(pair: Pair, rows: Bools, out: Recorder) -> None:
    items = Items.join([pair.source.items, pair.target.items])
    if len(items.names) > 2:
        against = opposed(pairwise_moments(items.answers[rows]).correlation)
        if against.any():
            out.notify(OPPOSED_ITEMS, items=list(dict.fromkeys(np.array(items.names)[against].tolist())))


def check_linkable(pair: Pair, rows: Bools, target_scores: Floats, out: Recorder) -> None:
    """``rows`` have a sum on the source and one of ``target_scores``, which rise with the target's answers."""
    other = pair.target.scale.name
    n_people = pair.design[rows].people
    if n_people < MIN_ROWS:
        raise AnalysisError(TOO_FEW_WITH_BOTH, fewest=MIN_ROWS, other=other, people=n_people)
    _check_spread(pair.source, rows, out)
    _check_spread(pair.target, rows, out)
    _check_direction(agreement(pair.source.sums[rows], target_scores[rows]).r, n_people, other)
    _check_keying(pair, rows, out)
    if n_people < ADVISED_PEOPLE:
        out.notify(SMALL_SAMPLE, people=n_people, advised=ADVISED_PEOPLE)
