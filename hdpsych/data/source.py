"""From the `data:` block to one table with a row per form."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from hdpsych import cells
from hdpsych.data.column import Column
from hdpsych.data.duplicates import find_duplicates
from hdpsych.data.enroll import STAGES_FROM, instruments_apart, note_file_of_release, read_release, release_files
from hdpsych.data.files import read_file
from hdpsych.data.flow import Flow
from hdpsych.data.imputations import split_stack
from hdpsych.data.missing_codes import with_known_codes
from hdpsych.data.names import expand
from hdpsych.data.origin import Origin
from hdpsych.data.readers.detect import read_table
from hdpsych.data.readers.frame import frame_hash, table_from_frame, with_decimal_points
from hdpsych.data.readers.header import without_extra_rows
from hdpsych.data.readers.qualtrics import without_test_responses
from hdpsych.data.readers.reading import Reading
from hdpsych.data.redcap import forms as redcap
from hdpsych.data.redcap.dictionary import field_labels, with_dictionary
from hdpsych.data.reshape import join, split_sides, spread, stack
from hdpsych.data.table import Table
from hdpsych.data.visits import timeline_of
from hdpsych.errors import InputError, under
from hdpsych.results.model import InputFile
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.spec.data import DataSpec, FileSpec
from hdpsych.stats.types import Bools, Ints

if TYPE_CHECKING:
    import pandas as pd

STACK_LACKS = warning("stack_lacks", "weakens", "{file} lacks {columns:list}, which is empty in its [row]s.")
SEVERAL_EVENTS = warning(
    "redcap_events",
    "weakens",
    "The export has {events:count event}, so a person can count more than once.",
    remedy="Use redcap_event_name as `time` or in `where` or `by`, or list it in `id` if that is meant.",
    option="where",
)


@dataclass(frozen=True)
class Source:
    """``ids`` identify a row and ``person`` a person; a layout may add to those that the study names."""

    table: Table
    flow: Flow
    ids: list[str]
    person: list[str]
    made_from: dict[str, str] = field(default_factory=dict)
    """For each column that a reader added, the column that decides it."""
    duplicates: Bools | None = None
    """The rows that repeat an earlier one in every column, unless chance explains them."""
    column_labels: Mapping[str, str] = field(default_factory=dict)
    """What the files say that each column is, by its name in lower case."""
    copies: list[Source] = field(default_factory=list)
    """For stacked imputations, each completed copy. The table is then the first of them."""
    original: Source | None = None
    """And the data before imputation, if the file has them."""


def _no_column(name: str) -> Column:
    raise KeyError(name)


NO_DATA = Source(Table([], Origin("a study without data", np.empty(0, dtype=int)), _no_column), Flow(), [], [])


def _people(table: Table, reading: Reading) -> Table:
    if "header_row" not in reading.read_as:  # the readers of text and sheets see to further header rows
        table = without_extra_rows(table, reading)
    return without_test_responses(table, reading)


@dataclass(frozen=True)
class Files:
    """Reads the files that a study names, relative to ``folder``, and lists them in ``inputs``.

    ``wanted`` are the study's items, which show the sheet or the repeating form that holds its data.
    """

    folder: Path
    out: Recorder
    wanted: list[str] = field(default_factory=list)
    inputs: list[InputFile] = field(default_factory=list)
    column_labels: dict[str, str] = field(default_factory=dict)

    def _keep_label(self, name: str, label: str) -> None:
        """Of stacked files, the first that labels a column names it."""
        if label := " ".join(label.split()):
            self.column_labels.setdefault(name.casefold(), label)

    def read(
        self, name: str | Path, role: str, spec: FileSpec | None = None, place: str = "", flow: Flow | None = None
    ) -> Table:
        """``flow`` takes the account of the file's rows, where they are rows of the study."""
        path = name if isinstance(name, Path) else self.folder / name.replace("\\", "/")
        content = read_file(path, place)
        stacked_paths = spec.paths if isinstance(spec, DataSpec) else []
        shares_name = [Path(other.replace("\\", "/")).name for other in stacked_paths].count(path.name) > 1
        file = name if shares_name and isinstance(name, str) else path.name
        reading = Reading(file, spec or FileSpec(), self.out, self.wanted)
        table = _people(read_table(content, reading), reading)
        reading.flow.check(len(table))
        if flow is not None:
            flow.include(reading.flow)
        input_file = InputFile(path.name, hashlib.sha256(content).hexdigest(), role, reading.read_as)
        if input_file not in self.inputs:
            self.inputs.append(input_file)
        with under("rename"):
            new_names = {table.column(old).name: new for old, new in reading.spec.rename.items() if table.find(old)}
        old_names = {new_names.get(header, header): header for header in table.names}
        if len(old_names) < len(table.names):
            raise InputError("this gives two columns one name.", "Choose another name.", key=("rename",))
        for header, label in reading.column_labels.items():
            self._keep_label(new_names.get(header, header), label)
        if new_names:
            table = table.renamed(old_names)
        return self.as_export(table, reading.spec, reading.read_as["format"]) if role == "data" else table

    def as_export(self, table: Table, spec: FileSpec, read_as: str = "") -> Table:
        """With the names and codes of the system that wrote it. Each file is taken alone, since labels may differ."""
        if not (isinstance(spec, DataSpec) and spec.dictionary):
            return with_known_codes(table, spec.format or read_as)
        with under("dictionary"):
            dictionary = self.read(spec.dictionary, "dictionary")
        table = with_dictionary(table, dictionary, spec.forms, self.out)
        for name, label in field_labels(dictionary).items():
            self._keep_label(name, label)
        return with_known_codes(table, "redcap")


