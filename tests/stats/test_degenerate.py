"""On tiny, tied, gappy data every estimator gives NaN or a real number: no error, warning, infinity or noise."""

from dataclasses import is_dataclass

import numpy as np
import pytest

from hdpsych.stats.groups.anova import association, compare_means, contrasts, trend_p
from hdpsych.stats.icc.complete import intraclass
from hdpsych.stats.icc.differences import bland_altman
from hdpsych.stats.icc.kappa import weighted_kappa
from hdpsych.stats.reliability.alpha import internal_consistency
from hdpsych.stats.summary import mean_estimate, summarize
from hdpsych.stats.validity.correlation import compare_correlations, correlate

ESTIMATORS = {
    "summary": lambda x: [summarize(x[:, 0]), mean_estimate(x[:, 0])],
    "reliability": lambda x: [internal_consistency(x[:, :k]) for k in range(4)],
    "intraclass": lambda x: [intraclass(x[:, :k]) for k in range(4)],
    "two raters": lambda x: [bland_altman(*x.T[:2]), weighted_kappa(*x.T[:2])],
    "pearson": lambda x: [correlate(*x.T[:2], "pearson"), compare_correlations(*x.T, "pearson")],
    "spearman": lambda x: [correlate(*x.T[:2], "spearman"), compare_correlations(*x.T, "spearman")],
    "groups": lambda x: [compare_means(list(x.T)), contrasts(list(x.T[:2])), trend_p(list(x.T))],
    "association": lambda x: association(np.nan_to_num(10 * x).round()),
}


def numbers(result):
    if is_dataclass(result):
        result = [value for name, value in vars(result).items() if name != "link" and (name, value) != ("df", np.inf)]
    if isinstance(result, dict):
        result = list(result.values())
    if isinstance(result, list | tuple | np.ndarray):
        return [number for part in result for number in numbers(part)]
    return [result]


@pytest.mark.parametrize("name", ESTIMATORS)
def test_results_are_real_or_missing(name):
    rng = np.random.default_rng(0)
    for n in range(5):
        for distinct in (1, 2, 3):
            for gaps in (0, 0, 0.3):
                x = 0.7 + 0.1 * rng.integers(distinct, size=(n, 3)) + 1e-16 * rng.integers(2, size=(n, 3))
                x[rng.random(x.shape) < gaps] = np.nan
                size = np.abs(numbers(ESTIMATORS[name](x)))
                assert (np.isnan(size) | (size == 0) | ((size > 1e-9) & (size < 1e9))).all(), x
