"""A study, checked as far as it can be without its data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from hdpsych import cells
from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.analyses.base import Options
from hdpsych.data.visits import Timeline, timeline_of
from hdpsych.errors import InputError, nearest, under
from hdpsych.results.criteria.judge import ANALYSIS
from hdpsych.spec.criteria import Criteria
from hdpsych.spec.study import VERSION, StudySpec
from hdpsych.study.criteria import load_criteria
from hdpsych.study.draft import Draft
from hdpsych.study.validation import validate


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
    inputs = [*draft.inputs, *(replace(source, role="criteria") for file in files for source in file.inputs)]
    return Study(replace(draft, inputs=inputs), spec, requests, criteria)
