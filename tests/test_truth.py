"""A small version of benchmarks/truth: hdpsych against the known truth of simulated, floor-heavy samples.

With so few samples, a test fails only for a miss that is beyond Monte Carlo error.
"""

import numpy as np
import pandas as pd
import pytest

from benchmarks.truth import files, study_designs, tables, targets
from benchmarks.truth.cells import Cell, cells_of, draw_sample, run_cell, true_value
from benchmarks.truth.designs import (
    CLEARLY_SOUND,
    CLEARLY_UNSOUND,
    DESIGNS,
    INTERVAL_DESIGNS,
    JUST_UNSOUND,
    VERDICT_DESIGNS,
)
from benchmarks.truth.people import FLOOR_HEAVY, MILD, SEVERAL_ROWS
from benchmarks.truth.planted import NOT_DECLARED

POPULATION = 20_000
NOT_NEEDED = float("nan")  # a verdict is held against the cell's kind of truth, and not against a number


def by_title(design):
    return design.title


def assert_on_target(target, *cells):
    count = sum(cell[target.count] for cell in cells)
    samples = sum(cell["samples"] for cell in cells)
    assert not target.is_missed_beyond_chance(count, samples), f"{target.title}: {count} of {samples}"
    assert [cell["crashed"] for cell in cells] == [0] * len(cells)


def verdicts(design, n, truth, replications, shape=FLOOR_HEAVY):
    return run_cell(Cell(design.title, n, shape, True, truth), NOT_NEEDED, replications)


@pytest.mark.parametrize("design", VERDICT_DESIGNS, ids=by_title)
def test_clear_cases_get_the_right_firm_verdict_at_500(design):
    # At a floor, invariance is known to miss this target: see docs/accuracy.md.
    shape = MILD if design.subject == "invariance" else FLOOR_HEAVY
    assert_on_target(targets.FIRM_AND_RIGHT, verdicts(design, 500, CLEARLY_SOUND, 3, shape))
    assert_on_target(targets.FIRM_AND_RIGHT, verdicts(design, 500, CLEARLY_UNSOUND, 3))


@pytest.mark.parametrize("design", VERDICT_DESIGNS, ids=by_title)
def test_chance_neither_condemns_a_sound_scale_nor_clears_an_unsound_one(design):
    assert_on_target(targets.FALSE_ALARM, verdicts(design, 60, CLEARLY_SOUND, 4))
    assert_on_target(targets.FIRM_AND_WRONG, verdicts(design, 150, JUST_UNSOUND, 4))


@pytest.mark.parametrize("design", [design for design in INTERVAL_DESIGNS if design.in_tests], ids=by_title)
def test_robust_intervals_cover_the_truth(design):
    cell = Cell(design.title, 60, FLOOR_HEAVY, True, rows=design.layouts[-1])
    replications = min(20, design.replications // 2)
    assert_on_target(targets.COVERAGE, run_cell(cell, true_value(cell, POPULATION), replications))


def test_the_benchmark_catches_an_interval_that_is_too_narrow():
    cell = Cell("Pearson r", 60, FLOOR_HEAVY, False, rows=SEVERAL_ROWS, intervals="classical")
    counts = run_cell(cell, true_value(cell, POPULATION), 50)
    assert counts["with_interval"] == 50
    assert targets.COVERAGE.is_missed_beyond_chance(counts["covered"], 50)


def test_floor_heavy_samples_have_their_floor_and_their_gaps():
    answers = draw_sample(Cell("α", POPULATION, FLOOR_HEAVY, False), 0)
    scores = draw_sample(Cell("ICC", POPULATION, FLOOR_HEAVY, True), 0)["first"]
    assert np.mean(sum(answers.values()) == 0) == pytest.approx(0.40, abs=0.02)
    assert np.mean(scores[~np.isnan(scores)] == 0) == pytest.approx(0.40, abs=0.02)
    assert np.mean(np.isnan(scores)) == pytest.approx(0.10, abs=0.01)


def test_the_page_lists_a_miss_with_its_error(tmp_path):
    on_target = {"true_value": 0.7, "samples": 100, "with_interval": 100, "covered": 95, "crashed": 0}
    rows = [vars(cell) | on_target for cell in cells_of(DESIGNS["α"])]
    rows[0]["covered"] = 50  # n = 30 has no target
    rows[4]["covered"] = 90
    rows[7]["covered"] = 80
    files.save_cells(files.as_table(rows), tmp_path / "cells.csv")
    page = tables.filled(files.PAGE.read_text(encoding="utf-8"), files.read_cells(tmp_path / "cells.csv"))
    assert [line for line in page.splitlines() if line.startswith("| Coverage | α")] == [
        "| Coverage | α | n = 60, mild | 90 of 100 | 90 ± 3 | no |",  # √(0.9 × 0.1 / 100) = 0.03
        "| Coverage | α | n = 60, floor-heavy, gaps | 80 of 100 | 80 ± 4 | **yes** |",
    ]


def counted(design, declared, outcome, samples):
    """The count over all the cell's statistics or verdicts, and how many there were."""
    rows = [row for row in study_designs.run_cell(design, declared, samples) if row["outcome"] == outcome]
    assert {row["crashed"] for row in rows} == {0}
    return sum(row["count"] for row in rows), samples * len(rows)


@pytest.mark.parametrize(
    "design", ["dropout", "middle_visit", "skipping", "pooling", "straight_lining", "present_state"]
)
def test_an_undeclared_design_gives_no_firm_wrong_verdict(design):
    # Release 0.2.0 gave one in 60 to 100% of these samples.
    assert not targets.FIRM_AND_WRONG.is_missed_beyond_chance(*counted(design, NOT_DECLARED, "firm_wrong", 4))


@pytest.mark.parametrize(("design", "declared"), [("middle_visit", "`everyone`"), ("anchor_sites", "`cluster`")])
def test_a_declared_design_gets_intervals_that_cover(design, declared):
    assert not targets.COVERAGE.is_missed_beyond_chance(*counted(design, declared, "covered", 10))


def test_the_benchmark_catches_the_bias_of_complete_pairs():
    assert targets.COVERAGE.is_missed_beyond_chance(*counted("middle_visit", NOT_DECLARED, "covered", 4))


def test_a_sound_scale_keeps_its_firm_verdicts():
    firm, verdicts = counted("sound_200", NOT_DECLARED, "firm_right", 3)
    assert firm / verdicts >= 0.75


def test_the_page_shows_the_saved_designs():
    page = files.PAGE.read_text(encoding="utf-8")
    assert tables.with_sections(page, study_designs.sections(pd.read_csv(study_designs.CSV))) == page
