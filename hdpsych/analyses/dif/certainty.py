"""How sure each item's DIF is, given all the tests that were made on the scale."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from hdpsych.analyses.dif.groups import Contrast
from hdpsych.analyses.dif.options import DifRule
from hdpsych.results.catalogue.dif.dif import CHANCE_LEVEL
from hdpsych.results.support import ADEQUATE_PER_DIF_GROUP, Support, adequate_in_all
from hdpsych.stats.dif.chance import adjusted, design_effect, r2_range
from hdpsych.stats.dif.purification import Purified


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
class _ItemTest:
    """The test of model 3 against model 1. ``chi_squares`` and ``null_deviance`` count each person once.

    The χ² is taken on the purified and on the unsplit scores. DIF is beyond chance only if both show it.
    """

    item: str
    variable: str
    rows: int
    people: int
    smallest_group: int
    r2: float
    flagged: bool
    chi_squares: list[float]
    df: int
    null_deviance: float


def _item_tests(contrast: Contrast, result: Purified) -> list[_ItemTest]:
    """Of the items whose models could be fitted."""
    comparison = result.comparison
    tests = []
    for column, item in enumerate(contrast.items):
        r2 = float(comparison.statistics["r2_total"][column])
        if np.isnan(r2):
            continue
        answered = contrast.codes[:, column] >= 0
        people = contrast.people[answered]
        null_deviance = float(comparison.null_deviance[column]) / design_effect(people)
        both_r2 = [r2, float(result.unsplit.statistics["r2_total"][column])]
        test = _ItemTest(
            item=item,
            variable=contrast.variable,
            rows=len(people),
            people=int(np.count_nonzero(np.bincount(people))),
            smallest_group=min(contrast.people_per_group(answered).values()),
            r2=r2,
            flagged=bool(result.flagged[column]),
            chi_squares=[value * null_deviance for value in both_r2 if not np.isnan(value)],
            df=2 * (len(contrast.levels) - 1),
            null_deviance=null_deviance,
        )
        tests.append(test)
    return tests


def _finding(rule: DifRule, test: _ItemTest, p_holm: float, tests: int) -> ItemFinding:
    low, high = r2_range(test.chi_squares, test.df, test.null_deviance, tests)
    beyond_chance = p_holm <= CHANCE_LEVEL
    if beyond_chance:  # then the DIF is real, and its size is that on purified scores, which the limit is meant for
        low, _ = r2_range([test.r2 * test.null_deviance], test.df, test.null_deviance, tests)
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


def item_findings(rule: DifRule, comparisons: list[tuple[Contrast, Purified]]) -> list[ItemFinding]:
    """Holm's adjustment runs across all items and variables, since any of them can fail the scale."""
    tests = []
    for contrast, result in comparisons:
        tests += _item_tests(contrast, result)
    p_values = np.array([chdtrc(test.df, min(test.chi_squares)) for test in tests])
    p_holm = adjusted(p_values, "holm").tolist()
    return [_finding(rule, test, p, len(tests)) for test, p in zip(tests, p_holm, strict=True)]


def _named_often(items: list[str], times: int) -> int:
    return sum(count >= times for count in Counter(items).values())


def count_support(findings: list[ItemFinding], times: int) -> Support:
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
