"""The account of rows: those read, less those left out or merged, plus those split off, are those kept."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any, TypeVar

from hdpsych.results.model import LEFT_OUT, MERGED, SPLIT, FlowStep
from hdpsych.results.wording import sentence

Cells = TypeVar("Cells", bound=Sequence[str])


class UnbalancedRowsError(RuntimeError):
    """Rows were lost or gained for no recorded reason. This is a fault of hdpsych, never of the data."""


def step(code: str, wording: str, **fields: Any) -> FlowStep:
    """A step, named for the rows that remain. Its wording is written as a notice's is, and is published: put no count
    and no cell in it."""
    return FlowStep(sentence(wording, fields), None, code=code, wording=wording, fields=fields)


ROWS_READ = step("rows_read", "[Row]s read")


@dataclass
class Flow:
    """Whatever changes the number of rows says by how many and why::

        reading.flow.left_out(3, step("empty_rows", "Without empty [row]s"))  # in a reader
        flow.merged(900, step("long", "Forms made from those answers"))  # 1,000 answers became 100 forms
        flow.check(len(table))

    Count the rows that have the reason. A difference of lengths would make the check pass whatever was lost.
    Counts for one step add up, within a file and over stacked files.
    """

    read: int = 0
    first_step: FlowStep = ROWS_READ
    gains: Counter[FlowStep] = field(default_factory=Counter)
    """Negative where rows are lost."""

    @property
    def rows(self) -> int:
        """How many there should be now."""
        return self.read + self.gains.total()

    def left_out(self, rows: int, step: FlowStep, *, show_zero: bool = False) -> None:
        """``show_zero`` lists the step even if it left out no row, as suits one that the study asked for."""
        if rows or show_zero:
            self.gains[replace(step, change=LEFT_OUT)] -= int(rows)

    def merged(self, rows: int, step: FlowStep) -> None:
        """So many rows went into other rows, which hold their cells."""
        self.gains[replace(step, change=MERGED)] -= int(rows)

    def split(self, rows: int, step: FlowStep) -> None:
        """So many rows were added by splitting others."""
        self.gains[replace(step, change=SPLIT)] += int(rows)

    def include(self, other: Flow) -> None:
        """Add the account of a file whose rows are stacked with these."""
        self.read += other.read
        self.gains.update(other.gains)

    def copy(self) -> Flow:
        return replace(self, gains=self.gains.copy())

    def check(self, rows: int) -> None:
        if rows != self.rows:
            account = "; ".join(f"{step.step}: {step.rows}" for step in self.steps())
            raise UnbalancedRowsError(f"there are {rows} rows, but {self.rows} are accounted for ({account})")

    def steps(self) -> list[FlowStep]:
        counts = accumulate(self.gains.values(), initial=self.read)
        return [replace(step, rows=rows) for step, rows in zip([self.first_step, *self.gains], counts, strict=True)]


class RowCounter:
    """Counts the rows of a text file or a sheet as they are read, before anything can leave one out."""

    def __init__(self) -> None:
        self._lines = array("q")

    def watch(self, rows: Iterable[tuple[int, Cells]]) -> Iterator[tuple[int, Cells]]:
        """The same rows. A blank line without even a separator is not counted as one."""
        for line, row in rows:
            if len(row) > 1 or any(cell.strip() for cell in row):
                self._lines.append(line)
            yield line, row

    def below(self, header_line: int) -> int:
        return len(self._lines) - bisect_right(self._lines, header_line)
