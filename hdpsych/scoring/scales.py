"""Scale scores: sums, means, proration and composites."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hdpsych.data.source import Files
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing, nearest, under
from hdpsych.results.model import ScaleRecord
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank, fitted_to
from hdpsych.scoring.items import Items, read_items, read_stored, reversed_items, stored_only
from hdpsych.scoring.published import read_published, with_bank
from hdpsych.scoring.spec import ScaleSpec
from hdpsych.scoring.tables import read_conversion
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.types import Bools, Floats, Ints


@dataclass(frozen=True)
class Scale:
    """A scored scale. ``limits`` are its lowest and highest possible score, and ``errors`` the standard errors of
    T-scores."""

    name: str
    spec: ScaleSpec
    items: Items
    scores: Floats
    limits: tuple[float, float]
    bank: Bank | None = None
    errors: Floats | None = None

    @property
    def is_composite(self) -> bool:
        return self.spec.sum_of is not None

    def take(self, rows: Ints) -> Scale:
        errors = None if self.errors is None else self.errors[rows]
        return replace(self, items=self.items.take(rows), scores=self.scores[rows], errors=errors)

    def at_limit(self, end: int) -> Bools:
        """The rows at the floor (0) or the ceiling (1). Gaps move a T-score's limits, so there the answers decide."""
        if self.bank is None or self.spec.score != "t" or self.spec.table:
            return np.abs(self.scores - self.limits[end]) < 1e-9
        extreme = np.where(self.bank.parameters.slopes > 0, self.items.ranges[:, end], self.items.ranges[:, 1 - end])
        at_end = (self.items.answers == extreme) | np.isnan(self.items.answers)
        return np.asarray(at_end.all(axis=1) & ~np.isnan(self.scores))

    def record(self) -> ScaleRecord:
        names, scored = self.items.names, ~np.isnan(self.scores)
        return ScaleRecord(
            name=self.name,
            items=names,
            reversed=reversed_items(self.spec, names) if names else [],
            parts=self.spec.sum_of or [],
            score="table" if self.spec.table and self.spec.score == "t" else self.spec.score,
            min_answered=self.spec.min_answered or len(names),
            limits=list(self.limits),
            scored=int(scored.sum()),
            prorated=int((scored & (self.items.answered() < len(names))).sum()),
            higher_is=self.spec.higher_is or "",
            continuous=self.spec.continuous,
        )


def _t_scores(name: str, spec: ScaleSpec, items: Items, bank: Bank, enough: Bools) -> Scale:
    scores, top = eap(bank.parameters, bank.codes(items.answers)), bank.parameters.categories - 1
    rising = bank.parameters.slopes > 0
    low, high = eap(bank.parameters, np.array([top * ~rising, top * rising])).t.tolist()
    t, errors = (np.where(enough, values, np.nan) for values in (scores.t, 10 * scores.se))
    return Scale(name, spec, items, t, (low, high), bank, errors)


