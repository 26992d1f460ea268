"""An Enroll-HD release: a folder of visit files and `profile`. Its layout is that of the December 2020 dictionary."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from hdpsych.data.column import Column
from hdpsych.data.reshape import join, matching_rows, stack
from hdpsych.data.spec import DataSpec
from hdpsych.data.table import Table
from hdpsych.errors import InputError, counted, listing
from hdpsych.results.model import FlowStep
from hdpsych.results.recorder import Recorder
from hdpsych.stats.types import Bools, Floats

_REASONS = {
    9996: ("wrong", "wrong"),
    9997: ("notappl", "not applicable"),
    9998: ("missing", "missing"),
    9999: ("unknown", "unknown"),
}
GAPS = {code: reason for number, (word, reason) in _REASONS.items() for code in (str(number), word, f"{number}-09-09")}
_TFC_ITEMS = ("occupatn", "finances", "chores", "adl", "carelevl")
STAGES_FROM = {"hd_stage": "tfcscore", "tfc_stage": "tfcscore"}


def release_files(folder: Path) -> dict[str, Path]:
    return {path.stem.casefold(): path for path in sorted(folder.glob("*")) if path.suffix.casefold() == ".csv"}


def _coded(column: Column) -> Column:
    return column if column.name == "subjid" else replace(column, missing=GAPS, aggregated=True)


def _visit_files(spec: DataSpec, read: Callable[[str], Table]) -> Table:
    """`pcs` and `mcs` are SF-12 in enroll and SF-36 before it, so together they come only under names that say
    which."""
    tables = [read(study) for study in spec.studies]
    if len(tables) == 1:
        return tables[0]
    forms = ["sf12" if study == "enroll" else "sf36" for study in spec.studies]
    named = [
        table.renamed({f"{name}_{form}" if name in ("pcs", "mcs") else name: name for name in table.names})
        for table, form in zip(tables, forms, strict=True)
    ]
    visits = stack(named if len(set(forms)) > 1 else tables)
    withheld = [name for name in ("pcs", "mcs") if name not in visits.names and any(name in t.names for t in tables)]

    def build(name: str) -> Column:
        if name in withheld:
            raise InputError(
                f"`{name}` is SF-12 in enroll but SF-36 in earlier studies.", f"Use {name}_sf12 or {name}_sf36."
            )
        return visits.column(name)

    return Table([*visits.names, *withheld], visits.origin, build)


def _is(table: Table, name: str, value: str) -> Bools:
    return np.asarray(table.column(name).levels().folded() == value)


def _chosen_visits(table: Table, which: str, flow: list[FlowStep], out: Recorder) -> Table:
    table = table.take(np.flatnonzero(~_is(table, "visit", "phone contact")))
    flow.append(FlowStep("Visits other than phone contacts", len(table)))
    if which == "all":
        return table
    if which == "baseline":
        table = table.take(np.flatnonzero(_is(table, "visit", "baseline")))
    if not len(table):
        raise InputError("no visit is left.", "Check the column `visit`, or set `visits: all`.", key=("visits",))
    people, days = table.column("subjid").identifiers().codes, table.column("visdy").numbers()
    if undated := int(np.isnan(days).sum()) if which == "latest" else 0:
        out.warn("visit_undated", f"{counted(undated, 'visit')} had no visdy, and counted as earlier than any other.")
    days = np.nan_to_num(days, nan=-np.inf)
    sequence = np.nan_to_num(table.column("seq").numbers()) if table.find("seq") else np.zeros(len(table))
    # Of a person's baselines in several studies, the last is that of Enroll-HD.
    order = np.lexsort((sequence, days, people))[::-1]
    table = table.take(np.sort(order[np.unique(people[order], return_index=True)[1]]))
    flow.append(FlowStep(f"One {which} visit per participant", len(table)))
    return table


def _with_category(table: Table, participation: Callable[[], Table] | None, out: Recorder) -> Table:
    own = table.column("hdcat") if table.find("hdcat") else table.constant("hdcat", "")
    if not own.gaps().any() or participation is None:
        return table.plus(own)
    entry = participation()
    # A participant has a row per study; Enroll-HD's is the one that goes with hdcat_0.
    entry = entry.take(np.flatnonzero(~entry.column("hdcat_0").gaps()))
    if entry.find("studyid") and _is(entry, "studyid", "enr").any():
        entry = entry.take(np.flatnonzero(_is(entry, "studyid", "enr")))
    filled = own.filled_from(entry.column("hdcat_0").gather(matching_rows(table, entry, ["subjid"])), own.gaps())
    if taken := int((own.gaps() & ~filled.gaps()).sum()):
        out.warn("hdcat_fallback", f"In {counted(taken, 'visit')} without hdcat, that at enrolment (hdcat_0) was used.")
    return table.plus(filled)


def _classes(table: Table, name: str, classes: dict[str, Bools]) -> Column:
    codes = np.select(list(classes.values()), range(1, len(classes) + 1), 0)
    texts = ["", *map(str, range(1, len(classes) + 1))]
    return Column(name, codes, texts, table.origin, labels=dict(zip(texts[1:], classes, strict=True)))


def _with_stages(table: Table) -> Table:
    tfc: Floats = np.full(len(table), np.nan)
    if table.find("tfcscore"):
        tfc = table.column("tfcscore").numbers()
    elif all(map(table.find, _TFC_ITEMS)):
        tfc = np.sum([table.column(item).numbers() for item in _TFC_ITEMS], axis=0)
    category = table.column("hdcat").numbers()
    stages = {"prodromal": category == 2, "early": (category == 3) & (tfc >= 7), "late": (category == 3) & (tfc < 7)}
    shoulson = {"I": tfc >= 11, "II": tfc >= 7, "III": tfc >= 3, "IV": tfc >= 1, "V": tfc == 0}
    return table.plus(_classes(table, "hd_stage", stages)).plus(_classes(table, "tfc_stage", shoulson))


def read_release(
    folder: Path, spec: DataSpec, read_path: Callable[[Path], Table], out: Recorder
) -> tuple[Table, list[FlowStep]]:
    """The chosen visits with each participant's profile. The other files have their own grain and are not joined."""
    files = release_files(folder)
    if absent := [f"{name}.csv" for name in [*spec.studies, "profile"] if name not in files]:
        raise InputError(
            f"{folder} has no {listing(absent)}.", "Give the folder of an unpacked release.", key=("path",)
        )

    def read(name: str) -> Table:
        table = read_path(files[name])
        return table.renamed({header.casefold(): header for header in table.names}).mapped(_coded)

    visits = _visit_files(spec, read)
    flow = [FlowStep("Visits read", len(visits))]
    visits = join(_chosen_visits(visits, spec.visits, flow, out), read("profile"), ["subjid"], "", out)
    participation = (lambda: read("participation")) if "participation" in files else None
    return _with_stages(_with_category(visits, participation, out)), flow
