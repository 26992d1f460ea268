"""Settling the options of `icc` on a sample: the kind of agreement, the file's layout, and scores or categories."""

from __future__ import annotations

import re
from typing import Any, Self

from pydantic import PrivateAttr, model_validator

from hdpsych import cells
from hdpsych.analyses.base import ScoreOptions, check_number_or_groups, names_in
from hdpsych.analyses.pairing import Pairing, pair_rows, subject_groups
from hdpsych.data.filters import check_ids
from hdpsych.data.levels import Levels
from hdpsych.data.visits import Timeline
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.icc.icc import IccSpec, Kind
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample

_NAME_PATTERNS: dict[Kind, str] = {
    "proxy": r"care(giver|r)|proxy|informant|companion|respondent|spouse|partner|relative|family|self",
    "test-retest": r"time(?!d)|visit|occasion|wave|session|event|retest|\b(seq|day|week)",
    "inter-rater": r"rater|judge|examiner|observer|clinician|assessor",
}
"""What the names of raters and columns suggest. The first that matches wins. A "timed" test is no occasion."""

MOST_CODES = 5
"""In `depends_on`, a number with no more values than a stage from 1 to 5 is read as levels."""


def _by_measure(given: dict[str, list[str]] | list[str], name: str) -> dict[str, list[str]]:
    """A bare list of a wide file's columns is one measure, which gets this name."""
    if isinstance(given, dict):
        return dict(given)
    return {name: given} if given else {}


def _rater_names(columns: dict[str, list[str]]) -> list[str]:
    """For a wide file that names no raters. The columns of a single measure name them; else they are numbered."""
    first_measure = next(iter(columns.values()))
    if len(columns) == 1:
        return first_measure
    return [f"rater {number}" for number in range(1, len(first_measure) + 1)]


def _kind_from(names: list[str], is_timed: bool) -> Kind | None:
    """The kind that the names of raters and columns suggest. ``is_timed`` says that `stable` or `window` is given."""
    for kind, pattern in _NAME_PATTERNS.items():
        if any(re.search(pattern, name.casefold()) for name in names):
            return kind
    return "test-retest" if is_timed else None


def _holds_text(sample: Sample, name: str) -> bool:
    """Whether it can be read only as categories. Labelled codes and dates are numbers too."""
    if sample.is_numeric(name) or sample.holds_dates(name):
        return False
    try:
        sample.numbers(name)
    except InputError:
        return True
    return False


def _check_categories(sample: Sample, columns: list[str]) -> None:
    """Columns with no category in common are coded differently, and would seem never to agree."""
    if len({column.casefold() for column in columns}) < len(columns):
        raise InputError("a column is listed twice, and would be compared with itself.", "List one column per rater.")
    labels = [{cells.fold(name) for name in sample.groups(column).present()} for column in columns]
    filled = [names for names in labels if names]
    if len(filled) > 1 and len(set().union(*filled)) == sum(map(len, filled)) and max(map(len, filled)) > 1:
        raise InputError(
            f"the columns {', '.join(columns)} have no category in common.",
            "Give them the same `levels` under `variables:`.",
        )


