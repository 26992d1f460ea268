"""Confirmatory factor analysis: which model is fitted to which items, and what is added to it on request."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import partial
from itertools import combinations
from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis, Options
from hdpsych.analyses.factor.cfa_estimates import FIT_STATISTICS
from hdpsych.analyses.factor.cfa_fit import confirm
from hdpsych.analyses.factor.efa import EfaOptions
from hdpsych.analyses.factor.factor_scores import score_factors
from hdpsych.analyses.factor.model_text import GENERAL, NamedModel, parse_model
from hdpsych.analyses.factor.pools import ITEMS_NOT_IN_MODEL, Pool, PoolOptions, factors_from_scales, item_names, pooled
from hdpsych.analyses.factor.preparation import Prepared, prepare_for_cfa
from hdpsych.analyses.factor.rivals import check_rival, compare_rivals, rival_model
from hdpsych.analyses.job import Job, isolated
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.factor.cfa import CfaSpec
from hdpsych.results.model import Fact
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.stats.factor.cfa.scales import htmt
from hdpsych.stats.factor.cfa.solution import Solution

_OTHER_HALF = {"first": "second", "second": "first", None: None}

EFA_FAILED = failure("There is no model to confirm, because {efa} failed or did not converge.")
NO_FACTOR_LEFT = failure("There is no model to confirm, because no factor of {efa} has two salient items.")
FACTOR_DROPPED = warning(
    "factor_dropped", "informs", "The model leaves out {factors:list}: fewer than two items load most on it."
)
SAME_ROWS = warning(
    "same_rows",
    "weakens",
    "The model was found and tested on the same [row]s, so its fit is optimistic.",
    remedy="Use `half`.",
    option="half",
    statistics=FIT_STATISTICS,
)

NO_HTMT = note("no_htmt", "There is no HTMT, which needs two factors with different items.", statistics=["htmt"])
NO_HTMT_OF_PAIR = warning(
    "no_htmt",
    "informs",
    "There is no HTMT of {term:title} and {versus:title}: each needs two or more related items, and none in common.",
    statistics=["htmt"],
)


class CfaOptions(CfaSpec, PoolOptions):
    def needs(self) -> dict[str, str]:
        return {"from_efa": self.from_efa} if self.from_efa else {}

    def following(self, earlier: Mapping[str, Options]) -> Self:
        """The efa's pools, rows and groups, and the half that it did not use."""
        if not self.from_efa:
            return self
        efa = earlier[self.from_efa]
        if not isinstance(efa, EfaOptions):
            raise InputError(f"`{self.from_efa}` is not an efa.", "Name an analysis of type efa.", key=("from_efa",))
        if efa.by and self.by not in (None, efa.by):
            raise InputError(f"the efa has a solution per {efa.by}.", "Use the same `by` in both.", key=("by",))
        inherited = efa.model_dump(include={"scales", "each"}) | {
            "half": self.half or _OTHER_HALF[efa.half],
            "where": self.where or efa.where,
            "by": self.by or efa.by,
            "salient": efa.salient if self.salient is None else self.salient,
        }
        return self.model_copy(update=inherited)

    def resolve(self, sample: Sample) -> Self:
        resolved = super().resolve(sample)
        for scales in resolved.pools():
            if self.model is not None:
                with under("model"):
                    parse_model(self.model, item_names(scales, sample))
            elif self.bifactor and not self.from_efa:
                _require_specific_factors(factors_from_scales(scales, sample))
            elif self.second_order and not self.from_efa:
                _require_first_order_factors(factors_from_scales(scales, sample))
            resolved._check_rivals(scales, sample)
        return resolved

    def _check_rivals(self, scales: list[str], sample: Sample) -> None:
        pool = item_names(scales, sample)
        for name, form in (self.rivals or {}).items():
            with under("rivals", name):
                check_rival(name, form, pool)
                if not self.from_efa:
                    used = pool if self.model is None else parse_model(self.model, pool).used(pool)
                    rival_model(form, factors_from_scales(scales, sample), used, pool)


def _require_specific_factors(factors: dict[str, list[str]]) -> None:
    if len(factors) < 2 or GENERAL in factors:
        raise InputError(
            f"a bifactor model needs two or more scales in one pool, none named `{GENERAL}`.",
            "Declare a scale for each specific factor.",
            key=("bifactor",),
        )


def _require_first_order_factors(factors: dict[str, list[str]]) -> None:
    if len(factors) < 3 or GENERAL in factors:
        raise InputError(
            f"a second-order model needs three or more scales in one pool, none named `{GENERAL}`.",
            "Declare a scale for each first-order factor. With two, use the default model of correlated factors.",
            key=("second_order",),
        )


