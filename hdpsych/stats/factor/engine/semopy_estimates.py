"""Asking semopy for the maximum likelihood estimates of a factor model."""

from __future__ import annotations

import warnings
from itertools import combinations_with_replacement

import numpy as np

from hdpsych.libraries import library, logs_held_back
from hdpsych.stats.factor.engine.start import Start
from hdpsych.stats.factor.engine.table import Entry, ParameterTable
from hdpsych.stats.types import Floats

_TOLERANCE = 1e-14
"""The optimiser stops when the fit function changes by less. The error of an estimate is about its square root."""

_MAX_STEPS = 5000
"""Generous, since ml.py judges convergence by the score and not by why the optimiser stopped."""

_START_SHRINKAGE = 0.9
"""Starting loadings are a little short, since the starting residuals already take half of each variance."""

_LINES = {
    "loading": "f{second} =~ {modifier}*x{first}",
    "higher": "f{second} =~ {modifier}*f{first}",
    "factor": "f{first} ~~ {modifier}*f{second}",
    "residual": "x{first} ~~ {modifier}*x{second}",
}


def semopy_estimates(start: Start, covariance: Floats, n: int) -> Floats:
    """The value of each row of the table where semopy stopped. ``covariance`` is in the units of ``start``."""
    # Both are slow to import, and most runs fit no such model.
    import pandas as pd

    semopy = library("semopy")
    table = start.table
    if table.parameters == 0:
        return start.values
    labels = [f"p{number}" for number in range(table.parameters)]
    item_names = [f"x{item}" for item in range(len(covariance))]
    # The fit is checked afterwards, and its faults are reported as notices.
    with logs_held_back(), warnings.catch_warnings(action="ignore"):
        sem = semopy.Model(_description(table, labels))
        for label, value in zip(labels, _cautious_parameters(start), strict=True):
            sem.parameters[label].start = value
            # Without its bounds, a negative variance shows as what it is.
            sem.parameters[label].bound = (None, None)
        matrix = pd.DataFrame(covariance, index=item_names, columns=item_names)
        sem.fit(cov=matrix, n_samples=n, options={"ftol": _TOLERANCE, "maxiter": _MAX_STEPS})
    estimated_labels = [label for label, parameter in sem.parameters.items() if parameter.active]
    estimates = dict(zip(estimated_labels, sem.param_vals, strict=True))
    return table.row_values(np.array([estimates[label] for label in labels]))


def _cautious_parameters(start: Start) -> Floats:
    """The fit needs Σ positive definite, so loadings start a little short and factor covariances are halved."""
    values = start.values.copy()
    for position, row in enumerate(start.table.rows):
        if row.entry.kind == "loading":
            values[position] *= _START_SHRINKAGE
        elif row.entry.kind == "factor" and row.entry.first != row.entry.second:
            values[position] /= 2
    return start.table.nearest_parameters(values)


def _description(table: ParameterTable, labels: list[str]) -> str:
    """The model in semopy's syntax, such as ``f0 =~ p0*x0``. Factors are f0, f1, … and items are x0, x1, …"""
    # semopy would free some covariances of factors that are not stated.
    factor_pairs = combinations_with_replacement(range(table.factors), 2)
    modifiers = {Entry("factor", first, second): "0.0" for first, second in factor_pairs}
    for row, parameter in zip(table.rows, table.parameter_of_row, strict=True):
        modifiers[row.entry] = labels[parameter] if row.fixed is None else f"{row.fixed:.15f}"
    lines = [
        _LINES[entry.kind].format(first=entry.first, second=entry.second, modifier=modifier)
        for entry, modifier in modifiers.items()
    ]
    return "\n".join(lines)
