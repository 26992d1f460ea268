"""How a study and its input files differ from those recorded in saved results."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hdpsych.errors import Key, listing
from hdpsych.results.model import Results
from hdpsych.spec import Spec
from hdpsych.study.plan import Plan, plan
from hdpsych.study.run import study_as_planned
from hdpsych.version import __version__

_ORDERED = [("analyses",), ("scales",), ("variables",), ("criteria",)]
_LONGEST_VALUE = 60  # characters


def _shown(value: Any) -> str:
    text = "not set" if value is None else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 3] + "..."


def _dotted(key: Key) -> str:
    """Entries of a list are counted from 1."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


@dataclass(frozen=True)
class Difference:
    """None stands for a key that is not set."""

    key: Key
    saved: Any
    now: Any
    in_order: bool = False

    def __str__(self) -> str:
        if self.in_order:
            return f"{_dotted(self.key)}: the order was {listing(self.saved)}, and is now {listing(self.now)}"
        return f"{_dotted(self.key)}: was {_shown(self.saved)}, and is now {_shown(self.now)}"


def _differences(saved: Any, now: Any, key: Key, same_release: bool) -> Iterator[Difference]:
    if isinstance(saved, dict) and isinstance(now, dict):
        old_order, new_order = [name for name in saved if name in now], [name for name in now if name in saved]
        # Another release may write the options of a block in another order.
        if old_order != new_order and (same_release or key in _ORDERED):
            yield Difference(key, old_order, new_order, in_order=True)
        for name in now | saved:
            yield from _differences(saved.get(name), now.get(name), (*key, name), same_release)
    elif isinstance(saved, list) and isinstance(now, list) and len(saved) == len(now):
        for index, (old, new) in enumerate(zip(saved, now, strict=True)):
            yield from _differences(old, new, (*key, index), same_release)
    elif saved != now:
        yield Difference(key, saved, now)


def _chosen(planned: Plan) -> dict[str, Any]:
    """The study without the keys that are at their defaults."""

    def dump(spec: Spec) -> dict[str, Any]:
        return spec.model_dump(mode="json", by_alias=True, exclude_defaults=True)

    study = planned.study
    analyses: dict[str, Any] = {step.request.name: {} for step in planned.steps}
    analyses |= {request.name: dump(request.options) for request in study.requests}
    criteria = {name: dump(table) for name, table in study.criteria.items()}
    return dump(study.spec) | {"analyses": analyses, "criteria": criteria}


def _has(tree: Any, key: Key) -> bool:
    try:
        for part in key:
            tree = tree[part]
    except (LookupError, TypeError):
        return False
    return True


def _checksums_with_either_line_ending(path: Path) -> set[str]:
    with suppress(OSError):
        unix = path.read_bytes().replace(b"\r\n", b"\n")
        return {hashlib.sha256(content).hexdigest() for content in (unix, unix.replace(b"\n", b"\r\n"))}
    return set()


def _same_files(planned: Plan, saved: Results, role: str) -> bool:
    """Whether the study file, or else the criteria files, are those of the saved run."""
    draft = planned.study.draft
    recorded = [source.sha256 for source in saved.inputs if source.role == role]
    sources = [source for source in draft.inputs if source.role == role]
    if len(recorded) != len(sources):
        return False
    return all(
        old == source.sha256 or old in _checksums_with_either_line_ending(draft.folder / source.name)
        for old, source in zip(recorded, sources, strict=True)
    )


def _withheld_keys(planned: Plan, study: dict[str, Any]) -> Iterator[Key]:
    """Where `privacy.without_identifiers` takes the values out."""
    blocks: dict[Key, tuple[Spec, Any]] = {("data",): (planned.study.spec.data, study["data"])}
    for request in (step.request for step in planned.steps):
        blocks["analyses", request.name] = request.options, study["analyses"][request.name]
    for place, (spec, recorded) in blocks.items():
        given = spec.model_dump(mode="json", exclude_none=True)
        for key in ("where", "stable"):
            yield from ((*place, key, name) for name in given.get(key, {}) if recorded[key][name] != given[key][name])
    for name, variable in planned.study.spec.variables.items():
        recorded = study["variables"][name]
        if (variable.labels or variable.levels) and not (recorded["labels"] or recorded["levels"]):
            yield ("variables", name)


def study_differences(planned: Plan, saved: Results, data: Path | None = None, partial: bool = False) -> list[str]:
    """A line for each key. ``data`` is the file given in place of the study's; ``partial`` says that `--only` was."""
    same_release = saved.versions.get("hdpsych") == __version__
    same_file = _same_files(planned, saved, "study")
    same_criteria = same_file and _same_files(planned, saved, "criteria")
    if partial and not same_file:  # an analysis that is not run now may be the one that changed
        planned = plan(planned.study, data)
    now, before, chosen = study_as_planned(planned), saved.study, _chosen(planned)
    if partial and same_file:
        asked = {name: options for name, options in before.get("analyses", {}).items() if name in now["analyses"]}
        before = before | {"analyses": asked}

    def is_excused(difference: Difference) -> bool:
        key = difference.key
        if key[:2] == ("data", "path"):
            return data is not None  # `changed_inputs` names it
        if key[:1] == ("sensitivity",) and partial and same_file:
            return True  # only the variants of the chosen analyses ran
        if key == ("date",):
            return same_file and planned.study.spec.date is None  # it came from SOURCE_DATE_EPOCH
        if key[:1] == ("criteria",) and len(key) > 2 and same_criteria and not same_release:
            return True  # the release changed its own criteria, and any effect shows in the verdicts
        if difference.saved is None:
            return not _has(chosen, key)  # a default that was added since
        return not same_release and difference.now is None and difference.saved is False

    found = [difference for difference in _differences(before, now, (), same_release) if not is_excused(difference)]
    lines = [str(difference) for difference in found]
    if not same_file:
        unknown = "its identifiers are not saved, and may have changed with the study file"
        lines += [f"{_dotted(key)}: {unknown}" for key in _withheld_keys(planned, now)]
    return lines


def changed_inputs(saved: Results, results: Results) -> list[str]:
    """The files that were not read in the saved run, under that name and with that checksum."""
    before = [replace(source, read_as={}) for source in saved.inputs]
    return [source.name for source in results.inputs if replace(source, read_as={}) not in before]


def changed_versions(saved: Results, results: Results) -> list[str]:
    return [f"{name} {number}" for name, number in results.versions.items() if saved.versions.get(name) != number]
