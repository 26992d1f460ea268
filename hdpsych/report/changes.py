"""The table of `compare` and `run --check`."""

from __future__ import annotations

from collections.abc import Sequence

from hdpsych.errors import counted
from hdpsych.report.document import Block, Column, Paragraph, Row, Table
from hdpsych.report.numbers import EMPTY
from hdpsych.results.comparison import Change


def _number(value: float | None, sign: str = "") -> str:
    return EMPTY if value is None else f"{value:{sign}.6g}"


def _row(change: Change, tolerance: float) -> Row:
    fact, field = change.fact, next(iter(change.moved(tolerance)), "value")
    first, second = change.pair(field)
    difference = _number(None if first is None or second is None else second - first, "+")
    if change.first is None or change.second is None:
        difference = "new" if change.first is None else "gone"
    about = " ".join(filter(None, [fact.measure, fact.term, fact.versus and f"v {fact.versus}"]))
    statistic = fact.statistic + f" ({field})" * (field != "value")
    return Row(
        [
            fact.analysis + f" ({fact.group})" * bool(fact.group),
            about,
            statistic,
            _number(first),
            _number(second),
            difference,
        ]
    )


def change_blocks(changes: Sequence[Change], names: Sequence[str], tolerance: float, most: int | None) -> list[Block]:
    heads = [
        *(Column(title, "left") for title in ("Analysis", "Measure", "Statistic")),
        *map(Column, [*names, "Change"]),
    ]
    rows = [_row(change, tolerance) for change in changes[:most]]
    blocks: list[Block] = [Table("changes", "Largest changes first", heads, rows)] if rows else []
    rest = len(changes) - len(rows)
    return blocks + ([Paragraph(f"{counted(rest, 'more number')} not shown.")] if rest else [])
