"""The size of a lack of invariance, against planted truth and hand calculation."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import ndtr

from hdpsych.stats.factor.engine.table import Entry, ParameterTable, Row
from hdpsych.stats.factor.invariance.effects import Level, compare, item_curves

ITEMS = 4
LEVELS = [Level(group, list(range(ITEMS)), [0]) for group in (0, 1)]
SCORES = np.array([0.0, 1.0, 2.5])  # the top two of four categories were merged


def configural(ordinal, shift=0.0, extra_loading=0.0, sign=1, variance=1e-3, groups=2):
    """The focal trait has mean 1.5 and SD 1.2, and is standardized. Its first item has the planted differences."""
    values = {}
    for group, (mean, sd) in enumerate([(0.0, 1.0), *[(1.5, 1.2 * sign)] * (groups - 1)]):
        values[Entry("factor", 0, 0, group)] = 1.0
        for item in range(ITEMS):
            is_planted = (group, item) == (1, 0)
            loading = 0.8 + (extra_loading if is_planted else 0)
            location = loading * mean + (shift if is_planted else 0)
            values[Entry("loading", item, 0, group)] = loading * sd
            values[Entry("residual", item, item, group)] = 1.0
            if ordinal:
                values[Entry("threshold", item, 0, group)] = 0.2 - location
                values[Entry("threshold", item, 1, group)] = 1.1 - location
            else:
                values[Entry("intercept", item, 0, group)] = location
    table = ParameterTable(ITEMS, 1, tuple(Row(entry) for entry in values), groups)
    covariance = np.diag([variance if entry.kind in ("intercept", "threshold") else 0 for entry in values])
    return SimpleNamespace(table=table, row_values=np.array(list(values.values())), covariance=covariance)


def compared(fit, ordinal, anchors=(1, 2, 3)):
    return compare(fit, *LEVELS, [SCORES if ordinal else None] * ITEMS, np.full(ITEMS, 2.0), anchors)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("ordinal", [True, False])
def test_a_difference_in_the_trait_is_none_in_the_items(ordinal, sign):
    comparison = compared(configural(ordinal, sign=sign), ordinal)
    assert np.concatenate(comparison.link) == pytest.approx([1.5, 1.2 * sign], abs=1e-5)
    assert [comparison.sizes[item].dmacs for item in range(ITEMS)] == pytest.approx([0] * ITEMS, abs=1e-6)


def test_a_continuous_item_by_hand():
    comparison = compared(configural(False, shift=0.5, extra_loading=0.2), False)
    bias = comparison.bias([0])
    assert bias.value == pytest.approx(0.5 + 0.2 * 1.5)
    assert comparison.sizes[0].dmacs == pytest.approx(np.hypot(0.8, 0.2 * 1.2) / 2)
    # Two intercepts of the item, and the mean of three such pairs for the link.
    assert bias.se == pytest.approx(np.sqrt(2e-3 * (1 + 1 / 3)))
    assert bias.upper - bias.value == pytest.approx(1.959964 * bias.se)


def test_an_ordinal_item_by_the_normal_integral():
    def mean_answer(shift):
        return ndtr((0.8 * 1.5 + shift - np.array([0.2, 1.1])) / np.hypot(1, 0.8 * 1.2)) @ np.diff(SCORES)

    bias = compared(configural(True, shift=0.5), True).bias([0])
    assert bias.value == pytest.approx(mean_answer(0.5) - mean_answer(0), abs=1e-5)


def test_no_item_is_its_own_anchor():
    fit = configural(False, shift=0.5)
    assert compared(fit, False, anchors=range(ITEMS)).sizes[0].dmacs == pytest.approx(0.25)
    assert compared(fit, False, anchors=[1]).sizes[1] is None
    assert compared(fit, False, anchors=[]) is None


def test_derivatives_match_differences():
    fit = configural(True)
    traits = np.array([[-1.0], [0.7]])
    before = item_curves(fit.table, fit.row_values, LEVELS[1], [SCORES] * ITEMS)[0].at(traits)
    for row, step in enumerate(1e-7 * np.eye(len(fit.row_values))):
        after = item_curves(fit.table, fit.row_values + step, LEVELS[1], [SCORES] * ITEMS)[0].at(traits)
        assert (after.expected - before.expected) / 1e-7 == pytest.approx(before.by_row[:, row], abs=1e-5)


def test_comparing_two_levels_takes_no_more_memory_among_many():
    """Every pair of levels is compared, so a copy of the whole covariance would grow with their fourth power."""

    def peak_bytes(groups):
        fit = configural(True, groups=groups)
        compared(fit, True)  # fills the table's caches
        tracemalloc.start()
        compared(fit, True).bias([0])
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return peak

    assert peak_bytes(40) < 1.5 * peak_bytes(2)
