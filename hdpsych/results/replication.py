"""Does a validation replicate? The key facts of many samples, set against those of one."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from math import nan
from sys import intern

import numpy as np

from hdpsych.results.model import Fact, Results
from hdpsych.results.recorder import finite
from hdpsych.stats.replication import congruence, difference
from hdpsych.stats.types import Estimate

KEY_STATISTICS = {
    "mean": "Mean score",
    "floor_pct": "Floor, %",
    "ceiling_pct": "Ceiling, %",
    "alpha": "Cronbach's α",
    "icc_a_1": "ICC",
    "mdc95": "Minimal detectable change",
    "r": "Correlation",
    "hypotheses_met_pct": "Hypotheses met, %",
    "eta_squared": "η²",
    "factors": "Number of factors",
    "cfi": "CFI",
    "rmsea": "RMSEA",
    "srmr": "SRMR",
    "marginal_reliability": "Marginal reliability",
    "items_flagged": "Items flagged for DIF",
    "mean_items": "Mean test length",
    "srm": "Standardized response mean",
    "rate": "Rate of change",
    "mic": "Minimal important change",
    "auc": "Area under the ROC curve",
}
MIN_SHARED_ITEMS = 3


def _key_facts(results: Results) -> list[Fact]:
    """An analysis with none of the listed statistics gives its overall estimates that have an interval."""
    scales, tested = {scale.name for scale in results.scales}, set()
    overall = [fact for fact in results.facts if not fact.term and (fact.statistic != "mean" or fact.measure in scales)]
    overall += [fact._replace(term="", versus=fact.term) for fact in results.facts if fact.statistic == "mic"]
    for fact in results.facts:
        if fact.statistic == "hypothesis_met":
            tested |= {fact.analysis, (fact.analysis, fact.measure, fact.versus)}
    listed = {fact.analysis for fact in overall if fact.statistic in KEY_STATISTICS}
    return [
        fact
        for fact in overall
        if (fact.statistic in KEY_STATISTICS if fact.analysis in listed else fact.lower is not None)
        and (
            fact.statistic != "r" or fact.analysis not in tested or (fact.analysis, fact.measure, fact.versus) in tested
        )
    ]


def digest(results: Results) -> Results:
    """Only what the summary needs: key facts, loadings, verdicts and failures."""
    facts = _key_facts(results) + [fact for fact in results.facts if fact.statistic == "loading"]
    facts = [Fact._make(intern(own) if isinstance(own, str) else own for own in fact) for fact in facts]
    notices = [notice for notice in results.notices if notice.level == "failure" or notice.code == "suppressed"]
    verdicts = [replace(verdict, checks=[], advice="") for verdict in results.verdicts]
    study = {key: value for key, value in results.study.items() if key != "analyses"}
    return replace(results, study=study, facts=facts, notices=notices, series=[], verdicts=verdicts)


def _estimate(fact: Fact) -> Estimate:
    # The interval of the RMSEA is one of 90%.
    ends = (None, None) if fact.statistic == "rmsea" else (fact.lower, fact.upper)
    return Estimate(*(nan if number is None else number for number in (fact.value, *ends)))


def _loadings(results: Results) -> dict[tuple[str, ...], list[Fact]]:
    models: dict[tuple[str, ...], list[Fact]] = defaultdict(list)
    for fact in results.facts:
        if fact.statistic == "loading" and fact.value is not None:
            models[fact.key[:3]].append(fact)
    return models


def _congruences(reference: list[Fact], other: list[Fact]) -> list[Fact]:
    """Over the items of both models. The term is the reference's factor, and versus the one matched to it."""
    items = sorted({fact.term for fact in reference} & {fact.term for fact in other})
    if len(items) < MIN_SHARED_ITEMS:
        return []
    names, matrices = [], []
    for facts in (reference, other):
        values = {(fact.term, fact.versus): fact.value for fact in facts}
        names.append(list(dict.fromkeys(fact.versus for fact in facts)))
        matrices.append(np.array([[values.get((item, factor), 0) for factor in names[-1]] for item in items]))
    model = reference[0]._replace(statistic="congruence", lower=None, upper=None, n=len(items))
    return [model._replace(term=names[0][i], versus=names[1][j], value=phi) for i, j, phi in congruence(*matrices)]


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
        base, found = self.key_facts(self.reference), []
        for key, fact in self.key_facts(name).items():
            if key in base and fact.value is not None and base[key].value is not None:
                value, lower, upper = map(finite, vars(difference(_estimate(fact), _estimate(base[key]))).values())
                found.append(fact._replace(value=value, lower=lower, upper=upper))
        return found

    def congruences(self, name: str) -> list[Fact]:
        base, own = _loadings(self.samples[self.reference]), _loadings(self.samples[name])
        return [fact for model in base if model in own for fact in _congruences(base[model], own[model])]

    def compared(self, name: str) -> list[Fact]:
        """The rows of replication.csv."""
        named = [fact._replace(statistic=f"{fact.statistic}_difference") for fact in self.differences(name)]
        return named + self.congruences(name)
