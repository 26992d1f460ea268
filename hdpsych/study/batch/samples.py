"""The samples of a batch: files, patterns, a manifest, or the levels of a column."""

from __future__ import annotations

import glob
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hdpsych.cells import natural
from hdpsych.data.filters import select
from hdpsych.data.source import Files, read_source
from hdpsych.errors import InputError, Key
from hdpsych.results import notices
from hdpsych.results.folder import unused_name
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.build import computed_names
from hdpsych.scoring.catalog import wanted_items
from hdpsych.scoring.sample import Sample
from hdpsych.study.batch.outdated import MARK
from hdpsych.study.draft import Draft, is_study_file, merged, read_draft
from hdpsych.study.load import load
from hdpsych.study.paths import with_paths
from hdpsych.study.plan import plan
from hdpsych.study.privacy import people_of, person_columns

SUMMARY_FILES = (
    "summary.html",
    "summary.pdf",
    "summary.docx",
    "facts.csv",
    "replication.csv",
    "pooled.csv",
    "captions.csv",
)
_RESERVED = (*SUMMARY_FILES, "tables", "figures", MARK)
_MANIFEST = "Write `samples:`, and under it `name: FILE`, or `name: {data: FILE, ...}` with any keys of a study file."

SMALL_SAMPLE_SHOWN = notices.warning(
    "small_sample_shown",
    "informs",
    "A small sample's size follows from the [row]s that the others read.",
    remedy="Join it to another level under `variables`, or split the file itself.",
    option="variables",
)
NO_SAMPLE = notices.warning("no_group", "informs", "No sample takes {rows:people [row]} with no {variable:title}.")


@dataclass(frozen=True)
class Member:
    """One sample. ``data`` stands in for the study's file, and ``overrides`` are laid over the study."""

    name: str
    data: Path | None = None
    overrides: dict[str, Any] = field(default_factory=dict)

    def draft(self, study: Draft) -> Draft:
        value = merged(with_paths(study.tree.value, str), self.overrides)
        flags: dict[Key, str] = {key: f"the manifest ({'.'.join(key)})" for key in _leaves(self.overrides)}
        return replace(study, tree=replace(study.tree, value=value), flags={**study.flags, **flags})


def _leaves(value: Any) -> list[tuple[str, ...]]:
    """The path of keys to each value of a nested mapping."""
    if not isinstance(value, dict):
        return [()]
    return [(key, *rest) for key, item in value.items() for rest in _leaves(item)]


def _matches(argument: str) -> list[Path]:
    """A file that is absent is a sample that fails; a pattern that matches nothing is a mistake in the command."""
    if Path(argument).exists() or not any(mark in argument for mark in "*?["):
        return [Path(argument)]
    matches = glob.glob(argument, recursive=True)  # noqa: PTH207
    if matches:
        return [Path(match) for match in sorted(matches, key=natural)]
    raise InputError("matches no file.", "Check the pattern and the working folder.", place=argument)


def _told_apart(names: dict[Path, str], depth: int) -> dict[Path, str]:
    """Longer names for files that share one, if their folders ``depth`` levels up differ or they lie side by side."""
    if len({path.parent for path in names}) == 1:
        if depth > 0:  # they got their endings at depth 0
            return names
        return {path: name + path.suffix.replace(".", "_") for path, name in names.items()}
    folders = {path: path.parents[min(depth, len(path.parents) - 1)].name for path in names}
    if len(set(folders.values())) == 1:
        return names
    return {path: f"{folders[path]}_{name}" for path, name in names.items()}


def _from_files(paths: list[Path]) -> list[Member]:
    """Files that share a name are told apart by their folders, or within one folder by their endings."""
    paths = list({path.resolve(): path.absolute() for path in paths}.values())
    names = {path: path.stem or path.resolve().name for path in paths}
    for depth in range(max((len(path.parents) for path in paths), default=0)):
        uses = Counter(name.casefold() for name in names.values())
        shared_names = [name for name, count in uses.items() if count > 1]
        for shared_name in shared_names:
            namesakes = {path: name for path, name in names.items() if name.casefold() == shared_name}
            names |= _told_apart(namesakes, depth)
    return [Member(name, path) for path, name in names.items()]


