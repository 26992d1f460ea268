"""Running a plan. An analysis that fails is recorded as failed, and the others go on."""

from __future__ import annotations

import platform
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from hdpsych.analyses import analysis
from hdpsych.analyses.clusters import check_clusters
from hdpsych.analyses.independence import warn_of_repeated_people
from hdpsych.analyses.job import Context, Job, Progress, no_progress
from hdpsych.analyses.restriction import warn_of_restricted_range
from hdpsych.errors import InputError
from hdpsych.results import catalogue, notices
from hdpsych.results.criteria.verdicts import recommendations, with_verdicts
from hdpsych.results.model import AnalysisRecord, Fact, Results, Variant, VariantKind
from hdpsych.results.recorder import Recorder
from hdpsych.results.suppression import apart_from, suppressed
from hdpsych.results.variants import with_variant
from hdpsych.scoring.catalog import instrument
from hdpsych.scoring.sample import Sample
from hdpsych.spec import Spec
from hdpsych.study.clock import source_date
from hdpsych.study.comparators import comparators
from hdpsych.study.imputed import pooled_outputs
from hdpsych.study.paths import with_paths
from hdpsych.study.plan import Plan, Step
from hdpsych.study.privacy import known_people, rules_for, without_identifiers
from hdpsych.study.sensitivity import automatic_variants
from hdpsych.study.titles import level_titles, row_unit, titles
from hdpsych.version import __version__

_NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "pingouin", "statsmodels", "factor_analyzer", "semopy")

UNDEFINED = notices.warning("undefined", "informs", "Too few answers or too little variation to compute {labels:list}.")
UNUSABLE_INPUT = notices.failure("The input does not allow this analysis: {problem:private}", remedy="{advice:private}")
VARIANT_FAILED = notices.warning(
    "variant_failed",
    "informs",
    "In the variant {name}, there is no result for {analyses:list}, so nothing was checked.",
)
CRASHED = notices.failure("hdpsych met an internal error ({error}).", code="crashed", remedy="Rerun with --debug.")


@cache
def _version_of(library: str) -> str:
    return metadata.version(library)


def versions() -> dict[str, str]:
    """hdpsych, Python and the libraries that a number may depend on."""
    programs = {"hdpsych": __version__, "python": platform.python_version()}
    return programs | {name: _version_of(name) for name in _NUMERICAL_LIBRARIES}


def _explain_empty_values(out: Recorder) -> None:
    """The safety net behind the rule that an empty value has a notice; analyses give the specific reasons."""
    explained = {(notice.group, notice.measure) for notice in out.notices if notice.level != "note"}
    empty_facts: dict[tuple[str, str], list[Fact]] = {}
    for fact in out.facts:
        if fact.value is None and (fact.group, fact.measure) not in explained:
            empty_facts.setdefault((fact.group, fact.measure), []).append(fact)
    for (group, measure), facts in empty_facts.items():
        labels = list(dict.fromkeys(catalogue.statistic(fact.type, fact.statistic).label for fact in facts))
        statistics = tuple(dict.fromkeys(fact.statistic for fact in facts))
        notice = replace(UNDEFINED.notice({"labels": labels}), statistics=statistics)
        replace(out, group=group, measure=measure).add_notice(notice)


@contextmanager
def _failure_recorded(out: Recorder, debug: bool) -> Iterator[None]:
    try:
        yield
    except notices.AnalysisError as error:
        out.notify(error.kind, **error.fields)
    except InputError as error:
        out.notify(UNUSABLE_INPUT, problem=" ".join(error.problem.split()), advice=error.remedy)
    except Exception as error:
        if debug:
            raise
        # What it had recorded so far may be half of something.
        out.facts[:] = [fact for fact in out.facts if fact.group != out.group]
        out.series[:] = [series for series in out.series if series.group != out.group]
        out.notify(CRASHED, error=type(error).__name__)


def _job(sample: Sample, out: Recorder, context: Context) -> Job:
    provided = {name: score(sample) for name, score in context.scores.items() if name in sample.derived}
    return Job(replace(sample, derived=sample.derived | provided, bank_items=dict(context.bank_items)), out, context)


