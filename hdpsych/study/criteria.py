"""The criteria that a study names: built in, a file, or written out, each of which may extend another."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hdpsych import results as results_package
from hdpsych.errors import InputError, Key, nearest, under
from hdpsych.results.catalogue import CERTAINTY, VERDICTS
from hdpsych.results.criteria.gathering import sources_by_scale
from hdpsych.results.criteria.judge import as_facts, judge
from hdpsych.results.criteria.levels import MDS, PURPOSES, level
from hdpsych.results.criteria.names import check_statistic_names
from hdpsych.results.migrations import BEFORE_CODES
from hdpsych.results.model import Notice, Recommendation, Results, Verdict
from hdpsych.results.notices import gravity, warning
from hdpsych.spec.criteria import Criteria, Usage
from hdpsych.spec.study import StudySpec
from hdpsych.study.draft import Draft, is_study_file, merged, read_draft
from hdpsych.study.validation import validate

MOST_EXTENSIONS = 8
FOLDER = Path(results_package.__file__).with_name("criteria")

RANGES_NOT_SAVED = warning(
    "ranges_not_saved",
    "weakens",
    "These results were saved by hdpsych {release}, without robust ranges, head counts or the checks against chance. "
    "So the new verdicts go by the estimates alone: none is firm, and a grade may differ from that of a new run.",
    remedy="Run the study again on its data.",
)
COMPARATORS_NOT_SAVED = warning(
    "comparators_not_saved",
    "informs",
    "These results do not say which scales served only as comparators, so all were judged.",
    remedy="Name those to judge under the criteria's `scales`.",
)


def criteria_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.yaml"))


def criteria_file(name: str, folder: Path = Path()) -> Path:
    if is_study_file(Path(name)):
        return folder / name
    if name.casefold() not in criteria_names():
        remedy = f"{nearest(name, criteria_names(), 'built-in criteria')} A file's name ends in .yaml."
        raise InputError(f"there are no criteria `{name}`.", remedy)
    return FOLDER / f"{name.casefold()}.yaml"


def _written_out(entry: Any, folder: Path, read: list[Draft]) -> dict[str, Any]:
    """With all that it extends. ``read`` collects the files, outermost first."""
    if isinstance(entry, str):
        if len(read) > MOST_EXTENSIONS:
            raise InputError("these criteria extend themselves.", "Correct `extends`.")
        read.append(draft := read_draft(criteria_file(entry, folder)))
        with draft.located():
            return _written_out(draft.tree.value, draft.folder, read)
    changes = dict(entry)
    base = {"title": "this study"}
    if "extends" in changes:
        with under("extends"):
            base = _written_out(str(changes.pop("extends")), folder, read)
        if "properties" in changes and "title" not in changes:
            changes["title"] = f"{base['title']} (adapted)"
    result: dict[str, Any] = merged(base, changes)
    return result


def _checked(value: dict[str, Any]) -> Criteria:
    criteria = validate(Criteria, value)
    check_statistic_names(criteria)
    return criteria


def load_criteria(spec: StudySpec, draft: Draft) -> tuple[dict[str, Criteria], list[Draft]]:
    """By name, and the user's files among them."""
    by_name: dict[str, Criteria] = {}
    files: list[Draft] = []
    for index, entry in enumerate(spec.criteria):
        read: list[Draft] = []
        key: Key = ("criteria", index) if isinstance(draft.tree.value["criteria"], list) else ("criteria",)
        with under(*key):
            value = _written_out(entry, draft.folder, read)
            if isinstance(entry, str):
                with read[0].located():
                    criteria = _checked(value)
            else:
                criteria = _checked(value)
            name = Path(read[0].tree.name).stem if read else "own"
            if name in by_name:
                raise InputError(f"`{name}` is there twice.", "Keep one, or put the other in a file of its own.")
        by_name[name] = criteria
        files += [file for file in read if file.folder != FOLDER]
    if spec.mds is not None and MDS not in by_name:
        by_name[MDS] = _checked({**_written_out(MDS, FOLDER, []), "scales": list(spec.mds)})
    return by_name, files


