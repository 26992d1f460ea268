"""A study, checked as far as it can be without its data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from hdpsych import cells
from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.analyses.base import Options
from hdpsych.data.visits import Timeline, timeline_of
from hdpsych.errors import InputError, nearest, under
from hdpsych.results.catalogue import CERTAINTY
from hdpsych.results.criteria.judge import ANALYSIS
from hdpsych.spec.criteria import Criteria
from hdpsych.spec.study import VERSION, StudySpec
from hdpsych.study.criteria import load_criteria
from hdpsych.study.draft import Draft, merged
from hdpsych.study.validation import validate
from hdpsych.study.yamltree import Tree

_OF_THE_WHOLE_STUDY = {"version", "title", "date", "about", "sensitivity", "criteria", "mds", "report"}


@dataclass(frozen=True)
class Request:
    """One entry under `analyses:`."""

    name: str
    kind: str
    options: Options
    spans_visits: bool = False
    """Whether it compares the visits of a study that names a baseline."""


@dataclass(frozen=True)
class Study:
    draft: Draft
    spec: StudySpec
    requests: list[Request]
    criteria: dict[str, Criteria]
    variants: dict[str, Study]


def _request(name: str, entry: dict[str, Any] | None, visits: Timeline | None) -> Request:
    options = dict(entry or {})
    kind = str(options.pop("type", name))
    if kind not in SUMMARIES:
        advice = "" if "type" in (entry or {}) else " An analysis with a name of your own needs a `type:`."
        raise InputError(
            f"there is no analysis `{kind}`.", nearest(kind, SUMMARIES, "analyses") + advice, key=("type",)
        )
    model = analysis(kind).options
    spanning = model.across_visits(options, visits) if visits else None
    if spanning is None:
        return Request(name, kind, validate(model, options))
    return Request(name, kind, validate(model, spanning), spans_visits=True)


def _check_needs(request: Request, names_above: list[str]) -> None:
    for key, needed in request.options.needs().items():
        if needed not in names_above:
            remedy = nearest(needed, names_above, "analyses above it")
            raise InputError(f"there is no analysis `{needed}` above this one.", remedy, key=(key,))


def _narrowing(changes: Any, base: Any) -> Any:
    """Where the study lists the values to keep, `not` takes some off that list. Merged in, it would replace it."""
    if not isinstance(changes, dict) or base is None:
        return changes
    if isinstance(base, dict):
        return {key: _narrowing(change, base.get(key)) for key, change in changes.items()}
    if changes.keys() != {"not"}:
        return changes
    kept, unwanted = (values if isinstance(values, list) else [values] for values in (base, changes["not"]))
    return [value for value in kept if cells.fold(str(value)) not in {cells.fold(str(other)) for other in unwanted}]


def _variant(name: str, changes: dict[str, Any], draft: Draft, spec: StudySpec) -> Study:
    """The study with the changes merged into it. It is judged and reported as a part of the study."""
    if name in (*spec.analyses, *SUMMARIES, ANALYSIS, CERTAINTY):
        raise InputError(f"`{name}` is also the name of an analysis.", "Give the variant another name.")
    if not changes:
        raise InputError("this variant changes nothing.", "Give a key of the study, as in {data: {where: {site: 1}}}.")
    for key in changes.keys() & _OF_THE_WHOLE_STUDY:
        raise InputError(f"a variant cannot change `{key}`.", "Leave it out here.", key=(key,))
    base = {key: value for key, value in draft.tree.value.items() if key not in ("sensitivity", "criteria", "mds")}
    if isinstance(base.get("data"), str):
        base["data"] = {"path": base["data"]}
    if isinstance(changes.get("data"), str):
        changes = changes | {"data": {"path": changes["data"]}}
    tree = Tree(draft.tree.name, merged(base, _narrowing(changes, base)))
    return load(Draft(tree, draft.folder, written_at=(draft, ("sensitivity", name))))


def load(draft: Draft) -> Study:
    with draft.located():
        version = draft.tree.value.get("version")
        if cells.number(str(version)) > VERSION:
            problem = f"the study file has version {version}, and this hdpsych reads up to version {VERSION}."
            raise InputError(problem, "Upgrade hdpsych.", key=("version",))
        spec = validate(StudySpec, draft.tree.value)
        requests: list[Request] = []
        for name, entry in spec.analyses.items():
            with under("analyses", name):
                request = _request(name, entry, timeline_of(spec.data))
                _check_needs(request, [earlier.name for earlier in requests])
                requests.append(request)
        if ANALYSIS in spec.analyses:
            raise InputError(
                f"the name `{ANALYSIS}` is taken by the verdicts.", "Choose another.", key=("analyses", ANALYSIS)
            )
        criteria, files = load_criteria(spec, draft)
        variants = {}
        for name, changes in spec.sensitivity.items():
            with under("sensitivity", name):
                variants[name] = _variant(name, changes, draft, spec)
    inputs = [*draft.inputs, *(replace(source, role="criteria") for file in files for source in file.inputs)]
    return Study(replace(draft, inputs=inputs), spec, requests, criteria, variants)