def _run_step(step: Step, context: Context, study_filters: list[str], debug: bool) -> Recorder:
    request, method = step.request, analysis(step.request.kind)
    out = replace(step.out, facts=[], notices=list(step.out.notices), series=[], proposals=[])
    for group, sample in step.groups.items():
        job = _job(sample, replace(out, group=group), context)
        if not method.allows_repeats:
            warn_of_repeated_people(sample, job.out)
        with _failure_recorded(job.out, debug):
            method.run(request.options, job)
            check_clusters(request.options, job)
            warn_of_restricted_range(request.options, study_filters, job)
    if method.across_groups and len(step.groups) > 1:
        in_a_group = step.sample.levels(out.by).codes >= 0
        with _failure_recorded(out, debug):
            method.across_groups(request.options, _job(step.sample.take(np.flatnonzero(in_a_group)), out, context))
    _explain_empty_values(out)
    context.earlier[request.name] = out
    return out


def _dump(spec: Spec) -> dict[str, Any]:
    return spec.model_dump(mode="json", by_alias=True, exclude_none=True)


def _definition(name: str) -> dict[str, Any]:
    """Saved with the results, so that a later release reports the rules that ran and not its own."""
    definition = with_paths(_dump(instrument(name)), lambda path: PureWindowsPath(path).name)
    return {key: definition[key] for key in ("title", "cite", "scales")}


def _record(step: Step) -> AnalysisRecord:
    rows_by_group: dict[str, int | None] = {group: len(sample) for group, sample in step.groups.items()}
    return AnalysisRecord(step.request.name, step.request.kind, _dump(step.request.options), rows_by_group)


def _study_as_run(plan: Plan, records: list[AnalysisRecord]) -> dict[str, Any]:
    """The study with every default filled in, and with no folder or identifier."""
    date = plan.study.spec.date or source_date() or None
    spec = plan.study.spec.model_copy(update={"date": date})
    # Paths give way to the names in `inputs`, so that results do not depend on the folder.
    study = with_paths(_dump(spec), lambda path: PureWindowsPath(path).name)
    study["data"]["path"] = [source.name for source in plan.inputs if source.role == "data"]
    study["analyses"] = {record.name: {"type": record.type, **record.options} for record in records}
    study["criteria"] = {name: _dump(criteria) for name, criteria in plan.study.criteria.items()}
    subjects = {name for record in records for name in record.options.get("subject") or []}
    subjects |= {name for record in records for name in record.options.get("predicts", {}).get("subject", [])}
    unfiltered = replace(plan.sample, table=plan.source.table)
    without_identifiers(study, lambda name: name in subjects or unfiltered.is_identifier(name))
    study["sensitivity"] = {
        name: _as_saved(spec.sensitivity[name], study_as_planned(variant)) for name, variant in plan.variants.items()
    }
    return study


def _as_saved(changes: Any, saved: Any) -> Any:
    """A variant's changes, in the form that its study is saved in: with no folder or identifier."""
    if not isinstance(changes, dict) or not isinstance(saved, dict):
        return None if changes is None else saved
    return {key: _as_saved(change, saved.get(key)) for key, change in changes.items()}


def study_as_planned(plan: Plan) -> dict[str, Any]:
    """What the results of this plan will record as their study."""
    return _study_as_run(plan, [_record(step) for step in plan.steps])


def run_steps(plan: Plan, context: Context, debug: bool = False) -> list[Recorder]:
    """The output of each analysis."""
    # One BLAS thread is faster on matrices of this size, and keeps sums in one order on every machine.
    with threadpool_limits(1):
        filters = list(plan.study.spec.data.where)
        return [_run_step(step, context, filters, debug) for step in plan.steps]


def _contexts(plan: Plan, progress: Progress) -> list[Context]:
    """One for the plan, or for each of its imputations."""
    spec = plan.study.spec
    return [
        Context(spec.seed, progress, spec.intervals, spec.report.suppress_below) for _ in plan.imputations or [plan]
    ]


