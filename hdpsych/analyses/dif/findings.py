"""What the tests of DIF found: how sure each flag is among all the tests on a scale, and what DIF does to scores.

What was not tested is left empty, never counted as clean.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from hdpsych.analyses.dif.groups import Contrast
from hdpsych.results.catalogue import declared
from hdpsych.results.catalogue.dif.dif import CHANCE_LEVEL, COUNTS, R2_LIMIT, DifRule
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.notices import warning
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_PER_DIF_GROUP, Support, adequate_in_all
from hdpsych.scoring.items import Items
from hdpsych.stats.dif.chance import r2_range
from hdpsych.stats.dif.clusters import DesignEffect, of_clusters, of_copies
from hdpsych.stats.dif.purification import Purified
from hdpsych.stats.inference.design import count_distinct
from hdpsych.stats.inference.multiple_tests import holm
from hdpsych.stats.summary import summarize

CURVE_QUANTILES = [0.005, 0.995]
"""Curves span the central 99% of scores, so that one extreme person does not stretch them."""
CURVE_POINTS = 41
"""Enough for a smooth line."""

SEPARATION = warning(
    "separation",
    "invalidates",
    "By {versus:title}, {items:list} cannot be tested: score and group separate the answers completely. "
    "That happens in small groups, and under the strongest DIF.",
    remedy="Try a higher `min_cell`.",
    option="min_cell",
    statistics=COUNTS,
)
FLAGS_WITHIN_CHANCE = warning(
    "flags_within_chance",
    "informs",
    "By {versus:title}, the flag on {items:list} may be false: among so many tests, it is within chance.",
    statistics=["flagged", *COUNTS],
)
_SMALL_DIF = (
    "By {versus:title}, {items:list} shows DIF beyond chance, though the change in R² is under {limit:number}. "
    "At the same trait level, the groups' answers to {largest} differ by {points:estimate .2f} score points on average."
)
_SMALL_DIF_STATISTICS: list[StatisticName] = ["score_difference", "r2_total", *COUNTS]
SMALL_DIF = warning("small_dif", "weakens", _SMALL_DIF, statistics=_SMALL_DIF_STATISTICS)
SMALL_BESIDE_LARGE_DIF = warning("small_dif", "informs", _SMALL_DIF, statistics=_SMALL_DIF_STATISTICS)
"""Small DIF casts doubt on a pass, but none on the failure of another item."""


@dataclass(frozen=True)
class ItemFinding:
    """One tested item by one variable. ``support`` is that of its change in R².

    The item is ``surely_biased`` if its flag would stand in another sample, and ``possibly_biased`` if it might
    be flagged there.
    """

    item: str
    variable: str
    rows: int
    r2: float
    p_holm: float
    flagged: bool
    surely_biased: bool
    possibly_biased: bool
    support: Support

    @property
    def flagged_beyond_chance(self) -> bool:
        return self.flagged and not self.support.within_chance


@dataclass(frozen=True)
class Tested:
    contrast: Contrast
    result: Purified


@dataclass(frozen=True)
class Compared:
    """One variable's tests as ``reported``, and those ``deciding`` whether DIF is beyond chance.

    They are the same, unless many have an extreme score.
    """

    reported: Tested
    deciding: Tested


@dataclass(frozen=True)
class _ItemTest:
    """The test of model 3 against model 1.

    ``chi_squares`` are taken on the purified and on the unsplit scores. DIF is beyond chance only if both show it.
    ``null_deviance`` turns them into a change in R² that is comparable with ``r2``.
    """

    item: str
    variable: str
    rows: int
    people: int
    smallest_group: int
    r2: float
    flagged: bool
    chi_squares: list[float]
    effect: DesignEffect
    null_deviance: float


def _chi_squares(result: Purified, column: int) -> list[float]:
    """On the purified scores, and on the unsplit ones if that could be fitted. Empty if the first could not."""
    purified, unsplit = (
        float(each.statistics["r2_total"][column] * each.null_deviance[column])
        for each in (result.comparison, result.unsplit)
    )
    if np.isnan(purified):
        return []
    return [purified] if np.isnan(unsplit) else [purified, unsplit]


def _design_effect(tested: Tested, column: int) -> DesignEffect:
    """A person's rows may well be copies. The people of a site are not, so their likeness is estimated."""
    contrast, result = tested.contrast, tested.result
    codes, design = contrast.tested[:, column], contrast.design
    if count_distinct(design.units) == design.people:
        return of_copies(design.units[codes >= 0], df=2 * (len(contrast.levels) - 1))
    trait = np.broadcast_to(result.final.trait, contrast.tested.T.shape)[column]
    return of_clusters(result.comparison, column, codes, trait, contrast.groups, design.units)


