"""The criteria that a study names: built in, a file, or written out, each of which may extend another."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from hdpsych import results as results_package
from hdpsych.errors import InputError, Key, nearest, under
from hdpsych.results import catalogue
from hdpsych.results.catalogue.analysis_types import TYPES
from hdpsych.results.criteria.evidence import sources_by_scale
from hdpsych.results.criteria.levels import MDS
from hdpsych.results.criteria.verdicts import judged_again
from hdpsych.results.model import Results
from hdpsych.spec.criteria import Criteria, Rule
from hdpsych.spec.study import StudySpec
from hdpsych.study.draft import Draft, is_study_file, merged, read_draft
from hdpsych.study.validation import validate

MOST_EXTENSIONS = 8
FOLDER = Path(results_package.__file__).with_name("criteria")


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
    _check_statistic_names(criteria)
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


def judged_by(saved: Results, draft: Draft) -> Results:
    """Saved results under the `criteria` of ``draft``, whose files take the place of the earlier ones as inputs."""
    with draft.located():
        spec = validate(StudySpec, draft.tree.value)
        criteria, files = load_criteria(spec, draft)
        measures = [*(scale.name for scale in saved.scales), *sources_by_scale(saved, [])]
        check_names(spec, criteria.values(), measures, [record.name for record in saved.analyses])
    inputs = [source for source in saved.inputs if source.role != "criteria"]
    inputs += [replace(source, role="criteria") for file in files for source in file.inputs]
    inputs.sort(key=lambda source: source.role not in ("study", "criteria"))
    return judged_again(replace(saved, inputs=inputs), criteria)


def _require_kind(kind: str) -> None:
    if kind not in TYPES:
        raise InputError(f"there is no analysis `{kind}`.", nearest(kind, TYPES, "analyses"))


def _require_statistic(kinds: tuple[str, ...], name: str) -> None:
    for kind in kinds:
        _require_kind(kind)
    names = [declared for kind in kinds for declared in catalogue.statistics_of(kind)]
    if name not in names:
        remedy = f"{nearest(name, names, 'statistics')} `hdpsych statistics {kinds[0]}` explains each."
        raise InputError(f"{' or '.join(kinds)} has no statistic `{name}`.", remedy)


def _require_flag(name: str | None) -> None:
    if name and name not in catalogue.all_names():
        entries = [entry for kind in TYPES for entry in catalogue.statistics_of(kind).values()]
        flags = [entry.name for entry in entries if entry.form == "flag"]
        raise InputError(f"there is no flag `{name}`.", nearest(name, flags, "flags"))


def _check_rule(rule: Rule) -> None:
    for test in rule.tests:
        _require_statistic(test.kinds, test.statistic)
        if test.limit_kind:
            _require_statistic((test.limit_kind,), test.limit)
    for kind in rule.begun_by:
        _require_kind(kind)
    if rule.replaced_by:
        _require_kind(rule.replaced_by)
    if rule.when:
        kind, _, statistic = rule.when.partition(".")
        _require_kind(kind)
        if statistic:
            _require_statistic((kind,), statistic)
    _require_flag(rule.only)
    _require_flag(rule.unless)


def _check_statistic_names(criteria: Criteria) -> None:
    """A misspelt analysis or statistic would read as "not assessed"."""
    for property_name, demands in criteria.properties.items():
        for rule_name, rule in demands.rules.items():
            with under("properties", property_name, "rules", rule_name):
                _check_rule(rule)
