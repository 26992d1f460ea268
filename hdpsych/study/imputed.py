"""One set of results from those of the imputations.

An analysis needs no code of its own for this. A fact is pooled by what it holds (a standard error, a range) and by its
form in the catalogue. The tables below only say which statistics belong together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from math import inf, sqrt
from statistics import fmean, median, median_low
from typing import TypeVar

import numpy as np
from scipy.special import ndtr, ndtri

from hdpsych.results import catalogue, notices
from hdpsych.results.catalogue.entry import Statistic
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact, Grounds, Notice
from hdpsych.results.recorder import Recorder, finite, with_estimate
from hdpsych.stats.groups.anova import among_all_pairs
from hdpsych.stats.inference.imputations import added_variance, pooled_chi_square, pooled_range, rubin, total_variance
from hdpsych.stats.inference.intervals import linked, t_p
from hdpsych.stats.types import Floats

T = TypeVar("T")
Key = tuple[str, ...]

NOT_POOLED = frozenset({"quality", "efa", "irt", "rasch", "shortform", "cat", "bank", "link"})
"""The first describes the gaps themselves. The others rotate factors, select items or write a file."""

_ESTIMATE_TESTED: dict[StatisticName, tuple[StatisticName, ...]] = {
    "p": ("r", "mean_change"),
    "partial_p": ("partial_r",),
    "williams_p": ("r_difference",),
    "rate_p": ("rate",),
    "adjusted_difference_p": ("adjusted_difference",),
    "auc_difference_p": ("auc_difference",),
    "proportional_bias_p": ("proportional_bias",),
}
_OF_ALL_PAIRS: tuple[StatisticName, ...] = ("tukey_p", "games_howell_p")
_ONE_SIDED: tuple[StatisticName, ...] = ("trend_p", "adjusted_trend_p")
_TESTS: list[tuple[StatisticName, StatisticName, StatisticName, StatisticName | None]] = [
    # The p value, its χ² or F, the degrees of freedom, and for an F those of the error.
    ("p", "chisq", "df", None),
    ("chisq_p", "chisq", "df", None),
    ("rival_p", "rival_chisq", "rival_df", None),
    ("p_diff", "chisq_diff", "df_diff", None),
    ("score_p", "score_chisq", "score_df", None),
    ("kruskal_p", "kruskal_h", "df_between", None),
    ("p", "f", "df_between", "df_within"),
    ("welch_p", "welch_f", "df_between", "welch_df"),
    ("adjusted_p", "adjusted_f", "adjusted_df_between", "adjusted_df_within"),
]
_WITHHELD: tuple[StatisticName, ...] = ("p_adjusted", "partial_p_adjusted", "williams_t")
"""They would contradict the pooled p value beside them."""
_TALLIES: dict[StatisticName, StatisticName] = {"items_flagged": "flagged"}
_MISFIT: tuple[StatisticName, ...] = ("rmsea", "rmsea_robust", "srmr", "residual_max")
_FIT: tuple[StatisticName, ...] = ("cfi", "tli", "cfi_robust", "tli_robust")
_NEVER_NEGATIVE: tuple[StatisticName, ...] = (*_MISFIT, "r2_total", "dmacs")

_SIGNIFICANT_IN = 0.75
"""Where the pooled test is just significant, about this share of the copies' own tests are."""
_CLEAR_MISFIT = 0.01

PARTLY_COMPUTED = notices.warning(
    "not_in_every_imputation",
    "weakens",
    "Not every imputation gave {labels:list 4}. A value is shown only if most did, and rests on those.",
)
DISAGREEMENT = notices.note(
    "imputations_disagree",
    "The imputations did not all agree on: {labels:list 4}. A finding stands only if most had it.",
)
SIZES_DIFFER = notices.note(
    "imputed_groups", "Who is counted here depends on imputed values, so each n is the mean over the imputations."
)
WITHHELD = notices.note("not_pooled", "No rule pools {labels:list} over imputations, so none is given.")


def _entry(fact: Fact) -> Statistic:
    return catalogue.statistic(fact.type, fact.statistic)


def _values(copies: Iterable[Fact]) -> Floats:
    return np.array([fact.value for fact in copies], dtype=float)


def _mean_count(counts: Iterable[int | None]) -> int | None:
    known = [count for count in counts if count is not None]
    return round(fmean(known)) if known else None


