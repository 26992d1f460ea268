"""Everything that comes before the first statistic: reading, scoring, choosing the analyses, and every check."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hdpsych.analyses import analysis
from hdpsych.analyses.base import Options
from hdpsych.analyses.describe.quality import QualityOptions
from hdpsych.data.files import is_unicode
from hdpsych.data.filters import select
from hdpsych.data.imputations import refuse_undeclared_stack
from hdpsych.data.missing_codes import note_coded_gaps
from hdpsych.data.source import NO_DATA, Files, Source, read_source
from hdpsych.data.visits import Timeline, timeline_of
from hdpsych.errors import InputError, nearest, under
from hdpsych.report.phrases import strings_in
from hdpsych.results import notices
from hdpsych.results.model import FlowStep, InputFile
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.build import build_sample, computed_names
from hdpsych.scoring.catalog import instrument, instrument_names, wanted_items
from hdpsych.scoring.sample import Sample
from hdpsych.stats.types import Floats
from hdpsych.study.criteria import check_names
from hdpsych.study.impute import completed_copies
from hdpsych.study.imputed import NOT_POOLED
from hdpsych.study.load import Request, Study
from hdpsych.study.plausibility import warn_of_implausible

if TYPE_CHECKING:
    import pandas as pd


NO_GROUP = notices.note("no_group", "Left out {rows:people [row]} with no {variable:title}.")
STUDY_CODE_PAGE = notices.note(
    "code_page",
    "The study file is not UTF-8, and was read as {encoding}.",
    remedy="If its words look wrong, save it as UTF-8.",
)
NO_ITEMS = notices.warning("no_items", "informs", "Skipped, because the data have only its total and not its items.")
GAPS_OF_ORIGINAL = notices.note("not_pooled", "This describes the data before imputation.")
GAPS_UNKNOWN = notices.warning(
    "not_pooled", "informs", "The file lacks the data before imputation, so the gaps that were filled are not counted."
)
ON_ORIGINAL = notices.warning(
    "not_pooled", "informs", "This analysis cannot be pooled over imputations. It ran on the data before imputation."
)
ON_FIRST_IMPUTATION = notices.warning(
    "not_pooled",
    "weakens",
    "This analysis cannot be pooled over imputations. It ran on the first, and so takes imputed values as known.",
    remedy="Add the data before imputation to the file, as number 0.",
    option="imputations",
)
_OF_THE_ORIGINAL = ("missing_code", "stored_differs", "stored_agrees", "stored_unused")
"""The codes of notices on what was recorded, which an imputed copy cannot tell."""


def _with_visits(sample: Sample, visits: Timeline | None) -> Sample:
    """The sample that knows its baseline, as the data spell it. Raises InputError if no row has it."""
    if visits is None or not len(sample):
        return sample
    with under("data", "time"):
        levels = sample.groups(visits.time)
    present = levels.present()
    code = levels.find(visits.baseline)
    if code is None or levels.names[code] not in present:
        raise InputError(
            f"no row has the baseline `{visits.baseline}` as its `{visits.time}`.",
            nearest(visits.baseline, present, "visits"),
            key=("data", "baseline"),
        )
    return replace(sample, visits=replace(visits, baseline=levels.names[code]))


def _at_baseline(request: Request, visits: Timeline | None) -> Request:
    """With the baseline in its `where`, unless it spans visits or chooses among them itself."""
    options = request.options
    if visits is None or request.spans_visits:
        return request
    if any(visits.is_time(name) for name in [*options.where, options.by]):
        return request
    where = {visits.time: [visits.baseline], **options.where}
    return replace(request, options=options.model_copy(update={"where": where}))


def _options_above(request: Request, requests: Sequence[Request]) -> dict[str, Options]:
    """The options of the analyses that are listed before this one, by name."""
    above = {}
    for other in requests:
        if other == request:
            break
        above[other.name] = other.options
    return above


def _default_requests(sample: Sample) -> list[Request]:
    kinds = ["describe"]
    if any(len(scale.items.names) > 1 for scale in sample.scales.values()):
        kinds.append("reliability")
    return [Request(kind, kind, analysis(kind).options()) for kind in kinds]


def _groupings(requests: list[Request], sample: Sample) -> list[str]:
    """The groups that the study compares, and the HD stage. Faulty ones are left for their analysis to report."""
    named = ["hd_stage"]
    for request in requests:
        if request.options.by:
            named.append(request.options.by)
        between = getattr(request.options, "between", None) or []
        named += [between] if isinstance(between, str) else between
    usable = []
    for name in dict.fromkeys(named):
        if sample.baseline_of(name):  # `quality` sees only that visit
            continue
        with suppress(InputError):
            if len(sample.groups(name).present()) > 1:
                usable.append(name)
    return usable


def _with_defaults(requests: list[Request], sample: Sample) -> list[Request]:
    """A study that names no analysis gets those that need no options. Every study of items gets `quality`."""
    if not requests and sample.scales:
        requests = _default_requests(sample)
    has_items = any(scale.items.names for scale in sample.scales.values())
    has_quality = any("quality" in (request.kind, request.name) for request in requests)
    if len(sample) and has_items and not has_quality:
        quality = Request("quality", "quality", QualityOptions(between=_groupings(requests, sample)))
        return [quality, *requests]
    return requests


def _prerequisites(options: Options, above: dict[str, Options], sample: Sample) -> set[str]:
    """The analyses that these options name, and those that provide a score that they name.

    A fault in any options is passed over here, and is reported when that analysis is planned.
    """
    with suppress(InputError):
        options = options.following(above)
    needed = set(options.needs().values())
    # Any option may name a score, so all are searched as text. The name of a provided score ends in _t.
    options_text = options.model_dump_json()
    if '_t"' not in options_text:
        return needed
    for name, earlier_options in above.items():
        with suppress(InputError):
            scores = earlier_options.resolve(sample).provides()
            if any(json.dumps(score, ensure_ascii=False) in options_text for score in scores):
                needed.add(name)
    return needed


def _requests_to_run(study: Study, sample: Sample, only: Sequence[str] | None) -> list[Request]:
    """In the study's order. ``only`` names the analyses to keep; None keeps all."""
    requests = _with_defaults(study.requests, sample)
    names = [request.name for request in requests]
    for name in only or []:
        if name not in names:
            raise InputError(f"there is no analysis `{name}`.", nearest(name, names, "analyses"), place="--only")
    wanted = set(names if only is None else only)
    # An analysis builds only on those above it, so one pass from the bottom finds them all.
    for request in reversed(requests):
        if request.name in wanted:
            wanted |= _prerequisites(request.options, _options_above(request, requests), sample)
    return [request for request in requests if request.name in wanted]


