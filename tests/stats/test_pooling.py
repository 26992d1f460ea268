import numpy as np
import pytest
from statsmodels.stats.meta_analysis import combine_effects

from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.pooling import pool, standard_error

Z = 1.959963985


def correlations(z, errors):
    return [Estimate(*np.tanh([mid, mid - Z * se, mid + Z * se])) for mid, se in zip(z, errors, strict=True)]


def test_it_agrees_with_statsmodels():
    z, errors = np.array([0.3, 0.7, 0.5, 0.95]), np.array([0.1, 0.08, 0.2, 0.12])
    peer = combine_effects(z, errors**2, method_re="iterated", use_t=True)
    pooled = pool(correlations(z, errors), "atanh")
    on_z = np.arctanh([pooled.estimate.value, pooled.estimate.lower, pooled.estimate.upper])
    assert on_z == pytest.approx([peer.mean_effect_re, *peer.conf_int(use_t=True)[3]], abs=1e-4)
    assert (pooled.tau_squared, pooled.i_squared) == pytest.approx((peer.tau2, 100 * peer.i2), rel=1e-4)


def test_samples_that_agree_keep_their_sampling_error():
    """By hand: three standard errors of 1 give a margin of t(2) / √3 = 4.3027 / 1.7321."""
    pooled = pool([Estimate(5, 5 - Z, 5 + Z)] * 3, "identity")
    assert (pooled.estimate.upper, pooled.tau_squared, pooled.i_squared) == pytest.approx((7.48414, 0, 0))


def test_the_ends_of_the_range():
    """By hand: logit(0.9) − logit(0.75) = log 3."""
    assert standard_error(Estimate(0.9, 0.75, 1), "logit") == pytest.approx(np.log(3) / Z)
    assert np.isnan([standard_error(Estimate(1, 0.9, 1), "logit"), standard_error(Estimate(0.5), "logit")]).all()


@pytest.mark.parametrize(("samples", "tau"), [(2, 0.2), (3, 0), (3, 0.2), (8, 0.2)])
def test_the_interval_covers_a_planted_correlation(samples, tau):
    rng = np.random.default_rng(1)
    errors = 1 / np.sqrt(np.linspace(40, 400, samples) - 3)
    draws = rng.normal(0.6, np.hypot(tau, errors), (500, samples))
    intervals = [pool(correlations(z, errors), "atanh").estimate for z in draws]
    assert np.mean([interval.lower < np.tanh(0.6) < interval.upper for interval in intervals]) > 0.92
