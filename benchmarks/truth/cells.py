"""The grid of cells, and what hdpsych says about the samples of each."""

import zlib
from collections import Counter
from dataclasses import asdict, astuple, dataclass, replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

import hdpsych
from benchmarks.truth import population, studies
from benchmarks.truth.designs import CLEARLY_SOUND, DESIGNS, JUST_SOUND, TRUTHS, Design, VerdictDesign
from benchmarks.truth.people import MILD, ONE_ROW, SHAPES, VISITS, People, person_of_each_row
from benchmarks.truth.samples import DESIGN_COLUMNS

SEED = 2014
SIZES = (30, 60, 150, 500)
GAP_SHARE = 0.10
SAMPLES_PER_STUDY = 10
"""Independent samples stand side by side in one study, which shares out the cost of planning it."""

VERDICT_COUNTS = ("sufficient", "insufficient", "firm_right", "firm_wrong")
INTERVAL_COUNTS = ("with_interval", "covered")


@dataclass(frozen=True)
class Cell:
    design: str
    n: int
    shape: str
    gaps: bool
    truth: str = ""
    """Empty in a cell that tests an interval."""
    rows: str = ONE_ROW
    intervals: str = "robust"

    @property
    def strength(self) -> float:
        design = DESIGNS[self.design]
        if not isinstance(design, VerdictDesign):
            return design.strength
        strengths = design.mild if self.shape == MILD else design.floor_heavy
        return strengths[TRUTHS.index(self.truth)]

    @property
    def is_sound(self) -> bool:
        return self.truth in (CLEARLY_SOUND, JUST_SOUND)


def cells_of(design: Design) -> list[Cell]:
    conditions = [Cell(design.title, *condition) for condition in product(SIZES, SHAPES, (False, True))]
    if isinstance(design, VerdictDesign):
        return [replace(cell, truth=truth) for truth, cell in product(TRUTHS, conditions)]
    variants = product(("robust", "classical"), design.layouts, conditions)
    return [
        replace(cell, intervals=intervals, rows=rows)
        for intervals, rows, cell in variants
        if cell.shape in design.shapes
    ]


@cache
def _population_value(title: str, shape: str, strength: float, rows: str, size: int) -> float:
    design = DESIGNS[title]
    people = People(np.random.default_rng(SEED), person_of_each_row(size, rows), shape)
    return float(design.true_value(pd.DataFrame(design.draw(people, strength))))


def true_value(cell: Cell, population_size: int = population.PEOPLE) -> float:
    """Gaps fall at random and a person's rows are alike in distribution, so neither changes the truth."""
    rows = VISITS if cell.rows == VISITS else ONE_ROW
    value = _population_value(cell.design, cell.shape, cell.strength, rows, population_size)
    design = DESIGNS[cell.design]
    if isinstance(design, VerdictDesign) and design.is_sound(value) != cell.is_sound:
        raise ValueError(f"{cell.design} is {value:.3f} in the {cell.shape} population, which is not {cell.truth}.")
    return value


def draw_sample(cell: Cell, replication: int) -> dict:
    """The seed comes from the cell and the replication alone. Both kinds of interval get the same samples."""
    identity = repr(astuple(replace(cell, intervals="")))
    rng = np.random.default_rng([SEED, zlib.crc32(identity.encode()), replication])
    people = People(rng, person_of_each_row(cell.n, cell.rows), cell.shape)
    columns = DESIGNS[cell.design].draw(people, cell.strength)
    if cell.gaps:
        for name, values in columns.items():
            if name not in DESIGN_COLUMNS:
                values[rng.random(len(values)) < GAP_SHARE] = np.nan
    return columns


def _run_study(cell: Cell, replication_by_name: dict[str, int]) -> hdpsych.Results:
    person = person_of_each_row(cell.n, cell.rows)
    data = {"row": np.arange(len(person)), "person": person}
    study = {"data": {"id": "row", "simulated": True}, "intervals": cell.intervals, "scales": {}, "analyses": {}}
    if cell.rows != ONE_ROW:
        study["data"]["person"] = "person"
    if cell.truth:
        study["criteria"] = "cosmin"
    for name, replication in replication_by_name.items():
        columns = draw_sample(cell, replication)
        analyses = DESIGNS[cell.design].analyses(name)
        data |= {f"{name}_{column}": values for column, values in columns.items()}
        study["scales"] |= studies.scales(name, list(columns), analyses)
        study["analyses"] |= {f"{name}_{kind}": {"type": kind, **options} for kind, options in analyses.items()}
    return hdpsych.run_study(study, pd.DataFrame(data))


def _verdict_outcomes(cell: Cell, results: hdpsych.Results, name: str) -> list[str]:
    subject = DESIGNS[cell.design].subject
    (verdict,) = [verdict for verdict in results.verdicts if verdict.scale == name and verdict.property == subject]
    if verdict.grade not in ("sufficient", "insufficient"):
        return []
    if not verdict.firm:
        return [verdict.grade]
    right_grade = "sufficient" if cell.is_sound else "insufficient"
    return [verdict.grade, "firm_right" if verdict.grade == right_grade else "firm_wrong"]


def _interval_outcomes(cell: Cell, results: hdpsych.Results, name: str, truth: float) -> list[str]:
    design = DESIGNS[cell.design]
    variants = {variant.name for variant in results.variants}
    facts = [fact for fact in results.facts if fact.analysis.partition("/")[0] not in variants]
    facts = [fact for fact in facts if fact.measure == name and fact.statistic == design.subject]
    facts = [fact for fact in facts if design.term in (None, fact.term) and design.versus in (None, fact.versus)]
    if not facts:
        return []
    (fact,) = facts
    if fact.lower is None or fact.upper is None:
        return []
    return ["with_interval", "covered"] if fact.lower <= truth <= fact.upper else ["with_interval"]


def run_cell(cell: Cell, truth: float, replications: int) -> dict:
    """A row of the CSV. ``crashed`` counts the analyses that met an internal error."""
    counts = Counter(dict.fromkeys(VERDICT_COUNTS if cell.truth else INTERVAL_COUNTS, 0), crashed=0)
    for start in range(0, replications, SAMPLES_PER_STUDY):
        numbers = range(start, min(start + SAMPLES_PER_STUDY, replications))
        replication_by_name = {f"sample{number}": number for number in numbers}
        results = _run_study(cell, replication_by_name)
        counts["crashed"] += sum(failure.code == "crashed" for failure in results.failures)
        for name in replication_by_name:
            if cell.truth:
                counts.update(_verdict_outcomes(cell, results, name))
            else:
                counts.update(_interval_outcomes(cell, results, name, truth))
    return {**asdict(cell), "true_value": round(truth, 4), "samples": replications, **counts}
