"""What a factor analysis is of: which scales form one pool of items, and which half of the sample is used."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from hdpsych.analyses.base import ItemOptions
from hdpsych.analyses.factor.preparation import MIN_ITEMS
from hdpsych.analyses.job import Job
from hdpsych.errors import InputError, listing
from hdpsych.results.catalogue.factor import Half, PoolSpec
from hdpsych.results.notices import note
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample

HALF_OF_PEOPLE = note("half", "This uses the {half} half of a random split: {rows:people} of {all_rows:people [row]}.")
HALF_OF_ROWS = note(
    "half",
    "This uses the {half} half of a random split: {rows:people} of {all_rows:people [record]}. "
    "Each [record] was taken as one person.",
    remedy="If that is not so, set `person` under `data`.",
    option="person",
)

ITEMS_NOT_IN_MODEL = note("items_not_in_model", "The model leaves out {items:list 20}.")


class PoolOptions(PoolSpec, ItemOptions):
    def default_scales(self, sample: Sample) -> list[str]:
        """Not composites, nor scales whose items all belong to another. One by one, those with three items."""
        items_of = {
            name: set(scale.items.names)
            for name, scale in sample.scales.items()
            if scale.items.names and not scale.is_composite
        }
        if self.each:
            return [name for name, items in items_of.items() if len(items) >= MIN_ITEMS]
        chosen: list[str] = []
        for name, items in items_of.items():
            is_part_of_another = any(items < other_items for other_items in items_of.values())
            repeats_an_earlier = any(items == items_of[earlier] for earlier in chosen)
            if not is_part_of_another and not repeats_an_earlier:
                chosen.append(name)
        return chosen

    def resolve(self, sample: Sample) -> Self:
        resolved = super().resolve(sample)
        if self.half:
            sample.first_half()  # raises InputError if the sample cannot be split
        for scales in resolved.pools():
            _require_no_shared_items(scales, sample)
        return resolved


def item_names(scales: list[str], sample: Sample) -> list[str]:
    return [item for name in scales for item in sample.scales[name].items.names]


def factors_from_scales(scales: list[str], sample: Sample) -> dict[str, list[str]]:
    """The items of each factor: one factor per scale, and a composite stands for its parts."""
    factors: dict[str, list[str]] = {}
    for name in scales:
        scale = sample.scale(name)
        if scale.spec.sum_of:
            factors |= factors_from_scales(scale.spec.sum_of, sample)
        else:
            factors[scale.name] = scale.items.names
    return factors


def _require_no_shared_items(scales: list[str], sample: Sample) -> None:
    shared = [item for item, count in Counter(item_names(scales, sample)).items() if count > 1]
    if shared:
        owners = [name for name in scales if shared[0] in sample.scales[name].items.names]
        raise InputError(
            f"the scales {' and '.join(owners)} share {listing(shared)}.",
            "List only one of them in `scales`, or analyse them one by one with `each: true`.",
            key=("scales",),
        )


def in_half(job: Job, half: Half | None) -> Job:
    """The job on that half of its rows, or on all of them if ``half`` is None.

    A model that was found in one half can then be tested in the other.
    """
    if half is None:
        return job
    in_first = job.sample.first_half()
    chosen = in_first if half == "first" else ~in_first
    sample = job.sample.take(np.flatnonzero(chosen))
    kind = HALF_OF_PEOPLE if job.sample.person else HALF_OF_ROWS
    job.out.notify(kind, half=half, rows=len(sample), all_rows=len(job.sample))
    return replace(job, sample=sample)


class Pool(NamedTuple):
    """Some scales, their answers in every row, and a job that reports under their joined names."""

    scales: list[str]
    items: Items
    job: Job


def pooled(options: PoolOptions, job: Job) -> Iterator[Pool]:
    job = in_half(job, options.half)
    for scales in options.pools():
        items = Items.join([job.sample.scales[name].items for name in scales])
        yield Pool(scales, items, job.about("+".join(scales)))