def _stacked(spec: DataSpec, paths: list[str] | dict[str, str], files: Files, flow: Flow) -> Table:
    named = paths if isinstance(paths, dict) else dict(zip(paths, paths, strict=True))
    tables = [files.read(path, "data", spec, flow=flow) for path in named.values()]
    if len(tables) == 1 and isinstance(paths, list):
        return tables[0]
    for table in tables:
        if lacking := [name for name in stack(tables).names if not table.find(name)]:
            files.out.notify(STACK_LACKS, file=table.origin.file, columns=lacking)
    variable = spec.stack_as or ("respondent" if isinstance(paths, dict) else "file")
    if any(table.find(variable) for table in tables):
        raise InputError(f"the files already have a column `{variable}`.", "Give `stack_as` another name.")
    levels = list(named) if isinstance(paths, dict) else [Path(path).name for path in paths]
    return stack([table.plus(table.constant(variable, level)) for table, level in zip(tables, levels, strict=True)])


def _with_respondent(ids: list[str], spec: DataSpec) -> list[str]:
    """Where several respondents share an id, the respondent is needed too to identify a row."""
    return list(dict.fromkeys([*ids, spec.stack_as or "respondent"]))


def _release(folder: Path, spec: DataSpec, files: Files) -> Source:
    def read(file: Path, flow: Flow | None) -> Table:
        return files.read(file, "data", spec, flow=flow)

    table, flow = read_release(folder, spec, read, files.out)
    ids = ["subjid"]
    if spec.visits == "all":
        ids += [name for name in ("studyid", "seq", "visit", "visdy") if table.find(name)]
    return Source(table, flow, spec.id or ids, spec.person or ["subjid"], STAGES_FROM)


def _main_table(spec: DataSpec, files: Files, data: Path | pd.DataFrame | None) -> Source:
    ids, person = spec.id, spec.person
    if data is not None and not isinstance(data, Path):
        table = table_from_frame(data, "the DataFrame")
        files.inputs.append(InputFile("DataFrame", frame_hash(data)))
        reading = Reading("the DataFrame", spec, files.out, flow=Flow(len(data)))
        table = with_decimal_points(table, data, reading)
        table = instruments_apart(files.as_export(_people(table, reading), spec), files.out)
        return Source(table, reading.flow, ids, person)
    if data is None and not spec.path:
        raise InputError("the study names no data file.", "Add `data: {path: answers.csv}`, or give --data FILE.")
    path = data or files.folder / spec.paths[0]
    if spec.format == "enroll-hd" or (path.is_dir() and "profile" in release_files(path)):
        return _release(path, spec, files)
    flow = Flow()
    with under("path"):
        table = (
            files.read(data, "data", spec, "the data given", flow) if data else _stacked(spec, spec.path, files, flow)
        )
    note_file_of_release(table, files.out)
    table = instruments_apart(table, files.out)
    if isinstance(spec.path, dict) and ids and not data:
        if not person and len(ids) == 1:
            person = list(ids)
        ids = _with_respondent(ids, spec)
    return Source(table, flow, ids, person)


def _redcap(source: Source, spec: DataSpec, files: Files) -> Source:
    whole = source.table
    flow = source.flow.copy()
    table = redcap.one_row_per_form(whole, spec.repeat, files.wanted, flow, files.out)
    person = source.person
    is_redcap = table.find(redcap.EVENT) or table.find(redcap.INSTRUMENT)
    if is_redcap and not person:
        person = table.names[:1]  # REDCap puts the record's id first
    with under("carry"):
        table = redcap.carried(table, whole, expand(spec.carry, table), person or source.ids[:1] or table.names[:1])
    events = table.column(redcap.EVENT).levels().names if table.find(redcap.EVENT) else []
    if len(events) > 1 and not spec.time and redcap.EVENT not in {*spec.where, *spec.id}:
        files.out.notify(SEVERAL_EVENTS, events=len(events))
    return replace(source, table=table, flow=flow, person=person)