def _item_tests(compared: Compared) -> list[_ItemTest]:
    """Of the items whose models could be fitted."""
    contrast, result = compared.reported.contrast, compared.reported.result
    tests = []
    for column, item in enumerate(contrast.items):
        r2 = float(result.comparison.statistics["r2_total"][column])
        if np.isnan(r2):
            continue
        answered = contrast.tested[:, column] >= 0
        design = contrast.design[answered]
        # The strongest DIF can separate the answers once the extremes are gone, and must not pass for chance.
        deciding = compared.deciding if _chi_squares(compared.deciding.result, column) else compared.reported
        test = _ItemTest(
            item=item,
            variable=contrast.variable,
            rows=len(design),
            people=design.people,
            smallest_group=min(contrast.people_per_group(answered).values()),
            r2=r2,
            flagged=bool(result.flagged[column]),
            chi_squares=_chi_squares(deciding.result, column),
            effect=_design_effect(deciding, column),
            null_deviance=float(result.comparison.null_deviance[column]),
        )
        tests.append(test)
    return tests


def _finding(rule: DifRule, test: _ItemTest, p_holm: float, tests: int) -> ItemFinding:
    scale, df = test.effect.cautious_scale, test.effect.df
    chi_squares, null_deviance = [value / scale for value in test.chi_squares], test.null_deviance / scale
    low, high = r2_range(chi_squares, df, null_deviance, tests)
    beyond_chance = p_holm <= CHANCE_LEVEL
    if beyond_chance:  # then the DIF is real, and its size is that on purified scores, which the limit is meant for
        low, _ = r2_range(chi_squares[:1], df, null_deviance, tests)
    low, high = min(low, test.r2), max(high, test.r2)
    surely_large_enough = rule.criterion == "chisq" or low >= rule.r2_change
    adequate = adequate_in_all(ADEQUATE_PER_DIF_GROUP, test.smallest_group, test.people)
    return ItemFinding(
        item=test.item,
        variable=test.variable,
        rows=test.rows,
        r2=test.r2,
        p_holm=p_holm,
        flagged=test.flagged,
        surely_biased=test.flagged and beyond_chance and surely_large_enough,
        possibly_biased=test.flagged or high >= rule.r2_change,
        support=Support(test.people, low, high, adequate=adequate, within_chance=not beyond_chance),
    )


def item_findings(rule: DifRule, comparisons: list[Compared]) -> list[ItemFinding]:
    """Holm's adjustment runs across all items and variables, since any of them can fail the scale."""
    tests = [test for compared in comparisons for test in _item_tests(compared)]
    p_values = np.array([test.effect.p(min(test.chi_squares)) for test in tests])
    p_holm = holm(p_values).tolist()
    return [_finding(rule, test, p, len(tests)) for test, p in zip(tests, p_holm, strict=True)]


def _named_often(items: list[str], times: int) -> int:
    return sum(count >= times for count in Counter(items).values())


def _count_support(findings: list[ItemFinding], times: int) -> Support:
    """For the number of items that are flagged at least ``times`` times. It is as weak as its weakest test."""
    weakest = min((finding.support for finding in findings), key=lambda support: support.people / support.adequate)
    beyond_chance = _named_often([finding.item for finding in findings if finding.flagged_beyond_chance], times)
    return Support(
        people=weakest.people,
        low=_named_often([finding.item for finding in findings if finding.surely_biased], times),
        high=_named_often([finding.item for finding in findings if finding.possibly_biased], times),
        adequate=weakest.adequate,
        within_chance=beyond_chance == 0,
    )


def _count_or_empty(count: int, all_tested: bool) -> int | None:
    """If tests are missing, a count is only the least that it can be, and 0 would say that all is well."""
    return count if count or all_tested else None


def _warn_of_small_dif(rule: DifRule, findings: list[ItemFinding], points: dict[str, float], out: Recorder) -> None:
    limit = max(rule.r2_change, R2_LIMIT)
    beyond_chance = [finding for finding in findings if not finding.support.within_chance]
    small = [finding.item for finding in beyond_chance if finding.r2 < limit]
    if not small:
        return
    largest = max(small, key=lambda item: points[item])
    kind = SMALL_DIF if len(small) == len(beyond_chance) else SMALL_BESIDE_LARGE_DIF
    out.notify(kind, versus=findings[0].variable, items=small, limit=limit, largest=largest, points=points[largest])


