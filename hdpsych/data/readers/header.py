"""The header of a sheet or a text file, and the rows below that belong to it: answer options, questions and units."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from hdpsych import cells
from hdpsych.data.flow import step
from hdpsych.data.readers import qualtrics
from hdpsych.data.readers.reading import Reading
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.results.notices import note, warning

Cells = Sequence[str]
Row = tuple[int, Cells]
_REDCAP_LABELS = {
    "Event Name": "redcap_event_name",
    "Repeat Instrument": "redcap_repeat_instrument",
    "Repeat Instance": "redcap_repeat_instance",
}

# A header may leave some columns unnamed, so it needs only this share of the cells of a full row.
_NEARLY_FULL = 0.6

# Question texts, units and ranges may each have a row.
_MOST_ROWS = 3
# What SurveyMonkey writes under a question that has one column.
_PLACEHOLDERS = {"response", "open-ended response"}
_SURVEYMONKEY_ID = re.compile(r"respondent[ _]?id", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].+[)\]]|\d+ ?(-|–|to|\.\.) ?\d+|%|(year|month|week|day|hour|minute|second|point|pt|yr|repeat|unit)s?"
    r"|score|kg|cm|mm|mg|ms|min|sec|kg/m[2²]|jahre|punkte|ans|années|años|puntos|anni|punti|jaar|punten",
    re.IGNORECASE,
)
# What a person's row may hold in place of numbers.
_NO_ANSWER = re.compile(
    r"\W*(n\W?a|nan|n\W?d|null|none|missing|unknown|refused|declined|skipped"
    r"|(not|no|don.?t|did not|prefer not) .*)?\W*",
    re.IGNORECASE,
)
_STEP = step("header_rows", "Without further header [row]s")

QUALTRICS = note(
    "qualtrics",
    "{file} is a Qualtrics export, so its {rows:count extra header row} did not count as data.",
    option="format",
)
TWO_ROW_HEADER = note(
    "two_row_header",
    "The header of {file} has two rows. Under a question with several columns, the second row gave the names.",
    remedy="`skip_rows: 0` reads the second row as data.",
    option="skip_rows",
)
DESCRIPTIONS = warning(
    "second_header",
    "informs",
    "{rows:count row} below the header of {file} held units or question texts, and did not count as data.",
    remedy="`skip_rows: 0` keeps all rows.",
    option="skip_rows",
)
SKIPPED = note("skipped_rows", "As asked, {rows:count row} below the header of {file} did not count as data.")


def filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def is_number(text: str) -> bool:
    return not math.isnan(cells.number(text.strip().replace(",", ".")))


def has_number(row: Cells) -> bool:
    return any(map(is_number, row))


def shape(text: str) -> str:
    """What the ids or the dates of one column have in common: `P07` and `P123` both give `p9`."""
    return re.sub(r"\d+", "9", text.casefold())


def find_header(head: Sequence[Row]) -> int:
    """The position of the first row that is nearly as full as any, and is not followed by a fuller row of words."""
    rows = [row for _, row in head]
    counts = [filled(row) for row in rows]
    # The fullest tenth of the rows is passed over, since those may have stray cells.
    full = sorted(counts, reverse=True)[len(counts) // 10]
    for position, count in enumerate(counts[:-1]):
        nearly_full = count >= max(_NEARLY_FULL * full, 2)
        fuller_words_follow = counts[position + 1] > count and not has_number(rows[position + 1])
        if count >= full or (nearly_full and not fuller_words_follow):
            return position
    return 0 if len(counts) == 1 or counts[0] > 1 else len(counts) - 1


def redcap_names(names: Sequence[str]) -> list[str]:
    """In a labelled export REDCap's own columns get their raw names, and a label that recurs gets a number."""
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        unique.append(f"{name} ({seen[name]})" if name and seen[name] > 1 else _REDCAP_LABELS.get(name, name))
    return unique


def is_labelled_redcap(names: Sequence[str]) -> bool:
    return "Complete?" in names or "Repeat Instrument" in names or list(names[1:2]) == ["Event Name"]


def _column(rows: Sequence[Cells], position: int) -> list[str]:
    texts = (row[position].strip() for row in rows if position < len(row))
    return [text for text in texts if text not in cells.BLANK]


def is_lower_header(upper: Cells, lower: Cells, below: Sequence[Cells]) -> bool:
    """Whether ``lower`` names columns under the questions of ``upper``, as in SurveyMonkey's exports.

    Such a row lacks the id that the rows below have, and its texts are not among their answers.
    """
    if not below or filled(upper) < 2 or lower[0].strip() or not upper[0].strip() or not below[0][0].strip():
        return False
    if any(cell.strip().casefold() in _PLACEHOLDERS for cell in lower):
        return True
    pairs = enumerate(zip_longest(upper, lower, fillvalue=""))
    under_no_name = {position: text.strip() for position, (name, text) in pairs if text.strip() and not name.strip()}
    if _SURVEYMONKEY_ID.fullmatch(upper[0].strip()) and under_no_name:
        return True
    texts = {position: text.strip() for position, text in enumerate(lower) if text.strip()}
    if has_number(lower) or any(text in _column(below, position) for position, text in texts.items()):
        return False
    # In another language, the placeholder is known by standing under several questions.
    has_placeholder = len(texts) > 1 and len(set(texts.values())) == 1
    return bool(under_no_name) or (has_placeholder and not _NO_ANSWER.fullmatch(next(iter(texts.values()))))