def _gathered(per_copy: Iterable[Iterable[T]], key: Callable[[T], Hashable]) -> list[list[list[T]]]:
    """For each key in order of appearance, its entries in each copy that has any."""
    found: dict[Hashable, dict[int, list[T]]] = defaultdict(dict)
    for copy, entries in enumerate(per_copy):
        for entry in entries:
            found[key(entry)].setdefault(copy, []).append(entry)
    return [list(by_copy.values()) for by_copy in found.values()]


def _pooled_grounds(grounds: Sequence[Grounds]) -> Grounds:
    """A doubt in any copy stands."""
    needs = [each.needed for each in grounds]
    return replace(
        grounds[0],
        too_few=any(each.too_few for each in grounds),
        small=any(each.small for each in grounds),
        within_chance=any(each.within_chance for each in grounds),
        objection=next((each.objection for each in grounds if each.objection), None),
        needed=None if None in needs else max(need or 0 for need in needs),
    )


def _flag(copies: Sequence[Fact]) -> float:
    """Set if most copies have it. A hypothesis that turns on a test needs more, since each copy overstates that."""
    share = _values(copies).mean()
    turns_on_a_test = any(fact.grounds and fact.grounds.within_chance for fact in copies if not fact.value)
    if copies[0].statistic == "hypothesis_met" and turns_on_a_test:
        return float(share >= _SIGNIFICANT_IN)
    return float(share > 0.5)


def _discrete(fact: Fact, copies: Sequence[Fact]) -> Fact:
    """A flag, a count or a p value. Its range takes in those of all copies, so it is sure only if it is so in each."""
    entry, values = _entry(fact), _values(copies).tolist()
    if entry.form == "flag":
        value = _flag(copies)
    elif entry.form == "p":
        value = median(values)  # Eekhout et al. (2017); `_with_tests` has better rules for most
    else:
        value = float(round(fmean(values))) if entry.privacy == "people" else median_low(values)
    low = np.min([each.robust.lower for each in copies])
    high = np.max([each.robust.upper for each in copies])
    return fact._replace(value=value, robust_lower=finite(low), robust_upper=finite(high))


def _within_bounds(fact: Fact) -> Fact:
    """An interval that was widened on the identity link may have passed an end of the statistic's range."""
    entry = _entry(fact)
    is_share = entry.privacy == "share of people"
    least = 0.0 if is_share or fact.statistic in _NEVER_NEGATIVE else -inf
    is_at_most_one = is_share or entry.form == "coefficient" or fact.is_one_of("cfi", "cfi_robust")
    most = 1.0 if is_at_most_one and (fact.value or 0) <= 1 else inf
    ends = (fact.lower, fact.upper, fact.robust_lower, fact.robust_upper)
    lower, upper, low, high = (None if end is None else min(max(end, least), most) for end in ends)
    return fact._replace(lower=lower, upper=upper, robust_lower=low, robust_upper=high)


def _continuous(fact: Fact, copies: Sequence[Fact]) -> Fact:
    link, values = copies[0].link, _values(copies)
    if link and all(each.link == link for each in copies) and np.isfinite(linked(values, link)).all():
        estimate, fmi = rubin([each.estimate for each in copies])
        fact = with_estimate(fact, estimate)._replace(fmi=fmi)
    elif all(None not in (each.lower, each.upper) for each in copies):
        estimate, fmi = pooled_range([each.estimate for each in copies], "identity")
        fact = with_estimate(fact, estimate)._replace(fmi=fmi)
    else:
        fact = fact._replace(value=float(values.mean()))
    if fact.grounds is None or any(None in (each.robust_lower, each.robust_upper) for each in copies):
        return _within_bounds(fact)
    if all((each.lower, each.upper) == (each.robust_lower, each.robust_upper) for each in copies):
        return _within_bounds(fact._replace(robust_lower=fact.lower, robust_upper=fact.upper))
    robust, fmi = pooled_range([each.robust for each in copies], fact.grounds.link)
    fact = fact._replace(robust_lower=finite(robust.lower), robust_upper=finite(robust.upper))
    return _within_bounds(fact._replace(fmi=fmi if fact.fmi is None else fact.fmi))


def _pooled_fact(copies: Sequence[Fact]) -> Fact:
    """From the copies in which it has a value."""
    first = copies[0]
    if all(fact == first for fact in copies):
        return first if first.se is None else first._replace(fmi=0.0)
    grounds = [fact.grounds for fact in copies if fact.grounds]
    fact = first.emptied()._replace(
        n=_mean_count(fact.n for fact in copies),
        people=_mean_count(fact.people for fact in copies),
        grounds=_pooled_grounds(grounds) if grounds else None,
    )
    return (_discrete if _entry(first).form in ("flag", "count", "p") else _continuous)(fact, copies)


