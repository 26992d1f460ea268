"""Horn's (1965) parallel analysis by permutation (Buja and Eyuboglu 1992), which keeps each item's skew and gaps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdpsych.stats.categories import category_codes
from hdpsych.stats.factorability import eigenvalues
from hdpsych.stats.pairwise import pairwise_moments
from hdpsych.stats.polychoric import from_codes
from hdpsych.stats.types import Floats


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
    """Count the leading ``observed`` eigenvalues that exceed those of ``answers`` with each column shuffled."""
    values = np.sort(category_codes(answers) if kind == "polychoric" else answers, axis=0)
    # With the columns in order too, the draws depend on the margins alone, not on the layout of the file.
    values = np.array(sorted(values.T, key=lambda column: np.nan_to_num(column, nan=np.inf).tolist()))
    random = []
    for _ in range(replications):
        shuffled = rng.permuted(values, axis=1).T
        matrix = (from_codes(shuffled) if kind == "polychoric" else pairwise_moments(shuffled)).correlation
        random.append(eigenvalues(np.nan_to_num(matrix)))
        advance()
    threshold = np.quantile(random, 0.95, axis=0)
    return Parallel(int(np.cumprod(observed > threshold).sum()), threshold)
