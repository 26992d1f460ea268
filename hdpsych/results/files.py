"""results.csv and results.json."""

from __future__ import annotations

import csv
import json
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from hdpsych.errors import InputError
from hdpsych.results.csvtext import csv_bytes, unguarded
from hdpsych.results.migrations import migrate
from hdpsych.results.model import COLUMNS, FIRST_COLUMNS, Fact, Results

FORMAT = "hdpsych-results"
VERSION = 1
_LATER_FIELDS = Fact._fields[len(FIRST_COLUMNS) :]
_TEXT_COLUMNS = ("analysis", "group", "measure", "term", "versus", "statistic", "type", "by")


def results_csv(results: Results) -> bytes:
    return csv_bytes(COLUMNS, (fact.row for fact in results.facts))


_dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=vars).encode
_dump_indented = json.JSONEncoder(ensure_ascii=False, allow_nan=False, indent=1).encode


def _entries(fact: Fact) -> dict[str, Any]:
    """Most facts have none of the later fields, so those are written only where they are known."""
    entries = dict(zip(FIRST_COLUMNS, fact, strict=False))
    return entries | {name: entry for name in _LATER_FIELDS if (entry := getattr(fact, name)) is not None}


def json_records(records: list[Any]) -> str:
    """A JSON array with one record a line, so that a change shows as a small diff."""
    lines = [_dump(_entries(record) if isinstance(record, Fact) else record) for record in records]
    return "[\n" + ",\n".join(lines) + "\n]" if lines else "[]"


def results_json(results: Results) -> bytes:
    entries = {"format": _dump(FORMAT), "version": _dump(VERSION)}
    for field in fields(results):
        value = getattr(results, field.name)
        entries[field.name] = json_records(value) if isinstance(value, list) else _dump_indented(value)
    return ("{\n" + ",\n".join(f'"{key}": {value}' for key, value in entries.items()) + "\n}\n").encode()


@cache
def _reader() -> TypeAdapter[Results]:
    return TypeAdapter(Results)


def read_results(path: str | Path) -> Results:
    """Read a results.json, given it or its folder."""
    path = Path(path) / "results.json" if Path(path).is_dir() else Path(path)
    remedy = "Give a results.json written by `hdpsych run`, or its folder."
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).", remedy, place=str(path)) from error
    except (ValueError, RecursionError) as error:
        raise InputError("is not a whole JSON file.", remedy, place=str(path)) from error
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise InputError("is not an hdpsych results file.", remedy, place=str(path))
    if (version := content.pop("version", None)) != VERSION:
        problem = f"has format version {version}, and this hdpsych reads version {VERSION}."
        raise InputError(problem, "Upgrade hdpsych.", place=str(path))
    migrate(content)
    try:
        return _reader().validate_python(content)
    except ValidationError as error:
        where = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(f"is damaged at `{where}`.", "Run the study again.", place=str(path)) from error


@cache
def _fact_reader() -> TypeAdapter[Fact]:
    return TypeAdapter(Fact)


def _fact(row: dict[str, str]) -> Fact:
    """An earlier release's file lacks the last columns."""
    cells: dict[str, str | None] = {column: row.get(column) or None for column in COLUMNS}
    cells |= {column: unguarded(row[column]) for column in _TEXT_COLUMNS}
    try:
        return _fact_reader().validate_python(cells)
    except ValidationError as error:
        column = error.errors()[0]["loc"][0]
        raise ValueError(f"`{cells[str(column)]}` cannot stand under {column}") from error


def read_facts(path: Path) -> list[Fact]:
    """The facts of a results.json or a results.csv, given it or its folder."""
    if path.is_dir() and not (path / "results.json").exists():
        path /= "results.csv"
    if path.suffix.lower() != ".csv":
        return read_results(path).facts
    remedy = "Give a results.csv written by `hdpsych run`, or its folder."
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = csv.DictReader(file, restval="")
            if not set(FIRST_COLUMNS) <= set(rows.fieldnames or []):
                raise InputError("is not an hdpsych results file.", remedy, place=str(path))
            return [*map(_fact, rows)]
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).", remedy, place=str(path)) from error
    except (ValueError, OverflowError, csv.Error) as error:
        raise InputError(f"is damaged ({error}).", remedy, place=str(path)) from error
