"""An Enroll-HD release: a folder of visit files and `profile`. Its layout is that of the December 2020 dictionary.

Some of its columns have one name for two instruments, which must not be pooled.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from hdpsych.data.column import Column
from hdpsych.data.flow import Flow, step
from hdpsych.data.missing_codes import is_enroll_file, with_enroll_codes
from hdpsych.data.reshape import join, matching_rows, stack
from hdpsych.data.table import Table
from hdpsych.errors import InputError, listing
from hdpsych.results.model import FlowStep
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.spec.data import DataSpec
from hdpsych.stats.types import Bools, Floats

# Plain names for the standard variables, and for their codes.
TITLES = {
    "age": "Age",
    "caghigh": "CAG repeats (longer allele)",
    "caglow": "CAG repeats (shorter allele)",
    "diagconf": "Diagnostic confidence level",
    "fascore": "Functional Assessment score",
    "hd_stage": "HD stage",
    "hdcat": "HD category",
    "indepscl": "Independence Scale",
    "isced": "Education (ISCED level)",
    "mmsetotal": "Mini-Mental State Examination",
    "motscore": "Total Motor Score",
    "region": "Region",
    "sdmt1": "Symbol Digit Modalities Test",
    "seq": "Visit number",
    "sex": "Sex",
    "tfc_stage": "TFC stage",
    "tfcscore": "Total Functional Capacity",
    "visdy": "Days since baseline",
    "visit": "Visit",
}
LEVELS = {
    "hdcat": {
        "1": "genotype unknown",
        "2": "premanifest",
        "3": "manifest",
        "4": "genotype negative",
        "5": "family control",
        "6": "community control",
    },
    "sex": {"f": "female", "m": "male"},
}

# The two summaries and eight domains of the SF-12 in Enroll-HD, and of the SF-36 before it.
_SF_SCORES = ("pcs", "mcs", "pf", "rp", "bp", "gh", "vt", "sf", "re", "mh")
# Subscores of the PBA-s in Enroll-HD. Earlier studies also rated behaviour with the UHDRS.
_BEHAVIOUR_SCORES = ("depscore", "irascore", "psyscore", "aptscore", "exfscore")

EARLIER_SCORES_APART = warning(
    "enroll_instruments",
    "informs",
    "{column} is a PBA-s score in Enroll-HD, but may be of another instrument in {visits:people visit} of earlier "
    "studies. It is empty for those.",
    remedy="Their values are in the column whose name adds _earlier.",
    option="studies",
)

_TFC_ITEMS = ("occupatn", "finances", "chores", "adl", "carelevl")
STAGES_FROM = {"hd_stage": "tfcscore", "tfc_stage": "tfcscore"}

VISIT_UNDATED = warning(
    "visit_undated", "weakens", "{visits:people visit} had no visdy, and counted as earlier than any other."
)
CATEGORY_AT_ENROLMENT = warning(
    "hdcat_fallback", "weakens", "In {visits:people visit} without hdcat, that at enrolment (hdcat_0) was used."
)
LATEST_CATEGORY = warning(
    "hdcat_fallback", "weakens", "In {visits:people last visit} without hdcat, the latest category (hdcat_l) was used."
)
FILE_OF_RELEASE = warning(
    "enroll_file",
    "informs",
    "{file} is laid out as in an Enroll-HD release, so 9996 to 9999 are gaps. No visits were chosen from it.",
    remedy="Give the release's folder as `path` to choose `visits`, leave out phone contacts and join the profile.",
    option="path",
)


def _of_enroll(table: Table) -> Bools:
    """Which visits are of Enroll-HD itself: by `studyid`, or else by the name of their file."""
    origin = table.origin
    file_is_enroll = np.array([Path(file).stem.casefold() == "enroll" for file in origin.files or [origin.file]])
    by_file = file_is_enroll[np.zeros(len(table), dtype=int) if origin.parts is None else origin.parts]
    if not table.find("studyid"):
        return by_file
    study = table.column("studyid")
    return np.where(study.gaps(), by_file, study.levels().folded() == "enr")


def instruments_apart(table: Table, out: Recorder) -> Table:
    """If the visits are of Enroll-HD and of earlier studies, with a name for each instrument's part of a column."""
    if not is_enroll_file(table):
        return table
    of_enroll = _of_enroll(table)
    if of_enroll.all() or not of_enroll.any():
        return table

    parts = {}
    for header in table.names:
        if header.casefold() in _SF_SCORES:
            parts[f"{header}_sf12"] = (header, of_enroll)
            parts[f"{header}_sf36"] = (header, ~of_enroll)
        elif header.casefold() in _BEHAVIOUR_SCORES:
            parts[f"{header}_earlier"] = (header, ~of_enroll)

    def only(header: str, rows: Bools) -> Column:
        return table.column(header).filled_from(table.constant(header, ""), ~rows)

    def build(name: str) -> Column:
        if name in parts:
            return replace(only(*parts[name]), name=name)
        column = table.column(name)
        if name.casefold() not in (*_SF_SCORES, *_BEHAVIOUR_SCORES):
            return column
        earlier_values = int((~column.gaps() & ~of_enroll).sum())
        if not earlier_values:
            return column
        if name.casefold() in _SF_SCORES:
            problem = f"`{name}` is SF-12 in enroll but SF-36 in earlier studies."
            raise InputError(problem, f"Use {name}_sf12 or {name}_sf36.")
        out.notify(EARLIER_SCORES_APART, column=name, visits=earlier_values)
        return only(name, of_enroll)

    return Table(list(dict.fromkeys([*table.names, *parts])), table.origin, build)


