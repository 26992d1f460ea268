"""The items' covariances by full-information maximum likelihood (FIML), and how far they can be trusted.

Unlike pairwise covariances, they allow for gaps that depend on a row's other answers (Little and Rubin 2019).
"""

from dataclasses import dataclass, replace
from math import hypot, isfinite

import numpy as np

from hdpsych.stats import pairwise
from hdpsych.stats.categories import row_blocks
from hdpsych.stats.factor.engine.likelihood import Patterns
from hdpsych.stats.factor.engine.moments import correlation_of
from hdpsych.stats.factor.engine.saturated import Saturated, saturated
from hdpsych.stats.inference.intervals import LINKS, Estimate, linked
from hdpsych.stats.inference.jackknife import sums_per_unit
from hdpsych.stats.pairwise import Moments, pairwise_moments
from hdpsych.stats.types import Floats, Ints

EXTRAPOLATION_ERROR = {"alpha": 0.15, "atanh": 0.25}
"""As a share of FIML's correction to a pairwise estimate, for α and ω, and for a correlation. They are set so that
intervals keep their coverage in simulations with a floor, where one item's correlation strays further than α."""


@dataclass(frozen=True)
class FullInformation(Moments):
    """``model`` is that of the ``items`` that vary, in the ``rows`` that answer one of them. ``pairwise`` has
    the moments under pairwise deletion.

    The methods take ``gradients`` (statistics × k × k), each symmetric: a change dC moves its statistic by Σ G ∘ dC.
    They give NaN if the likelihood is flat in some direction.
    """

    model: Saturated
    items: Ints
    rows: Ints
    pairwise: Moments

    def _steps(self, gradients: Floats) -> tuple[Floats, Floats]:
        """The gradients g by the model's moments, and A⁻¹g for the observed information A (moments × statistics)."""
        from scipy.linalg import cho_solve

        first, second = (self.items[side] for side in self.model.pairs)
        slopes = np.vstack([np.zeros((len(self.items), len(gradients))), 2 * gradients[:, first, second].T])
        try:
            return slopes, cho_solve((self.model.information_root, True), slopes, check_finite=False)
        except np.linalg.LinAlgError:
            return slopes, np.full_like(slopes, np.nan)

    def standard_errors(self, gradients: Floats) -> Floats:
        """√(gᵀA⁻¹g), which holds for normal answers (statistics,)."""
        slopes, steps = self._steps(gradients)
        return np.asarray(np.sqrt((slopes * steps).sum(axis=0)))

    def influence(self, gradients: Floats) -> Floats:
        """gᵀA⁻¹s, for the score s of each of ``rows`` (those rows × statistics)."""
        on_means, on_pairs = np.split(self._steps(gradients)[1], [len(self.items)])
        first, second = self.model.pairs
        z = self.model.likelihood.z
        influence: Floats = z @ on_means
        for block in row_blocks(len(z), len(first)):
            influence[block] += (z[block][:, first] * z[block][:, second]) @ on_pairs
        for rows, inverse in self.model.likelihood.inverses():
            influence[rows] -= inverse[first, second] @ on_pairs
        return influence


def full_information(x: Floats) -> Moments | None:
    """The moments of answers ``x`` (n × k, NaN for gaps), or None if the likelihood has no maximum.

    Without gaps they are the ordinary ones. What pairwise deletion leaves undefined stays so: where two items were
    never answered together, any covariance fits as well as another.

    R: ``lavaan::lavCor(x, missing = "fiml", output = "cov")``.
    """
    observed = pairwise_moments(x)
    items = np.flatnonzero(np.diag(observed.covariance) > 0)
    rows = np.flatnonzero(np.isfinite(x[:, items]).any(axis=1))
    answers = x[np.ix_(rows, items)]
    if np.isfinite(answers).all():
        return observed
    model = saturated(Patterns(answers)) if len(rows) > len(items) else None
    if model is None:
        return None
    covariance, correlation = observed.covariance.copy(), observed.correlation.copy()
    block = np.ix_(items, items)
    is_known = np.isfinite(covariance[block])
    covariance[block] = np.where(is_known, model.covariance, np.nan)
    correlation[block] = np.where(is_known, correlation_of(model.covariance), np.nan)
    return FullInformation(observed.n, covariance, correlation, model, items, rows, observed)


def allowing_for_extrapolation(estimate: Estimate, correction: float) -> Estimate:
    """FIML extends straight lines from those who answered to those who did not, but near a floor the lines bend.

    That error does not shrink with n. It grows with the ``correction`` that FIML made to the pairwise estimate, on the
    scale of the link. So a share of that is added to the standard error, in squares, and both arms grow in proportion.
    """
    if not (estimate.se > 0 and isfinite(correction)):
        return estimate
    error = hypot(estimate.se, EXTRAPOLATION_ERROR[estimate.link] * correction)
    centre, limits = linked(estimate.value, estimate.link), linked([estimate.lower, estimate.upper], estimate.link)
    lower, upper = LINKS[estimate.link].back(centre + (limits - centre) * error / estimate.se).tolist()
    return replace(estimate, lower=lower, upper=upper, se=error)


def moves_without_each(x: Floats, moments: Moments, weights: Floats, units: Ints) -> Floats:
    """How the row sums of weights ∘ C move without each unit (units × k), for either kind of covariances C of ``x``.

    Under FIML that is one Newton step from the estimates. Without m of the N rows, (N − m) / N of the information is
    taken to be left.
    """
    if not isinstance(moments, FullInformation):
        return pairwise.moves_without_each(x, moments, weights, units)
    one_row_each = np.eye(len(weights))[:, :, None] * weights
    influence = np.zeros(x.shape)
    influence[moments.rows] = moments.influence((one_row_each + one_row_each.transpose(0, 2, 1)) / 2)
    rows_per_unit = sums_per_unit(np.ones((len(x), 1)), units)
    with np.errstate(divide="ignore", invalid="ignore"):  # a sample of one unit has no interval
        return np.asarray(-sums_per_unit(influence, units) * len(x) / (len(x) - rows_per_unit))