def _from_items(name: str, spec: ScaleSpec, table: Table, files: Files, out: Recorder) -> Scale:
    bank = None
    if spec.bank:
        spec, bank = with_bank(spec, table, files, out)
    items = read_items(spec, table, out)
    size, answered = len(items.names), items.answered()
    needed = spec.min_answered or size
    if needed > size:
        raise InputError(f"the scale has only {counted(size, 'item')}.", "Lower it.", key=("min_answered",))
    with under("bank"):
        bank = bank and fitted_to(bank, items, out)
    if bank and spec.score == "t" and not spec.table:
        return _t_scores(name, spec, items, bank, answered >= needed)
    weight = 1 if spec.score == "mean" else size
    scores = np.where(answered >= needed, np.nansum(items.answers, axis=1) * weight / np.maximum(answered, 1), np.nan)
    low, high = items.ranges.sum(axis=0) * weight / size
    if beyond := int(((scores < low - 1e-9) | (scores > high + 1e-9)).sum()):
        out.warn(
            "prorated_beyond_range",
            f"The items differ in range, so proration put {counted(beyond, 'score')} outside {low:g} to {high:g}.",
        )
    elif np.ptp(items.ranges, axis=0).any() and (gappy := int(((answered >= needed) & (answered < size)).sum())):
        affected = counted(gappy, "prorated score depends", "prorated scores depend")
        out.note("prorated_unequal", f"The items differ in range, so {affected} on which items were skipped.")
    if not spec.table or spec.score != "t":
        return Scale(name, spec, items, scores, (float(low), float(high)), bank)
    with under("table"):
        conversion = read_conversion(read_published(spec.table, "table", files), low, high)
    if rounded := int((scores.round(9) % 1 > 0).sum()):
        out.note("sum_rounded", f"The sum of {counted(rounded, 'row')} was rounded up to find it in the table.")
    t, errors = conversion.convert(scores)
    return Scale(name, spec, items, t, (float(conversion.t.min()), float(conversion.t.max())), bank, errors)


def _composite(name: str, spec: ScaleSpec, scales: Mapping[str, Scale]) -> Scale:
    for part in spec.sum_of or []:
        if part not in scales:
            raise InputError(f"there is no scale `{part}`.", nearest(part, scales, "scales"), key=("sum_of",))
    parts = [scales[part] for part in spec.sum_of or []]
    items = Items.join([part.items for part in parts])
    if not all(part.items.names for part in parts):
        items = items.select([])
    if shared := sorted({item for item in items.names if items.names.count(item) > 1}):
        raise InputError(f"its parts share {listing(shared)}.", "Sum scales that do not overlap.", key=("sum_of",))
    # Rounded, so that equal totals of different parts tie in ranks and fall on the same side of a cut.
    scores = np.round(np.sum([part.scores for part in parts], axis=0), 12)
    low, high = np.sum([part.limits for part in parts], axis=0)
    return Scale(name, spec, items, scores, (float(low), float(high)))


def _check_stored(scale: Scale, stored: Floats, out: Recorder) -> None:
    both = ~np.isnan(stored) & ~np.isnan(scale.scores)
    # A stored mean is often rounded to two decimals.
    differing = int((np.abs(stored - scale.scores) > 0.005 + 1e-9).sum())
    message = (
        f"The computed score differs from the stored column {scale.spec.stored} in {differing:,} of the "
        f"{counted(int(both.sum()), 'row')} with both."
    )
    if only_stored := int((~np.isnan(stored) & np.isnan(scale.scores)).sum()):
        out.note("stored_unused", f"A stored total was not used in {counted(only_stored, 'row')} with too few answers.")
    if differing:
        out.warn("stored_differs", f"{message} The computed score is used.")
    else:
        out.note("stored_agrees", "The computed score equals the stored one in every row that has both.")


def score_scale(
    name: str, spec: ScaleSpec, table: Table, earlier: Mapping[str, Scale], files: Files, out: Recorder
) -> Scale:
    if stored_only(spec, table):
        out.note("stored_only", "The data have none of its answers, so its stored total is used and not checked.")
        return Scale(name, spec, Items([], np.empty((len(table), 0)), np.empty((0, 2))), *read_stored(spec, table))
    scale = _composite(name, spec, earlier) if spec.sum_of else _from_items(name, spec, table, files, out)
    if unscored := int(np.isnan(scale.scores).sum()):
        needed = spec.min_answered or len(scale.items.names)
        lack = f"fewer than {needed} items had an answer" if needed > 1 else "no item had an answer"
        reason = "a part has no score" if spec.sum_of else lack
        report = out.warn if unscored > 0.1 * len(table) else out.note
        report("unscored", f"No score in {unscored:,} of {counted(len(table), 'row')}, because {reason}.")
    if spec.stored:
        _check_stored(scale, table.column(spec.stored).numbers(), out)
    return scale
