"""The same model in other units. Items and factors are "variables" here, the items first.

If each variable is measured in a new unit d, the entries of the model are divided by

    λ(i, f)   dᵢ / d_f        β(f, g)   d_f / d_g        ψ(f, g)   d_f d_g        θ(i, j)   dᵢ dⱼ
    ν(i)      dᵢ              τ(i, k)   dᵢ               α(f)      d_f

With the SDs as units that gives the standardized solution, and with −1 as a factor's unit it reverses the factor.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hdpsych.stats.factor.engine.moments import Moments
from hdpsych.stats.factor.engine.table import Kind, ParameterTable
from hdpsych.stats.types import Floats

_POWERS: dict[Kind, tuple[tuple[str, int], ...]] = {
    "loading": (("item", 1), ("factor", -1)),
    "higher": (("factor", 1), ("factor", -1)),
    "factor": (("factor", 1), ("factor", 1)),
    "residual": (("item", 1), ("item", 1)),
    "intercept": (("item", 1),),
    "threshold": (("item", 1),),
    "mean": (("factor", 1),),
}
"""The divisors above: what an entry's first and second numbers stand for, and the powers of their units."""


def powers(table: ParameterTable) -> Floats:
    """The power of each variable's unit in each row's divisor (rows × variables)."""
    exponents = np.zeros((len(table.rows), table.items + table.factors))
    offset = {"item": 0, "factor": table.items}
    for position, row in enumerate(table.rows):
        kind, first, second, _ = row.entry
        for number, (variable, power) in zip((first, second), _POWERS[kind], strict=False):
            exponents[position, offset[variable] + number] += power
    return exponents


def divisors(table: ParameterTable, units: Floats) -> Floats:
    """For each row (rows,), from the ``units`` of the variables."""
    products: Floats = (units ** powers(table)).prod(axis=1)
    return products


def in_units(table: ParameterTable, units: Floats) -> ParameterTable:
    """With its fixed values converted. The ``units`` must keep equal parameters equal: see ``nearest_units``."""
    rows = list(table.rows)
    for position, divisor in enumerate(divisors(table, units).tolist()):
        fixed = rows[position].fixed
        if fixed is not None:
            rows[position] = rows[position]._replace(fixed=fixed / divisor)
    return replace(table, rows=tuple(rows))


def nearest_units(table: ParameterTable, wanted: Floats) -> Floats:
    """The units nearest to those ``wanted`` in which rows with one label share a divisor, and so stay equal.

    In the logarithms of the units that is a set of linear equations, Cx = 0, and the answer a projection onto them.
    In a model of correlations, the items keep the units that they have.
    """
    exponents = powers(table)
    first_row: dict[int, int] = {}
    equations = []
    for position, parameter in enumerate(table.parameter_of_row.tolist()):
        if parameter in first_row:
            equations.append(exponents[position] - exponents[first_row[parameter]])
        elif parameter >= 0:
            first_row[parameter] = position
    logarithms = np.log(wanted)
    constraints = np.reshape(equations, (len(equations), len(wanted)))
    if table.has_unit_variances:
        logarithms[: table.items] = 0
        constraints[:, : table.items] = 0
    if equations:
        logarithms -= np.linalg.pinv(constraints) @ (constraints @ logarithms)
    units: Floats = np.exp(logarithms)
    return units


def factors_from_below(table: ParameterTable) -> list[int]:
    """The factors in an order in which each comes after all that load on it."""
    paths = [row.entry for row in table.rows if row.entry.kind == "higher"]
    height = [0] * table.factors
    for _ in range(table.factors):
        for path in paths:
            height[path.second] = max(height[path.second], height[path.first] + 1)
    return sorted(range(table.factors), key=height.__getitem__)


def with_positive_loadings(table: ParameterTable, row_values: Floats) -> Floats:
    """With each factor's loadings summing above zero, unless a fixed value or an equality sets its sign.

    Reversing a factor changes the signs of its loadings and covariances, and leaves Σ as it was.
    """
    for factor in factors_from_below(table):
        moments = Moments.of(table, row_values)
        if moments.loadings[:, factor].sum() + moments.higher_loadings[:, factor].sum() >= 0:
            continue
        units = np.ones(table.items + table.factors)
        units[table.items + factor] = -1
        reversed_values = row_values / divisors(table, units)
        if np.allclose(table.row_values(table.nearest_parameters(reversed_values)), reversed_values):
            row_values = reversed_values
    return row_values
