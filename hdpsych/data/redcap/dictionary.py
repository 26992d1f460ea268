"""A REDCap data dictionary, which gives an export its field names, codes and value labels."""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.missing_codes import redcap_reason
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing, nearest
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder

FORM_MARKER = "Complete?"

# A dictionary begins with these columns: field, form, section header, type, label and choices.
_DICTIONARY_COLUMNS = 6
# Text on a form has no column, and a checkbox has one per choice under another label.
_TYPES_WITHOUT_COLUMN = ("descriptive", "checkbox")
_FIXED_CHOICES = {"yesno": "0, No | 1, Yes", "truefalse": "0, False | 1, True"}
_HTML_TAG = re.compile(r"</?[A-Za-z][^<>]*>")
# The number that a reader gives to a header that recurs, as in "Severity (2)".
_REPEAT_NUMBER = re.compile(r" \(\d+\)$")

MATCHED_BY_PLACE = warning(
    "redcap_labels",
    "informs",
    "In {file}, {columns:count column} with a label that several fields share took the dictionary's order, "
    "as fields of {forms:list}.",
    remedy="If the export is a report with an order of its own, list its `forms` under `data`, or export raw data.",
    option="forms",
)


@dataclass(frozen=True)
class Field:
    """``choices`` has the label of each code."""

    name: str
    form: str
    label: str
    choices: dict[str, str]


Candidates = list[list[int]]
"""For each column of the export, the places in the dictionary of the fields that it can be, in rising order."""


def _by_whole_forms(labels: Sequence[str], candidates: Candidates, fields: Sequence[Field]) -> Candidates:
    """An export of whole forms closes each with a marker, so the columns up to a marker must be one form's."""
    if not labels or labels[-1] != FORM_MARKER:
        return candidates
    places_of_form: dict[str, list[int]] = {}
    for place, field in enumerate(fields[1:], 1):
        places_of_form.setdefault(field.form, []).append(place)
    narrowed = candidates[:1]  # the record's id comes with every form
    for end, label in enumerate(labels, 1):
        if label != FORM_MARKER:
            continue
        block = candidates[len(narrowed) : end]
        forms = [places for places in places_of_form.values() if _fits(block, places)]
        if not forms:
            return candidates
        narrowed += [list(places) for places in zip(*forms, strict=True)]
    return narrowed


def _fits(block: Candidates, places: Sequence[int]) -> bool:
    return len(block) == len(places) and all(place in options for place, options in zip(places, block, strict=True))


def _by_order(candidates: Candidates) -> Candidates | None:
    """What is left if the columns are in the dictionary's order, or None if they cannot be."""
    narrowed = []
    earliest = -1
    for places in candidates:
        later = [place for place in places if place > earliest]
        if not later:
            return None
        earliest = later[0]
        narrowed.append(later)
    for column in reversed(range(len(narrowed) - 1)):
        latest = narrowed[column + 1][-1]
        narrowed[column] = [place for place in narrowed[column] if place < latest]
    return narrowed


def _by_neighbours(candidates: Candidates, fields: Sequence[Field]) -> Candidates:
    """For a report in an order of its own. A run of unsettled columns is settled if the dictionary has that run only
    once, or only once beside the run's neighbour on the same form."""
    narrowed: Candidates = []
    for is_settled, columns in groupby(candidates, key=lambda places: len(places) == 1):
        run = list(columns)
        if is_settled:
            narrowed += run
            continue
        before = narrowed[-1] if narrowed else []
        next_column = len(narrowed) + len(run)
        after = candidates[next_column] if next_column < len(candidates) else []
        starts = [start for start in run[0] if _fits(run, range(start, start + len(run)))]
        beside_neighbour = []
        for start in starts:
            end = start + len(run) - 1
            # The record's id, at place 0, is first in any report and says nothing of what follows.
            follows = start > 1 and before == [start - 1] and fields[start - 1].form == fields[start].form
            precedes = after == [end + 1] and fields[end + 1].form == fields[end].form
            if follows or precedes:
                beside_neighbour.append(start)
        starts = beside_neighbour or starts
        if len(starts) == 1:
            run = [[starts[0] + offset] for offset in range(len(run))]
        narrowed += run
    return narrowed


def _settled(labels: Sequence[str], candidates: Candidates, fields: Sequence[Field]) -> Candidates:
    """``candidates`` without those that form markers, order and neighbours rule out."""
    candidates = _by_whole_forms(labels, candidates, fields)
    return _by_order(candidates) or _by_neighbours(candidates, fields)


def _plain(label: str) -> str:
    return cells.tidy(html.unescape(_HTML_TAG.sub(" ", label)))


def _key(label: str) -> str:
    """The same for a label with and without its formatting, which may leave or take a space or a quotation mark."""
    return cells.fold(_plain(label)).replace(" ", "").replace('"', "").replace("'", "")


def _value_labels(field_type: str, choices: str) -> dict[str, str]:
    """From "1, Never | 2, Rarely" to the label of each code."""
    if field_type in _FIXED_CHOICES:
        choices = _FIXED_CHOICES[field_type]
    elif field_type not in ("radio", "dropdown"):
        return {}
    labels = {}
    for choice in choices.split("|"):
        code, _, label = choice.partition(",")
        labels[cells.fold(code)] = _plain(label)
    return labels


