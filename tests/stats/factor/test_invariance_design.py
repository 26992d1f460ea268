"""The tables of the steps. The expected ones are what semTools::measEq.syntax writes with ID.fac = "std.lv" and
parameterization = "theta", but for a binary item's loading before the intercepts step, which it equates."""

import pytest

from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row
from hdpsych.stats.factor.invariance.design import InvarianceDesign

ONE_FACTOR = ParameterTable(3, 1, tuple(Row(Entry("loading", item, 0)) for item in range(3)))
MIXED = (2, 3, 4)


def second_level(design, step):
    """Its loadings, intercepts, residual variances, and the factor's mean and variance: equal, free, or the value."""
    table = design.table(step)

    def state(*place):
        row = design.row(1, *place)
        if table.rows[row].fixed is not None:
            return f"{table.rows[row].fixed:g}"
        return "=" if table.parameter_of_row[row] == table.parameter_of_row[design.row(0, *place)] else "*"

    loadings = "".join(state("loading", item, 0) for item in range(3))
    intercepts = "".join(state("intercept", item) for item in range(3))
    residuals = "".join(state("residual", item, item) for item in range(3))
    return f"{loadings} {intercepts} {residuals} {state('mean', 0)}{state('factor', 0, 0)}"


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize(
    ("categories", "free", "step", "expected"),
    [
        (MIXED, (), "configural", "*** 000 111 01"),
        (MIXED, (), "thresholds", "*** *** 1** 01"),
        (MIXED, (), "loadings", "*== *** 1** 0*"),
        (MIXED, (), "intercepts", "=== 000 *** **"),
        (MIXED, (), "residuals", "=== 000 111 **"),
        (MIXED, (0, 2), "intercepts", "*=* *0* 1** **"),
        (MIXED, (0, 2), "residuals", "*=* *0* 11* **"),
        (None, (), "loadings", "=== *** *** 0*"),
        (None, (1,), "residuals", "=*= =*= =*= **"),
    ],
)
def test_what_a_step_ties_and_frees(categories, free, step, expected, linked):
    assert second_level(InvarianceDesign(ONE_FACTOR, categories, 2, linked, frozenset(free)), step) == expected


def test_an_items_constraints_are_the_rows_that_the_step_ties():
    design = InvarianceDesign(ONE_FACTOR, MIXED, 2)
    rows = design.table("intercepts").rows
    assert [len(design.constraints("thresholds", item)) for item in range(3)] == [0, 0, 3]
    assert [rows[row].entry for row in design.constraints("intercepts", 0)] == [
        Entry("loading", 0, 0, group=1),
        Entry("intercept", 0, group=1),
    ]
