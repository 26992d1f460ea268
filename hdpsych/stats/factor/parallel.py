"""Horn's (1965) parallel analysis by permutation (Buja and Eyuboglu 1992), which keeps each item's skew and gaps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hdpsych.stats.categories import category_codes
from hdpsych.stats.factor.factorability import eigenvalues
from hdpsych.stats.factor.polychoric_shuffled import ShuffledPolychorics
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.types import Floats

_QUANTILE = 0.95
"""Horn compared with the mean of the random eigenvalues, which keeps too many factors (Glorfeld 1995)."""

_BATCH_SAMPLES, _BATCH_PAIRS, _BATCH_ANSWERS = 25, 40_000, 1_000_000
"""Shuffled samples are solved in batches, which is quicker. These limits keep a batch small in memory."""


@dataclass(frozen=True)
class Parallel:
    """``threshold`` is the 95th percentile of each random eigenvalue."""

    factors: int
    threshold: Floats


def parallel_analysis(
    answers: Floats,
    observed: Floats,
    kind: Literal["polychoric", "pearson"],
    replications: int,
    rng: np.random.Generator,
    advance: Callable[[], None] = lambda: None,
) -> Parallel:
    """Count the leading ``observed`` eigenvalues that exceed those of ``answers`` with each column shuffled.

    ``answers`` is (rows × items), NaN for gaps. ``advance`` is called after each replication, to show progress.
    """
    values = category_codes(answers) if kind == "polychoric" else answers
    by_item = _in_standard_order(values)
    polychorics = ShuffledPolychorics(by_item.T) if kind == "polychoric" else None

    def eigenvalues_of(samples: list[NDArray[Any]]) -> list[Floats]:
        if polychorics is not None:
            correlations = polychorics.correlations(samples)
        else:
            correlations = [pairwise_moments(sample).correlation for sample in samples]
        # A pair that the shuffle leaves with no correlation counts as uncorrelated.
        return [eigenvalues(np.nan_to_num(correlation)) for correlation in correlations]

    items, rows = by_item.shape
    at_once = max(1, min(_BATCH_PAIRS // items**2, _BATCH_ANSWERS // (items * rows), _BATCH_SAMPLES))
    sizes = [min(at_once, replications - done) for done in range(0, replications, at_once)]
    batches = ([rng.permuted(by_item, axis=1).T for _ in range(size)] for size in sizes)
    random_eigenvalues = []
    for batch in map(eigenvalues_of, batches):
        for sample_eigenvalues in batch:
            random_eigenvalues.append(sample_eigenvalues)
            advance()
    threshold = np.quantile(random_eigenvalues, _QUANTILE, axis=0)

    factors = 0
    while factors < len(observed) and observed[factors] > threshold[factors]:
        factors += 1
    return Parallel(factors, threshold)


def _in_standard_order(values: NDArray[Any]) -> NDArray[Any]:
    """From (rows × items) to (items × rows), with each item's values sorted, and the items sorted by those values.

    The draws then depend on the items' distributions alone, and not on the layout of the file.
    """

    def with_gaps_last(item_values: NDArray[Any]) -> list[float]:
        return list(np.nan_to_num(item_values, nan=np.inf).tolist())

    by_item = np.sort(values, axis=0).T
    return np.array(sorted(by_item, key=with_gaps_last))
