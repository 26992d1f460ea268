"""A pandas DataFrame as a table."""

from __future__ import annotations

import hashlib
from typing import TYPE_CHECKING

import numpy as np

from hdpsych.data import cells
from hdpsych.data.column import Column, Origin
from hdpsych.data.grid import check_header
from hdpsych.data.table import Table
from hdpsych.errors import InputError
from hdpsych.spec import number_text

if TYPE_CHECKING:
    import pandas as pd


def cell_text(value: object) -> str:
    if isinstance(value, np.float32):
        value = float(str(value))  # 0.1 as it was typed, not 0.10000000149
    return number_text(value) if isinstance(value, float) else cells.tidy(str(value))


def table_from_frame(frame: pd.DataFrame, file: str) -> Table:
    names = [cells.tidy(str(name)) for name in frame.columns]
    check_header(names, file)
    if frame.empty:
        raise InputError("there are no rows.", "It needs one row per form.", place=file)
    origin = Origin(file, np.arange(1, len(frame) + 1), "row")

    def build(name: str) -> Column:
        codes, values = frame.iloc[:, names.index(name)].factorize()
        return Column(name, codes + 1, ["", *map(cell_text, np.asarray(values))], origin)

    return Table(names, origin, build)


def frame_hash(frame: pd.DataFrame) -> str:
    return hashlib.sha256(frame.to_csv(index=False, lineterminator="\n").encode()).hexdigest()