def _laid_out(source: Source, spec: DataSpec, files: Files) -> Source:
    table, flow, ids, person = source.table, source.flow.copy(), source.ids, source.person
    if spec.long:
        with under("long"):
            key = spec.long.key or ids
            if not key:
                raise InputError("it is not known which rows make one form.", "Add `key` here, or `id` under `data:`.")
            table = spread(table, key, spec.long.item, spec.long.answer, flow)
    for index, other in enumerate(spec.join):
        with under("join", index):
            table = join(table, files.read(other.path, "data", other), other.on, other.prefix, files.out)
    if spec.sides:
        with under("sides"):
            table = split_sides(table, spec.stack_as or "respondent", spec.sides, flow, files.out)
        if ids:
            ids = _with_respondent(ids, spec)
        person = person or ["dyad"]
    if not person and len(ids) == 1:
        person = ids
    visits = timeline_of(spec)
    if not person and visits:
        person = visits.person
    return replace(source, table=table, flow=flow, ids=ids, person=person)


def _missing_codes(table: Table, spec: DataSpec, ids: list[str]) -> dict[str, dict[str, str]]:
    """For each column, its codes for no answer as they were written, by their folded form.

    Codes given for all columns spare the ids: participant 999 is a participant.
    """
    id_headers = {table.find(name) for name in ids}
    codes_by_pattern = spec.missing if isinstance(spec.missing, dict) else {"*": spec.missing}
    codes: dict[str, dict[str, str]] = {name: {} for name in table.names}
    for pattern, values in codes_by_pattern.items():
        with under("missing", pattern):
            names = table.names if pattern == "*" else expand([pattern], table)
            for name in names:
                header = table.find(name) or table.column(name).name  # `column` refuses an unknown name
                if pattern != "*" or header not in id_headers:
                    codes[header].update({cells.fold(value): value for value in values})
    return codes


def _interpreted(table: Table, spec: DataSpec, ids: list[str], person: list[str]) -> Table:
    """With missing codes and dates. What names a person is no date, though a visit's date may be part of an id."""
    never_dates = {table.find(name) for name in person}
    codes = _missing_codes(table, spec, ids)

    def interpret(column: Column) -> Column:
        reasons = {code: column.labels.get(code, text) for code, text in codes[column.name].items()}
        # The study may name a code by its label.
        reasons |= {code: label for code, label in column.labels.items() if cells.fold(label) in reasons}
        column = replace(column, missing={**reasons, **column.missing})
        return column if column.name in never_dates else column.with_iso_dates(spec.dates, spec.latest_year)

    return table.mapped(interpret)


def _duplicates(source: Source, row_numbers: str | None, out: Recorder) -> Bools | None:
    """``row_numbers`` is a column that a layout made, in which even copies differ."""
    table = source.table
    ids = [header for header in map(table.find, source.ids) if header]
    names = [name for name in dict.fromkeys([*ids, *table.names]) if name != row_numbers]
    person = [header for header in map(table.find, source.person) if header]
    return find_duplicates(table, names, out, ids, person)


def _balanced(source: Source) -> Source:
    source.flow.check(len(source.table))
    return source


def _forms(source: Source, spec: DataSpec, files: Files) -> Source:
    source = _balanced(_redcap(source, spec, files))
    had_dyads = source.table.find("dyad")
    source = _balanced(_laid_out(source, spec, files))
    if not len(source.table):
        raise InputError("no row is left to analyse.", "Check the options under `data:`.")
    row_numbers = "dyad" if spec.sides and not had_dyads else None
    source = replace(source, duplicates=_duplicates(source, row_numbers, files.out), column_labels=files.column_labels)
    return replace(source, table=_interpreted(source.table, spec, source.ids, source.person))


def _imputations(whole: Source, name: str, spec: DataSpec, files: Files) -> Source:
    """Each copy is laid out as a file of its own would be. What is said of the first holds for all."""
    with under("imputations"):
        if spec.impute:
            raise InputError("the file is imputed already.", "Give either `imputations` or `impute`.")
        ids = [column for column in whole.ids if whole.table.find(column) != whole.table.find(name)]
        stack = split_stack(whole.table, name, ids or whole.person)

    def copy(rows: Ints, out: Recorder) -> Source:
        source = replace(whole, table=whole.table.take(rows), flow=stack.flow(whole.flow), ids=ids)
        return _forms(source, spec, replace(files, out=out))

    copies = [copy(rows, Recorder() if index else files.out) for index, rows in enumerate(stack.copies)]
    original = None if stack.original is None else copy(stack.original, Recorder())
    return replace(copies[0], copies=copies, original=original)


def read_source(spec: DataSpec, files: Files, data: Path | pd.DataFrame | None = None) -> Source:
    """``data`` stands in for the files that ``spec.path`` names."""
    source = _balanced(_main_table(spec, files, data))
    return _imputations(source, spec.imputations, spec, files) if spec.imputations else _forms(source, spec, files)
