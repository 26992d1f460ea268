"""Scale scores: sums, means, proration and composites."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hdpsych.data.source import Files
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing, nearest, under
from hdpsych.results.model import ScaleRecord
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import ADD_METRIC, NO_METRIC, Bank, fitted_to, with_bank
from hdpsych.scoring.item_keys import Limits, without_dropped
from hdpsych.scoring.items import Items, read_items, read_stored, reversed_items, stored_only
from hdpsych.scoring.published import read_published
from hdpsych.scoring.recode import loses_categories, recode_record
from hdpsych.scoring.tables import read_conversion
from hdpsych.spec.scoring import ScaleSpec
from hdpsych.stats.irt.partial_credit import StandardizedPartialCredit
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.rasch.persons import by_row
from hdpsych.stats.summary import is_complete
from hdpsych.stats.types import Bools, Floats, Ints

# Scores that differ by less than this differ only by the rounding of floating-point arithmetic.
_TOLERANCE = 1e-9
# A stored mean is often rounded to two decimals.
_STORED_ROUNDING = 0.005
# If more than this share of the rows has no score, the scored rows may not stand for the sample.
_MANY_UNSCORED = 0.1
# Logits are found by iteration. Rounded, equal sums tie in ranks.
_LOGIT_DECIMALS = 7

PRORATED_BEYOND_RANGE = warning(
    "prorated_beyond_range",
    "weakens",
    "The items differ in range, so proration put {scores:people score} outside {low:number} to {high:number}.",
    option="min_answered",
)
PRORATED_UNEQUAL = note(
    "prorated_unequal",
    "The items differ in range, so {scores:people prorated score depends/prorated scores depend} "
    "on which items were skipped.",
    option="min_answered",
)
SUM_ROUNDED = note("sum_rounded", "The sum of {rows:people [row]} was rounded up to find it in the table.")
SUM_INTERPOLATED = note(
    "sum_interpolated",
    "The sum of {rows:people [row]} lay between two rows of the table, so the score was interpolated.",
)
PRORATED_FOR_TABLE = warning(
    "prorated_for_table",
    "informs",
    "The table is for complete forms. In {rows:people [row]} the sum was prorated, which ignores how hard the skipped "
    "items are, and any standard error is too small.",
    option="min_answered",
)
ERROR_OF_LINK = note(
    "error_of_link",
    "The standard error of an equivalent is that of the crosswalk. One person's score on the other scale may differ "
    "from it by far more.",
)
SCORE_CHOSEN = note("score_chosen", "The file gives no T-score, so its column {score} is the score.", option="score")
STORED_UNUSED = note("stored_unused", "A stored total was not used in {rows:people [row]} with too few answers.")
STORED_DIFFERS = warning(
    "stored_differs",
    "weakens",
    "The computed score differs from the stored column {column} "
    "in {differing:people} of the {rows:people [row]} with both. The computed score is used.",
    option="stored",
)
STORED_AGREES = note("stored_agrees", "The computed score equals the stored one in every [row] that has both.")
STORED_NOT_COMPARED = note(
    "stored_not_compared", "The stored total is not checked, because items were dropped or categories removed."
)
STORED_ONLY = note("stored_only", "The data have none of its answers, so its stored total is used and not checked.")

_NO_SCORE = "No score in {unscored:people} of {rows:people [row]}, because "
FEW_LACK_A_PART = note("unscored", _NO_SCORE + "a part has no score.")
MANY_LACK_A_PART = warning("unscored", "weakens", FEW_LACK_A_PART.wording)
FEW_LACK_ANY_ANSWER = note("unscored", _NO_SCORE + "no item had an answer.")
MANY_LACK_ANY_ANSWER = warning("unscored", "weakens", FEW_LACK_ANY_ANSWER.wording)
FEW_LACK_ENOUGH_ANSWERS = note(
    "unscored", _NO_SCORE + "fewer than {needed:count item} had an answer.", option="min_answered"
)
MANY_LACK_ENOUGH_ANSWERS = warning("unscored", "weakens", FEW_LACK_ENOUGH_ANSWERS.wording, option="min_answered")


@dataclass(frozen=True)
class Scale:
    """A scored scale. ``limits`` are its lowest and highest possible score, and ``errors`` the standard errors of
    scores from a bank or a table."""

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
        """The rows at the floor (0) or the ceiling (1). Gaps move a bank's limits, so there the answers decide."""
        if self.bank is None or not self.spec.is_converted or self.spec.table:
            return np.abs(self.scores - self.limits[end]) < _TOLERANCE
        extreme = np.where(self.bank.parameters.slopes > 0, self.items.ranges[:, end], self.items.ranges[:, 1 - end])
        at_end = (self.items.answers == extreme) | np.isnan(self.items.answers)
        return np.asarray(at_end.all(axis=1) & ~np.isnan(self.scores))

    def _rule_name(self) -> str:
        if not self.spec.table or not self.spec.is_converted:
            return self.spec.score
        return "table" if self.spec.score == "t" else f"table_{self.spec.score}"

    def _reference_logits(self) -> list[float]:
        model = self.bank.parameters if self.bank and self._rule_name() == "t" else None
        return [model.mean, model.sd] if isinstance(model, StandardizedPartialCredit) else []

    def record(self) -> ScaleRecord:
        names, scored = self.items.names, ~np.isnan(self.scores)
        return ScaleRecord(
            name=self.name,
            items=names,
            reversed=reversed_items(self.spec, names) if names else [],
            parts=self.spec.sum_of or [],
            score=self._rule_name(),
            min_answered=self.spec.min_answered or len(names),
            limits=list(self.limits),
            scored=int(scored.sum()),
            prorated=int((scored & (self.items.answered() < len(names))).sum()),
            higher_is=self.spec.higher_is or "",
            continuous=self.spec.continuous,
            dropped=self.spec.drop,
            recoded=recode_record(self.spec, names) if self.spec.recode else {},
            bank_model=self.bank.model_name if self.bank else "",
            reference_logits=self._reference_logits(),
        )