class _Pool:
    """The facts of one analysis: ``pooled``, and in the ``copies`` that gave them a value. Both go by their key."""

    def __init__(self, outputs: Sequence[Recorder]) -> None:
        self.pooled: dict[Key, Fact] = {}
        self.copies: dict[Key, list[Fact]] = {}
        self.partial: list[Fact] = []
        m = len(outputs)
        for found in _gathered((out.facts for out in outputs), lambda fact: fact.key):
            copies = [facts[0] for facts in found]
            first = copies[0]
            if first.term and first.value is not None and _entry(first).privacy in ("people", "percent of people"):
                copies += [first._replace(value=0.0)] * (m - len(copies))  # a category that nobody has in a copy
            if 2 * len(copies) < m:
                continue
            known = [fact for fact in copies if fact.value is not None]
            if 0 < len(known) < m:
                self.partial.append(known[0])
            if 2 * len(known) > m:
                self.pooled[first.key], self.copies[first.key] = _pooled_fact(known), known
            else:
                self.pooled[first.key] = first.emptied()._replace(n=first.n)

    def beside(self, fact: Fact, statistic: str | None) -> Fact | None:
        """The pooled fact with a value that differs from this one only in its statistic."""
        key = (*fact.key[:-1], statistic or "")
        return self.pooled[key] if key in self.copies else None

    def varying(self) -> list[Fact]:
        return [self.pooled[key] for key, copies in self.copies.items() if np.ptp(_values(copies))]

    def set(self, fact: Fact, value: float | None) -> None:
        self.pooled[fact.key] = fact._replace(value=finite(value))


def _allow_for_noise(pool: _Pool, chi_square: Fact, pooled: float, df: float, p: float) -> None:
    """Imputed values add noise, which each copy takes for misfit, so the mean of a fit index is too poor. Its range is
    stretched on the good side, as far as pooling shrank χ² − df."""
    excess = (chi_square.value or 0) - df
    left = min(max(pooled - df, 0) / excess, 1) if excess > 0 else 1
    for statistic in (*_MISFIT, *_FIT):
        index = pool.beside(chi_square, statistic)
        if index is None or index.grounds is None or index.robust_lower is None or index.robust_upper is None:
            continue
        low, high = index.robust_lower, index.robust_upper
        if statistic in _MISFIT:
            low *= sqrt(left)
        else:
            high = max(high, 1 - (1 - high) * left)
        grounds = replace(index.grounds, within_chance=index.grounds.within_chance or p >= _CLEAR_MISFIT)
        pool.pooled[index.key] = index._replace(robust_lower=low, robust_upper=high, grounds=grounds)


def _pool_test(pool: _Pool, p: Fact) -> None:
    for name in _ESTIMATE_TESTED.get(p.statistic, ()):
        if (tested := pool.beside(p, name)) and tested.se:
            estimate = tested.estimate
            return pool.set(p, t_p(linked(estimate.value, estimate.link) / estimate.se, estimate.df))
    if p.statistic in _OF_ALL_PAIRS:
        difference, between = pool.beside(p, "difference"), pool.beside(p._replace(term="", versus=""), "df_between")
        if difference and between:
            return pool.set(p, among_all_pairs(difference.estimate, int(between.value or 0) + 1)[1])
    if p.statistic in _ONE_SIDED:  # Rubin's rules on z (Licht 2010)
        z = ndtri(np.clip(_values(pool.copies[p.key]), 1e-300, 1 - 1e-16))
        variance = total_variance(z, 1)
        tail = t_p(z.mean() / sqrt(variance.total), variance.df) / 2
        return pool.set(p, tail if ndtr(z.mean()) < 0.5 else 1 - tail)
    for name, statistic_name, df_name, error_name in _TESTS:
        statistic, df = pool.beside(p, statistic_name), pool.beside(p, df_name)
        if name == p.statistic and statistic and df and df.value:
            error = pool.beside(p, error_name)
            per_unit = df.value if error_name else 1
            chi_squares = np.maximum(_values(pool.copies[statistic.key]) * per_unit, 0)
            pooled, value = pooled_chi_square(chi_squares, df.value, (error.value if error else None) or inf)
            if statistic_name == "chisq":
                _allow_for_noise(pool, statistic, pooled, df.value, value)
            pool.set(statistic, pooled / per_unit)
            return pool.set(p, value)
    return None


