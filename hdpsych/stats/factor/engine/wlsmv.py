"""WLSMV: diagonally weighted least squares for ordinal items, with sandwich errors and a scaled and shifted χ².

The method is that of Muthén, du Toit and Spisic (1997), for one group or several. A group's statistics are its
thresholds, item by item, and then its polychoric correlations. A model that leaves the thresholds free needs only the
correlations. With the statistics of the groups one after another, the symbols are:

    s      the observed statistics                                 (statistics,)
    σ(θ)   those that the free parameters θ imply                  (statistics,)
    Γ      the sampling covariance of s, from influence.py         one block per group
    W      ``weights``: a diagonal of 1 / SE of each statistic     kept as (statistics,)
    e      W(s − σ), the weighted residuals                        (statistics,)
    J      W ∂σ/∂θ, the weighted Jacobian                          (statistics × parameters)
    C      WΓW, the correlation matrix of the errors of s          one block per group

The estimates minimise eᵀe. The weights ignore that the errors are correlated, and the sandwich allows for that.
Papers give Γ for √n·s, and multiply the statistic by n. Here n is already in W, and their weight matrix is W².

R: ``lavaan::cfa(model, x, ordered = names(x), missing = "pairwise")``, with ``parameterization = "theta"`` if the table
has residual variances.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import nan

import numpy as np

from hdpsych.stats.factor.engine.fit import ChiSquare, Failure, Fit, Misfit, fit_indices, root_mean_square
from hdpsych.stats.factor.engine.moments import Moments, correlation_of, has_full_rank, pairs_of, symmetric
from hdpsych.stats.factor.engine.sandwich import Covariance, RowInfluence, Sandwich
from hdpsych.stats.factor.engine.start import SampleMoments, starting_values
from hdpsych.stats.factor.engine.table import Entry, ParameterTable
from hdpsych.stats.factor.influence import influence, threshold_influence
from hdpsych.stats.factor.polychoric import Polychorics, from_codes
from hdpsych.stats.optimize import levenberg_marquardt, remaining_gain
from hdpsych.stats.types import Floats, Ints

MAX_STEPS = 1000
"""A sound model needs 5 to 50, so reaching this means that there is no minimum to settle on."""

_SETTLED = 1e-14
"""The search ends when a full step would gain less than this share of 1 + eᵀe: a move of about 1e-6 standard errors."""

_RUNAWAY_CORRELATION = 30
"""In a model of correlations the parameters belong within ±1. One past this is on its way to infinity."""

_RUNAWAY_VARIANCE = 1e4
"""Otherwise variances are near 1. One above this, or an item's below its inverse, is not coming back."""

_NEW_DIRECTION = 1e-6
"""A column of length 1 that lies nearer than this to the model's own columns adds only rounding error to them."""

_NO_TEST = ChiSquare(nan, 0, nan)


@dataclass(frozen=True)
class Observed:
    """One group's statistics s, with their sampling covariance Γ kept as W and C."""

    matrix: Polychorics
    thresholds: Ints  # the item of each threshold in s, and its number within that item (2 × thresholds)
    statistics: Floats
    weights: Floats
    of_rows: RowInfluence  # on the weighted statistics

    @classmethod
    def of(cls, matrix: Polychorics, with_thresholds: bool) -> Observed:
        codes = matrix.codes
        counts = codes.max(axis=0) if with_thresholds else np.zeros(codes.shape[1])
        items, numbers = np.nonzero(np.arange(codes.max()) < counts[:, None])
        on_pairs = influence(matrix)
        on_thresholds = threshold_influence(matrix)[items, codes[:, items], numbers]  # (rows × thresholds)
        threshold_variances = np.square(on_thresholds).sum(axis=0)
        on_thresholds /= np.sqrt(threshold_variances)

        def of_rows(rows: Ints) -> Floats:
            return np.hstack([on_thresholds[rows], on_pairs.of_rows(rows)])

        # Like Mplus, lavaan counts n − 1 rows in a group where the influences count n.
        variances = np.concatenate([threshold_variances, on_pairs.variances]) * len(codes) / (len(codes) - 1)
        statistics = np.concatenate([matrix.thresholds[items, numbers], pairs_of(matrix.correlation)])
        return cls(matrix, np.array([items, numbers]), statistics, 1 / np.sqrt(variances), of_rows)

    @property
    def n(self) -> int:
        return len(self.matrix.codes)

    @cached_property
    def threshold_position(self) -> dict[tuple[int, int], int]:
        """The place in s of each (item, threshold's number)."""
        return {(item, number): position for position, (item, number) in enumerate(self.thresholds.T.tolist())}

    @cached_property
    def covariance(self) -> Covariance:
        """C, if the rows are independent."""
        return Covariance.of(self.of_rows, np.arange(self.n), len(self.weights))

    def independence(self, covariance: Covariance) -> Misfit:
        """Of the model in which the thresholds are free and every correlation is 0."""
        thresholds = len(self.threshold_position)
        statistic = np.square(self.weights * self.statistics)[thresholds:].sum()
        return Sandwich.of(np.eye(len(self.weights), thresholds), covariance).misfit(statistic)