def merged(upper: Cells, lower: Cells, upper_has_names: bool) -> list[str]:
    """One name per column. A text of the lower row that recurs is put after its question.

    With ``upper_has_names``, a question with a single column keeps its name. Otherwise the upper row only groups.
    """
    pairs = [(cells.tidy(name), cells.tidy(text)) for name, text in zip_longest(upper, lower, fillvalue="")]
    times = Counter(text for _, text in pairs)
    names = []
    question = ""
    for (name, text), (next_name, next_text) in zip(pairs, [*pairs[1:], ("", "")], strict=True):
        question = name or question
        is_single = bool(name) and bool(next_name or not next_text)
        if not text or text.casefold() in _PLACEHOLDERS or (is_single and (upper_has_names or times[text] > 1)):
            names.append(name)
        elif times[text] > 1:
            names.append(f"{question} - {text}")
        else:
            names.append(text)
    return names


def report_merged(reading: Reading) -> None:
    reading.out.notify(TWO_ROW_HEADER, file=reading.file)
    reading.flow.left_out(1, _STEP)


def _describes_columns(row: Cells, below: Sequence[Cells]) -> bool:
    """Whether the row holds units or question texts. One number, id, date or answer like those below rules it out."""
    units = 0
    over_numbers = set()
    questions = set()
    for position, cell in enumerate(row):
        text = cell.strip()
        column = _column(below, position)
        if _NO_ANSWER.fullmatch(text) or not column:
            continue
        is_like_an_id = "9" in shape(text) and shape(text) in map(shape, column)
        if is_number(text) or text in column or is_like_an_id:
            return False
        if sum(map(is_number, column)) > len(column) / 2:
            over_numbers.add(text)
            units += bool(_UNIT.fullmatch(text))
            if len(text.split()) > 2:
                questions.add(text)
        elif len(set(column)) < len(column) and (len(text.split()) > 2 or text.endswith("?")):
            questions.add(text)
    lacks_id = not row[0].strip() and len(_column(below, 0)) == len(below)
    if lacks_id and not "".join(row).strip(" -–—"):
        return True  # a dash stands under each column that has no unit
    return units >= (1 if lacks_id else 2) or len(questions) > 1 or len(over_numbers) > 2


def extra_rows(names: Cells, below: Sequence[Cells], reading: Reading) -> int:
    """How many of the first rows ``below`` the header are no data. They are reported and accounted for."""
    spec, file = reading.spec, reading.file
    if spec.skip_rows is not None:
        rows = min(spec.skip_rows, len(below))
        if rows:
            reading.out.notify(SKIPPED, rows=rows, file=file)
        reading.flow.left_out(rows, _STEP)
        return rows
    rows = qualtrics.import_id_rows(below) or int(qualtrics.has_question_texts(names, below, reading))
    if rows and spec.format == "csv":
        return 0
    if rows:
        if reading.read_as.get("format") in ("csv", "excel"):
            reading.read_as["format"] = "qualtrics"
        reading.out.notify(QUALTRICS, file=file, rows=rows)
        questions = zip(names, below[0], strict=False)
        reading.column_labels.update({name.strip(): text for name, text in questions if "ImportId" not in text})
    else:
        while rows < min(_MOST_ROWS, len(below) - 2) and _describes_columns(below[rows], below[rows + 1 :]):
            rows += 1
        if rows:
            reading.out.notify(DESCRIPTIONS, file=file, rows=rows)
    reading.flow.left_out(rows, _STEP)
    return rows


def without_extra_rows(table: Table, reading: Reading) -> Table:
    """For a DataFrame or a package's file, which may have been made from an export with all its header rows."""
    if reading.spec.skip_rows is not None:
        rows = extra_rows([], [[]] * len(table), reading)
    elif qualtrics.is_export(table.names, reading):
        names = [name for name in table.names if name.casefold() in ("startdate", "responseid")]
        columns = [table.column(name) for name in names if not table.find(f"{name} (2)")]
        head = [[column.texts[column.codes[row]] for column in columns] for row in range(min(len(table), 2))]
        rows = extra_rows([column.name for column in columns], head, reading)
    else:
        return table
    if rows >= len(table):
        raise InputError("no row is left below the header rows.", "Check `skip_rows`.", place=reading.file)
    return table.take(np.arange(rows, len(table)))