def _group_by_largest_loading(loadings: list[Fact], salient: float) -> dict[str, list[str]]:
    """Per factor, the items whose largest salient loading is on it. A loading's term is its item."""
    candidates: dict[str, list[tuple[float, str]]] = {}
    for loading in loadings:
        size = abs(loading.value or 0)
        if size > salient:
            candidates.setdefault(loading.term, []).append((size, loading.versus))
    factors: dict[str, list[str]] = {loading.versus: [] for loading in loadings}
    for item, sizes_and_factors in candidates.items():
        _, factor = max(sizes_and_factors)
        factors[factor].append(item)
    return factors


def _factors_from_efa(efa_name: str, salient: float, job: Job) -> dict[str, list[str]]:
    out, efa = job.out, job.context.earlier[efa_name]
    facts = [fact for fact in efa.facts if fact.measure == out.measure and fact.group in ("", out.group)]
    if not any(fact.statistic == "converged" and fact.value for fact in facts):
        raise AnalysisError(EFA_FAILED, efa=efa.analysis)
    factors = _group_by_largest_loading([fact for fact in facts if fact.statistic == "loading"], salient)
    kept = {factor: items for factor, items in factors.items() if len(items) >= 2}
    if len(kept) < len(factors):
        out.notify(FACTOR_DROPPED, factors=[factor for factor in factors if factor not in kept])
    if not kept:
        raise AnalysisError(NO_FACTOR_LEFT, efa=efa.analysis)
    if job.context.explored[efa.analysis].intersection(job.sample.rows.tolist()):
        out.notify(SAME_ROWS)
    return kept


def _factors(options: CfaOptions, pool: Pool) -> dict[str, list[str]]:
    if options.from_efa:
        return _factors_from_efa(options.from_efa, options.salient or 0, pool.job)
    return factors_from_scales(pool.scales, pool.job.sample)


def _model(options: CfaOptions, pool: Pool) -> NamedModel:
    if options.model is not None:
        return parse_model(options.model, pool.items.names)
    model = NamedModel.of(_factors(options, pool))
    if options.bifactor:
        return model.bifactor(model.used(pool.items.names))
    if options.second_order:
        return model.second_order()
    return model


def _scales_within(pool: Pool) -> dict[str, list[str]]:
    """The items of each scale and composite that lies wholly in the pool."""
    pooled_items = set(pool.items.names)
    items_of = {name: scale.items.names for name, scale in pool.job.sample.scales.items()}
    return {name: items for name, items in items_of.items() if items and pooled_items.issuperset(items)}


def _record_htmt(indicators: Mapping[str, Collection[str]], prepared: Prepared, out: Recorder) -> None:
    """``indicators`` has what loads on each factor. Higher factors, which have no items, are passed over, and so is a
    general factor beside the specific ones that it contains."""
    names = prepared.items.names
    items_of = {factor: set(loading) & set(names) for factor, loading in indicators.items()}
    pairs = [
        (first, second)
        for first, second in combinations(items_of, 2)
        if not (items_of[first] <= items_of[second] or items_of[second] <= items_of[first])
    ]
    if not pairs:
        out.notify(NO_HTMT)
    places = {factor: np.flatnonzero(np.isin(names, list(items))) for factor, items in items_of.items()}
    for first, second in pairs:
        ratio = htmt(prepared.correlation, places[first], places[second])
        prepared.size.record(out, {"htmt": ratio}, term=first, versus=second)
        if np.isnan(ratio):
            out.notify(NO_HTMT_OF_PAIR, term=first, versus=second)


def _add_what_was_asked(options: CfaOptions, model: NamedModel, solution: Solution, items: Items, pool: Pool) -> None:
    """Factor scores if the run is for the table of scores, and otherwise HTMT and the rivals."""
    if not (options.scores or options.htmt or options.rivals):
        return
    job, estimator = pool.job, options.estimator
    prepared = prepare_for_cfa(items, estimator, job)
    if job.context.factor_scores is not None:
        job.context.factor_scores.extend(score_factors(solution, model, items, prepared, estimator, job))
        return
    if options.htmt:
        _record_htmt(model.loadings, prepared, job.out)
    if options.rivals:
        build = partial(rival_model, factors=_factors(options, pool), items=items.names, pool=pool.items.names)
        compare_rivals(solution, options.rivals, build, prepared, estimator, job.out)


def run(options: CfaOptions, job: Job) -> None:
    for pool in pooled(options, job):
        with isolated(pool.job.out):
            model = _model(options, pool)
            used = model.used(pool.items.names)
            if unused := [name for name in pool.items.names if name not in used]:
                pool.job.out.notify(ITEMS_NOT_IN_MODEL, items=unused)
            items = pool.items.select(used)
            solution = confirm(model, items, pool.job, options.estimator, options.bifactor, _scales_within(pool))
            _add_what_was_asked(options, model, solution, items, pool)


ANALYSIS = Analysis(CfaOptions, run, "--items 'R1..R29' --range 1 5 --estimator wlsmv")
