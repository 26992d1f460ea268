"""From item pool to item bank, after HDQLIFE: explore, prune, screen for DIF, and finish.

Each step is another analysis, reported as `<name>/<step>`. Factors are numbered from 0 here, and shown as F1, F2, ...
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis, ItemOptions
from hdpsych.analyses.dif.dif import DifOptions, screen
from hdpsych.analyses.factor.cfa_fit import confirm, fit_model
from hdpsych.analyses.factor.efa import explore_pool
from hdpsych.analyses.factor.model_text import NamedModel
from hdpsych.analyses.factor.pools import PoolOptions, in_half
from hdpsych.analyses.factor.preparation import prepare_for_cfa
from hdpsych.analyses.irt.calibration import bank_for
from hdpsych.analyses.irt.cat import adapt
from hdpsych.analyses.irt.forms import form_within, judgements
from hdpsych.analyses.irt.irt import examine
from hdpsych.analyses.irt.pruning import Fault, Pruning, biased, dependent, misfitting, off_factor, unrelated, unvarying
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.analyses.irt.shortform import shorten
from hdpsych.analyses.job import Job, isolated
from hdpsych.analyses.reliability.reliability import consistency
from hdpsych.errors import InputError, under
from hdpsych.results import catalogue
from hdpsych.results.catalogue.dif.dif import DifRule
from hdpsych.results.catalogue.irt.bank import BEFORE_PRUNING, BankSpec, Cause, LogReason, factor_name, is_factor
from hdpsych.results.catalogue.irt.shortform import reason_by_item
from hdpsych.results.notices import AnalysisError, failure, note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.item_keys import among
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.stats.factor.cfa.solution import Solution
from hdpsych.stats.factor.efa import Exploratory
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.types import Bools, Floats

ROUNDING_ERROR = 1e-9
"""A factor's correlation with itself must pass a limit of 1."""

NO_SUCH_FACTOR = failure(
    "The EFA has {factors:count factor} and no {mark}.", remedy="Change `banks` or `factors`.", option="banks"
)
FACTORS_CHOSEN = note(
    "factors_chosen",
    "The bank draws on {factors:list}: the first factor and those that correlate with it at {limit:number} or more.",
    remedy="Choose others with `banks`.",
    option="banks",
)
EFA_NOT_CONVERGED = failure(
    "The route stopped, because the EFA did not converge.", remedy="Set `factors` lower.", option="factors"
)
DIF_NOT_TESTED = warning(
    "dif_not_screened",
    "weakens",
    "Items were not tested for DIF.",
    remedy="Name the variables to compare under `between`.",
    option="between",
    statistics=["items_left", "dropped"],
)
TOO_FEW_COMPARISONS = warning(
    "dif_not_screened",
    "weakens",
    "No item could be dropped for DIF: an item goes when {times:count comparison} flag it, and fewer were made.",
    remedy="Name more variables under `between`, or lower `times_flagged`.",
    option="between",
    statistics=["items_left", "dropped"],
)
POOR_FIT = warning(
    "poor_fit",
    "informs",
    "The bank does not reach a CFI above {cfi:number} and an RMSEA below {rmsea:number}, "
    "so it may measure more than one thing.",
    statistics=["cfi", "rmsea"],
)
PRUNED_ON_RESIDUALS = warning(
    "pruned_on_same_rows",
    "invalidates",
    "Items were dropped for their residuals in these same [row]s, so this fit is no test of the bank's structure.",
    remedy="Confirm it with a `cfa` in a new sample.",
    statistics=["chisq", "cfi", "tli", "rmsea", "srmr", "residual_max"],
)
PRUNED_ON_ITEM_FIT = warning(
    "pruned_on_same_rows",
    "weakens",
    "Items were dropped for misfit in these same [row]s, so the fit of the others is optimistic.",
    statistics=["s_x2_p_holm", "items_misfit"],
)