@dataclass(frozen=True)
class Step:
    """An analysis with resolved options, and its rows per level of ``by`` ("" without one).

    ``sample`` has the rows that pass its filter, whether or not they have a level.
    """

    request: Request
    groups: dict[str, Sample]
    out: Recorder
    sample: Sample


@dataclass(frozen=True)
class Plan:
    study: Study
    inputs: list[InputFile]
    source: Source
    sample: Sample
    flow: list[FlowStep]
    steps: list[Step]
    out: Recorder
    imputations: list[Plan] = field(default_factory=list)
    """With multiple imputation, the plan of each completed copy of the data."""
    variants: dict[str, Plan] = field(default_factory=dict)
    """The plan of each variant that the study states."""


def _split(sample: Sample, options: Options, out: Recorder) -> dict[str, Sample]:
    by = options.by
    if by is None:
        return {"": sample}
    levels = options.levels_of(by, sample, out)
    ungrouped_rows = int((levels.codes < 0).sum())
    if ungrouped_rows == len(sample):
        raise InputError(f"no row has a value for `{by}`.", "Name another variable.")
    if ungrouped_rows:
        out.notify(NO_GROUP, rows=ungrouped_rows, variable=by)
    return {name: sample.take(np.flatnonzero(rows)) for name, rows in levels.present().items()}