class IccOptions(IccSpec, ScoreOptions):
    _depends_on_number: bool = PrivateAttr(default=False)
    _likely_kind: Kind | None = PrivateAttr(default=None)

    @model_validator(mode="after")
    def _settle_kind(self) -> Self:
        """Here the options hold only the user's names. ``resolve`` may make up others, such as "rater 1"."""
        self._likely_kind = self.kind or self._inferred_kind()
        return self

    def _inferred_kind(self) -> Kind | None:
        names = [self.rater or "", *self.raters]
        wide_columns = None if self.rater else self.columns or self.categories
        for columns in _by_measure(wide_columns or [], "rating").values():
            names += columns
        return _kind_from(names, is_timed=bool(self.stable or self.window))

    @classmethod
    def across_visits(cls, entry: dict[str, Any], visits: Timeline) -> dict[str, Any] | None:
        if entry.get("columns"):  # all ratings are in one row
            return None
        rater, kind = entry.get("rater"), entry.get("kind")
        is_timed = bool(entry.get("stable") or entry.get("window"))
        if rater is None:
            raters = entry.get("raters")
            names_columns = isinstance(raters, list) and visits.baseline not in map(str, raters)
            if kind != "test-retest" and (kind or names_columns):
                return None
            rater = visits.time
        if visits.is_time(rater):
            return visits.with_subject({"kind": "test-retest", **entry, "rater": rater})
        if (kind or _kind_from([str(rater)], is_timed)) == "test-retest":
            return visits.with_subject(entry)
        return None

    @property
    def likely_kind(self) -> Kind | None:
        """The stated kind, else the one that the other options suggest."""
        return self._likely_kind

    @property
    def samples_raters(self) -> bool:
        """Occasions and informants are the very ones of interest, whereas raters stand for other raters."""
        return self.likely_kind not in ("test-retest", "proxy")

    @property
    def depends_on_number(self) -> bool:
        """Whether `depends_on` gets a slope. It is settled on all rows, so that every group is treated alike."""
        return self._depends_on_number

    def pairing(self, sample: Sample, out: Recorder) -> Pairing:
        rater = self.rater or ""
        raters = self.raters or sample.baseline_first(rater, list(sample.levels(rater).present()))
        return pair_rows(sample, self.subject or [], rater, raters, out)

    def levels_of(self, by: str, sample: Sample, out: Recorder) -> Levels:
        if not self.rater:
            return sample.groups(by, out)
        rows_by_rater = sample.levels(self.rater).present()
        raters = self.raters or sample.baseline_first(self.rater, list(rows_by_rater))
        by_first = self.by_first if self.by_first is not None else self.kind == "test-retest"
        first_rows = rows_by_rater.get(raters[0]) if by_first and raters else None
        return subject_groups(sample, by, self.subject or [], first_rows, out)

    def resolve(self, sample: Sample) -> Self:
        with under("stable"):
            for name in self.stable:
                sample.require(name)
        with under("window"):
            if self.window:
                sample.numbers(self.window.time)
        for name in self.subject or []:
            with under("subject"):
                sample.require(name)
        if self.depends_on:
            with under("depends_on"):
                check_number_or_groups(sample, self.depends_on)
            is_numeric = sample.is_numeric(self.depends_on)
            self._depends_on_number = is_numeric and len(sample.levels(self.depends_on).present()) > MOST_CODES
        if self.rater is None:
            return self._resolve_wide(sample)
        with under("rater"):
            levels = sample.groups(self.rater)
        raters = levels.named(self.raters, self.rater, "raters")
        return self._resolve_long(sample).model_copy(update={"raters": raters})

    def _resolve_long(self, sample: Sample) -> Self:
        """A measure that holds text joins the categories."""
        with under("measures"):
            named = names_in(sample, self.measures or [])
            texts = [name for name in named if _holds_text(sample, name)]
            for name in texts:
                sample.groups(name)
        with under("categories"):
            categories = list(dict.fromkeys([*names_in(sample, list(self.categories or [])), *texts]))
            for name in categories:
                sample.groups(name)
        if not categories:
            return super().resolve(sample)
        self.check_subject(sample)
        measures = [name for name in named if name not in texts] if named else list(sample.scales)
        with under("measures"):
            for name in measures:
                self.check_measure(sample, name)
        return self.model_copy(update={"measures": measures, "categories": categories})

    def _resolve_wide(self, sample: Sample) -> Self:
        """A measure whose columns all hold text joins the categories."""
        columns = _by_measure(self.columns or ([] if self.categories else self.raters), "rating")
        categories = _by_measure(self.categories or [], "category")
        raters = self.raters or _rater_names(columns or categories)
        for key, given in (("columns", columns), ("categories", categories)):
            for measure, names in given.items():
                with under(key, measure):
                    if len(names) != len(raters) or len(names) < 2:
                        raise InputError("each measure needs one column per rater, and at least two.")
                    if key == "categories":
                        _check_categories(sample, names)
        scores = {}
        for measure, names in columns.items():
            with under("columns", measure):
                if measure not in categories and all(_holds_text(sample, name) for name in names):
                    _check_categories(sample, names)
                    categories[measure] = names
                    continue
                for name in names:
                    sample.numbers(name)
                scores[measure] = names
        update = {"columns": scores, "categories": categories or None, "raters": raters, "measures": list(scores)}
        return self.model_copy(update=update)

    def check(self, sample: Sample) -> None:
        if self.rater:
            self.pairing(sample, Recorder())
        elif self.subject:
            check_ids(sample.table, self.subject, Recorder())
