"""Codes for no answer: those that Enroll-HD, Qualtrics and REDCap write, and the notices of how many cells held one.

A system's codes apply in any file that shows itself to be that system's.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from hdpsych import cells
from hdpsych.data.column import AGGREGATED, Column
from hdpsych.data.table import Table
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder

# A release codes each reason for a gap in three ways: in columns of numbers, of text and of dates.
_ENROLL_GAPS = {
    **dict.fromkeys(["9996", "wrong", "9996-09-09"], "wrong"),
    **dict.fromkeys(["9997", "notappl", "9997-09-09"], "not applicable"),
    **dict.fromkeys(["9998", "missing", "9998-09-09"], "missing"),
    **dict.fromkeys(["9999", "unknown", "9999-09-09"], "unknown"),
}
# Many trials have `subjid`. A file of a release also has one of these columns, or one of these names.
_ENROLL_COLUMNS = ("visdy", "hdcat", "hdcat_0", "hdcat_l", "caghigh", "caglow", "cmstdy", "mhstdy")
_ENROLL_FILES = (
    *("enroll", "registry", "adhoc", "profile", "participation", "assessment"),
    *("event", "pharmacotx", "nonpharmacotx", "nutsuppl", "comorbid"),
)

# What Qualtrics can write for a question that was seen but not answered.
_QUALTRICS_GAP = "-99"
# A column with this many other values from -100 to -10 is a slider or a difference, on which -99 is an answer.
_VALUES_OF_A_NEGATIVE_RANGE = 3

# REDCap suggests HL7's null flavours as missing-data codes.
_REDCAP_GAPS = ("UNK", "NASK", "ASKU", "NAVU", "MSK", "NINF", "PINF")
# These can also be initials, a country or an answer, so they are gaps only among numbers or listed choices.
_REDCAP_GAPS_AMONG_ANSWERS = ("NI", "NA", "NAV", "INV", "NP", "OTH", "DER", "UNC", "QS", "TRC")
_CODE_AFTER_LABEL = re.compile(r".+ \(([A-Z]+)\)")
_REDCAP_HEADER = re.compile(r"redcap_.+|.+_complete|Complete\?")

# More columns than this are counted instead, to keep the notice short.
_MOST_COLUMNS_NAMED = 4

AGGREGATED_IN_FEW = warning(
    "aggregated",
    "weakens",
    "Aggregated values such as <18, in {cells:people cell} of {columns:list}, are left out of means and correlations.",
)
AGGREGATED_IN_MANY = warning(
    "aggregated",
    "weakens",
    "Aggregated values such as <18, in {cells:people cell} of {columns:count column}, "
    "are left out of means and correlations.",
)
NUMBER_IN_FEW = note(
    "missing_code",
    "The code {code:private} was read as no answer in {cells:people cell} of {columns:list}.",
    option="missing",
)
NUMBER_IN_MANY = note(
    "missing_code",
    "The code {code:private} was read as no answer in {cells:people cell} of {columns:count column}.",
    option="missing",
)
WORD_IN_FEW = note(
    "missing_code",
    "The code “{code:private}” was read as no answer in {cells:people cell} of {columns:list}.",
    option="missing",
)
WORD_IN_MANY = note(
    "missing_code",
    "The code “{code:private}” was read as no answer in {cells:people cell} of {columns:count column}.",
    option="missing",
)


def is_enroll_file(table: Table) -> bool:
    if not table.find("subjid"):
        return False
    return Path(table.origin.file).stem.casefold() in _ENROLL_FILES or any(map(table.find, _ENROLL_COLUMNS))


def with_enroll_codes(column: Column) -> Column:
    if column.name.casefold() == "subjid":
        return column
    return replace(column, missing={**_ENROLL_GAPS, **column.missing}, aggregated=True)


def _with_qualtrics_code(column: Column) -> Column:
    negative_values = {value for value in map(cells.number, column.texts) if -100 <= value <= -10 and value != -99}
    if len(negative_values) >= _VALUES_OF_A_NEGATIVE_RANGE:
        return column
    return replace(column, missing={_QUALTRICS_GAP: _QUALTRICS_GAP, **column.missing})


def redcap_reason(text: str) -> str | None:
    """The missing-data code in a cell such as `UNK` or `Unknown (UNK)`."""
    labelled = _CODE_AFTER_LABEL.fullmatch(text)
    code = labelled[1] if labelled else text
    return code if code in _REDCAP_GAPS or code in _REDCAP_GAPS_AMONG_ANSWERS else None


def _with_redcap_codes(column: Column) -> Column:
    reasons = {}
    for text in column.texts:
        reason = redcap_reason(text)
        if reason and text not in cells.BLANK and cells.fold(text) not in column.labels:
            reasons[cells.fold(text)] = reason
    if not reasons:
        return column
    coded = replace(column, missing={**reasons, **column.missing})
    if column.labels or coded.is_numeric():
        return coded
    certain = {text: reason for text, reason in reasons.items() if reason in _REDCAP_GAPS}
    return replace(column, missing={**certain, **column.missing})


def _after_first_column(table: Table, change: Callable[[Column], Column]) -> Table:
    return table.mapped(lambda column: column if column.name == table.names[0] else change(column))


def with_known_codes(table: Table, stated_format: str | None = None) -> Table:
    """``stated_format`` is what the study or the reader says of the file; its headers can tell too."""
    if is_enroll_file(table):
        return table.mapped(with_enroll_codes)
    if stated_format == "qualtrics" or (table.find("ResponseId") and table.find("StartDate")):
        return table.mapped(_with_qualtrics_code)
    if stated_format == "redcap" or any(map(_REDCAP_HEADER.fullmatch, table.names)):
        return _after_first_column(table, _with_redcap_codes)  # REDCap puts the record's id first
    return table


def _note_code(code: str, cells: int, columns: list[str], out: Recorder) -> None:
    if len(columns) <= _MOST_COLUMNS_NAMED:
        if code == AGGREGATED:
            out.notify(AGGREGATED_IN_FEW, cells=cells, columns=columns)
        elif code[0].isdigit():
            out.notify(NUMBER_IN_FEW, code=code, cells=cells, columns=columns)
        else:
            out.notify(WORD_IN_FEW, code=code, cells=cells, columns=columns)
    elif code == AGGREGATED:
        out.notify(AGGREGATED_IN_MANY, cells=cells, columns=len(columns))
    elif code[0].isdigit():
        out.notify(NUMBER_IN_MANY, code=code, cells=cells, columns=len(columns))
    else:
        out.notify(WORD_IN_MANY, code=code, cells=cells, columns=len(columns))


def note_coded_gaps(table: Table, out: Recorder) -> None:
    """Count the missing codes in the columns used so far."""
    counts_by_code: dict[str, Counter[str]] = {}
    for name in sorted(table.built):
        for code, count in table.built[name].coded_gaps().items():
            counts_by_code.setdefault(code, Counter())[name] = count
    for code, count_of_column in sorted(counts_by_code.items()):
        _note_code(code, count_of_column.total(), list(count_of_column), out)