@dataclass(frozen=True)
class Implied:
    """What some values of the parameters imply for one group. The items' variances must be positive.

    Answers say nothing of the mean μ and the SD σ of a latent response, so the model is compared with them in standard
    units (Muthén 1984):

        t = (τ − μ) / σ,    ρᵢⱼ = Σᵢⱼ / (σᵢσⱼ)
    """

    observed: Observed
    moments: Moments
    thresholds: Floats  # τ (thresholds,)

    @classmethod
    def of(cls, observed: Observed, table: ParameterTable, row_values: Floats, group: int) -> Implied:
        rows = [table.position[Entry("threshold", item, number, group)] for item, number in observed.threshold_position]
        return cls(observed, Moments.of(table, row_values, group), row_values[rows])

    @cached_property
    def standard_thresholds(self) -> Floats:
        """t (thresholds,)."""
        items, _ = self.observed.thresholds
        return np.asarray((self.thresholds - self.moments.means[items]) / self.moments.sd[items])

    @property
    def residual_correlations(self) -> Floats:
        """Observed less implied (items × items)."""
        return self.observed.matrix.correlation - correlation_of(self.moments.covariance)

    @cached_property
    def weighted_residuals(self) -> Floats:
        """e."""
        implied = np.concatenate([self.standard_thresholds, pairs_of(correlation_of(self.moments.covariance))])
        return self.observed.weights * (self.observed.statistics - implied)

    def weighted_jacobian(self, entries: Sequence[Entry]) -> Floats:
        """J, with a column for each of the entries. For a threshold, ∂t = (∂τ − ∂μ) / σ − t ∂ ln σ."""
        moments, observed = self.moments, self.observed
        derivatives = moments.derivatives(entries)
        jacobian = moments.correlation_derivatives(derivatives)
        if observed.threshold_position:
            items, _ = observed.thresholds
            by_location = -derivatives.m[items]
            for column, entry in enumerate(entries):
                if entry.kind == "threshold":
                    by_location[observed.threshold_position[entry.first, entry.second], column] = 1
            by_sd = self.standard_thresholds[:, None] * moments.log_sd_derivatives(derivatives)[items]
            jacobian = np.vstack([by_location / moments.sd[items, None] - by_sd, jacobian])
        jacobian *= observed.weights[:, None]
        return jacobian


class OrdinalSample:
    """The statistics of each group, for any number of models."""

    def __init__(self, matrices: Sequence[Polychorics], with_thresholds: bool) -> None:
        """``with_thresholds``, a table needs a row for each threshold, and rows for the residual variances."""
        self.groups = [Observed.of(matrix, with_thresholds) for matrix in matrices]

    @classmethod
    def of_codes(cls, codes_by_group: Sequence[Ints]) -> OrdinalSample:
        """With thresholds. Each group's codes are (rows × items), numbered from 0 with −1 for gaps.

        If a threshold or a correlation does not exist in some group, no model is identified.
        """
        categories = np.vstack(codes_by_group).max(axis=0, initial=1) + 1
        used = np.array([[len(np.unique(column[column >= 0])) for column in codes.T] for codes in codes_by_group])
        matrices = [from_codes(codes) for codes in codes_by_group] if (used == categories).all() else []
        if any(np.isnan(matrix.correlation).any() for matrix in matrices):
            matrices = []
        return cls(matrices, with_thresholds=True)

    @cached_property
    def weights(self) -> Floats:
        return np.concatenate([group.weights for group in self.groups])

    @cached_property
    def covariance(self) -> Covariance:
        return Covariance.of_groups([group.covariance for group in self.groups])

    @cached_property
    def baseline(self) -> Misfit:
        """Of the independence model. The groups share no parameter in it, so their parts add up."""
        parts = [group.independence(group.covariance) for group in self.groups]
        df = sum(part.df for part in parts)
        return Misfit(
            statistic=sum(part.statistic for part in parts),
            df=df,
            # Without thresholds nothing is estimated, and each pair counts as 1, even one that has no information.
            trace=df if df == len(self.weights) else sum(part.trace for part in parts),
            trace_of_square=sum(part.trace_of_square for part in parts),
        )

    def at(self, table: ParameterTable, row_values: Floats) -> OrdinalFit:
        """The model at these values, which its tests take to be the estimates."""
        return OrdinalFit(self, table, table.nearest_parameters(row_values))

    def estimate(self, table: ParameterTable, start: Floats | None = None) -> OrdinalFit | Failure:
        """``start`` has a value for every row of the table.

        An item whose best fit needs a communality of 1 or more has no minimum while its residual variance is fixed:
        its loading grows without end.
        """
        if not self.groups or table.parameters > len(self.weights):
            return "not identified"
        if start is None:
            matrices = [group.matrix for group in self.groups]
            start = starting_values(table, [SampleMoments(m.correlation, thresholds=m.thresholds) for m in matrices])
        first = self.at(table, start)
        if not np.isfinite(first.misfit):
            return "not converged"
        for steps, model in enumerate(levenberg_marquardt(first)):
            if steps == MAX_STEPS or model.has_run_away():
                return "not converged"
            if remaining_gain(model) < _SETTLED * (1 + model.misfit):
                break
        return model if model.is_identified() else "not identified"


