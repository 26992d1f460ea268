"""Rubin's rules, and the regressions from which gaps are drawn."""

import numpy as np
import pytest
from scipy.stats import f

from hdpsych.stats.imputation.chained import Variable, impute
from hdpsych.stats.imputation.draws import fit_ordinal
from hdpsych.stats.inference.imputations import pooled_chi_square, pooled_range, rubin
from hdpsych.stats.inference.intervals import interval

VALUES, VARIANCES = [1.2, 1.5, 1.1, 1.7, 1.4], [0.04, 0.05, 0.045, 0.06, 0.05]


def test_rubins_rules_are_those_of_mice():
    """mice::pool.scalar(VALUES, VARIANCES, n = 31, k = 1)."""
    pooled, fmi = rubin([interval(value, variance**0.5, 30) for value, variance in zip(VALUES, VARIANCES, strict=True)])
    assert (pooled.value, pooled.se**2, pooled.df, fmi) == pytest.approx((1.38, 0.1174, 5.886542892, 0.676558011))
    assert pooled.upper == pytest.approx(interval(pooled.value, pooled.se, pooled.df).upper)


def test_a_range_is_pooled_as_its_standard_error_would_be():
    estimates = [
        interval(value / 3, variance**0.5, link="atanh") for value, variance in zip(VALUES, VARIANCES, strict=True)
    ]
    (by_range, _), (by_se, _) = pooled_range(estimates, "atanh"), rubin(estimates)
    assert (by_range.lower, by_range.upper) == pytest.approx((by_se.lower, by_se.upper))


def test_d2_by_hand():
    """The roots 3, 4 and 5 have variance 1, so r = 4/3, and D2 = (50/6 − 2r) / (1 + r) = 17/7."""
    chi_square, p = pooled_chi_square(np.array([9.0, 16, 25]), 2)
    assert (chi_square, p) == pytest.approx((2 * 17 / 7, f.sf(17 / 7, 2, 1.75**2)))


def test_the_ordinal_model_is_polr():
    """MASS::polr(ordered(y) ~ x): the thresholds, then the slopes."""
    i = np.arange(40)
    x = np.column_stack([np.sin(i), np.cos(3 * i)])
    y = i * 7 % 3 + (x[:, 0] > 0.2)
    mode, _ = fit_ordinal(y, x, np.zeros(2))
    mode, root = fit_ordinal(y, x, np.zeros(2), mode)
    assert mode == pytest.approx([-1.495352, 0.247609, 1.742225, 1.211924, 0.066892], abs=2e-3)
    errors = np.sqrt(np.diag(np.linalg.inv(root.T @ root)))
    assert errors == pytest.approx([0.416199, 0.339203, 0.446270, 0.458425, 0.439433], abs=2e-3)


@pytest.mark.parametrize("kind", ["normal", "ordinal", "nominal"])
def test_the_draws_restore_what_the_sickest_lack(kind):
    rng = np.random.default_rng(1)
    severity = rng.normal(size=4000)
    full = 1.5 * severity + rng.logistic(size=4000)
    if kind != "normal":
        full = np.digitize(full, [-1, 1]).astype(float)
    seen = np.where(severity + rng.normal(size=4000) > 0.6, np.nan, full)
    (completed,) = impute([Variable(severity, "normal", "x"), Variable(seen, kind, "y")], [rng])
    assert full.mean() - np.nanmean(seen) > 0.2 * full.std()
    assert completed[:, 1].mean() == pytest.approx(full.mean(), abs=0.05 * full.std())
    assert completed[:, 1].std() == pytest.approx(full.std(), rel=0.04)