def _results(plan: Plan, contexts: list[Context], debug: bool) -> Results:
    """Pooled over the imputations if there are any. No count is hidden yet, and nothing is judged."""
    copies = zip(plan.imputations or [plan], contexts, strict=True)
    by_copy = [run_steps(copy, context, debug) for copy, context in copies]
    outputs = [plan.out, *(pooled_outputs(by_copy) if plan.imputations else by_copy[0])]
    records = [_record(step) for step in plan.steps]
    study = _study_as_run(plan, records)
    return Results(
        study=study,
        inputs=[*plan.study.draft.inputs, *plan.inputs],
        versions=versions(),
        titles=titles(plan, study),
        level_titles=level_titles(plan, study),
        unit=row_unit(plan),
        instruments={use.name: _definition(use.name) for use in plan.study.spec.instruments},
        flow=plan.flow,
        people=known_people(plan.sample),
        scales=[scale.record() for scale in plan.sample.scales.values()],
        analyses=records,
        notices=[notice for out in outputs for notice in out.notices],
        facts=[fact for out in outputs for fact in out.facts],
        series=[series for out in outputs for series in out.series],
        comparators=comparators(plan),
    )


class _Varied(NamedTuple):
    name: str
    kind: VariantKind
    variable: str
    plan: Plan
    results: Results


def _automatic(plan: Plan, contexts: list[Context], debug: bool, within_groups: bool) -> Iterator[_Varied]:
    """They build on what the main analyses made, such as a bank's scores."""
    proposals = {name: out.proposals for name, out in contexts[0].earlier.items()}
    taken = {*plan.study.spec.sensitivity, *(step.request.name for step in plan.steps)}
    for variant in automatic_variants(plan, proposals, within_groups):
        varied = variant.of(plan)
        if varied.steps:
            results = _results(varied, [replace(each, earlier=dict(each.earlier)) for each in contexts], debug)
            facts = variant.meaningful(results.facts, plan)
            name = f"{variant.name}_automatic" if variant.name in taken else variant.name
            yield _Varied(name, variant.kind, variant.variable, varied, replace(results, facts=facts))


def _with_variants(main: Results, variants: list[_Varied]) -> Results:
    for name, kind, variable, _, results in variants:
        of_analyses = [notice for notice in results.notices if notice.analysis and notice.weight != "informs"]
        main = with_variant(main, Variant(name, kind, variable, results.analyses, of_analyses), results.facts)
        main = replace(
            main,
            titles=results.titles | main.titles,
            level_titles=results.level_titles | main.level_titles,
            inputs=[*main.inputs, *(source for source in results.inputs if source not in main.inputs)],
        )
        if results.failures and kind == "own":
            failed = list(dict.fromkeys(failure.analysis for failure in results.failures))
            main = replace(main, notices=[*main.notices, VARIANT_FAILED.notice({"name": name, "analyses": failed})])
    return main


def _without_small_counts(variant: _Varied, main: Results, limit: int) -> _Varied:
    rules = rules_for(variant.plan, limit)
    shown = suppressed(variant.results, limit, rules)
    return variant._replace(results=apart_from(shown, variant.results, main, rules))


def run(plan: Plan, debug: bool = False, progress: Progress = no_progress, *, within_groups: bool = True) -> Results:
    """``within_groups`` is false for one analysis of a data file, which has no design to go by."""
    contexts = _contexts(plan, progress)
    main = _results(plan, contexts, debug)
    variants = [
        _Varied(name, "own", "", varied, _results(varied, _contexts(varied, progress), debug))
        for name, varied in plan.variants.items()
    ]
    variants += _automatic(plan, contexts, debug, within_groups)
    criteria, usages = plan.study.criteria, plan.study.spec.mds or {}
    levels = recommendations(_with_variants(main, variants), criteria, usages)
    if limit := main.suppress_below:
        variants = [_without_small_counts(variant, main, limit) for variant in variants]
        main = suppressed(main, limit, rules_for(plan, limit))
    results = with_verdicts(_with_variants(main, variants), criteria, usages)
    return replace(results, recommendations=levels, notices=sorted(results.notices, key=notices.gravity))
