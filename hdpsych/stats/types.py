"""The array types and the interval estimate that all estimators share."""

from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval. Whatever cannot be computed is NaN."""

    value: float
    lower: float = nan
    upper: float = nan
