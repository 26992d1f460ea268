"""`not` in a filter."""

import json

import numpy as np
import pytest

from hdpsych.errors import InputError
from hdpsych.report.names import filter_text

COLUMNS = {
    "id": [f"p{number}" for number in range(12)],
    "site": [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, None, None],
    "x": np.arange(12.0),
}


def described(analyse, where):
    return analyse(COLUMNS, "describe", {"variables": ["x"]}, data={"id": "id", "where": where})


@pytest.mark.parametrize(("wanted", "rows"), [({"not": 3}, 7), ({"not": [1, 3]}, 4), ({"min": 2, "not": 3}, 4)])
def test_the_values_are_left_out_and_so_are_rows_with_none(analyse, wanted, rows):
    outcome = described(analyse, {"site": wanted})
    assert outcome.results.flow[-1].rows == rows
    assert "left out 2 rows with no site" in outcome.message("filter_unknown")


def test_it_is_saved_and_described(analyse):
    results = described(analyse, {"site": {"not": [1, 3]}}).results
    assert results.study["data"]["where"] == {"site": {"not": ["1", "3"]}}
    assert results.flow[-1].step == "Kept where site is not 1 or 3"
    assert filter_text(results, results.spec.data.where) == "participants whose site was not 1 or 3"


def test_a_misspelt_value_gets_a_warning(analyse):
    assert "names 33" in described(analyse, {"site": {"not": 33}}).message("filter_value_absent")


def test_identifiers_are_withheld(analyse):
    results = described(analyse, {"id": {"not": "p7"}}).results
    assert "p7" not in json.dumps(results.study) + results.flow[-1].step
    assert "was not among those listed" in filter_text(results, results.spec.data.where)


@pytest.mark.parametrize(("wanted", "said"), [({"not": [1, 2, 3, 4]}, "matches nothing"), ({"not": []}, "is empty")])
def test_bad_input(analyse, wanted, said):
    with pytest.raises(InputError, match=said):
        described(analyse, {"site": wanted})
