"""The table of scores: the only output with a row per person."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from hdpsych.analyses import analysis
from hdpsych.analyses.job import Context, ScoredChange, ScoredFactor
from hdpsych.data.files import read_file
from hdpsych.data.levels import Levels
from hdpsych.errors import InputError
from hdpsych.results import notices
from hdpsych.stats.types import Floats
from hdpsych.study.load import Request, Study
from hdpsych.study.plan import Plan
from hdpsych.study.plan import plan as plan_study
from hdpsych.study.plausibility import key_columns, warn_of_implausible
from hdpsych.study.run import run_steps

if TYPE_CHECKING:
    import pandas as pd


Cell = str | float | None

FILTERED = notices.warning(
    "filtered", "informs", "The filter left {rows:people [row]} out: they are listed without scores.", option="where"
)
SCORES_PER_IMPUTATION = notices.warning(
    "scores_per_imputation",
    "informs",
    "Each [row] is listed once for each of the {m:count imputation}, which the column {column} numbers. "
    "Analyse each apart, and pool the results.",
)


def _asks_for_factor_scores(request: Request) -> bool:
    return request.kind == "cfa" and bool(request.options.model_dump()["scores"])


def _with_factor_scores(study: Study) -> Study:
    """With `scores: true` in every cfa. A study that has none gets the default one."""
    requests = list(study.requests)
    if not any(request.kind == "cfa" for request in requests):
        if any(request.name == "cfa" for request in requests):
            raise InputError("the study has no analysis of type cfa.", "Add one, to have factor scores.")
        requests.append(Request("cfa", "cfa", analysis("cfa").options()))
    for position, request in enumerate(requests):
        if request.kind == "cfa":
            requests[position] = replace(request, options=request.options.model_copy(update={"scores": True}))
    return replace(study, requests=requests)


def _factor_score_columns(scored: list[ScoredFactor], n_rows: int) -> dict[str, Floats]:
    """Each column has a value per row of the input."""
    factors = dict.fromkeys((factor.analysis, factor.measure, factor.name) for factor in scored)
    pools_with_name = Counter((analysis, name) for analysis, _, name in factors)

    columns: dict[str, Floats] = {}
    for factor in scored:
        parts = [factor.analysis, factor.name]
        if pools_with_name[factor.analysis, factor.name] > 1:
            parts.insert(1, factor.measure)
        name = "_".join(parts)
        for column, values in ((name, factor.scores), (f"{name}_se", factor.errors)):
            # Each level of `by` fills its rows of the same column.
            columns.setdefault(column, np.full(n_rows, np.nan))[factor.rows] = values
    return columns


def _asks_for_reliable_change(request: Request) -> bool:
    return request.kind == "change" and bool(request.options.model_dump()["reliable_change"])


def _compares_occasions(request: Request) -> bool:
    """An analysis of a rate alone does not."""
    options = request.options.model_dump()
    return request.kind == "change" and bool(options["time"] or options["columns"] or not options["rate"])


def _with_reliable_change(study: Study) -> Study:
    """With `reliable_change: true` in every analysis of change between two occasions."""
    requests = list(study.requests)
    if not any(_compares_occasions(request) for request in requests):
        raise InputError(
            "the study has no analysis of change between two occasions.", "Add one, to have reliable change flagged."
        )
    for position, request in enumerate(requests):
        if _compares_occasions(request):
            requests[position] = replace(request, options=request.options.model_copy(update={"reliable_change": True}))
    return replace(study, requests=requests)


def _reliable_change_columns(changes: list[ScoredChange], n_rows: int) -> dict[str, NDArray[Any]]:
    """Each column has a value per row of the input. Each level of `by` fills its rows of the same column."""
    columns: dict[str, NDArray[Any]] = {}
    for scored in changes:
        name = f"{scored.analysis}_{scored.measure}"
        columns.setdefault(name, np.full(n_rows, np.nan))[scored.rows] = scored.change
        columns.setdefault(f"{name}_reliable", np.full(n_rows, None))[scored.rows] = scored.flags
    return columns


def plan_scores(
    study: Study, data: Path | pd.DataFrame | None, every_cfa: bool = False, every_change: bool = False
) -> Plan:
    """Of the analyses, it holds only those that add columns, and what they build on."""
    if every_cfa:
        study = _with_factor_scores(study)
    if every_change:
        study = _with_reliable_change(study)
    scored = [
        request.name
        for request in study.requests
        if _asks_for_factor_scores(request) or _asks_for_reliable_change(request)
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
    factor_scores = _factor_score_columns(context.factor_scores or [], n_rows)
    return factor_scores | _reliable_change_columns(context.changes or [], n_rows)


def _columns_of_one_copy(plan: Plan, keep: Sequence[str]) -> dict[str, list[Cell]]:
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


def score_columns(plan: Plan, keep: Sequence[str] = ()) -> dict[str, list[Cell]]:
    """Imputations are stacked, after a column that numbers them. Their mean would pass for a score that was seen."""
    if not plan.imputations:
        return _columns_of_one_copy(plan, keep)
    copies = [_columns_of_one_copy(copy, keep) for copy in plan.imputations]
    numbering, rows = plan.study.spec.data.imputations or "imputation", len(plan.source.table)
    columns: dict[str, list[Cell]] = {numbering: [index + 1 for index in range(len(copies)) for _ in range(rows)]}
    for name in dict.fromkeys(name for copy in copies for name in copy):
        columns[name] = [cell for copy in copies for cell in copy.get(name, [None] * rows)]
    for copy in plan.imputations[1:]:
        failures = [notice for notice in copy.out.notices if notice.level == "failure"]
        plan.out.notices.extend([failure for failure in failures if failure not in plan.out.notices])
    plan.out.notify(SCORES_PER_IMPUTATION, m=len(copies), column=numbering)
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
