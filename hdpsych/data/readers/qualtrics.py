"""The rows of a Qualtrics export that are not people: further header rows, and preview, test and spam responses."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from hdpsych import cells
from hdpsych.data.flow import step
from hdpsych.data.readers.reading import Reading
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.results.notices import warning
from hdpsych.stats.types import Bools

# Qualtrics names its own columns in English, whatever the language of the survey.
_DATED_COLUMNS = {"startdate", "enddate", "recordeddate"}
_OWN_COLUMNS = _DATED_COLUMNS | {"responseid", "responseset", "ipaddress", "distributionchannel"}
# Columns of an export, each with the English text that stands under its name.
_ENGLISH_TEXTS = {("StartDate", "Start Date"), ("ResponseId", "Response ID"), ("V1", "ResponseID")}
_RESPONSE_ID = re.compile(r"R_\w+")
# A status is a sum of flags: 1 preview, 2 test, 4 imported, 8 spam, 16 offline, 32 employee survey.
_TEST_CODES = {"1", "2", "8", "9", "12", "17", "40"}
_STATUS_CODES = _TEST_CODES | {"0", "4", "16", "32", "48", "132", "256"}
_TEST_WORDS = re.compile(
    r"preview|survey test|spam|vorschau|umfragetest|testumfrage|aperçu|vista previa|anteprima", re.IGNORECASE
)
_TEST_CHANNELS = {"preview", "test"}

TEST_RESPONSES = warning(
    "test_responses",
    "informs",
    "{rows:people [row]} of {file} that Qualtrics marks as a preview, a test or spam did not count as data.",
    remedy="`keep_test_responses: true` under `data:` keeps them.",
    option="keep_test_responses",
)
UNCLEAR_STATUS = warning(
    "unclear_status",
    "weakens",
    "In {rows:people [row]} of {file}, Status has a code that Qualtrics gives to previews, tests or spam. They were "
    "kept, since the column may be the study's own.",
    remedy="If it is Qualtrics', add `where: {Status: [0, 4, 16]}` under `data:`.",
    option="where",
)


def _has_digit(text: str) -> bool:
    return any(character.isdigit() for character in text)


def is_export(names: Sequence[str], reading: Reading) -> bool:
    if "qualtrics" in (reading.spec.format, reading.read_as.get("format")):
        return True
    own_columns = _OWN_COLUMNS & {name.casefold() for name in names}
    return len(own_columns) > 1 and bool(own_columns & {"responseid", "distributionchannel", "recordeddate"})


def import_id_rows(below: Sequence[Sequence[str]]) -> int:
    """How many rows there are down to the one with the import ids, or 0."""
    for position, row in enumerate(below[:2]):
        if any('"ImportId"' in cell or "'ImportId'" in cell for cell in row):
            return position + 1
    return 0


def has_question_texts(names: Sequence[str], below: Sequence[Sequence[str]], reading: Reading) -> bool:
    """Whether the first row has words where a response has its dates and its id."""
    if not below:
        return False
    if any(pair in _ENGLISH_TEXTS for pair in zip(names, below[0], strict=False)):
        return True
    if not is_export(names, reading) and list(names[:2]) != ["V1", "V2"]:
        return False
    first_response = below[1] if len(below) > 1 else below[0]
    texts = [
        text
        for name, text, answer in zip(names, below[0], first_response, strict=False)
        if name.casefold() in _DATED_COLUMNS or _RESPONSE_ID.fullmatch(answer)
    ]
    is_response = any(_has_digit(text) or _RESPONSE_ID.fullmatch(text) for text in texts)
    has_number = any(not np.isnan(cells.number(cell)) for cell in below[0])
    return any(texts) and not is_response and not has_number


def _status_is_in_place(names: Sequence[str]) -> bool:
    """Whether Status stands where Qualtrics puts its own. A study may have another, for patient or control."""
    folded = [name.casefold() for name in names]
    position = folded.index("status")
    before, after = set(folded[:position][-1:]), set(folded[position + 1 :][:1])
    return bool(before & _DATED_COLUMNS or after & {"ipaddress", "progress", "finished"} or "responseset" in folded)


def _marked_by_status(table: Table) -> tuple[Bools, Bools]:
    """The rows that Status marks for certain, and those that it marks if the column is Qualtrics' own."""
    status = table.column("Status")
    keys = [cells.fold(text) for text in status.texts]
    by_word = np.array([bool(_TEST_WORDS.search(status.labels.get(key, key))) for key in keys])[status.codes]
    by_code = np.array([key in _TEST_CODES for key in keys])[status.codes]
    has_other_codes = any(key not in _STATUS_CODES for key in keys if not np.isnan(cells.number(key)))
    has_other_labels = bool(status.labels) and not any(map(_TEST_WORDS.search, status.labels.values()))
    nowhere = np.zeros(len(table), dtype=bool)
    if has_other_codes:
        return by_word, nowhere
    if _status_is_in_place(table.names) and not has_other_labels:
        return by_word | by_code, nowhere
    return by_word, by_code


def without_test_responses(table: Table, reading: Reading) -> Table:
    if reading.spec.keep_test_responses or not is_export(table.names, reading):
        return table
    marked = doubtful = np.zeros(len(table), dtype=bool)
    # A header that repeats is numbered, and then it is not known which column is Qualtrics' own.
    if table.find("Status") and not table.find("Status (2)"):
        marked, doubtful = _marked_by_status(table)
    if table.find("DistributionChannel") and not table.find("DistributionChannel (2)"):
        channel = table.column("DistributionChannel")
        marked = marked | np.array([text.casefold() in _TEST_CHANNELS for text in channel.texts])[channel.codes]
    if marked.all():
        raise InputError(
            "Qualtrics marks every response as a preview, a test or spam.",
            "To analyse them all the same, add `keep_test_responses: true` under `data:`.",
            flag_remedy="To analyse them all the same, give --keep-test-responses.",
            place=reading.file,
        )
    if (doubtful & ~marked).any():
        reading.out.notify(UNCLEAR_STATUS, rows=int((doubtful & ~marked).sum()), file=reading.file)
    if marked.any():
        reading.out.notify(TEST_RESPONSES, rows=int(marked.sum()), file=reading.file)
        reading.flow.left_out(int(marked.sum()), step("test_responses", "Without preview, test and spam responses"))
    return table.take(np.flatnonzero(~marked))