def _written_out(marks: list[str], items: list[str]) -> list[str]:
    """A bank's factors, then its marker items with runs and patterns written out."""
    factors = [mark for mark in marks if is_factor(mark)]
    markers = [mark for mark in marks if not is_factor(mark)]
    return factors + among(markers, items)


class BankOptions(BankSpec, ItemOptions):
    def resolve(self, sample: Sample) -> Self:
        scales = PoolOptions(scales=self.scales, half="first").resolve(sample).scales or []
        items = [item for name in scales for item in sample.scales[name].items.names]
        update: dict[str, object] = {"scales": scales, **judgements(self.keep, self.drop, items)}
        with under("shortform"):
            update["shortform"] = form_within(self.shortform, items)
        banks = {}
        for name, marks in self.banks.items():
            with under("banks", name):
                banks[name] = _written_out(marks, items)
        resolved = self.model_copy(update={**update, "banks": banks})
        if self.between:
            resolved.dif().resolve(sample)
        for name in resolved.provides():
            if name in sample.scales or name in sample.derived:
                raise InputError(f"the bank's score would be `{name}`, which is taken.", "Name the bank under `banks`.")
        return resolved

    def provides(self) -> list[str]:
        return [] if self.by else [f"{name}_t" for name in self.names]

    def dif(self) -> DifOptions:
        return DifOptions(**self.model_dump(include={*DifRule.model_fields, "between", "scales"}))


def _marked_factor(mark: str, solution: Exploratory, items: list[str]) -> int:
    """The factor that ``mark`` names, or the one on which that item loads most."""
    count = solution.loadings.shape[1]
    if is_factor(mark):
        number = int(mark[1:])
        if 1 <= number <= count:
            return number - 1
    elif mark in items:
        return int(np.abs(solution.loadings[items.index(mark)]).argmax())
    raise AnalysisError(NO_SUCH_FACTOR, factors=count, mark=mark)


def _factors_of(bank_name: str, options: BankOptions, solution: Exploratory, items: list[str]) -> list[int]:
    marks = options.banks.get(bank_name)
    if marks:
        return sorted({_marked_factor(mark, solution, items) for mark in marks})
    if solution.factor_correlation is None:
        return [0]
    with_first = solution.factor_correlation[0]
    return [int(factor) for factor in np.flatnonzero(with_first >= options.factor_correlation - ROUNDING_ERROR)]


def _choose_factors(options: BankOptions, solution: Exploratory, items: list[str], out: Recorder) -> list[int]:
    """Those of the bank that ``out`` reports on."""
    factors = _factors_of(out.measure, options, solution, items)
    count = solution.loadings.shape[1]
    for factor in range(count):
        out.fact("factor_used", factor in factors, term=factor_name(factor))
    if not options.banks and count > 1:
        names = [factor_name(factor) for factor in factors]
        out.notify(FACTORS_CHOSEN, factors=names, limit=options.factor_correlation)
    return factors


def _nearest_bank(item: str, options: BankOptions, solution: Exploratory, items: list[str]) -> str | None:
    """The bank on whose factors the item loads most."""
    loadings = np.abs(solution.loadings[items.index(item)])
    largest_loading = {}
    for bank_name in options.banks:
        # A bank whose factor does not exist fails with that notice when it is built.
        with suppress(AnalysisError):
            largest_loading[bank_name] = loadings[_factors_of(bank_name, options, solution, items)].max()
    return max(largest_loading, key=lambda bank_name: largest_loading[bank_name], default=None)


