"""From a table to the scored sample: filter, check ids, score, derive."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from graphlib import CycleError, TopologicalSorter

import numpy as np

from hdpsych.data.filters import check_ids, describe_filter, select, withheld
from hdpsych.data.flow import Flow, step
from hdpsych.data.levels import Levels
from hdpsych.data.source import Files, Source
from hdpsych.data.table import Table
from hdpsych.errors import InputError, Key, under
from hdpsych.results.model import FlowStep
from hdpsych.results.notices import note
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.catalog import instrument_scales
from hdpsych.scoring.clusters import with_clusters
from hdpsych.scoring.sample import Sample, random_half
from hdpsych.scoring.scales import Scale, score_scale
from hdpsych.scoring.variables import derive, score_classes
from hdpsych.spec.data import DataSpec, Where
from hdpsych.spec.scoring import InstrumentUse, ScaleSpec, VariableSpec
from hdpsych.stats.types import Floats

Declared = dict[str, tuple[ScaleSpec, Key]]

SCORE_HIDES_COLUMN = note("column_hidden", "The data have a column {column} too. Analyses use the computed score.")
CLASSES_HIDE_COLUMN = note("column_hidden", "The data have a column {column} too. Analyses use the computed one.")


def _declared(
    instruments: Sequence[InstrumentUse], scales: Mapping[str, ScaleSpec], table: Table, out: Recorder
) -> Declared:
    """Every scale, with the study-file entry that declares it."""
    entries: list[tuple[str, ScaleSpec, Key]] = []
    for index, use in enumerate(instruments):
        with under("instruments", index):
            for name, spec in instrument_scales(use, table.names, out, table).items():
                entries.append((name, spec, ("instruments", index)))
    for name, spec in scales.items():
        entries.append((name, spec, ("scales", name)))
    declared: Declared = {}
    for name, spec, key in entries:
        if name in declared:
            problem = f"an instrument already has a scale `{name}`."
            raise InputError(problem, "Choose another name or `prefix`.", key=key)
        declared[name] = spec, key
    return declared


def _parts_first(declared: Declared) -> list[str]:
    """The scales in an order that puts each after those it is the sum of."""
    parts = {name: spec.sum_of or [] for name, (spec, _) in declared.items()}
    try:
        return [name for name in TopologicalSorter(parts).static_order() if name in declared]
    except CycleError as error:
        cycle = error.args[1]
        _, key = declared[cycle[0]]
        raise InputError(f"a scale is a part of itself: {' → '.join(cycle)}.", "Correct `sum_of`.", key=key) from None


def _score(declared: Declared, table: Table, files: Files, out: Recorder) -> dict[str, Scale]:
    scales: dict[str, Scale] = {}
    for name in _parts_first(declared):
        spec, key = declared[name]
        with under(*key):
            scales[name] = score_scale(name, spec, table, scales, files, out.about(name))
        if name in table.names and spec.stored != name and name not in scales[name].items.names:
            out.about(name).notify(SCORE_HIDES_COLUMN, column=name)
    return {name: scales[name] for name in declared}


def _filtered(sample: Sample, where: Where, flow: Flow, out: Recorder) -> Sample:
    if where:
        shown: Where = {
            name: withheld(wanted) if sample.is_identifier(name) else wanted for name, wanted in where.items()
        }
        with under("data"):
            kept = select(sample, where, out)
        kept_where = step("filter", "Kept where {conditions}", conditions=describe_filter(shown), names=list(where))
        flow.left_out(len(sample) - len(kept), kept_where, show_zero=True)
        sample = sample.take(kept)
    flow.check(len(sample))
    return sample


def _computed(declared: Declared, variables: Mapping[str, VariableSpec]) -> set[str]:
    names = set(declared)
    for name, (spec, _) in declared.items():
        names.update(f"{name}_{cutoff}" for cutoff in spec.cutoffs)
        if spec.bands:
            names.add(f"{name}_band")
    for name, variable in variables.items():
        if variable.source or variable.since or variable.cut or variable.labels:
            names.add(name)
    return names


def _with_scores(sample: Sample, scales: dict[str, Scale], out: Recorder) -> Sample:
    """With the scales, and with the variables that their cut-offs and bands give."""
    classes: dict[str, Levels | Floats] = {}
    made_from = {}
    for scale_name, scale in scales.items():
        for name, levels in score_classes(scale).items():
            classes[name] = levels
            made_from[name] = scale_name
            if name in sample.table.names:
                out.notify(CLASSES_HIDE_COLUMN, column=name)
    return replace(sample, scales=scales, derived=classes, made_from=made_from)


def _with_variables(sample: Sample, variables: Mapping[str, VariableSpec], out: Recorder) -> Sample:
    sources = {name: spec.source for name, spec in variables.items() if spec.source}
    sample = replace(sample, made_from=sample.made_from | sources)
    for name, spec in variables.items():
        with under("variables", name):
            values = derive(name, spec, sample, out)
            if values is None:
                continue
            if name in sample.scales:
                raise InputError(f"there is already a scale `{name}`.", "Give the variable another name.")
        sample = replace(sample, derived={**sample.derived, name: values})
    return sample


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
    declared = _declared(instruments, scales, source.table, out)
    computed = _computed(declared, variables)
    column_filters = {name: wanted for name, wanted in data.where.items() if name not in computed}
    computed_filters = {name: wanted for name, wanted in data.where.items() if name in computed}
    flow = source.flow.copy()

    sample = Sample(
        source.table,
        np.arange(len(source.table)),
        source.ids,
        source.person,
        duplicates=source.duplicates,
        cluster=data.cluster,
    )
    for name in data.person:
        with under("data", "person"):
            sample.require(name)
    sample = _filtered(sample, column_filters, flow, out)
    with under("data", "id"):
        check_ids(sample.table, source.ids, out)
    sample = _with_scores(sample, _score(declared, sample.table, files, out), out)
    sample = replace(sample, made_from=sample.made_from | source.made_from)
    sample = _with_variables(sample, variables, out)
    sample = _filtered(sample, computed_filters, flow, out)
    with under("data", "cluster"):
        sample = with_clusters(sample, data.cluster, out)
    if source.ids and not source.person and not data.cluster:
        return sample, flow.steps()  # a split could not keep a person's rows together
    return replace(sample, halves=cache(partial(random_half, sample, seed))), flow.steps()
