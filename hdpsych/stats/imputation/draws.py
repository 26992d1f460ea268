"""Drawing one variable's missing values from a regression whose parameters are drawn too.

Each function takes the predictors of the known and of the missing values (rows × predictors, centred), and the
precision of a normal prior on each coefficient. The prior keeps a model of many items in a small sample finite.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtrs
from scipy.special import expit, logit

from hdpsych.stats.types import Floats, Ints

_LOGISTIC_VARIANCE = np.pi**2 / 3
_MOST_STEPS = 30
_CLOSE_ENOUGH = 0.5
"""Of the squared Newton step, in standard errors. That last step is still taken, and leaves far less."""
_TINY = 1e-12


def _root(information: Floats) -> Floats:
    root, _ = dpotrf(information)
    return np.asarray(root)


def _noise(root: Floats, rng: np.random.Generator) -> Floats:
    """A normal draw whose covariance is the inverse of root' root."""
    return np.asarray(dtrtrs(root, rng.standard_normal(len(root)))[0])


def draw_normal(values: Floats, known: Floats, missing: Floats, prior: Floats, rng: np.random.Generator) -> Floats:
    """Bayesian linear regression (Rubin 1987, p. 167). ``prior`` is on the logit scale, as for the others.

    R: ``mice::mice.impute.norm``.
    """
    rows, centred = len(values), values - values.mean()
    cross = known.T @ centred
    root = _root(known.T @ known + np.diag(prior * _LOGISTIC_VARIANCE))
    slopes = dpotrs(root, cross)[0]
    # The prior's pull on the slopes is not counted as residual variance.
    squares = ((centred - known @ slopes) ** 2).sum()
    parameters = 1 + (dtrtrs(root, known.T, trans=1)[0] ** 2).sum()
    sd = np.sqrt(squares / rng.chisquare(max(rows - parameters, 3)))
    intercept = values.mean() + sd * rng.standard_normal() / np.sqrt(rows)
    return np.asarray(intercept + missing @ (slopes + sd * _noise(root, rng)) + sd * rng.standard_normal(len(missing)))


class _ProportionalOdds:
    """P(y ≤ k) = expit(threshold k − x · slopes). The parameters are the thresholds, and then the slopes."""

    def __init__(self, codes: Ints, predictors: Floats, prior: Floats) -> None:
        self.codes, self.predictors = codes, predictors
        self.cuts = int(codes.max())
        self.prior = np.concatenate([np.full(self.cuts, 1e-3), prior])
        self.above = (codes[:, None] == np.arange(self.cuts)).astype(float)
        self.below = (codes[:, None] == np.arange(1, self.cuts + 1)).astype(float)

    def start(self) -> Floats:
        shares = np.bincount(self.codes).cumsum()[:-1] / len(self.codes)
        return np.concatenate([logit(shares), np.zeros(self.predictors.shape[1])])

    def ends(self, parameters: Floats) -> tuple[Floats, Floats, float]:
        """The cumulative probabilities above and below each answer, and the log posterior."""
        thresholds = np.concatenate([[-np.inf], parameters[: self.cuts], [np.inf]])
        linear = self.predictors @ parameters[self.cuts :]
        upper, lower = expit(thresholds[self.codes + 1] - linear), expit(thresholds[self.codes] - linear)
        return upper, lower, np.log(np.maximum(upper - lower, _TINY)).sum() - self.prior @ parameters**2 / 2

    def derivatives(self, parameters: Floats, upper: Floats, lower: Floats) -> tuple[Floats, Floats]:
        """The gradient and the observed information."""
        cuts, x = self.cuts, self.predictors
        density_above, density_below = upper * (1 - upper), lower * (1 - lower)
        chance = np.maximum(upper - lower, _TINY)
        by_threshold = self.above * (density_above / chance)[:, None] - self.below * (density_below / chance)[:, None]
        gradient = np.concatenate([by_threshold.sum(axis=0), (upper + lower - 1) @ x])
        # log(u − l) = log u + log(1 − l) + a function of the gap between the two thresholds alone.
        at_threshold = self.above * density_above[:, None] + self.below * density_below[:, None]
        gap = (self.above - self.below) * (np.sqrt(density_above * density_below) / chance)[:, None]
        information = np.diag(self.prior)
        information[:cuts, :cuts] += np.diag(at_threshold.sum(axis=0)) + gap.T @ gap
        information[:cuts, cuts:] = -at_threshold.T @ x
        information[cuts:, :cuts] = information[:cuts, cuts:].T
        information[cuts:, cuts:] += (x.T * (density_above + density_below)) @ x
        return gradient - self.prior * parameters, information


def fit_ordinal(codes: Ints, predictors: Floats, prior: Floats, start: Floats | None = None) -> tuple[Floats, Floats]:
    """The posterior mode, by Newton's method, and the Cholesky root of its information. Every code from 0 up occurs.

    R: ``MASS::polr``, if the prior is 0.
    """
    model = _ProportionalOdds(codes, predictors, prior)
    parameters = model.start() if start is None else start
    upper, lower, posterior = model.ends(parameters)
    for _ in range(_MOST_STEPS):
        gradient, information = model.derivatives(parameters, upper, lower)
        root = _root(information)
        step = dpotrs(root, gradient)[0]
        is_last = gradient @ step < _CLOSE_ENOUGH
        for _ in range(_MOST_STEPS):
            upper, lower, tried = model.ends(parameters + step)
            if tried >= posterior:
                parameters, posterior = parameters + step, tried
                break
            step = step / 2
        if is_last:
            break
    return parameters, root


def draw_ordinal(
    codes: Ints, known: Floats, missing: Floats, prior: Floats, rng: np.random.Generator, start: Floats | None = None
) -> tuple[Ints, Floats]:
    """The drawn codes, and the mode, from which the next fit can start."""
    mode, root = fit_ordinal(codes, known, prior, start)
    thresholds, slopes = np.split(mode + _noise(root, rng), [codes.max()])
    latent = missing @ slopes + rng.logistic(size=len(missing))
    return np.searchsorted(np.sort(thresholds), latent), mode


def draw_nominal(codes: Ints, known: Floats, missing: Floats, prior: Floats, rng: np.random.Generator) -> Ints:
    """By a logistic regression for each category against all later ones, the commonest first."""
    *order, last = np.argsort(-np.bincount(codes), kind="stable")
    drawn = np.full(len(missing), last)
    in_play, undecided = np.ones(len(codes), dtype=bool), np.ones(len(missing), dtype=bool)
    for category in order:
        is_chosen, _ = draw_ordinal((codes[in_play] == category).astype(int), known[in_play], missing, prior, rng)
        drawn[undecided & (is_chosen == 1)] = category
        undecided &= is_chosen == 0
        in_play &= codes != category
    return drawn