def check_names(spec: StudySpec, criteria: Iterable[Criteria], measures: list[str], analyses: list[str]) -> None:
    """The scales and analyses that the criteria name must be the study's."""

    def require(name: str, known: list[str], key: str) -> None:
        if name not in known:
            raise InputError(f"the study has no `{name}`.", nearest(name, known, "names"), key=(key,))

    for name in spec.mds or {}:
        require(name, measures, "mds")
    for table in criteria:
        for name in table.scales:
            require(name, measures, "criteria")
        for name in table.ignore:
            require(name.partition("/")[0], analyses, "criteria")


def _verdicts(results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]) -> list[Verdict]:
    self_reported = [scale for scale, usage in usages.items() if not usage.rated]
    verdicts = []
    for name, table in criteria.items():
        for verdict in judge(results, name, table):
            has_no_rater = name == MDS and verdict.property == "inter_rater" and verdict.scale in self_reported
            verdicts.append(replace(verdict, applies=False) if has_no_rater else verdict)
    return verdicts


def _smaller_class(results: Results, scale: str, verdicts: Iterable[Verdict]) -> float:
    """The cases or else the controls behind the scale's accuracy."""
    places = {(check.analysis, check.group, scale) for verdict in verdicts for check in verdict.checks}
    sizes = [
        fact.value or 0
        for fact in results.facts
        if fact.statistic in ("cases", "controls") and (fact.analysis, fact.group, fact.measure) in places
    ]
    return min(sizes, default=0)


def recommendations(
    results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]
) -> list[Recommendation]:
    """They turn on sample sizes and hold none, so they are made before small counts are hidden."""
    verdicts = _verdicts(results, {MDS: criteria[MDS]}, usages) if MDS in criteria else []
    levels = []
    for scale, usage in usages.items():
        by_property = {verdict.property: verdict for verdict in verdicts if verdict.scale == scale}
        smaller_class = _smaller_class(results, scale, by_property.values())
        for purpose in PURPOSES:
            levels.append(Recommendation(scale, purpose, level(purpose, usage, by_property, smaller_class)))
    return levels


def with_verdicts(results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]) -> Results:
    verdicts = _verdicts(results, criteria, usages)
    return _with(results, verdicts)


def _with(results: Results, verdicts: list[Verdict]) -> Results:
    """They replace any earlier verdicts, among the facts too."""
    facts = [fact for fact in results.facts if fact.type not in (VERDICTS, CERTAINTY)]
    facts += [fact for verdict in verdicts for fact in as_facts(verdict)]
    return replace(results, facts=facts, verdicts=verdicts)


def _what_is_lacking(results: Results) -> list[Notice]:
    release = results.versions.get("hdpsych", "")
    if release not in BEFORE_CODES:
        return []
    kinds = [RANGES_NOT_SAVED]
    if release == "0.1.0" or not results.study.get("criteria"):
        kinds.append(COMPARATORS_NOT_SAVED)
    return [kind.notice({"release": release}) for kind in kinds]


def judged_again(results: Results, draft: Draft) -> Results:
    """Saved results, judged by the `criteria` of ``draft`` in place of their own.

    The MDS levels were made before small counts were hidden, so they stay as saved unless those criteria are named.
    """
    usages = results.spec.mds or {}
    with draft.located():
        spec = validate(StudySpec, draft.tree.value)
        criteria, files = load_criteria(spec, draft)
        measures = [*(scale.name for scale in results.scales), *sources_by_scale(results, [])]
        check_names(spec, criteria.values(), measures, [record.name for record in results.analyses])
    verdicts = _verdicts(results, criteria, usages)
    definitions = {name: table.model_dump(mode="json", exclude_none=True) for name, table in criteria.items()}
    levels = results.recommendations
    if MDS in criteria:
        levels = recommendations(results, criteria, usages)
    elif usages:
        verdicts += [verdict for verdict in results.verdicts if verdict.criteria == MDS]
        definitions[MDS] = results.study["criteria"][MDS]
    inputs = [source for source in results.inputs if source.role != "criteria"]
    inputs += [replace(source, role="criteria") for file in files for source in file.inputs]
    lacking = [notice for notice in _what_is_lacking(results) if notice not in results.notices]
    return replace(
        _with(results, verdicts),
        study=results.study | {"criteria": definitions},
        inputs=sorted(inputs, key=lambda source: source.role not in ("study", "criteria")),
        notices=sorted([*lacking, *results.notices], key=gravity),
        recommendations=levels,
    )
