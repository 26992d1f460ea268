"""Does a validation replicate? The key facts of many samples, set against those of one."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from sys import intern
from typing import cast

import numpy as np

from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact, Notice, Results
from hdpsych.results.recorder import with_estimate
from hdpsych.results.variants import main_results
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.pooling import congruence, difference
from hdpsych.stats.types import Floats

MIN_SHARED_ITEMS = 3
CONGRUENCE = "congruence"
"""The statistic of replication.csv that compares two factors. The others there end in `_difference`."""


def _is_key(fact: Fact) -> bool:
    entry = catalogue.entry_for(fact)
    return entry is not None and entry.key


def _overall_facts(results: Results) -> list[Fact]:
    """Those about a whole measure. An important change is one, with its side moved from the term to versus."""
    scales = {scale.name for scale in results.scales}
    overall = [fact for fact in results.facts if not fact.term and (fact.statistic != "mean" or fact.measure in scales)]
    for fact in results.facts:
        if fact.statistic == "mic":
            side_and_anchor = f"{fact.term}, {fact.versus}" if fact.versus else fact.term
            overall.append(fact._replace(term="", versus=side_and_anchor))
    return overall


def _key_facts(results: Results) -> list[Fact]:
    """An analysis with no key statistic gives its estimates that have an interval. One with hypotheses gives only the
    correlations that they are about."""
    overall = _overall_facts(results)
    with_key_statistic = {fact.analysis for fact in overall if _is_key(fact)}
    hypotheses = [fact for fact in results.facts if fact.statistic == "hypothesis_met"]
    with_hypotheses = {fact.analysis for fact in hypotheses}
    hypothesised = {(fact.analysis, fact.measure, fact.versus) for fact in hypotheses}

    def is_compared(fact: Fact) -> bool:
        if fact.analysis not in with_key_statistic:
            return fact.lower is not None
        if fact.statistic == "r" and fact.analysis in with_hypotheses:
            return (fact.analysis, fact.measure, fact.versus) in hypothesised
        return _is_key(fact)

    return [fact for fact in overall if is_compared(fact)]


def headline_facts(results: Results) -> list[Fact]:
    """The key facts, each under its own key."""
    overall = [fact for fact in _key_facts(results) if fact.statistic != "mic"]
    return overall + [fact for fact in results.facts if fact.statistic == "mic"]


def _with_shared_text(fact: Fact) -> Fact:
    """A batch holds the facts of every sample, so equal names are stored once."""
    return Fact._make(intern(field) if isinstance(field, str) else field for field in fact)._replace(grounds=None)


def _bears_on_summary(notice: Notice) -> bool:
    return notice.level == "failure" or notice.weight == "invalidates" or notice.code == "suppressed"


def digest(results: Results) -> Results:
    """Only what the summary needs: key facts, loadings, verdicts, and the notices that invalidate something."""
    results = main_results(results)
    facts = _key_facts(results) + [fact for fact in results.facts if fact.statistic == "loading"]
    return replace(
        results,
        study={key: value for key, value in results.study.items() if key != "analyses"},
        facts=[_with_shared_text(fact) for fact in facts],
        notices=[notice for notice in results.notices if _bears_on_summary(notice)],
        series=[],
        variants=[],
        verdicts=[replace(verdict, checks=[], advice="") for verdict in results.verdicts],
    )


def estimate_of(fact: Fact) -> Estimate:
    """Differences and pooled estimates are built from 95% intervals, so any other is left out."""
    entry = catalogue.entry_for(fact)
    return fact.estimate if entry and entry.interval == 95 else Estimate(fact.estimate.value)


def _loadings(results: Results) -> dict[tuple[str, ...], list[Fact]]:
    models: dict[tuple[str, ...], list[Fact]] = defaultdict(list)
    for fact in results.facts:
        if fact.statistic == "loading" and fact.value is not None:
            models[fact.analysis, fact.group, fact.measure].append(fact)
    return models


def _loading_matrix(loadings: list[Fact], items: list[str]) -> tuple[list[str], Floats]:
    """The names of the factors, and items × factors."""
    values = {(fact.term, fact.versus): fact.value for fact in loadings}
    factors = list(dict.fromkeys(fact.versus for fact in loadings))
    return factors, np.array([[values.get((item, factor), 0) for factor in factors] for item in items])


def _renamed(fact: Fact, name: str) -> Fact:
    """Under a name of replication.csv, which is not in the catalogue."""
    return fact._replace(statistic=cast(StatisticName, name))


def _congruences(reference: list[Fact], other: list[Fact]) -> list[Fact]:
    """Over the items of both models. The term is the reference's factor, and versus the one matched to it."""
    items = sorted({fact.term for fact in reference} & {fact.term for fact in other})
    if len(items) < MIN_SHARED_ITEMS:
        return []
    reference_factors, reference_matrix = _loading_matrix(reference, items)
    other_factors, other_matrix = _loading_matrix(other, items)
    blank = _renamed(reference[0].emptied(), CONGRUENCE)._replace(n=len(items))
    return [
        blank._replace(term=reference_factors[first], versus=other_factors[second], value=value)
        for first, second, value in congruence(reference_matrix, other_matrix)
    ]


@dataclass(frozen=True)
class Replication:
    """``samples`` holds the digest of each sample that ran, and ``failed`` the problem of each that did not."""

    title: str
    samples: dict[str, Results]
    failed: dict[str, str]
    reference: str

    @property
    def others(self) -> list[str]:
        return [name for name in self.samples if name != self.reference]

    def key_facts(self, name: str) -> dict[tuple[str, ...], Fact]:
        return {fact.key: fact for fact in self.samples[name].facts if not fact.term}

    def differences(self, name: str) -> list[Fact]:
        """The sample's key facts less the reference's."""
        reference, differences = self.key_facts(self.reference), []
        for key, fact in self.key_facts(name).items():
            if key in reference and fact.value is not None and reference[key].value is not None:
                gap = difference(estimate_of(fact), estimate_of(reference[key]))
                differences.append(with_estimate(fact.emptied(), gap)._replace(n=fact.n))
        return differences

    def congruences(self, name: str) -> list[Fact]:
        reference, sample = _loadings(self.samples[self.reference]), _loadings(self.samples[name])
        shared_models = [model for model in reference if model in sample]
        return [fact for model in shared_models for fact in _congruences(reference[model], sample[model])]

    def compared(self, name: str) -> list[Fact]:
        """The rows of replication.csv."""
        named = [_renamed(fact, f"{fact.statistic}_difference") for fact in self.differences(name)]
        return named + self.congruences(name)
