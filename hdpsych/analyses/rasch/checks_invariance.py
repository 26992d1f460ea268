"""Is each item as hard in one group as in another?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.analyses.rasch.checks_sample import CLEARLY_SIGNIFICANT
from hdpsych.results import catalogue
from hdpsych.results.catalogue.rasch.rasch import CHANCE_LEVEL
from hdpsych.results.notices import warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_FOR_RASCH, Support, adequate_in_all
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.irt.sampling_noise import widening
from hdpsych.stats.rasch.conditional import is_informative
from hdpsych.stats.rasch.item_invariance import ItemInvariance, item_invariance
from hdpsych.stats.rasch.model import top_codes
from hdpsych.stats.types import Floats, Ints

_FINDINGS = catalogue.declared("dif_size", "dif_ruled_out", "items_flagged")

ITEM_DIF = warning(
    "item_dif",
    "weakens",
    "By {versus:title}, people at the same level of the trait answer differently "
    "({limit:number} logits or more, and beyond chance): {items:list}.",
    statistics=["dif_contrast", "dif_flagged", "items_flagged"],
)
SMALL_DIF = warning(
    "small_dif",
    "weakens",
    "By {versus:title}, the DIF of {items:list} is beyond chance, though under {limit:number} logits.",
    statistics=["dif_size"],
)
FEW_IN_A_GROUP = warning(
    "small_group",
    "invalidates",
    "By {versus:title}, under {fewest:number} people of a group answered {items:list} without an extreme score, "
    "too few to rule out DIF.",
    statistics=_FINDINGS,
)
OWN_GROUPS = warning(
    "shared_items",
    "invalidates",
    "The groups of {versus:title} are made from the scale's own answers, so their DIF is no evidence on invariance.",
    statistics=_FINDINGS,
)
DIF_UNMEASURED = warning(
    "dif_unmeasured",
    "informs",
    "By {versus:title}, the DIF of {items:list} has no size: in a group, the answers are too few or all at one end.",
    statistics=["dif_contrast", *_FINDINGS],
)


@dataclass(frozen=True)
class _Comparison:
    variable: str
    levels: list[str]
    smallest_level: int
    people: Ints
    """Items × levels: those who answered, without an extreme score."""
    found: ItemInvariance
    clearly_differs: list[bool]
    """Per item, allowing for all the variables."""


def _size(contrast: Estimate, tests: int) -> Estimate:
    """The contrast without its sign. One item can fail the scale, so the lower end holds for the worst of all."""
    if contrast.value < 0:
        contrast = Estimate(-contrast.value, -contrast.upper, -contrast.lower)
    lower = contrast.value - (contrast.value - contrast.lower) * widening(tests)
    return Estimate(contrast.value, float(np.maximum(lower, 0)), contrast.upper)


def _record_items(names: list[str], comparison: _Comparison, limit: float, tests: int, out: Recorder) -> None:
    found, variable, n = comparison.found, comparison.variable, comparison.smallest_level
    for item, (name, shift) in enumerate(zip(names, found.shifts, strict=True)):
        smallest, people = int(comparison.people[item].min()), int(comparison.people[item].sum())
        size, p = _size(shift.contrast, tests), found.p_adjusted[item]
        adequate = adequate_in_all(ADEQUATE_FOR_RASCH, smallest, people)
        by_chance = not comparison.clearly_differs[item]
        backing = Support(people, size.lower, size.upper, adequate=adequate, within_chance=by_chance)
        is_ruled_out = size.upper < limit and smallest >= FEWEST_PEOPLE
        out.fact("dif_contrast", shift.contrast, term=name, versus=variable, n=n)
        out.fact("dif_size", size.value, term=name, versus=variable, n=n, support=backing)
        out.fact("dif_p_adjusted", p, term=name, versus=variable, n=n)
        out.fact("dif_flagged", None if np.isnan(p) else found.flagged[item], term=name, versus=variable, n=n)
        out.fact("dif_ruled_out", None if np.isnan(p) else is_ruled_out, term=name, versus=variable, n=n)
    is_known = found.flagged.any() or not np.isnan(found.p_adjusted).any()
    out.fact("items_flagged", found.flagged.sum() if is_known else None, versus=variable, n=n)


def _notify(names: list[str], comparison: _Comparison, limit: float, out: Recorder) -> None:
    found, variable, items = comparison.found, comparison.variable, np.array(names)
    if found.flagged.any():
        flagged = [
            f"{name} (lower in {comparison.levels[shift.hardest]} than in {comparison.levels[shift.easiest]})"
            for name, shift, is_flagged in zip(names, found.shifts, found.flagged, strict=True)
            if is_flagged
        ]
        out.notify(ITEM_DIF, versus=variable, limit=limit, items=flagged)
    elif (is_significant := found.p_adjusted <= CHANCE_LEVEL).any():
        out.notify(SMALL_DIF, versus=variable, limit=limit, items=items[is_significant])
    if (has_few := comparison.people.min(axis=1) < FEWEST_PEOPLE).any():
        out.notify(FEW_IN_A_GROUP, versus=variable, fewest=FEWEST_PEOPLE, items=items[has_few])
    if (is_unmeasured := np.isnan([shift.contrast.value for shift in found.shifts])).any():
        out.notify(DIF_UNMEASURED, versus=variable, items=items[is_unmeasured])


def record_item_invariance(
    names: list[str], thresholds: Floats, codes: Ints, rows: Ints, between: list[str], limit: float, job: Job
) -> None:
    """``rows`` says which row of the job's sample each row of ``codes`` is."""
    is_open = is_informative(codes, top_codes(thresholds))
    for variable in between:
        if job.sample.basis(job.out.measure) & job.sample.basis(variable):
            job.out.fact("circular", True, versus=variable)
            job.out.notify(OWN_GROUPS, versus=variable)
        levels = job.sample.groups(variable)
        has_group = levels.codes[rows] >= 0
        present, groups = np.unique(levels.codes[rows][has_group], return_inverse=True)
        if len(present) < 2:
            job.out.fact("dif_size", None, versus=variable)
            job.out.notify(DIF_UNMEASURED, versus=variable, items=names)
            continue
        found = item_invariance(thresholds, codes[has_group], groups, limit, CHANCE_LEVEL)
        counted = ((codes >= 0) & is_open[:, None])[has_group]
        comparison = _Comparison(
            variable,
            levels=[levels.names[code] for code in present],
            smallest_level=int(np.bincount(groups).min()),
            people=np.column_stack([counted[groups == group].sum(axis=0) for group in range(len(present))]),
            found=found,
            clearly_differs=(found.p_adjusted * len(between) <= CLEARLY_SIGNIFICANT).tolist(),
        )
        _record_items(names, comparison, limit, len(names) * len(between), job.out)
        _notify(names, comparison, limit, job.out)
        job.out.figure(f"levels/{variable}", levels=comparison.levels)