@dataclass(frozen=True)
class Route:
    options: BankOptions
    pruning: Pruning
    job: Job

    def explore(self) -> Exploratory:
        """Drop what cannot or should not be analysed, and find the pool's factors in the first half of the sample."""
        reasons = reason_by_item(self.options.drop)
        self.pruning.drop("pool", [])
        self.pruning.drop(
            "judgement", [Fault(item, LogReason(Cause.JUDGEMENT, judgement=why)) for item, why in reasons.items()]
        )
        first = in_half(self._step("efa"), "first")
        second = in_half(self._trial("cfa"), "second")
        self.pruning.drop("variation", unvarying(self._items(first.sample), self._items(second.sample)))
        solution = explore_pool(self.options, self._items(first.sample), first)
        if not solution.converged:
            raise AnalysisError(EFA_NOT_CONVERGED)
        return solution

    def prune(self, explored: Exploratory) -> None:
        pruning = self.pruning
        factors = _choose_factors(self.options, explored, pruning.left, self.job.out)
        first_half = self._respondents(in_half(self._trial("efa"), "first"))
        pruning.drop("efa", off_factor(explored, first_half, factors, self.options.salient))
        pruning.one_at_a_time("item_total", self._unrelated_items)
        fit_before = self._trial_fit().fit
        self.job.out.fields(fit_before, "cfi", "tli", "rmsea", term=BEFORE_PRUNING)
        pruning.one_at_a_time("residual", self._dependent_items)
        pruning.one_at_a_time("item_fit", self._misfitting_items)

    def screen_for_dif(self) -> None:
        """If the screening drops items, it is a step of its own, and the bank that remains is tested again."""
        options = self.options
        if not options.between:
            self.job.out.notify(DIF_NOT_TESTED)
            return
        if len(options.between) < options.times_flagged:
            self.job.out.notify(TOO_FEW_COMPARISONS, times=options.times_flagged)
        screening = self._trial("dif")
        flagged_by = screen(options.dif(), self._items(self.job.sample), screening)
        faults = biased(flagged_by, screening.out.facts, self.pruning.left, options.times_flagged)
        drops_items = any(self.pruning.removes(fault) for fault in faults)
        self._step("screening" if drops_items else "dif").out.adopt(screening.out)
        self.pruning.drop("dif", faults)
        if drops_items:
            screen(options.dif(), self._items(self.job.sample), self._step("dif"))

    def finish(self) -> Bank:
        """Report on the items that are left: their fit, reliability, calibration, short form and adaptive test."""
        options = self.options
        fit = self._reported_fit().fit
        if self.pruning.dropped_any("residual"):
            self._step("cfa").out.notify(PRUNED_ON_RESIDUALS)
        respondents = self._respondents(self.job)
        if not (fit.cfi > options.cfi and fit.rmsea.value < options.rmsea):
            self.job.out.notify(POOR_FIT, cfi=options.cfi, rmsea=options.rmsea)
        consistency(self._items(self.job.sample), self._step("reliability"))
        bank = examine(respondents, None, self._step("irt"))
        if self.pruning.dropped_any("item_fit"):
            self._step("irt").out.notify(PRUNED_ON_ITEM_FIT)
        # A failure from here on belongs to its step, and takes nothing from the bank.
        shortform_job = self._step("shortform")
        cat_job = self._step("cat")
        with isolated(shortform_job.out):
            form = shorten(options.shortform, bank, respondents, shortform_job)
            with isolated(cat_job.out):
                adapt(options, bank, form, respondents, cat_job)
        return bank

    def t_scores(self, bank: Bank, sample: Sample) -> Floats:
        items = self._items(sample)
        scores = eap(bank.parameters, bank.codes(items.answers)).t
        scores[items.answered() == 0] = np.nan
        return scores

    def t_limits(self, bank: Bank) -> Floats:
        """The T-scores for the lowest and for the highest answer to every item."""
        top, rises = bank.parameters.categories - 1, bank.parameters.slopes > 0
        return eap(bank.parameters, np.array([np.where(rises, 0, top), np.where(rises, top, 0)])).t

    def at_limit(self, bank: Bank, sample: Sample, end: int) -> Bools:
        """The rows whose every answer is in the bank's lowest (0) or highest (1) category."""
        items = self._items(sample)
        wants_top = (bank.parameters.slopes > 0) == bool(end)
        extreme = np.where(wants_top, bank.parameters.categories - 1, 0)
        at_end = (bank.codes(items.answers) == extreme) | np.isnan(items.answers)
        return np.asarray(at_end.all(axis=1) & (items.answered() > 0))

    def _step(self, name: str) -> Job:
        """A job that reports as `<analysis>/<name>`."""
        out = self.job.out
        step_out = replace(out, analysis=f"{out.analysis}/{name}", type=catalogue.kind_of_step(name))
        return replace(self.job, out=step_out)

    def _trial(self, kind: str) -> Job:
        """A job for a fit on the way, whose facts and notices stay out of the results."""
        return replace(self.job, out=replace(self.job.out.apart(), type=kind))

    def _items(self, sample: Sample) -> Items:
        """Those that are left, in every row of ``sample``."""
        pool = Items.join([sample.scales[name].items for name in self.options.scales or []])
        return pool.select(self.pruning.left)

    def _respondents(self, job: Job) -> Respondents:
        """The items that are left, in the job's rows that answer any of them."""
        return Respondents.of(self._items(job.sample), job)

    def _one_factor_model(self) -> NamedModel:
        return NamedModel.of({self.job.out.measure: self.pruning.left})

    def _reported_fit(self) -> Solution:
        """In the second half of the sample, which the EFA did not see."""
        job = in_half(self._step("cfa"), "second")
        return confirm(self._one_factor_model(), self._items(job.sample), job)

    def _trial_fit(self) -> Solution:
        """The same fit, without the work that only a report needs."""
        job = in_half(self._trial("cfa"), "second")
        prepared = prepare_for_cfa(self._items(job.sample), "wlsmv", job)
        return fit_model(self._one_factor_model(), prepared, "wlsmv", job.out)

    def _unrelated_items(self) -> list[Fault]:
        return unrelated(self._respondents(self._trial("reliability")), self.options.item_total)

    def _dependent_items(self) -> list[Fault]:
        return dependent(self._trial_fit(), self.pruning.left, self.options.residual, self.pruning.keep)

    def _misfitting_items(self) -> list[Fault]:
        trial = self._trial("irt")
        respondents = self._respondents(trial)
        return misfitting(bank_for(respondents, None, trial), respondents, self.options.misfit_p)


