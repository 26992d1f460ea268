import numpy as np
import pytest
from statsmodels.stats.meta_analysis import combine_effects

from hdpsych.stats.inference.intervals import interval
from hdpsych.stats.inference.pooling import pool


def correlations(z, errors):
    return [interval(np.tanh(mid), se, link="atanh") for mid, se in zip(z, errors, strict=True)]


def test_it_agrees_with_statsmodels():
    z, errors = np.array([0.3, 0.7, 0.5, 0.95]), np.array([0.1, 0.08, 0.2, 0.12])
    peer = combine_effects(z, errors**2, method_re="iterated", use_t=True)
    pooled = pool(correlations(z, errors))
    on_z = np.arctanh([pooled.estimate.value, pooled.estimate.lower, pooled.estimate.upper])
    assert on_z == pytest.approx([peer.mean_effect_re, *peer.conf_int(use_t=True)[3]], abs=1e-4)
    assert (pooled.tau_squared, pooled.i_squared) == pytest.approx((peer.tau2, 100 * peer.i2), rel=1e-4)


def test_samples_that_agree_keep_their_sampling_error():
    """By hand: three standard errors of 1 give a margin of t(2) / √3 = 4.3027 / 1.7321."""
    pooled = pool([interval(5, se=1)] * 3)
    assert (pooled.estimate.upper, pooled.tau_squared, pooled.i_squared) == pytest.approx((7.48414, 0, 0))


@pytest.mark.parametrize(("samples", "tau"), [(2, 0.2), (3, 0), (3, 0.2), (8, 0.2)])
def test_the_interval_covers_a_planted_correlation(samples, tau):
    rng = np.random.default_rng(1)
    errors = 1 / np.sqrt(np.linspace(40, 400, samples) - 3)
    draws = rng.normal(0.6, np.hypot(tau, errors), (500, samples))
    pooled = [pool(correlations(z, errors)).estimate for z in draws]
    assert np.mean([estimate.lower < np.tanh(0.6) < estimate.upper for estimate in pooled]) > 0.92
