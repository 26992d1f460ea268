"""The names that a report shows for scales, items, variables and their coded levels."""

from __future__ import annotations

from collections import Counter
from typing import Any

from hdpsych import cells
from hdpsych.data import enroll
from hdpsych.data.missing_codes import is_enroll_file
from hdpsych.report.phrases import strings_in
from hdpsych.spec.saved import restored
from hdpsych.spec.study import StudySpec
from hdpsych.study.plan import Plan

# Options whose columns are items, so that their labels are an instrument's wording.
_ITEM_OPTIONS = ("items", "factors", "model")


def _columns(plan: Plan, study: StudySpec) -> tuple[list[str], list[str]]:
    """The columns that the study uses as items, and the others that it names."""
    items = []
    for scale in plan.sample.scales.values():
        record = scale.record()
        items += [*record.items, *record.dropped]
    named = [*study.data.where, *study.data.cluster, study.data.time or ""]
    named += [variable.source or name for name, variable in study.variables.items()]
    for options in filter(None, study.analyses.values()):
        for option, value in options.items():
            (items if option in _ITEM_OPTIONS else named).extend(strings_in(value))

    def columns(names: list[str]) -> list[str]:
        return [name for name in dict.fromkeys(names) if plan.source.table.find(name)]

    folded_items = {item.casefold() for item in items}
    others = [name for name in named if name.casefold() not in folded_items and name not in plan.sample.scales]
    return columns(items), columns(others)


def _from_file(plan: Plan, study: StudySpec) -> dict[str, str]:
    items, others = _columns(plan, study)
    known = enroll.TITLES if is_enroll_file(plan.source.table) else {}
    labels = {**known, **plan.source.column_labels}
    wanted = [*items, *others] if plan.study.spec.report.item_wording else others
    # A variable that is made from another column is not the column that has its name.
    made = {name for name, variable in study.variables.items() if variable.source not in (None, name)}
    return {name: labels[name.casefold()] for name in wanted if name.casefold() in labels and name not in made}


def titles(plan: Plan, as_run: dict[str, Any]) -> dict[str, str]:
    """The study's own titles, and else the file's labels. ``as_run`` is the study as results record it."""
    scales = {name: scale.spec.title for name, scale in plan.sample.scales.items()}
    variables = {name: variable.title for name, variable in plan.study.spec.variables.items()}
    found = _from_file(plan, restored(StudySpec, as_run)) | {
        name: title for name, title in [*scales.items(), *variables.items()] if title
    }

    columns = {name: title for name, title in found.items() if name not in scales and plan.source.table.find(name)}
    uses = Counter(title for title, _ in {(title, name.casefold()) for name, title in columns.items()})
    found |= {name: f"{title} ({name})" for name, title in columns.items() if uses[title] > 1}

    for step in plan.steps:
        for score in step.request.options.provides():
            bank = score.removesuffix("_t")
            found.setdefault(bank, bank.replace("_", " ").capitalize())
            found[score] = f"{found[bank]} bank T-score"
    return found


def _study_labels(column: str, study: StudySpec) -> dict[str, str]:
    """From variables made from the column. A name that two codes share does not say which of them is meant."""
    found: dict[str, str] = {}
    for name, variable in study.variables.items():
        labels = variable.labels
        if name != column and variable.source == column and isinstance(labels, dict):
            uses = Counter(labels.values())
            found = {cells.fold(code): label for code, label in labels.items() if uses[label] == 1} | found
    return found


def level_titles(plan: Plan, as_run: dict[str, Any]) -> dict[str, dict[str, str]]:
    """For each column that chooses or groups people, the label of each code that has one."""
    filtered: dict[str, set[str]] = {}
    for block in [as_run["data"], *as_run["analyses"].values()]:
        for name, wanted in [*block.get("where", {}).items(), *block.get("stable", {}).items()]:
            if values := wanted if isinstance(wanted, list) else wanted.get("not"):
                filtered.setdefault(name, set()).update(map(cells.fold, values))

    study = restored(StudySpec, as_run)
    known = enroll.LEVELS if is_enroll_file(plan.source.table) else {}
    items, others = _columns(plan, study)
    found = {}
    for name in [*items, *others]:
        if name in plan.sample.derived and name in study.variables and study.variables[name].labels:
            continue
        labels = known.get(name.casefold(), {}) | _study_labels(name, study)
        if name in filtered:
            # Groups already carry the file's value labels. Only a filter names the codes behind them.
            in_file = plan.source.table.column(name).labels
            labels = {code: label for code, label in in_file.items() if code in filtered[name]} | labels
        if labels:
            found[name] = labels
    return found


def row_unit(plan: Plan) -> str:
    """What one analysed row is. It is called a participant only if an id shows that nobody has two."""
    source, data = plan.source, plan.study.spec.data
    if len(source.ids) == 1 and source.person in ([], source.ids) and not data.time:
        return "participant"
    has_visits = data.time or (is_enroll_file(source.table) and source.table.find("visit"))
    return "visit" if has_visits and "respondent" not in source.ids else "response"
