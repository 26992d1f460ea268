"""The checks of a link against R 4.2, on the complete rows of simulated.csv. Items 1 and 2 are linked to 3 to 5."""

import numpy as np
import pytest

from hdpsych.stats.link.construct import corrected_correlation, dimension, varied_items
from hdpsych.stats.link.subgroups import mean_errors, remsd

LIMITS = (3, 15)


@pytest.fixture
def sample(simulated):
    """The answers to the source and the target, and the groups from 0."""
    rows = simulated.iloc[:, :6].dropna().to_numpy()
    return rows[:, 1:3], rows[:, 3:], rows[:, 0].astype(int) - 1


def test_the_corrected_correlation_is_that_of_psych(sample):
    """``psych::correct.cor(cor(sums), alphas)``."""
    source, target, _ = sample
    assert corrected_correlation(source, target, np.arange(len(source))).value == pytest.approx(0.9114697538)


def test_the_latent_correlation_follows_from_lavaans_polychorics(sample):
    """The means of the blocks of ``lavaan::lavCor(items, ordered = names(items))``, and its ``eigen``."""
    source, target, _ = sample
    found = dimension(source, target, np.arange(len(source)))
    assert found.latent_r.value == pytest.approx(0.8418004731, abs=1e-4)
    assert found.eigenvalue_ratio == pytest.approx(3.983901293, abs=1e-3)


def test_repeating_a_persons_row_does_not_narrow_the_intervals(sample):
    source, target, _ = sample
    people = np.arange(len(source))
    doubled = (np.tile(source, (2, 1)), np.tile(target, (2, 1)), np.tile(people, 2))
    assert corrected_correlation(*doubled).lower == pytest.approx(corrected_correlation(source, target, people).lower)
    once = dimension(source, target, people).latent_r
    assert dimension(*doubled).latent_r.lower == pytest.approx(once.lower, abs=0.01)


def test_subgroup_differences_follow_from_equates_links(sample):
    """``equate::equate(type = "equipercentile")`` in each group and in all, read at each person's sum.

    In all, the rank of the sum 2 falls in a gap of the target, from 3.5 to 4.5. R gives its top, and these values take
    its middle, as Kolen and Brennan (2014) do.
    """
    source, target, groups = sample
    source, target = source.sum(axis=1), target.sum(axis=1)
    assert remsd(source, target, groups, LIMITS) == pytest.approx(0.2623616595)
    errors = mean_errors(source, target, groups, np.arange(len(groups)), LIMITS, np.random.default_rng(1))
    assert [error.estimate.value for error in errors] == pytest.approx([-0.031319731, -0.01661903847, 0.08300289592])


def test_an_item_needs_five_answers_besides_its_commonest():
    answers = np.array([[0] * 6 + [1, 1, 2, 2, np.nan], [0] * 6 + [1, 1, 2, 2, 3], [np.nan] * 11]).T
    assert varied_items(answers).tolist() == [False, True, False]


def test_the_error_of_the_corrected_correlation_is_that_of_a_plain_jackknife(sample):
    source, target, _ = sample
    rows = np.arange(len(source))
    without_each = [corrected_correlation(source[rows != row], target[rows != row], rows[1:]).value for row in rows]
    found = corrected_correlation(source, target, rows)
    assert (found.se, found.link) == (pytest.approx(np.sqrt((len(rows) - 1) * np.var(without_each))), "identity")