def _t_scores(name: str, spec: ScaleSpec, items: Items, bank: Bank, enough: Bools) -> Scale:
    scores = eap(bank.parameters, bank.codes(items.answers))
    t = np.where(enough, scores.t, np.nan)
    errors = np.where(enough, 10 * scores.se, np.nan)  # a T-score has an SD of 10
    # On an item with a negative slope, the top category gives the lowest score.
    top_category = bank.parameters.categories - 1
    rising = bank.parameters.slopes > 0
    lowest_pattern = np.where(rising, 0, top_category)
    highest_pattern = np.where(rising, top_category, 0)
    low, high = eap(bank.parameters, np.array([lowest_pattern, highest_pattern])).t.tolist()
    return Scale(name, spec, items, t, (low, high), bank, errors)


def _logits(name: str, spec: ScaleSpec, items: Items, bank: Bank, enough: Bools) -> Scale:
    """Warm's estimates, as in the table of a Rasch analysis, from the items that each row answered."""
    if bank.in_logits is None:
        raise InputError("a graded bank gives no Rasch measure.", "Set `score` to t.", key=("score",))
    steps = bank.in_logits.thresholds
    people = by_row(steps, bank.codes(items.answers))
    lowest_and_highest = np.outer([0, 1], bank.parameters.categories - 1)
    low, high = by_row(steps, lowest_and_highest).logit.round(_LOGIT_DECIMALS).tolist()
    logits = np.where(enough, people.logit.round(_LOGIT_DECIMALS), np.nan)
    return Scale(name, spec, items, logits, (low, high), bank, np.where(enough, people.se, np.nan))


def _by_bank(name: str, spec: ScaleSpec, items: Items, bank: Bank, enough: Bools) -> Scale:
    if spec.score == "auto":
        spec = spec.model_copy(update={"score": "t" if bank.has_metric else "logit"})
    if spec.score == "logit":
        return _logits(name, spec, items, bank, enough)
    if not bank.has_metric:
        raise InputError(NO_METRIC, f"{ADD_METRIC} Or set `score` to logit.", key=("bank",))
    return _t_scores(name, spec, items, bank, enough)


def _by_table(summed: Scale, files: Files, out: Recorder) -> Scale:
    spec, items = summed.spec, summed.items
    with under("table"):
        conversion = read_conversion(read_published(spec.table or "", "table", files), items, spec.score)
    between_rows = conversion.lacks(summed.scores)
    if between_rows.any():
        out.notify(SUM_ROUNDED if conversion.kind == "t" else SUM_INTERPOLATED, rows=between_rows.sum())
    prorated = ~np.isnan(summed.scores) & (items.answered() < len(items.names))
    if prorated.any() and conversion.kind != "t":
        out.notify(PRORATED_FOR_TABLE, rows=prorated.sum())
    if conversion.kind == "equivalent" and conversion.se is not None:
        out.notify(ERROR_OF_LINK)
    scores, errors = conversion.convert(summed.scores)
    limits = float(conversion.scores.min()), float(conversion.scores.max())
    spec = spec.model_copy(update={"score": conversion.kind})
    return replace(summed, spec=spec, scores=scores, limits=limits, errors=errors)