def _kept_in(bank_name: str, pool: Route, explored: Exploratory) -> dict[str, str]:
    """Of several banks, an item that is kept by judgement joins only the nearest."""
    if len(pool.options.banks) < 2:
        return pool.pruning.keep
    return {
        item: reason
        for item, reason in pool.pruning.keep.items()
        if _nearest_bank(item, pool.options, explored, pool.pruning.left) == bank_name
    }


def _build(route: Route, explored: Exploratory) -> None:
    """The log is recorded even if the route stops."""
    job = route.job
    with isolated(job.out):
        route.prune(explored)
        route.screen_for_dif()
        bank = route.finish()
        name = f"{job.out.measure}_t"
        job.context.scores[name] = lambda sample: route.t_scores(bank, sample)
        job.context.at_limit[name] = lambda sample, end: route.at_limit(bank, sample, end)
        job.context.score_limits[name] = route.t_limits(bank)
        job.context.bank_items[name] = list(route.pruning.left)
    route.pruning.record(job.out)


def run(options: BankOptions, job: Job) -> None:
    if not options.scales:
        return
    items = [item for name in options.scales for item in job.sample.scales[name].items.names]
    pool = Route(
        options, Pruning(items, reason_by_item(options.keep), options.fewest), job.about("+".join(options.scales))
    )
    try:
        explored = pool.explore()
    except AnalysisError:
        pool.pruning.record(pool.job.out)
        raise
    for name in options.names:
        pruning = pool.pruning.branch(keep=_kept_in(name, pool, explored))
        _build(Route(options, pruning, job.about(name)), explored)


ANALYSIS = Analysis(BankOptions, run, "--items 'R1..R29' --range 1 5 --between age,gender --shortform 8 --out anxiety")