def _recount(pool: _Pool, tally: Fact) -> None:
    """A count or a share of flags must agree with the pooled flags."""
    is_share = tally.statistic == "hypotheses_met_pct"
    statistic = "hypothesis_met" if is_share else _TALLIES[tally.statistic]
    flags = [
        fact
        for fact in pool.pooled.values()
        if (fact.group, fact.statistic) == (tally.group, statistic)
        and tally.measure in ("", fact.measure)
        and tally.versus in ("", fact.versus)
    ]
    raised = [flag for flag in flags if flag.value]
    if flags:
        pool.set(tally, 100 * len(raised) / len(flags) if is_share else len({flag.term for flag in raised}))


def _with_tests(pool: _Pool) -> list[Fact]:
    """Pool anew the facts that follow from others. Returns those that were withheld."""
    withheld = []
    for fact in [pool.pooled[key] for key in pool.copies]:
        copies = _values(pool.copies[fact.key])
        if fact.statistic == "hypotheses_met_pct" or fact.statistic in _TALLIES:
            _recount(pool, fact)
        elif fact.statistic.endswith("_se") and (estimate := pool.beside(fact, fact.statistic.removesuffix("_se"))):
            pool.set(fact, sqrt(np.mean(copies**2) + added_variance(_values(pool.copies[estimate.key]))))
        elif fact.statistic in _WITHHELD and np.ptp(copies):
            pool.set(fact, None)
            withheld.append(fact)
        elif _entry(fact).form == "p" and (np.ptp(copies) or not copies[0]):  # a p of 0 may hide a χ² that varies
            _pool_test(pool, fact)
    return withheld


def _notify_per_measure(out: Recorder, kind: notices.NoticeKind, facts: Sequence[Fact]) -> None:
    for (alike,) in _gathered([facts], lambda fact: (fact.group, fact.measure)):
        statistics = tuple(dict.fromkeys(fact.statistic for fact in alike))
        labels = list(dict.fromkeys(_entry(fact).label for fact in alike))
        placed = replace(out, group=alike[0].group, measure=alike[0].measure)
        placed.notify(replace(kind, statistics=statistics), labels=labels)


def _pooled_notices(outputs: Sequence[Recorder]) -> list[Notice]:
    """A notice stands if half of the copies have it. In fewer, one that invalidates still weakens the results."""

    def subject(notice: Notice) -> Hashable:
        return notice.code, notice.level, notice.analysis, notice.group, notice.measure, notice.term, notice.versus

    m, pooled = len(outputs), []
    for found in _gathered((out.notices for out in outputs), subject):
        where = "every imputation" if len(found) == m else f"{len(found)} of the {m} imputations"
        for notice in found[0]:
            if 2 * len(found) < m and notice.code != "crashed":
                if notice.weight != "invalidates":
                    continue
                notice = replace(notice, level="warning", weight="weakens")
            if any(given != found[0] for given in found):
                notice = notices.continued(notice, f"This arose in {where}, and the details are those of the first.")
            elif len(found) < m:
                notice = notices.continued(notice, f"This arose in {where}.")
            pooled.append(notice)
    return pooled


def _pooled(outputs: Sequence[Recorder]) -> Recorder:
    first = outputs[0]
    if first.type in NOT_POOLED:
        return first
    pool = _Pool(outputs)
    withheld = _with_tests(pool)
    proposed = _gathered((out.proposals for out in outputs), lambda proposal: (proposal.variant, proposal.measure))
    out = replace(
        first,
        facts=list(pool.pooled.values()),
        notices=_pooled_notices(outputs),
        proposals=[proposal for found in proposed if 2 * len(found) >= len(outputs) for proposal in found[0]],
    )
    _notify_per_measure(out, PARTLY_COMPUTED, [fact for fact in pool.partial if fact.grounds])
    routine = replace(PARTLY_COMPUTED, level="note", weight="informs")  # as for a list of the largest residuals
    _notify_per_measure(out, routine, [fact for fact in pool.partial if not fact.grounds])
    _notify_per_measure(out, DISAGREEMENT, [fact for fact in pool.varying() if _entry(fact).form == "flag"])
    _notify_per_measure(out, WITHHELD, [fact._replace(group="", measure="") for fact in withheld])
    if any(len({fact.n for fact in copies}) > 1 for copies in pool.copies.values()):
        out.notify(SIZES_DIFFER)
    return out


def pooled_outputs(by_imputation: list[list[Recorder]]) -> list[Recorder]:
    """From the output of each analysis in each imputation. Only the first need have those that are not pooled."""
    by_analysis = _gathered(by_imputation, lambda out: out.analysis)
    return [_pooled([outputs[0] for outputs in found]) for found in by_analysis]