@dataclass(frozen=True)
class OrdinalFit:
    """A model at some values of its free parameters. The search moves it, and the tests hold where that ends."""

    sample: OrdinalSample
    table: ParameterTable
    parameters: Floats

    @cached_property
    def row_values(self) -> Floats:
        return self.table.row_values(self.parameters)

    @cached_property
    def groups(self) -> list[Implied]:
        observed = enumerate(self.sample.groups)
        return [Implied.of(group, self.table, self.row_values, number) for number, group in observed]

    @cached_property
    def _variances(self) -> Floats:
        """Of every latent response in every group."""
        return np.concatenate([np.diag(group.moments.covariance) for group in self.groups])

    @cached_property
    def residuals(self) -> Floats:
        """e."""
        return np.concatenate([group.weighted_residuals for group in self.groups])

    @cached_property
    def misfit(self) -> float:
        """eᵀe, or infinity if a latent response has no positive variance."""
        return float(self.residuals @ self.residuals) if (self._variances > 0).all() else np.inf

    @property
    def residual_correlations(self) -> Floats:
        """Of the first group."""
        return self.groups[0].residual_correlations

    def _jacobians(self) -> Iterator[tuple[Ints, Floats]]:
        """Each group's free rows of the table, and its part of J by those rows."""
        for number, group in enumerate(self.groups):
            rows = self.table.free_rows(number)
            yield rows, group.weighted_jacobian(self.table.entries(rows))

    def jacobian(self) -> Floats:
        """J."""
        return np.vstack([self.table.by_parameter(jacobian, rows) for rows, jacobian in self._jacobians()])

    @cached_property
    def normal_equations(self) -> tuple[Floats, Floats]:
        """JᵀJ and Jᵀe, added up group by group, which spares multiplying the zeros of J."""
        curvature = np.zeros((self.table.parameters, self.table.parameters))
        downhill = np.zeros(self.table.parameters)
        for group, (rows, jacobian) in zip(self.groups, self._jacobians(), strict=True):
            numbers = self.table.parameter_of_row[rows]
            np.add.at(curvature, np.ix_(numbers, numbers), jacobian.T @ jacobian)
            np.add.at(downhill, numbers, group.weighted_residuals @ jacobian)
        return curvature, downhill

    def moved(self, step: Floats) -> OrdinalFit:
        return replace(self, parameters=self.parameters + step)

    def has_run_away(self) -> bool:
        largest = np.abs(self.parameters).max(initial=0)
        if self.table.has_unit_variances:
            return bool(largest > _RUNAWAY_CORRELATION)
        return bool(max(largest, self._variances.max(), 1 / self._variances.min()) > _RUNAWAY_VARIANCE)

    def is_identified(self) -> bool:
        """Whether ∂σ/∂θ has full rank here."""
        return has_full_rank(self.jacobian() / self.sample.weights[:, None])

    @cached_property
    def sandwich(self) -> Sandwich:
        return Sandwich.of(self.jacobian(), self.sample.covariance)

    @cached_property
    def covariance(self) -> Floats:
        return self.sandwich.parameter_covariance()

    @cached_property
    def fit(self) -> Fit:
        """The mean of n in the place of its sum multiplies RMSEA by √groups (Steiger 1998)."""
        return self.fit_for(float(np.mean([group.n for group in self.sample.groups])))

    def fit_for(self, rows: float) -> Fit:
        """RMSEA counts ``rows`` − 1. SRMR is the groups' weighted mean, as in lavaan."""
        sizes = [group.n for group in self.sample.groups]
        srmr = np.average([root_mean_square(group.residual_correlations) for group in self.groups], weights=sizes)
        return fit_indices(self.sandwich.misfit(self.misfit).test, self.sample.baseline.test, rows - 1, float(srmr))

    def against(self, freer: OrdinalFit) -> ChiSquare:
        """Satorra's (2000) test, scaled and shifted (Asparouhov and Muthén 2010). R: ``lavaan::lavTestLRT``.

        Let B be an orthonormal basis of the directions in which only the freer model can move the statistics. The
        difference of the two eᵀe then has the mean tr BᵀCB and the variance 2 tr (BᵀCB)².

        The models need not share their parameters. As in lavaan, this model's are expressed in the freer one's by the
        regression H of one unweighted Jacobian on the other, and B is what the freer model's JH leaves of its J.
        """
        df = freer.table.parameters - self.table.parameters
        if df <= 0:
            return _NO_TEST
        # Each Q spans what its J does, and is better conditioned.
        restricted_basis, freer_basis = (model.sandwich.basis / self.sample.weights[:, None] for model in (self, freer))
        regression = np.linalg.solve(freer_basis.T @ freer_basis, freer_basis.T @ restricted_basis)
        rotation, _ = np.linalg.qr(regression, mode="complete")
        directions = freer.sandwich.basis @ rotation[:, -df:]
        bcb = directions.T @ self.sample.covariance.times(directions)
        return Misfit(self.misfit - freer.misfit, df, np.trace(bcb), np.square(bcb).sum()).test

    def score_tests(self, releases: Sequence[Ints]) -> list[ChiSquare]:
        """The generalized score test (Boos 1992): (Bᵀe)ᵀ (BᵀCB)⁻¹ (Bᵀe).

        B is an orthonormal basis of what the released rows' columns add to J.
        """
        return [self._score_test(rows) for rows in releases]

    def _score_test(self, rows: Ints) -> ChiSquare:
        from scipy.linalg import block_diag

        entries = [self.table.entries(rows[self.table.group_of_row[rows] == g]) for g in range(len(self.groups))]
        columns = block_diag(*map(Implied.weighted_jacobian, self.groups, entries))
        lengths = np.linalg.norm(columns, axis=0)
        columns = columns[:, lengths > 0] / lengths[lengths > 0]
        directions, sizes, _ = np.linalg.svd(self.sandwich.residual_part(columns), full_matrices=False)
        directions = directions[:, sizes > _NEW_DIRECTION]
        if directions.shape[1] == 0:
            return _NO_TEST
        score = directions.T @ self.residuals
        bcb = directions.T @ self.sample.covariance.times(directions)
        return ChiSquare.of(score @ np.linalg.pinv(bcb, hermitian=True) @ score, directions.shape[1])

    def score_and_information(self, candidates: Sequence[Entry]) -> tuple[Floats, Floats, Floats]:
        """For fixed entries of a model of correlations in one group, with the residual covariances last.

        If an entry's column of J would be j, its score is jᵀe, its information jᵀj, and the free parameters absorb
        ‖Qᵀj‖² of that. As in lavaan, the score alone counts n − 1 rows.
        """
        (group,), basis, weights = self.groups, self.sandwich.basis, self.sample.weights
        columns = group.weighted_jacobian([entry for entry in candidates if entry.kind != "residual"])
        # The column of a residual covariance is zero but for the weight of its pair. So its three sums have one term
        # each, and a (pairs × pairs) matrix is spared.
        items = self.table.items
        pair_number = symmetric(np.arange(len(weights), dtype=float), items).astype(int)
        pairs = [pair_number[entry.first, entry.second] for entry in candidates if entry.kind == "residual"]
        score = np.concatenate([self.residuals @ columns, (weights * self.residuals)[pairs]])
        information = np.concatenate([np.square(columns).sum(axis=0), weights[pairs] ** 2])
        absorbed = np.concatenate(
            [np.square(basis.T @ columns).sum(axis=0), (weights**2 * np.square(basis).sum(axis=1))[pairs]]
        )
        correction = group.observed.n / (group.observed.n - 1)
        return score, correction * information, correction * absorbed
