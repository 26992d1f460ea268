"""The criteria that a study names: built in, a file, or written out, each of which may extend another."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hdpsych.analyses import SUMMARIES
from hdpsych.errors import InputError, nearest, under
from hdpsych.results.criteria import spec as criteria_spec
from hdpsych.results.criteria.judge import as_fact, judge
from hdpsych.results.criteria.levels import MDS, PURPOSES, Usage, level
from hdpsych.results.criteria.spec import Criteria
from hdpsych.results.model import Recommendation, Results, Verdict
from hdpsych.study.draft import Draft, is_study_file, merged, read_draft
from hdpsych.study.spec import StudySpec
from hdpsych.study.validation import validate

MOST_EXTENSIONS = 8
FOLDER = Path(criteria_spec.__file__).parent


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
    own = dict(entry)
    with under("extends"):
        base = _written_out(str(own.pop("extends")), folder, read) if "extends" in own else {"title": "The study's own"}
    if "extends" in entry and "properties" in own and "title" not in own:
        own["title"] = f"{base['title']} (adapted)"
    result: dict[str, Any] = merged(base, own)
    return result


def _checked(value: dict[str, Any]) -> Criteria:
    criteria = validate(Criteria, value)
    for name, own in criteria.properties.items():
        for key, rule in own.rules.items():
            kinds = [kind for test in rule.tests for kind in [*test.kinds, test.limit_kind]]
            for kind in [*kinds, *rule.begun_by, (rule.when or "").partition(".")[0]]:
                if kind and kind not in SUMMARIES:
                    place = ("properties", name, "rules", key)
                    raise InputError(f"there is no analysis `{kind}`.", nearest(kind, SUMMARIES, "analyses"), key=place)
    return criteria


def load_criteria(spec: StudySpec, draft: Draft) -> tuple[dict[str, Criteria], list[Draft]]:
    """By name, and the user's files among them."""
    found: dict[str, Criteria] = {}
    files: list[Draft] = []
    for index, entry in enumerate(spec.criteria):
        read: list[Draft] = []
        with under("criteria", *[index] * isinstance(draft.tree.value["criteria"], list)):
            value = _written_out(entry, draft.folder, read)
            if isinstance(entry, str):
                with read[0].located():
                    criteria = _checked(value)
            else:
                criteria = _checked(value)
            if (name := Path(read[0].tree.name).stem if read else "own") in found:
                raise InputError(f"`{name}` is there twice.", "Keep one, or put the other in a file of its own.")
        found[name] = criteria
        files += [own for own in read if own.folder != FOLDER]
    if spec.mds is not None and MDS not in found:
        found[MDS] = _checked({**_written_out(MDS, FOLDER, []), "scales": list(spec.mds)})
    return found, files


def check_names(spec: StudySpec, criteria: Iterable[Criteria], measures: list[str], analyses: list[str]) -> None:
    named = [("mds", name, measures) for name in spec.mds or {}]
    named += [("criteria", name, measures) for own in criteria for name in own.scales]
    named += [("criteria", name.partition("/")[0], analyses) for own in criteria for name in own.ignore]
    for key, name, known in named:
        if name not in known:
            raise InputError(f"the study has no `{name}`.", nearest(name, known, "names"), key=(key,))


def _verdicts(results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]) -> list[Verdict]:
    verdicts = [verdict for name, own in criteria.items() for verdict in judge(results, name, own)]
    self_reported = {(MDS, scale, "inter_rater") for scale, usage in usages.items() if not usage.rated}
    return [replace(v, applies=False) if (v.criteria, v.scale, v.property) in self_reported else v for v in verdicts]


def recommendations(
    results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]
) -> list[Recommendation]:
    """They turn on sample sizes and hold none, so they are made before small counts are hidden."""
    verdicts, levels = _verdicts(results, {name: own for name, own in criteria.items() if name == MDS}, usages), []
    for scale, usage in usages.items():
        own = {verdict.property: verdict for verdict in verdicts if verdict.scale == scale}
        places = {(check.analysis, check.group, scale) for verdict in own.values() for check in verdict.checks}
        classes = [f.value or 0 for f in results.facts if f.statistic in ("cases", "controls") and f.key[:3] in places]
        levels += [Recommendation(scale, aim, level(aim, usage, own, min(classes, default=0))) for aim in PURPOSES]
    return levels


def with_verdicts(results: Results, criteria: Mapping[str, Criteria], usages: Mapping[str, Usage]) -> Results:
    verdicts = _verdicts(results, criteria, usages)
    return replace(results, facts=[*results.facts, *map(as_fact, verdicts)], verdicts=verdicts)
