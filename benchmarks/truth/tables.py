"""The counts of the cells as Markdown, for the terminal and for the marked places of docs/accuracy.md."""

import re

import pandas as pd

from benchmarks.truth import targets
from benchmarks.truth.cells import SIZES
from benchmarks.truth.designs import CLEARLY_SOUND, CLEARLY_UNSOUND, DESIGNS, JUST_SOUND, JUST_UNSOUND, TRUTHS
from benchmarks.truth.people import FLOOR_HEAVY, ONE_ROW, SEVERAL_ROWS

SIZE_HEADINGS = [f"n = {n}" for n in SIZES]

FEW_SAMPLES = 20
"""In so small a cell, two intervals that miss are already under the target for coverage."""


def markdown(headings: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return "None."
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def _percent(cells: pd.DataFrame, count: str) -> str:
    if cells.empty:
        return "–"
    return f"{100 * cells[count].sum() / cells['samples'].sum():.0f}"


def _pooled_by_n(first: pd.DataFrame, second: pd.DataFrame | None, count: str) -> str:
    """A row per design, with the percentage in the ``first`` cells and, in brackets, that in the ``second``."""
    rows = []
    for design, cells in first.groupby("design", sort=False):
        row = [design]
        for n in SIZES:
            entry = _percent(cells[cells["n"] == n], count)
            if second is not None:
                entry += f" ({_percent(second[(second['design'] == design) & (second['n'] == n)], count)})"
            row.append(entry)
        rows.append([*row, str(cells["samples"].sum() // cells["n"].nunique())])
    return markdown(["%", *SIZE_HEADINGS, "Samples per figure"], rows)


def _coverage(cells: pd.DataFrame) -> str:
    robust = cells[cells["intervals"] == "robust"]
    classical = cells[cells["intervals"] == "classical"]
    has_classical_form = classical.groupby("design")["with_interval"].transform("sum") > 0
    return _pooled_by_n(robust, classical[has_classical_form], "covered")


def _true_values(verdicts: pd.DataFrame) -> str:
    rows = []
    for design, cells in verdicts.groupby("design", sort=False):
        row = [design, f"{DESIGNS[design].limit:g}"]
        for truth in TRUTHS:
            by_shape = cells[cells["truth"] == truth].groupby("shape", sort=False)["true_value"].first()
            row.append(", ".join(f"{value:.3f}" for value in by_shape))
        rows.append(row)
    return markdown(["Mild, floor-heavy", "Limit", *(truth.capitalize() for truth in TRUTHS)], rows)


def _summary(table: pd.DataFrame) -> str:
    rows = []
    for target in targets.TARGETS:
        cells = target.cells(table)
        missed = targets.misses(target, table)
        beyond = sum(target.is_missed_beyond_chance(cell[target.count], cell["samples"]) for cell in missed)
        limit = f"{'at most' if target.is_maximum else 'at least'} {100 * target.limit:.0f}"
        rows.append(
            [target.title, limit, _percent(cells, target.count), str(len(cells)), str(len(missed)), str(beyond)]
        )
    headings = ["", "Target, %", "Found, %", "Cells", "Cells that miss", "Beyond Monte Carlo error"]
    totals = f"Of {table['samples'].sum():,} analysed samples, {table['crashed'].sum()} met an internal error."
    return f"{markdown(headings, rows)}\n\n{totals}"


def _describe(cell: dict) -> str:
    words = [f"n = {cell['n']}", cell["shape"]]
    if cell["gaps"]:
        words.append("gaps")
    if cell["rows"] == SEVERAL_ROWS:
        words.append("several rows")
    if cell["truth"]:
        words.append(cell["truth"])
    return ", ".join(words)


def _misses(table: pd.DataFrame) -> str:
    rows = []
    for target in targets.TARGETS:
        for cell in targets.misses(target, table):
            count, samples = int(cell[target.count]), cell["samples"]
            share = f"{100 * count / samples:.0f} ± {100 * targets.monte_carlo_error(count, samples):.0f}"
            beyond = "**yes**" if target.is_missed_beyond_chance(count, samples) else "no"
            if target is targets.COVERAGE and samples <= FEW_SAMPLES and beyond == "no":
                continue
            rows.append([target.title, cell["design"], _describe(cell), f"{count} of {samples}", share, beyond])
    return markdown(["Target", "Design", "Cell", "Samples", "% ± error", "Beyond error"], rows)


def sections(table: pd.DataFrame) -> dict[str, str]:
    """By the name of their place in the page."""
    intervals = table[table["truth"] == ""]
    verdicts = table[table["truth"] != ""]
    sound = verdicts[verdicts["truth"] == CLEARLY_SOUND]
    unsound = verdicts[verdicts["truth"] == CLEARLY_UNSOUND]
    borderline = verdicts[verdicts["truth"].isin([JUST_SOUND, JUST_UNSOUND])]
    floor_heavy = intervals[intervals["shape"] == FLOOR_HEAVY]
    return {
        "summary": _summary(table),
        "coverage, robust (classical)": _coverage(intervals[intervals["rows"] != SEVERAL_ROWS]),
        "coverage, floor-heavy": _coverage(floor_heavy[floor_heavy["rows"] == ONE_ROW]),
        "coverage, several rows": _coverage(intervals[intervals["rows"] == SEVERAL_ROWS]),
        "firm and wrong, borderline (clear)": _pooled_by_n(borderline, pd.concat([sound, unsound]), "firm_wrong"),
        "sound, called insufficient": _pooled_by_n(sound, None, "insufficient"),
        "firm and right, sound (unsound)": _pooled_by_n(sound, unsound, "firm_right"),
        "true values": _true_values(verdicts),
        "misses": _misses(table),
    }


def with_sections(page: str, texts: dict[str, str]) -> str:
    """The page with each section between its `<!-- name -->` and the next `<!-- end -->`."""
    for name, text in texts.items():
        place = re.search(rf"<!-- {re.escape(name)} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if place is None:
            raise ValueError(f"The page has no place marked <!-- {name} -->.")
        page = f"{page[: place.start(1)]}\n{text}\n\n{page[place.end(1) :]}"
    return page


def filled(page: str, table: pd.DataFrame) -> str:
    return with_sections(page, sections(table))