def record_tests(
    rule: DifRule, contrast: Contrast, result: Purified, findings: list[ItemFinding], out: Recorder
) -> None:
    """``findings`` are those of this contrast's variable."""
    variable = contrast.variable
    points = dict(zip(contrast.items, _score_differences(contrast, result), strict=True))
    for finding in findings:
        item = finding.item
        out.fact("flagged", finding.flagged, term=item, versus=variable)
        out.fact("r2_total", finding.r2, term=item, versus=variable, n=finding.rows, support=finding.support)
        out.fact("p_holm", finding.p_holm, term=item, versus=variable)
        out.fact("beyond_chance", not finding.support.within_chance, term=item, versus=variable)
        out.fact("score_difference", points[item], term=item, versus=variable)
    for statistic, values in result.comparison.statistics.items():
        if statistic != "r2_total":
            out.each(declared(statistic), contrast.items, values, versus=variable)
    if rule.adjust != "none":
        for statistic, values in rule.flag_rule().p_values(result.comparison).items():
            out.each(declared(f"{statistic}_adjusted"), contrast.items, values, versus=variable)

    tested = {finding.item for finding in findings}
    separated = [item for item in contrast.items if item not in tested]
    if separated:
        out.notify(SEPARATION, versus=variable, items=separated)
    doubtful = [finding.item for finding in findings if finding.flagged and finding.support.within_chance]
    if doubtful:
        out.notify(FLAGS_WITHIN_CHANCE, versus=variable, items=doubtful)
    _warn_of_small_dif(rule, findings, points, out)


def record_count(names: list[str], variable: str, rows: int | None, findings: list[ItemFinding], out: Recorder) -> None:
    """Of the scale's items, those that this variable flagged. ``rows`` is None if the comparison failed."""
    tested = {finding.item for finding in findings}
    untested = [item for item in names if item not in tested]
    for item in untested:
        out.fact("flagged", None, term=item, versus=variable)
        out.fact("r2_total", None, term=item, versus=variable)
    count = _count_or_empty(sum(finding.flagged for finding in findings), all_tested=not untested)
    support = _count_support(findings, times=1) if findings else None
    out.fact("items_flagged", count, versus=variable, n=rows, support=support)


def record_repeated_flags(items: Items, variables: list[str], findings: list[ItemFinding], out: Recorder) -> None:
    repeatedly = 0
    for item in items.names:
        flags = [finding.flagged for finding in findings if finding.item == item]
        out.fact("times_flagged", _count_or_empty(sum(flags), all_tested=len(flags) == len(variables)), term=item)
        if sum(flags) > 1:
            repeatedly += 1
    all_tested = len(findings) == len(items.names) * len(variables)
    out.fact(
        "items_flagged_repeatedly",
        _count_or_empty(repeatedly, all_tested),
        n=int(np.count_nonzero(items.answered())),
        support=_count_support(findings, times=2) if findings else None,
    )


def record_impact(contrast: Contrast, result: Purified, out: Recorder) -> None:
    """In T-score points: initial minus purified."""
    variable = contrast.variable
    people = contrast.design.people
    change = 10 * (result.initial.scores - result.final.scores)
    out.fact("impact_max", np.abs(change).max(), versus=variable, n=len(change), people=people)
    out.fact("impact_rms", np.sqrt(np.mean(change**2)), versus=variable, n=len(change), people=people)
    for code, level in enumerate(contrast.levels):
        summary = summarize(change[contrast.groups == code])
        for statistic in ("mean", "min", "q1", "median", "q3", "max"):
            name = declared(f"impact_group_{statistic}")
            out.fact(name, getattr(summary, statistic), term=level, versus=variable, n=summary.n)


def _score_differences(contrast: Contrast, result: Purified) -> list[float]:
    """Per item, the gap between the highest and the lowest group's expected answer, averaged over those who answered.

    A merged category counts as the mean of its answers, so that the gap is in the item's own points.
    """
    curves_by_group = [result.comparison.curves(group) for group in range(len(contrast.levels))]
    traits = np.broadcast_to(result.final.trait, contrast.codes.T.shape)  # (items × rows)
    differences = []
    for item, codes in enumerate(contrast.tested.T):
        answered = codes >= 0
        if not answered.any():
            differences.append(np.nan)
            continue
        category_points = np.bincount(codes[answered], contrast.answers[answered, item]) / np.bincount(codes[answered])
        steps = np.diff(category_points)
        expected_by_group = []
        for curves in curves_by_group:
            logits = curves.slopes[item] * traits[item, answered, None] + curves.intercepts[item, : len(steps)]
            expected_by_group.append(expit(logits) @ steps)
        differences.append(float(np.ptp(expected_by_group, axis=0).mean()))
    return differences


def record_expected_scores(contrast: Contrast, result: Purified, out: Recorder) -> None:
    """For each flagged item, one curve per group."""
    low, high = np.quantile(result.final.scores, CURVE_QUANTILES).round(1).tolist()
    trait = np.linspace(low, high, CURVE_POINTS)
    curves_by_level = {}
    for code, level in enumerate(contrast.levels):
        curves_by_level[level] = result.comparison.curves(code).expected_scores(trait).round(4)
    curves_by_item = {}
    for item in np.flatnonzero(result.flagged):
        curves_by_item[contrast.items[item]] = {level: curves[item] for level, curves in curves_by_level.items()}
    out.figure(f"curves/{contrast.variable}", trait=trait.round(4), items=curves_by_item)
