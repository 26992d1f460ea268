"""The table of scores: the only output with a row per person."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from hdpsych.analyses.job import Context
from hdpsych.data.files import read_file
from hdpsych.data.levels import Levels
from hdpsych.errors import InputError
from hdpsych.results import notices
from hdpsych.study.factor_scores import asks_for_factor_scores, factor_score_columns, with_factor_scores
from hdpsych.study.load import Study
from hdpsych.study.plan import Plan
from hdpsych.study.plan import plan as plan_study
from hdpsych.study.plausibility import key_columns, warn_of_implausible
from hdpsych.study.reliable_change import asks_for_reliable_change, reliable_change_columns, with_reliable_change
from hdpsych.study.run import run_steps

if TYPE_CHECKING:
    import pandas as pd

Cell = str | float | None

FILTERED = notices.warning(
    "filtered", "informs", "The filter left {rows:people [row]} out: they are listed without scores.", option="where"
)


def plan_scores(
    study: Study, data: Path | pd.DataFrame | None, every_cfa: bool = False, every_change: bool = False
) -> Plan:
    """Of the analyses, it holds only those that add columns, and what they build on."""
    if every_cfa:
        study = with_factor_scores(study)
    if every_change:
        study = with_reliable_change(study)
    scored = [
        request.name
        for request in study.requests
        if asks_for_factor_scores(request) or asks_for_reliable_change(request)
    ]
    return plan_study(study, data, only=scored)


def _columns_of_analyses(plan: Plan) -> dict[str, NDArray[Any]]:
    """Runs the plan's analyses, and adds their notices to its own. Each column has a value per row of the input."""
    if not plan.steps:
        return {}
    spec, n_rows = plan.study.spec, len(plan.source.table)
    context = Context(spec.seed, intervals=spec.intervals, factor_scores=[], changes=[])
    for out in run_steps(plan, context):
        plan.out.notices.extend(out.notices)
    factor_scores = factor_score_columns(context.factor_scores or [], n_rows)
    return factor_scores | reliable_change_columns(context.changes or [], n_rows)


def score_columns(plan: Plan, keep: Sequence[str] = ()) -> dict[str, list[Cell]]:
    """One cell per input row: its id (else its number), the ``keep`` columns, scores, derived variables, and
    the factor scores and reliable changes of the plan's analyses."""
    table, sample = plan.source.table, plan.sample
    if not sample.scales and not sample.derived:
        raise InputError("the study has no scale to score.", "Declare one, or give --items and --range.")
    columns: dict[str, list[Cell]] = {} if sample.ids else {"row": list(range(1, len(table) + 1))}
    keys = key_columns(plan.study, sample)
    for name in [*sample.ids, *keep]:
        column = table.column(name)
        if table.find(name) in keys:
            column = column.typed()
        columns[name] = [*column.cells()]
    warn_of_implausible(plan.study, table, sample, plan.out)

    def add(name: str, values: Sequence[Cell]) -> None:
        cells = np.full(len(table), None)
        cells[sample.rows] = values
        while name in columns:
            name += "_computed"
        columns[name] = cells.tolist()

    for name, scale in sample.scales.items():
        add(name, scale.scores.tolist())
        if scale.errors is not None:
            add(f"{name}_se", scale.errors.tolist())
    for name, scale in sample.scales.items():
        add(f"{name}_answered", scale.items.answered().tolist())
    for name, values in sample.derived.items():
        add(name, values.cells(None) if isinstance(values, Levels) else values.tolist())
    for name, cells in _columns_of_analyses(plan).items():
        add(name, cells[sample.rows].tolist())
    if len(sample) < len(table):
        plan.out.notify(FILTERED, rows=len(table) - len(sample))
    return columns


def is_scores_file(path: Path, plan: Plan, scores: bytes) -> bool:
    """Whether ``path`` may be replaced by ``scores``: it is no input, and is empty or has a scores header."""
    content = read_file(path)
    if hashlib.sha256(content).hexdigest() in {source.sha256 for source in plan.inputs}:
        return False
    first_line = content.partition(b"\n")[0]
    if not content or first_line == scores.partition(b"\n")[0]:
        return True
    header = first_line.decode(errors="replace").split(",")
    return any(f"{name}_answered" in header for name in header)
