import numpy as np
import pytest
from factor_analyzer.rotator import Rotator

from hdpsych.stats.factor.efa import explore


@pytest.mark.parametrize("rotation", ["varimax", "promax"])
@pytest.mark.parametrize("factors", [2, 4])
def test_it_agrees_with_factor_analyzer(rotation, factors):
    rng = np.random.default_rng(factors)
    planted = np.kron(np.eye(factors), np.ones(4)) + rng.uniform(0, 0.4, (factors, 4 * factors))
    correlation = np.corrcoef((rng.normal(size=(300, factors)) @ planted + rng.normal(size=(300, 4 * factors))).T)
    peer = Rotator(rotation).fit_transform(explore(correlation, factors, "minres", "none").loadings)
    ours = explore(correlation, factors, "minres", rotation).loadings
    assert np.sort(np.abs(ours)) == pytest.approx(np.sort(np.abs(peer)), abs=1e-8)
