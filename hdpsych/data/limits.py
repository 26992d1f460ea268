"""Limits far above real use, so that a wrong file is refused quickly instead of filling the memory."""

from __future__ import annotations

from hdpsych.errors import InputError

MAX_BYTES = 2**30
MAX_COLUMNS = 20_000
MAX_CELLS = 300_000_000
MAX_ITEMS = 2_000
MAX_MODEL_ITEMS = 300


def check_shape(rows: int, columns: int, file: str) -> None:
    if columns > MAX_COLUMNS:
        remedy = "Export only the columns that the study needs, with one row per form."
        raise InputError(f"it has {columns:,} columns, and the limit is {MAX_COLUMNS:,}.", remedy, place=file)
    if rows * columns > MAX_CELLS:
        raise InputError(f"it has more than {MAX_CELLS:,} cells, the limit.", "Export fewer columns.", place=file)


def check_size(size: int, file: str) -> None:
    if size > MAX_BYTES:
        raise InputError("it holds more than 1 GiB, the limit.", "Export only the columns that you need.", place=file)