def _fields(dictionary: Table) -> list[Field]:
    """The fields that an export can hold, with the marker that closes each form."""
    if len(dictionary.names) < _DICTIONARY_COLUMNS:
        problem = f"{dictionary.origin.file} is not a REDCap data dictionary."
        raise InputError(problem, "Download it from the project.", key=("dictionary",))
    columns = [dictionary.column(name).cells() for name in dictionary.names[:_DICTIONARY_COLUMNS]]
    entries = [
        (Field(name, form, label, _value_labels(field_type, choices)), field_type)
        for name, form, _, field_type, label, choices in zip(*columns, strict=True)
    ]
    exported = [field for field, field_type in entries if field_type not in _TYPES_WITHOUT_COLUMN]
    fields: list[Field] = []
    for form, form_fields in groupby(exported, key=lambda field: field.form):
        fields += [*form_fields, Field(f"{form}_complete", form, FORM_MARKER, {})]
    return fields


def _of_forms(fields: list[Field], forms: Sequence[str]) -> list[Field]:
    """The record's id, and then the fields of ``forms`` in that order."""
    known_forms = list(dict.fromkeys(field.form for field in fields))
    chosen = fields[:1]
    for form in dict.fromkeys(forms):
        if form not in known_forms:
            raise InputError(
                f"the dictionary has no form `{form}`.", nearest(form, known_forms, "forms"), key=("forms",)
            )
        chosen += [field for field in fields[1:] if field.form == form]
    return chosen


def _can_hold(field: Field, column: Column) -> bool:
    if not field.choices:
        return True
    allowed = {*field.choices, *map(_key, field.choices.values())}
    return all(_key(text) in allowed or text in cells.BLANK or redcap_reason(text) for text in column.texts)


def _matches(table: Table, fields: list[Field], out: Recorder) -> dict[str, list[Field]]:
    """For each header that the dictionary knows, the fields that it can be."""
    place_of_name = {field.name: place for place, field in enumerate(fields)}
    places_of_label: dict[str, list[int]] = {}
    for place, field in enumerate(fields):
        places_of_label.setdefault(_key(field.label), []).append(place)

    labels = []
    candidates = {}
    for header in table.names:
        label = header if _key(header) in places_of_label else _REPEAT_NUMBER.sub("", header)
        places = places_of_label.get(_key(label), [])
        if header in place_of_name and place_of_name[header] not in places:
            places = [place_of_name[header]]  # as after `rename`
        if len(places) > 1:
            places = [place for place in places if _can_hold(fields[place], table.column(header))] or places
        if places:
            labels.append(label)
            candidates[header] = places

    matches = {}
    by_place = []
    for header, places in zip(candidates, _settled(labels, list(candidates.values()), fields), strict=True):
        matches[header] = [fields[place] for place in places]
        if len(candidates[header]) > 1 and len(places) == 1 and fields[places[0]].label != FORM_MARKER:
            by_place.append(fields[places[0]])
    if by_place:
        forms = list(dict.fromkeys(field.form for field in by_place))
        out.notify(MATCHED_BY_PLACE, file=table.origin.file, columns=len(by_place), forms=forms)
    return matches


def _with_field_names(table: Table, fields: list[Field], out: Recorder) -> Table:
    """A field that may be one of several columns, or whose column may be another field, is refused when it is used."""
    matches = _matches(table, fields, out)
    claims = Counter(options[0].name for options in matches.values() if len(options) == 1)
    header_of_name = {}
    doubtful_header: dict[str, str] = {}
    for header in table.names:
        options = matches.get(header, [])
        if len(options) == 1 and claims[options[0].name] == 1:
            # A form's marker keeps its header, by which a filter names it.
            header_of_name[header if options[0].label == FORM_MARKER else options[0].name] = header
            continue
        header_of_name[header] = header
        for field in options:
            if field.label != FORM_MARKER:
                doubtful_header.setdefault(field.name, header)
    named = table.renamed(header_of_name)
    withheld = [name for name in doubtful_header if name not in header_of_name]
    names = [*named.names, *withheld]

    def build(name: str) -> Column:
        if name in header_of_name:
            return named.column(name)
        header = doubtful_header[name]
        options = [field.name for field in matches[header]]
        doubt = f"its label fits {listing(options, 5)}" if len(options) > 1 else "another column has its label too"
        raise InputError(
            f'it is not known whether the column "{header}" is `{name}`: {doubt}.',
            "Export raw data instead of labels. Or, under `data:`, list the export's forms in its order with `forms`, "
            f'or name the field with `rename: {{"{header}": FIELD}}`.',
            place=table.origin.file,
        )

    return Table(names, table.origin, build)


def _is_labelled(table: Table, fields: list[Field]) -> bool:
    names = {field.name for field in fields}
    labels = {_plain(field.label) for field in fields}
    return table.names[0] not in names or any(header in labels - names for header in table.names)


def field_labels(dictionary: Table) -> dict[str, str]:
    """What the form calls each field."""
    return {field.name: _plain(field.label) for field in _fields(dictionary) if field.label != FORM_MARKER}


def with_dictionary(table: Table, dictionary: Table, forms: Sequence[str], out: Recorder) -> Table:
    """A labelled export gets its field names and codes back, and a raw one its value labels."""
    fields = _fields(dictionary)
    value_labels = {field.name: field.choices for field in fields}
    is_labelled_export = _is_labelled(table, fields)
    if is_labelled_export:
        table = _with_field_names(table, _of_forms(fields, forms) if forms else fields, out)

    def coded(column: Column) -> Column:
        labels = value_labels.get(column.name, {})
        if not is_labelled_export:
            return replace(column, labels=labels)
        code_of_label = {_key(label): code for code, label in labels.items()}
        texts = [code_of_label.get(_key(text), text) if text else text for text in column.texts]
        return replace(column, texts=texts, labels=labels)

    return table.mapped(coded)