def note_file_of_release(table: Table, out: Recorder) -> None:
    """For visits that were named as files and not by their folder."""
    if is_enroll_file(table) and table.find("visit"):
        out.notify(FILE_OF_RELEASE, file=table.origin.file)


def release_files(folder: Path) -> dict[str, Path]:
    return {path.stem.casefold(): path for path in sorted(folder.glob("*")) if path.suffix.casefold() == ".csv"}


def _is(table: Table, name: str, value: str) -> Bools:
    return np.asarray(table.column(name).levels().folded() == value)


def _is_last_visit(table: Table) -> Bools:
    """Which row is each participant's last, by `visdy` and then `seq`. A visit without a day counts as early."""
    people = table.column("subjid").identifiers().codes
    days = np.nan_to_num(table.column("visdy").numbers(), nan=-np.inf)
    sequence = np.nan_to_num(table.column("seq").numbers()) if table.find("seq") else np.zeros(len(table))
    latest_first = np.lexsort((sequence, days, people))[::-1]
    _, first_of_person = np.unique(people[latest_first], return_index=True)
    return np.isin(np.arange(len(table)), latest_first[first_of_person])


def _without(table: Table, rows: Bools, why: FlowStep, flow: Flow) -> Table:
    flow.left_out(int(rows.sum()), why, show_zero=True)
    return table.take(np.flatnonzero(~rows))


def _chosen_visits(table: Table, which: str, flow: Flow, out: Recorder) -> Table:
    table = _without(
        table, _is(table, "visit", "phone contact"), step("phone_contacts", "Visits other than phone contacts"), flow
    )
    if which == "all":
        return table
    one_visit = step("one_visit", "One {which} visit per participant", which=which)
    if which == "baseline":
        table = _without(table, ~_is(table, "visit", "baseline"), one_visit, flow)
    if not len(table):
        raise InputError("no visit is left.", "Check the column `visit`, or set `visits: all`.", key=("visits",))
    undated = np.isnan(table.column("visdy").numbers())
    if which == "latest" and undated.any():
        out.notify(VISIT_UNDATED, visits=undated.sum())
    # Of a person's baselines in several studies, the last is that of Enroll-HD.
    return _without(table, ~_is_last_visit(table), one_visit, flow)


def _from_participation(table: Table, participation: Table, name: str) -> Column:
    """For each visit, its participant's value. A participant has a row per study, and Enroll-HD's counts."""
    known = participation.take(np.flatnonzero(~participation.column(name).gaps()))
    if known.find("studyid") and _is(known, "studyid", "enr").any():
        known = known.take(np.flatnonzero(_is(known, "studyid", "enr")))
    return known.column(name).gather(matching_rows(table, known, ["subjid"]))


def _with_category(table: Table, read_participation: Callable[[], Table] | None, out: Recorder) -> Table:
    """With the column `hdcat`. A gap takes the latest category at a last follow-up, and else that at enrolment."""
    category = table.column("hdcat") if table.find("hdcat") else table.constant("hdcat", "")
    if not category.gaps().any() or read_participation is None:
        return table.plus(category)
    participation = read_participation()
    stand_ins = [("hdcat_0", np.ones(len(table), dtype=bool), CATEGORY_AT_ENROLMENT)]
    if participation.find("hdcat_l") and table.find("visdy"):
        before_enrolment = table.column("visdy").numbers() < 0
        last_follow_up = _is_last_visit(table) & ~_is(table, "visit", "baseline") & ~before_enrolment
        stand_ins.insert(0, ("hdcat_l", last_follow_up, LATEST_CATEGORY))
    for name, visits, notice in stand_ins:
        if not participation.find(name):
            continue
        stand_in = _from_participation(table, participation, name)
        filled = visits & category.gaps() & ~stand_in.gaps()
        if filled.any():
            category = category.filled_from(stand_in, filled)
            out.notify(notice, visits=filled.sum())
    return table.plus(category)


def _classes(table: Table, name: str, classes: dict[str, Bools]) -> Column:
    """A labelled column with the first class that each row is in, and a blank if it is in none."""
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
    premanifest = category == 2
    manifest = category == 3
    stages = {"prodromal": premanifest, "early": manifest & (tfc >= 7), "late": manifest & (tfc < 7)}
    shoulson = {"I": tfc >= 11, "II": tfc >= 7, "III": tfc >= 3, "IV": tfc >= 1, "V": tfc == 0}
    return table.plus(_classes(table, "hd_stage", stages)).plus(_classes(table, "tfc_stage", shoulson))


def read_release(
    folder: Path, spec: DataSpec, read_path: Callable[[Path, Flow | None], Table], out: Recorder
) -> tuple[Table, Flow]:
    """The chosen visits with each participant's profile. Other files are not joined: their rows are not visits."""
    files = release_files(folder)
    if absent := [f"{name}.csv" for name in [*spec.studies, "profile"] if name not in files]:
        raise InputError(
            f"{folder} has no {listing(absent)}.", "Give the folder of an unpacked release.", key=("path",)
        )

    def read(name: str, flow: Flow | None = None) -> Table:
        table = read_path(files[name], flow)
        return table.renamed({header.casefold(): header for header in table.names}).mapped(with_enroll_codes)

    flow = Flow(first_step=step("visits_read", "Visits read"))
    tables = [read(study, flow) for study in spec.studies]
    visits = tables[0] if len(tables) == 1 else stack(tables)
    visits = instruments_apart(visits, out)
    flow.check(len(visits))
    visits = join(_chosen_visits(visits, spec.visits, flow, out), read("profile"), ["subjid"], "", out)
    participation = (lambda: read("participation")) if "participation" in files else None
    return _with_stages(_with_category(visits, participation, out)), flow
