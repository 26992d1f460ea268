"""Kinds of notice. Each is defined once, as a constant beside the code that gives it::

    FEW_ROWS = warning(
        "small_sample",
        "weakens",
        "Alpha rests on only {rows:people [row]} and is imprecise.",
        remedy="Widen `where`.",
        option="where",
    )

    out.notify(FEW_ROWS, rows=12)

The report prints the wording alone, so that names no option, flag or command. The terminal adds the remedy, which may.
`wording.py` explains the braces.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.model import Level, Notice, Weight
from hdpsych.results.wording import STYLES, in_units, sentence, sentence_or, slots

_LEVELS_GRAVEST_FIRST: list[Level] = ["failure", "warning", "note"]
_FAULTS_OF_A_SCALE = frozenset({"floor_effect", "ceiling_effect", "item_dif", "second_dimension"})


@dataclass(frozen=True)
class NoticeKind:
    """``option`` is the study-file key that settles the matter. ``statistics`` are those that the notice bears on; if
    none is named, it bears on all of its measure. Several kinds may share a ``code``."""

    level: Level
    code: str
    weight: Weight
    wording: str
    remedy: str = ""
    option: str = ""
    statistics: StatisticNames = ()

    def __post_init__(self) -> None:
        for slot in slots(self.wording + self.remedy):
            if slot.style not in STYLES:
                raise ValueError(f"The notice {self.code} has the unknown style `{slot.style}`.")
            if slot.style == "estimate" and not self.statistics:
                raise ValueError(f"The notice {self.code} quotes an estimate, so it must name its statistics.")

    def notice(self, fields: Mapping[str, Any]) -> Notice:
        """The fields ``term`` and ``versus`` narrow the notice to the facts that have them."""
        for slot in slots(self.wording + self.remedy):
            if not slot.style and not isinstance(fields[slot.name], str):
                raise TypeError(f"In the notice {self.code}, `{slot.name}` is not text, so it needs a style.")
        plain = in_units(self.wording, "row")
        notice = Notice(
            self.level,
            self.code,
            message="",
            term=str(fields.get("term", "")),
            versus=str(fields.get("versus", "")),
            statistics=self.statistics,
            weight=self.weight,
            option=self.option,
            wording=plain,
            remedy=self.remedy,
            marked=self.wording if self.wording != plain else "",
        )
        return with_fields(notice, fields)


def note(
    code: str, wording: str, *, remedy: str = "", option: str = "", statistics: Iterable[StatisticName] = ()
) -> NoticeKind:
    """Routine handling, which the reader should know of."""
    return NoticeKind("note", code, "informs", wording, remedy, option, tuple(statistics))


def warning(
    code: str,
    weight: Weight,
    wording: str,
    *,
    remedy: str = "",
    option: str = "",
    statistics: Iterable[StatisticName] = (),
) -> NoticeKind:
    """Something that bears on how a number is read."""
    return NoticeKind("warning", code, weight, wording, remedy, option, tuple(statistics))


def failure(wording: str, *, code: str = "failed", remedy: str = "", option: str = "") -> NoticeKind:
    """Why a result is absent. The run ends with exit status 3."""
    return NoticeKind("failure", code, "invalidates", wording, remedy, option)


class AnalysisError(Exception):
    """The input is valid, but one analysis cannot be done on it. The others go on; the exit status is 3."""

    def __init__(self, kind: NoticeKind, /, **fields: Any) -> None:
        super().__init__(kind.wording)
        self.kind = kind
        self.fields = fields


def with_fields(notice: Notice, fields: Mapping[str, Any]) -> Notice:
    """The notice with these fields, and with the message that the terminal shows for them."""
    message = sentence(f"{notice.wording} {notice.remedy}", fields).strip()
    return replace(notice, fields=dict(fields), message=message)


def continued(notice: Notice, wording: str) -> Notice:
    """With a further sentence, which may use the notice's fields."""
    marked = notice.marked and f"{notice.marked} {wording}"
    return with_fields(replace(notice, wording=f"{notice.wording} {wording}", marked=marked), notice.fields)


def report_text(notice: Notice, title: Callable[[str], str], unit: str) -> str:
    """What a report says. A notice from release 0.1.0 has only its message, and so has one that was edited."""
    is_on_the_file = not notice.analysis and not notice.measure  # whose rows may not be the analysed ones yet
    return sentence_or(
        notice.message, notice.marked or notice.wording, notice.fields, title, "record" if is_on_the_file else unit
    )


def gravity(notice: Notice) -> tuple[int, int, bool]:
    """A sort key that puts the gravest first.

    A weight says what a notice does to the results. A floor effect leaves them standing, yet it is a fault of the scale
    itself, and so matters more to a reader than a result that is only less sure.
    """
    is_fault = notice.code in _FAULTS_OF_A_SCALE
    weight = "weakens" if is_fault and notice.weight == "informs" else notice.weight
    return _LEVELS_GRAVEST_FIRST.index(notice.level), get_args(Weight).index(weight), not is_fault