def _prorated(spec: ScaleSpec, items: Items, enough: Bools, out: Recorder) -> tuple[Floats, Limits]:
    """The mean of the answered items, for a sum times the number of items; and the limits of that score."""
    size, answered = len(items.names), items.answered()
    multiplier = 1 if spec.score == "mean" else size
    scores = np.where(enough, np.nansum(items.answers, axis=1) * multiplier / np.maximum(answered, 1), np.nan)
    low, high = (items.ranges.sum(axis=0) * multiplier / size).tolist()

    beyond_range = (scores < low - _TOLERANCE) | (scores > high + _TOLERANCE)
    ranges_differ = np.ptp(items.ranges, axis=0).any()
    prorated = enough & (answered < size)
    if beyond_range.any():
        out.notify(PRORATED_BEYOND_RANGE, scores=beyond_range.sum(), low=low, high=high)
    elif ranges_differ and prorated.any():
        out.notify(PRORATED_UNEQUAL, scores=prorated.sum())
    return scores, (low, high)


def _from_items(name: str, spec: ScaleSpec, table: Table, files: Files, out: Recorder) -> Scale:
    bank = None
    if spec.bank:
        spec, bank = with_bank(spec, table, files, out)
    else:
        spec = without_dropped(spec, table.names, out)
    known_codes = np.concatenate(bank.answers).tolist() if bank else []
    items = read_items(spec, table, out, known_codes)
    size = len(items.names)
    needed = spec.min_answered or size
    if needed > size:
        raise InputError(f"the scale has only {counted(size, 'item')}.", "Lower it.", key=("min_answered",))
    enough = items.answered() >= needed
    if bank:
        with under("bank"):
            bank = fitted_to(bank, items, out)
        if spec.is_converted and not spec.table:
            return _by_bank(name, spec, items, bank, enough)
    scores, limits = _prorated(spec, items, enough, out)
    summed = Scale(name, spec, items, scores, limits, bank)
    return _by_table(summed, files, out) if spec.is_converted else summed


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


def _is_altered(scale: Scale, earlier: Mapping[str, Scale], table: Table) -> bool:
    """Whether it, or a part of it, has lost items or categories."""
    if scale.spec.drop or loses_categories(scale.spec, scale.items.names, table):
        return True
    return any(_is_altered(earlier[part], earlier, table) for part in scale.spec.sum_of or [])


def _check_stored(scale: Scale, stored: Floats, out: Recorder) -> None:
    both = is_complete(stored, scale.scores)
    only_stored = ~np.isnan(stored) & np.isnan(scale.scores)
    differing = np.abs(stored - scale.scores) > _STORED_ROUNDING + _TOLERANCE
    if only_stored.any():
        out.notify(STORED_UNUSED, rows=only_stored.sum())
    if differing.any():
        out.notify(STORED_DIFFERS, column=scale.spec.stored, differing=differing.sum(), rows=both.sum())
    else:
        out.notify(STORED_AGREES)


def _report_unscored(scale: Scale, out: Recorder) -> None:
    rows = len(scale.scores)
    unscored = int(np.isnan(scale.scores).sum())
    if not unscored:
        return
    needed = scale.spec.min_answered or len(scale.items.names)
    if unscored > _MANY_UNSCORED * rows:
        if scale.is_composite:
            out.notify(MANY_LACK_A_PART, unscored=unscored, rows=rows)
        elif needed > 1:
            out.notify(MANY_LACK_ENOUGH_ANSWERS, unscored=unscored, rows=rows, needed=needed)
        else:
            out.notify(MANY_LACK_ANY_ANSWER, unscored=unscored, rows=rows)
    elif scale.is_composite:
        out.notify(FEW_LACK_A_PART, unscored=unscored, rows=rows)
    elif needed > 1:
        out.notify(FEW_LACK_ENOUGH_ANSWERS, unscored=unscored, rows=rows, needed=needed)
    else:
        out.notify(FEW_LACK_ANY_ANSWER, unscored=unscored, rows=rows)


def score_scale(
    name: str, spec: ScaleSpec, table: Table, earlier: Mapping[str, Scale], files: Files, out: Recorder
) -> Scale:
    if stored_only(spec, table):
        out.notify(STORED_ONLY)
        no_items = Items([], np.empty((len(table), 0)), np.empty((0, 2)))
        scores, limits = read_stored(spec, table)
        return Scale(name, spec, no_items, scores, limits)
    scale = _composite(name, spec, earlier) if spec.sum_of else _from_items(name, spec, table, files, out)
    if spec.score == "auto" and scale.spec.score != "t":
        out.notify(SCORE_CHOSEN, score=scale.spec.score)
    _report_unscored(scale, out)
    if spec.stored and _is_altered(scale, earlier, table):
        out.notify(STORED_NOT_COMPARED)
    elif spec.stored:
        _check_stored(scale, table.column(spec.stored).numbers(), out)
    return scale