def _step(request: Request, sample: Sample, earlier: dict[str, Options]) -> Step:
    request = replace(request, options=request.options.following(earlier))
    request = _at_baseline(request, sample.visits)
    out = Recorder(request.name, request.kind, request.options.by or "")
    unfiltered, sample = sample, sample.take(select(sample, request.options.where, out))
    options = request.options.resolve(sample)
    options.check_filter(unfiltered, out)
    for name in request.options.skipped(sample):
        out.about(name).notify(NO_ITEMS)
    with under("by"):
        groups = _split(sample, options, out)
    for group in groups.values():
        options.check(group)
    return Step(replace(request, options=options), groups, out, sample)


def _on_banks_alone(study: Study, only: Sequence[str] | None) -> bool:
    """Whether the study names no data and can do without: every scale has a bank, and no analysis needs answers."""
    spec = study.spec
    scales = list(spec.scales.values())
    for use in spec.instruments:
        if use.name.casefold() in instrument_names():
            scales += instrument(use.name).scales.values()
    asked = [request for request in study.requests if only is None or request.name in only]
    if spec.data.path or not scales or not asked:
        return False
    return all(scale.bank for scale in scales) and not any(analysis(request.kind).needs_data for request in asked)


def _plan_on(
    source: Source, study: Study, files: Files, only: Sequence[str] | None, like: Sample | None = None
) -> Plan:
    """``like`` is another copy of the same people, whose random split this one keeps."""
    spec, out = study.spec, files.out
    sample, flow = build_sample(source, spec.data, spec.instruments, spec.scales, spec.variables, spec.seed, files, out)
    sample = _with_visits(sample, timeline_of(spec.data))
    if like is not None and np.array_equal(like.rows, sample.rows):
        sample = replace(sample, halves=like.halves)
    steps: list[Step] = []
    awaited: dict[str, Floats] = {}  # scores that an analysis will provide, empty until it has run
    for request in _requests_to_run(study, sample, only):
        # What an analysis inherits does not depend on whether those above it were asked for.
        earlier = _options_above(request, study.requests)
        earlier |= {step.request.name: step.request.options for step in steps}
        with under("analyses", request.name):
            # Until its bank is built, a score stands for its own items.
            unbuilt = {name: [name] for name in awaited}
            expected = replace(sample, derived=sample.derived | awaited, bank_items=unbuilt)
            steps.append(_step(request, expected, earlier))
        awaited |= dict.fromkeys(steps[-1].request.options.provides(), np.full(len(sample), np.nan))
    if only is None:
        wide = [name for step in steps for name in getattr(step.request.options, "measures", None) or []]
        measures = [*sample.scales, *awaited, *wide, *sample.derived, *sample.table.names]
        check_names(spec, study.criteria.values(), measures, [step.request.name for step in steps])
    note_coded_gaps(sample.table, out)
    warn_of_implausible(study, source.table, sample, out)
    return Plan(study, files.inputs, source, sample, flow, steps, out)


def _on_original(step: Step, original: Plan | None) -> Step:
    """An analysis that cannot be pooled runs once, on the data as they were before imputation if those are known."""
    is_quality = step.request.kind == "quality"
    if original is None:
        step.out.notify(GAPS_UNKNOWN if is_quality else ON_FIRST_IMPUTATION)
        return step
    step = next((other for other in original.steps if other.request.name == step.request.name), step)
    step.out.notify(GAPS_OF_ORIGINAL if is_quality else ON_ORIGINAL)
    return step


def _over_copies(
    sources: list[Source], original: Plan | None, study: Study, files: Files, only: Sequence[str] | None
) -> Plan:
    """The plan of the first copy, which holds those of all."""
    first = _plan_on(sources[0], study, files, only, original.sample if original else None)
    once = {step.request.name: _on_original(step, original) for step in first.steps if step.request.kind in NOT_POOLED}
    pooled = [step.request.name for step in first.steps if step.request.name not in once]
    others = [_plan_on(source, study, replace(files, out=Recorder()), pooled, first.sample) for source in sources[1:]]
    copies = [
        replace(copy, steps=[once.get(step.request.name, step) for step in copy.steps]) for copy in [first, *others]
    ]
    if original:
        kept = [notice for notice in first.out.notices if notice.code not in _OF_THE_ORIGINAL]
        first.out.notices[:] = kept + [notice for notice in original.out.notices if notice.code in _OF_THE_ORIGINAL]
    return replace(copies[0], imputations=copies)


