"""A built-in instrument with items dropped or answers recoded, and what of its published rules still holds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hdpsych.data.table import Table
from hdpsych.errors import under
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.item_keys import among, recode_for
from hdpsych.scoring.recode import loses_categories
from hdpsych.spec.scoring import InstrumentUse, ScaleSpec

NOT_AS_PUBLISHED = warning(
    "not_as_published",
    "weakens",
    "With items dropped or categories removed, this is not the published score, so published evidence may not apply.",
)
LIMITS_WITHDRAWN = warning(
    "limits_withdrawn", "informs", "These were published for the unchanged score, and are left out: {limits:list}."
)


def _without_published_limits(scale: ScaleSpec, keeps_metric: bool, out: Recorder) -> ScaleSpec:
    out.notify(NOT_AS_PUBLISHED)
    update: dict[str, Any] = {"mdc": None}
    withdrawn = ["the minimal detectable change"] if scale.mdc else []
    if not keeps_metric:
        update.update(cutoffs={}, bands=None)
        withdrawn += [f"the cut-off {name}" for name in scale.cutoffs]
        if scale.bands:
            withdrawn.append("the bands")
    if withdrawn:
        out.notify(LIMITS_WITHDRAWN, limits=withdrawn)
    return scale.model_copy(update=update)


def amended(
    scales: dict[str, ScaleSpec], use: InstrumentUse, column_of: Mapping[str, str], out: Recorder, table: Table | None
) -> dict[str, ScaleSpec]:
    """``column_of`` gives the column of each item, in the instrument's order."""
    all_items = list(column_of)
    with under("drop"):
        all_dropped = [column_of[item] for item in among(use.drop, all_items)]
    result = dict(scales)
    changed = set()
    for name, scale in scales.items():
        if not scale.items:
            continue
        columns = {item: column for item, column in column_of.items() if column in scale.items}
        dropped = [column for column in scale.items if column in all_dropped]
        kept = [column for column in scale.items if column not in dropped]
        update: dict[str, Any] = {"drop": dropped, "recode": recode_for(use.recode, all_items, columns)}
        if dropped and scale.min_answered:  # the same share of the items
            update["min_answered"] = math.ceil(scale.min_answered * len(kept) / len(scale.items))
        result[name] = scale.model_copy(update=update)
        merged = loses_categories(result[name], scale.items, table)
        if dropped or merged:
            changed.add(name)
            # Any items of a bank give T-scores on the same metric.
            keeps_metric = bool(scale.bank) and scale.is_converted and not merged
            result[name] = _without_published_limits(result[name], keeps_metric, out.about(name))
    for name, scale in scales.items():
        if changed.intersection(scale.sum_of or []):
            changed.add(name)
            result[name] = _without_published_limits(scale, keeps_metric=False, out=out.about(name))
    return result
