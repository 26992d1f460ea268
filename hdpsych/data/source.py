"""From the `data:` block to a table."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from hdpsych.data import cells
from hdpsych.data.column import Column
from hdpsych.data.delimited import read_delimited
from hdpsych.data.frame import frame_hash, table_from_frame
from hdpsych.data.names import expand
from hdpsych.data.spec import DataSpec
from hdpsych.data.table import Table
from hdpsych.errors import InputError, nearest, under
from hdpsych.results.model import FlowStep, InputFile
from hdpsych.results.recorder import Recorder

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Source:
    table: Table
    inputs: list[InputFile]
    flow: list[FlowStep]


def read_file(path: Path, place: str = "") -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError as error:
        others = sorted(other.name for other in path.parent.iterdir()) if path.parent.is_dir() else []
        remedy = nearest(path.name, others, "files there") if others else "Check the folder."
        raise InputError(f"there is no file {path}.", remedy, place=place) from error
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path} cannot be read ({reason}).", "Give the path of a file.", place=place) from error


@dataclass(frozen=True)
class SideFiles:
    """The small files that a study names besides its data, such as banks. ``inputs`` lists those read."""

    folder: Path
    inputs: list[InputFile] = field(default_factory=list)

    def read(self, name: str, role: str) -> Table:
        path = self.folder / name
        content = read_file(path)
        if (source := InputFile(path.name, hashlib.sha256(content).hexdigest(), role)) not in self.inputs:
            self.inputs.append(source)
        return read_delimited(content, path.name, Recorder())


def _with_missing(table: Table, spec: DataSpec) -> Table:
    """Codes given for all columns spare the id columns: participant 999 is a participant."""
    ids = {table.find(name) for name in spec.id}
    codes: dict[str, set[str]] = {name: set() for name in table.names}
    for pattern, values in (spec.missing if isinstance(spec.missing, dict) else {"*": spec.missing}).items():
        with under("missing", pattern):
            for name in expand([pattern], table):
                header = table.find(name) or table.column(name).name
                if pattern != "*" or header not in ids:
                    codes[header].update(map(cells.fold, values))

    def build(name: str) -> Column:
        return replace(table.column(name), missing=codes[name])

    return Table(table.names, table.origin, build)


def read_source(spec: DataSpec, folder: Path, out: Recorder, data: Path | pd.DataFrame | None = None) -> Source:
    """Read ``data`` if it is given, else the file that ``spec`` names, relative to ``folder``."""
    if data is not None and not isinstance(data, Path):
        table, source = table_from_frame(data, "the DataFrame"), InputFile("DataFrame", frame_hash(data))
    elif data is None and spec.path is None:
        raise InputError("the study names no data file.", "Add `data: {path: answers.csv}`, or give --data FILE.")
    else:
        path = data or folder / (spec.path or "")
        with under("path"):
            content = read_file(path, place="the data given" if data else "")
        table = read_delimited(content, path.name, out)
        source = InputFile(path.name, hashlib.sha256(content).hexdigest())
    return Source(_with_missing(table, spec), [source], [FlowStep("Rows read", len(table))])
