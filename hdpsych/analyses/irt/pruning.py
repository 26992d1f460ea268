"""Pruning a pool: what each step holds against an item, whether sampling noise could explain it, and the log."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from hdpsych.analyses.factor.item_checks import observed_answers
from hdpsych.analyses.irt.assumptions import MIN_COMPLETE_ROWS
from hdpsych.analyses.irt.respondents import Respondents
from hdpsych.errors import listing
from hdpsych.results.catalogue.irt.bank import STEP_TITLES, Cause, LogReason, factor_name
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.notices import AnalysisError, failure
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.items import Items
from hdpsych.stats.factor.cfa.solution import Solution
from hdpsych.stats.factor.efa import Exploratory
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.intervals import Z, linked
from hdpsych.stats.inference.multiple_tests import holm
from hdpsych.stats.irt.item_fit import correlation_range, summed_score_fit
from hdpsych.stats.reliability.alpha import internal_consistency
from hdpsych.stats.summary import is_complete

CORRELATION_DIGITS = 9
"""Values are ranked to this many decimals, so that rounding error does not break a tie."""
MODEL_DIGITS = 7
"""The same for the estimates of a fitted model, which are less exact."""
CHANCE = 0.05
"""The share of sound pools in which a step that tests every item or pair may drop one (Bonferroni)."""
ORDINAL_NOISE = 1.25
"""An allowance for a loading from polychoric correlations being noisier than a Pearson correlation."""
LEAST_UNEXPLAINED = 0.25
"""However well the factors explain an item, their rotation is uncertain, and so are its loadings."""

TOO_FEW_LEFT = failure(
    "The route stopped at the step “{step}” with {left:count item} left, and a bank needs {fewest:count}.",
    remedy="The log gives each item's reason: loosen that limit, or `keep` items.",
    option="keep",
)


class Fault(NamedTuple):
    """What speaks against an item, with the ``value`` of the ``statistic`` that shows it."""

    item: str
    reason: LogReason
    statistic: StatisticName | None = None
    value: float | None = None


@dataclass
class Pruning:
    """``keep`` gives the reason for each item that no statistic may remove. ``flow`` counts the items left after each
    step, and ``log`` holds each fault with its step."""

    left: list[str]
    keep: dict[str, str]
    fewest: int
    flow: dict[str, int] = field(default_factory=dict)
    log: list[tuple[str, Fault]] = field(default_factory=list)

    def branch(self, keep: dict[str, str]) -> Pruning:
        """A copy, from which one bank goes on by itself."""
        return replace(self, left=list(self.left), keep=keep, flow=dict(self.flow), log=list(self.log))

    def _is_logged(self, step: str, item: str) -> bool:
        return any(logged_step == step and fault.item == item for logged_step, fault in self.log)

    def removes(self, fault: Fault) -> bool:
        return fault.item not in self.keep and not fault.reason.within_chance

    def dropped_any(self, step: str) -> bool:
        return any(logged_step == step and self.removes(fault) for logged_step, fault in self.log)

    def drop(self, step: str, faults: Iterable[Fault]) -> None:
        """Log the faults, and remove the items that neither judgement nor chance excuses."""
        for fault in faults:
            if not self._is_logged(step, fault.item):
                self.log.append((step, fault))
            if self.removes(fault):
                self.left.remove(fault.item)
        self.flow[step] = len(self.left)
        if len(self.left) < self.fewest:
            raise AnalysisError(TOO_FEW_LEFT, step=STEP_TITLES[step], left=len(self.left), fewest=self.fewest)

    def one_at_a_time(self, step: str, find_faults: Callable[[], list[Fault]]) -> None:
        """Drop the worst item and look again, until only faults that remove nothing remain. Those are logged.

        ``find_faults`` refits the model and lists the faults, worst first.
        """
        while True:
            faults = find_faults()
            droppable = [fault for fault in faults if self.removes(fault)]
            if not droppable:
                break
            self.drop(step, [droppable[0]])
        self.drop(step, faults)

    def record(self, out: Recorder) -> None:
        out.each("items_left", self.flow, self.flow.values())
        rows, reasons = [], []
        for step, fault in self.log:
            kept = not self.removes(fault)
            out.fact("dropped", not kept, term=fault.item, versus=step)
            if fault.value is not None:
                out.fact("dropped_value", fault.value, term=fault.item, versus=step)
            reason = fault.reason._replace(judgement=self.keep.get(fault.item, fault.reason.judgement))
            sentence = reason.sentence(listing(reason.names))
            rows.append([fault.item, "kept" if kept else "dropped", step, fault.statistic or "", fault.value, sentence])
            reasons.append(reason._asdict())
        header = ["item", "decision", "step", "statistic", "value", "reason"]
        out.file("log", header=header, rows=rows, reasons=reasons)


def unvarying(first_half: Items, second_half: Items) -> list[Fault]:
    in_halves = zip(first_half.names, observed_answers(first_half), observed_answers(second_half), strict=True)
    return [
        Fault(item, LogReason(Cause.NO_VARIATION))
        for item, first_answers, second_answers in in_halves
        if len(first_answers) < 2 or len(second_answers) < 2
    ]


def _correlation_noise(respondents: Respondents, item: int) -> float:
    """The arm of the 95% interval, in Fisher's z, of an item's correlation with the mean of the other answers.

    Where the jackknife gives none, as when one person alone is off the floor, it is that of normal data.
    """
    answers = respondents.items.answers
    others = np.ma.masked_invalid(np.delete(answers, item, axis=1)).mean(axis=1).filled(np.nan)
    estimate = correlation_range(answers[:, item], others, respondents.design.units)
    if np.isnan(estimate.upper):
        units = count_distinct(respondents.design.units[is_complete(answers[:, item], others)])
        return float(Z / np.sqrt(max(units - 3, 1)))
    centre, upper = linked([estimate.value, estimate.upper], "atanh")
    return float(upper - centre)


def _loading_inflation(solution: Exploratory, factors: list[int]) -> float:
    """How much noisier a loading on ``factors`` is than a correlation.

    It is a regression weight, so its variance grows with what the other factors explain of its own.
    """
    if solution.factor_correlation is None:
        return ORDINAL_NOISE
    variance_inflation = np.diag(np.linalg.pinv(solution.factor_correlation))[factors].max()
    return float(ORDINAL_NOISE * np.sqrt(variance_inflation))


def off_factor(solution: Exploratory, explored_in: Respondents, factors: list[int], salient: float) -> list[Fault]:
    """An item may spread its loading over the chosen factors, so there the loadings also count together."""
    inflation = _loading_inflation(solution, factors)
    faults = []
    for position, (item, loadings) in enumerate(zip(explored_in.items.names, solution.loadings, strict=True)):
        on_chosen = max(np.abs(loadings[factors]).max(), abs(loadings[factors].sum()))
        on_others = np.abs(loadings)
        on_others[factors] = 0
        if on_chosen > salient and on_chosen >= on_others.max():
            continue
        unexplained = np.sqrt(max(1 - solution.communality[position], LEAST_UNEXPLAINED))
        noise = inflation * unexplained * _correlation_noise(explored_in, position)
        could_be_salient = bool(on_chosen + noise > salient)
        if on_others.max() > max(on_chosen, salient):
            # The difference of two loadings has twice the variance of one.
            could_be_level = bool(on_others.max() - on_chosen < np.sqrt(2) * noise)
            other = [factor_name(int(on_others.argmax()))]
            reason = LogReason(Cause.OTHER_FACTOR, factors=other, within_chance=could_be_salient and could_be_level)
            faults.append(Fault(item, reason, "loading", on_others.max()))
        else:
            chosen = [factor_name(factor) for factor in factors]
            reason = LogReason(Cause.LOW_LOADING, salient, factors=chosen, within_chance=could_be_salient)
            faults.append(Fault(item, reason, "loading", on_chosen))
    return faults


def unrelated(respondents: Respondents, limit: float) -> list[Fault]:
    """Lowest item-total correlation first."""
    items = respondents.items
    faults = []
    for position, r in enumerate(internal_consistency(items.answers).item_total):
        if r <= limit:
            cause = Cause.NEGATIVE_ITEM_TOTAL if r < 0 else Cause.LOW_ITEM_TOTAL
            upper = np.tanh(linked([r], "atanh")[0] + _correlation_noise(respondents, position))
            reason = LogReason(cause, limit, within_chance=bool(upper > limit))
            faults.append(Fault(items.names[position], reason, "item_total", r))
    return sorted(faults, key=lambda fault: round(fault.value or 0, CORRELATION_DIGITS))


def dependent(fit: Solution, items: list[str], limit: float, keep: Container[str]) -> list[Fault]:
    """One item of each pair with a large residual correlation, largest first."""
    sizes = np.abs(fit.residuals)
    np.fill_diagonal(sizes, 0)
    is_large = sizes >= limit
    n_pairs = len(items) * (len(items) - 1) / 2
    beyond_chance = sizes > ndtri(1 - CHANCE / 2 / n_pairs) * fit.robust.residual_se
    pairs_per_item = (is_large & beyond_chance).sum(axis=1)
    loadings = np.abs(fit.estimates.loadings[:, 0]).round(MODEL_DIGITS)

    def claim_to_stay(item: int) -> tuple[bool, int, float]:
        """Being kept by judgement counts most, then being in fewer such pairs, then the higher loading."""
        return items[item] in keep, -pairs_per_item[item], loadings[item]

    def residual_size(pair: list[int]) -> float:
        first, second = pair
        return float(sizes[first, second].round(MODEL_DIGITS))

    faults = []
    pairs = np.argwhere(np.triu(is_large)).tolist()
    for pair in sorted(pairs, key=residual_size, reverse=True):
        weaker, stronger = sorted(pair, key=claim_to_stay)
        reason = LogReason(Cause.RESIDUAL, limit, [items[stronger]], within_chance=not beyond_chance[weaker, stronger])
        faults.append(Fault(items[weaker], reason, "residual", fit.residuals[weaker, stronger]))
    return faults


def misfitting(bank: Bank, respondents: Respondents, limit: float) -> list[Fault]:
    """Smallest p first."""
    answers = respondents.select(bank.names).complete().items.answers
    if len(answers) < MIN_COMPLETE_ROWS:
        return []
    fit = summed_score_fit(bank.parameters, bank.codes(answers), estimated=True)
    p, cautious_p = holm(fit.p), holm(fit.cautious_p)
    faults = []
    for item in np.argsort(p, kind="stable"):
        if p[item] < limit:
            reason = LogReason(Cause.MISFIT, limit, within_chance=bool(cautious_p[item] >= limit))
            faults.append(Fault(bank.names[item], reason, "s_x2_p_holm", p[item]))
    return faults


def biased(flagged_by: dict[str, list[str]], tests: list[Fact], items: list[str], times: int) -> list[Fault]:
    """The items that at least ``times`` variables flagged for DIF. ``tests`` are the facts of that screening.

    A flag is beyond chance if its overall test is still significant when the number of items is allowed for. Where
    many have an extreme score, the screening's own test without them decides.
    """
    at_a_floor = {fact.versus for fact in tests if fact.statistic == "extremes_left_out"}
    significant = set()
    for fact in tests:
        if fact.versus in at_a_floor:
            is_significant = fact.statistic == "beyond_chance" and bool(fact.value)
        else:
            is_significant = (
                fact.statistic == "p_total" and fact.value is not None and fact.value * len(items) <= CHANCE
            )
        if is_significant:
            significant.add((fact.term, fact.versus))
    faults = []
    for item in items:
        variables = [variable for variable, flagged in flagged_by.items() if item in flagged]
        if len(variables) >= times:
            beyond_chance = sum((item, variable) in significant for variable in variables)
            reason = LogReason(Cause.DIF, names=variables, within_chance=beyond_chance < times)
            faults.append(Fault(item, reason, "times_flagged", len(variables)))
    return faults