def _from_manifest(path: Path) -> list[Member]:
    manifest = read_draft(path)
    entries = manifest.tree.value.get("samples")
    folder = path.absolute().parent
    members = []
    with manifest.located():
        if set(manifest.tree.value) != {"samples"} or not isinstance(entries, dict) or not entries:
            raise InputError("this is not a manifest.", _MANIFEST, key=("samples",))
        for name, entry in entries.items():
            if not isinstance(entry, str | dict):
                raise InputError("this is not a sample.", _MANIFEST, key=("samples", name))
            overrides = {"data": entry} if isinstance(entry, str) else entry
            members.append(Member(name, None, with_paths(overrides, lambda file: str(folder / file))))
    return members


def _levels(member: Member, draft: Draft, column: str, out: Recorder) -> list[str]:
    """A plain column is read without scoring, so that a fault in one level's rows fails that level alone."""
    study = load(member.draft(draft))
    spec = study.spec
    files = Files(draft.folder, Recorder(), wanted_items(spec.instruments, spec.scales.values()))
    source = read_source(spec.data, files, member.data)
    computed = computed_names(spec.instruments, spec.scales, spec.variables, source.table)
    if column in computed:
        sample = plan(study, member.data, []).sample
    else:
        sample = Sample(source.table, np.arange(len(source.table)), source.ids, source.person)
        plain_filters = {name: condition for name, condition in spec.data.where.items() if name not in computed}
        sample = sample.take(select(sample, plain_filters, Recorder()))
    levels = sample.groups(column)
    limit = spec.report.suppress_below
    if limit:
        people = people_of(sample, person_columns(sample))
        if any(len(np.unique(people[rows])) < limit for rows in levels.present().values()):
            out.notify(SMALL_SAMPLE_SHOWN)
    ungrouped_rows = int((levels.codes < 0).sum())
    if ungrouped_rows:
        out.notify(NO_SAMPLE, rows=ungrouped_rows, variable=column)
    if not levels.present():
        raise InputError(f"no row has a value for `{column}`.", "Name another column.")
    return list(levels.present())


def _split(members: list[Member], draft: Draft, column: str, out: Recorder) -> list[Member]:
    parts = []
    for member in members:
        try:
            levels = _levels(member, draft, column, out)
        except InputError as error:
            if len(members) == 1:
                error.place = error.place or "--split"
                raise
            parts.append(replace(member, overrides=merged(member.overrides, {"data": {"where": {column: ["any"]}}})))
            continue  # as a sample of its own it meets the same fault, and is reported with the others
        for level in levels:
            overrides = merged(member.overrides, {"data": {"where": {column: [level]}}})
            parts.append(Member(f"{member.name}_{level}" if len(members) > 1 else level, member.data, overrides))
    return parts


def find_members(draft: Draft, arguments: Sequence[str], split: str | None, out: Recorder) -> list[Member]:
    """Each argument is a data file, a pattern or a manifest. Names end up fit for folders, and distinct."""
    paths = [path for argument in arguments for path in _matches(argument)]
    members = [member for path in filter(is_study_file, paths) for member in _from_manifest(path)]
    members += _from_files([path for path in paths if not is_study_file(path)])
    if not members and not split:
        raise InputError("no sample is named.", "Give data files, a pattern, a manifest, or --split COLUMN.")
    if split:
        members = _split(members or [Member("")], draft, split, out)
    taken = list(_RESERVED)
    named = []
    for member in members:
        name = unused_name(member.name, taken)
        taken.append(name)
        named.append(replace(member, name=name))
    return named
