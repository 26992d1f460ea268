"""The parameter table, and the derivatives of what it implies against finite differences."""

import numpy as np
import pytest

from hdpsych.stats.factor.engine.moments import Moments
from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row

ROWS = (
    *(Row(Entry("loading", item, item // 2), label="a" if item in (0, 3) else "") for item in range(4)),
    Row(Entry("higher", 0, 2)),
    Row(Entry("higher", 1, 2)),
    Row(Entry("factor", 0, 0)),
    Row(Entry("factor", 0, 1)),
    Row(Entry("factor", 1, 1), 1.0),
    Row(Entry("factor", 2, 2)),
    *(Row(Entry("residual", item, item)) for item in range(4)),
    Row(Entry("residual", 0, 2)),
    Row(Entry("intercept", 1)),
    Row(Entry("mean", 0)),
    Row(Entry("mean", 2)),
    Row(Entry("threshold", 0, 1)),
)
TABLE = ParameterTable(items=4, factors=3, rows=ROWS)


def test_rows_with_one_label_are_one_parameter():
    values = TABLE.row_values(np.arange(TABLE.parameters) + 10.0)
    assert TABLE.parameters == len(ROWS) - 2
    assert (values[0], values[3], values[8]) == (10, 10, 1)
    assert TABLE.nearest_parameters(np.arange(len(ROWS)))[0] == 1.5


def test_derivatives():
    def implied(parameters):
        moments = Moments.of(TABLE, TABLE.row_values(parameters))
        return np.concatenate([moments.covariance.ravel(), moments.means])

    parameters = np.random.default_rng(0).uniform(0.3, 0.9, TABLE.parameters)
    u, v, m = Moments.of(TABLE, TABLE.row_values(parameters)).derivatives([row.entry for row in ROWS])
    by_row = np.vstack([(u[:, None] * v[None] + v[:, None] * u[None]).reshape(16, -1), m])
    steps = 1e-6 * np.eye(TABLE.parameters)
    numerical = np.column_stack([(implied(parameters + step) - implied(parameters - step)) / 2e-6 for step in steps])
    assert TABLE.by_parameter(by_row, TABLE.rows_of(0)) == pytest.approx(numerical, abs=1e-7)
