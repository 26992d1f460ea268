"""From a table to the scored sample: filter, check ids, score, derive."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter

import numpy as np

from hdpsych.data.column import AGGREGATED
from hdpsych.data.filters import WITHHELD, check_ids, describe_filter, select
from hdpsych.data.source import Files, Source
from hdpsych.data.spec import DataSpec, Where
from hdpsych.data.table import Table
from hdpsych.errors import InputError, Key, counted, listing, under
from hdpsych.results.model import FlowStep
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.catalog import instrument_scales
from hdpsych.scoring.halves import first_half
from hdpsych.scoring.sample import Sample
from hdpsych.scoring.scales import Scale, score_scale
from hdpsych.scoring.spec import InstrumentUse, ScaleSpec, VariableSpec
from hdpsych.scoring.variables import derive, score_classes

Declared = dict[str, tuple[ScaleSpec, Key]]


def _declared(
    instruments: Sequence[InstrumentUse], scales: Mapping[str, ScaleSpec], table: Table, out: Recorder
) -> Declared:
    """Every scale, with the study-file entry that declares it."""
    entries: list[tuple[str, ScaleSpec, Key]] = []
    for index, use in enumerate(instruments):
        with under("instruments", index):
            entries += [
                (name, s, ("instruments", index)) for name, s in instrument_scales(use, table.names, out).items()
            ]
    declared: Declared = {}
    for name, spec, key in [*entries, *((name, spec, ("scales", name)) for name, spec in scales.items())]:
        if name in declared:
            raise InputError(
                f"an instrument already has a scale `{name}`.", "Choose another name or `prefix`.", key=key
            )
        declared[name] = spec, key
    return declared


def _score(declared: Declared, table: Table, files: Files, out: Recorder) -> dict[str, Scale]:
    try:
        order = list(TopologicalSorter({name: s.sum_of or [] for name, (s, _) in declared.items()}).static_order())
    except CycleError as error:
        cycle = error.args[1]
        problem = f"a scale is a part of itself: {' → '.join(cycle)}."
        raise InputError(problem, "Correct `sum_of`.", key=declared[cycle[0]][1]) from None
    scales: dict[str, Scale] = {}
    for name in filter(declared.__contains__, order):
        spec, key = declared[name]
        with under(*key):
            scales[name] = score_scale(name, spec, table, scales, files, out.about(name))
        if name in table.names and spec.stored != name and name not in scales[name].items.names:
            out.about(name).note(
                "column_hidden", f"The data have a column {name} too. Analyses use the computed score."
            )
    return {name: scales[name] for name in declared}


def _filtered(sample: Sample, where: Where, flow: list[FlowStep], out: Recorder) -> Sample:
    if where:
        shown: Where = {name: [WITHHELD] if sample.is_identifier(name) else wanted for name, wanted in where.items()}
        with under("data"):
            sample = sample.take(select(sample, where, out))
        flow.append(FlowStep(f"Kept where {describe_filter(shown)}", len(sample)))
    return sample


def note_coded_gaps(table: Table, out: Recorder) -> None:
    """Count the missing codes in the columns used so far."""
    columns: dict[str, Counter[str]] = {}
    for name in sorted(table.built):
        for code, count in table.built[name].coded_gaps().items():
            columns.setdefault(code, Counter())[name] = count
    for code, counts in sorted(columns.items()):
        where = listing(counts) if len(counts) <= 4 else counted(len(counts), "column")
        cells = f"{counted(counts.total(), 'cell')} of {where}"
        if code == AGGREGATED:
            out.warn(
                "aggregated", f"Aggregated values such as <18, in {cells}, are left out of means and correlations."
            )
        else:
            out.note(
                "missing_code",
                f"The code {code if code[0].isdigit() else f'“{code}”'} was read as no answer in {cells}.",
            )


def _computed(declared: Declared, variables: Mapping[str, VariableSpec]) -> set[str]:
    classes = (f"{name}_{own}" for name, (s, _) in declared.items() for own in [*s.cutoffs, *["band"] * bool(s.bands)])
    return {*declared, *classes, *(name for name, v in variables.items() if v.source or v.since or v.cut or v.labels)}


def computed_names(
    instruments: Sequence[InstrumentUse],
    scales: Mapping[str, ScaleSpec],
    variables: Mapping[str, VariableSpec],
    table: Table,
) -> set[str]:
    """The scales and variables that exist only once the rows are scored."""
    return _computed(_declared(instruments, scales, table, Recorder()), variables)


def build_sample(
    source: Source,
    data: DataSpec,
    instruments: Sequence[InstrumentUse],
    scales: Mapping[str, ScaleSpec],
    variables: Mapping[str, VariableSpec],
    seed: int,
    files: Files,
    out: Recorder,
) -> tuple[Sample, list[FlowStep]]:
    """Filters on plain columns come first, so that the answers in rows left out need not be valid."""
    declared, flow = _declared(instruments, scales, source.table, out), list(source.flow)
    computed = _computed(declared, variables)
    sample = Sample(source.table, np.arange(len(source.table)), source.ids, source.person)
    for name in data.person:
        with under("data", "person"):
            sample.require(name)
    sample = _filtered(sample, {k: v for k, v in data.where.items() if k not in computed}, flow, out)
    with under("data", "id"):
        check_ids(sample.table, source.ids, out)
    scored = _score(declared, sample.table, files, out)
    by_scale = {name: score_classes(scale) for name, scale in scored.items()}
    classes = {name: levels for own in by_scale.values() for name, levels in own.items()}
    for name in filter(sample.table.names.__contains__, classes):
        out.note("column_hidden", f"The data have a column {name} too. Analyses use the computed one.")
    made_from = {name: scale for scale, own in by_scale.items() for name in own}
    made_from |= source.made_from | {name: spec.source for name, spec in variables.items() if spec.source}
    sample = replace(sample, scales=scored, derived={**classes}, made_from=made_from)
    for name, spec in variables.items():
        with under("variables", name):
            values = derive(name, spec, sample, out)
            if values is not None and name in sample.scales:
                raise InputError(f"there is already a scale `{name}`.", "Give the variable another name.")
        if values is not None:
            sample = replace(sample, derived={**sample.derived, name: values})
    sample = _filtered(sample, {k: v for k, v in data.where.items() if k in computed}, flow, out)
    halves = cache(partial(first_half, sample, seed)) if source.person or not source.ids else None
    return replace(sample, halves=halves), flow
