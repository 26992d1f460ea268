"""The check, before any calibration, that the items were answered together."""

from __future__ import annotations

import numpy as np

from hdpsych.results.notices import warning
from hdpsych.results.reasons import FEWEST_PEOPLE
from hdpsych.results.recorder import Recorder
from hdpsych.stats.irt.linkage import linked_sets
from hdpsych.stats.types import Bools

AMPLE_SHARE = 0.25
"""Sets that this share of the rows answer together are linked even in a tiny sample, which has a warning of its own."""

UNLINKED_ITEMS = warning(
    "unlinked_items",
    "invalidates",
    "Nobody, or almost nobody, answered {items:list} together with {others:list}. "
    "The data cannot put them on one metric, so parameters and scores are not comparable between them.",
    remedy="Analyse the sets as separate scales, or add people who answer both.",
    option="items",
)


def check_linked(names: list[str], answered: Bools, out: Recorder, versus: str = "") -> None:
    """``answered`` is (rows × items). ``versus`` narrows the warning to one comparison of groups."""
    rows_with_a_pair = np.count_nonzero(answered.sum(axis=1) > 1)
    fewest_rows = max(1, min(FEWEST_PEOPLE, int(AMPLE_SHARE * rows_with_a_pair)))
    sets = linked_sets(answered, fewest_rows)
    if len(sets) == 1:
        return
    largest = [names[item] for item in max(sets, key=len)]
    apart = [name for name in names if name not in largest]
    out.notify(UNLINKED_ITEMS, items=apart, others=largest, versus=versus)