def _before_computed_filters(source: Source, study: Study, files: Files) -> Sample:
    """A row that has no score yet may pass a filter on that score once it is imputed."""
    spec, out = study.spec, Recorder()
    computed = computed_names(spec.instruments, spec.scales, spec.variables, source.table)
    where = {name: wanted for name, wanted in spec.data.where.items() if name not in computed}
    data, files = spec.data.model_copy(update={"where": where}), replace(files, out=out)
    return build_sample(source, data, spec.instruments, spec.scales, spec.variables, spec.seed, files, out)[0]


def _refuse_undeclared_stack(study: Study, source: Source, files: Files) -> None:
    data = study.spec.data
    named = [*data.where, data.time or "", *(variable.source or "" for variable in study.spec.variables.values())]
    named += strings_in([request.options for request in study.requests])
    refuse_undeclared_stack(source.table, files.wanted, data.id, named, knows_people=bool(data.person))


def _plan_without_variants(study: Study, data: Path | pd.DataFrame | None, only: Sequence[str] | None) -> Plan:
    spec = study.spec
    out = Recorder()
    if not is_unicode(study.draft.encoding):
        out.notify(STUDY_CODE_PAGE, encoding=study.draft.encoding)
    files = Files(study.draft.folder, out, wanted_items(spec.instruments, spec.scales.values()))
    with study.draft.located():
        with under("data"):
            source = NO_DATA if data is None and _on_banks_alone(study, only) else read_source(spec.data, files, data)
        aside = replace(files, out=Recorder())
        if source.copies:
            original = _plan_on(source.original, study, aside, only) if source.original else None
            return _over_copies(source.copies, original, study, files, only)
        _refuse_undeclared_stack(study, source, files)
        if spec.data.impute is None or source is NO_DATA:
            return _plan_on(source, study, files, only)
        # Every analysis is planned, so that the imputations do not depend on which are asked for.
        original = _plan_on(source, study, aside, None)
        requests = [step.request for step in original.steps]
        copies = completed_copies(source, _before_computed_filters(source, study, files), study, requests, out)
        return _over_copies(copies, original, study, files, only) if copies else _plan_on(source, study, files, only)


def _to_repeat(variant: Study, changes: dict[str, Any], main: Plan, only: Sequence[str] | None) -> list[str]:
    """The analyses that the variant changes or adds, and those that build on them. Other keys bear on them all."""
    requests = _with_defaults(variant.requests, main.sample)
    changed = set(changes.get("analyses") or {})
    for request in requests:
        builds_on = _prerequisites(request.options, _options_above(request, requests), main.sample)
        if changes.keys() != {"analyses"} or builds_on & changed:
            changed.add(request.name)
    ran = {step.request.name for step in main.steps}
    return [request.name for request in requests if request.name in changed and (only is None or request.name in ran)]


def plan(study: Study, data: Path | pd.DataFrame | None = None, only: Sequence[str] | None = None) -> Plan:
    """``data`` stands in for the study's own file. ``only`` names the analyses to keep; None keeps all."""
    main = _plan_without_variants(study, data, only)
    variants = {}
    for name, variant in study.variants.items():
        has_own_file = variant.spec.data.path != study.spec.data.path
        if analyses := _to_repeat(variant, study.spec.sensitivity[name], main, only):
            variants[name] = _plan_without_variants(variant, None if has_own_file else data, analyses)
        elif only is None:
            with study.draft.located(), under("sensitivity", name):
                raise InputError("this variant leaves no analysis to repeat.", "Change an option of one, or the data.")
    return replace(main, variants=variants)
