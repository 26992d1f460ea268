"""The types of analysis. A type's subject is its folder in every layer."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class AnalysisType(NamedTuple):
    subject: str
    summary: str


TYPES = {
    "quality": AnalysisType("describe", "Gaps by item, reason and group, and uniform answers."),
    "describe": AnalysisType("describe", "Sample characteristics, scores, floor and ceiling effects."),
    "reliability": AnalysisType("reliability", "Cronbach's alpha, inter-item and item-total correlations."),
    "icc": AnalysisType("icc", "Agreement between patients and caregivers, raters or occasions."),
    "validity": AnalysisType("validity", "Correlations with comparators, and hypotheses about them."),
    "groups": AnalysisType("groups", "Known-groups validity."),
    "efa": AnalysisType("factor", "Exploratory factor analysis of ordinal items."),
    "cfa": AnalysisType("factor", "Confirmatory factor analysis, by WLSMV or maximum likelihood."),
    "invariance": AnalysisType("factor", "Measurement invariance between groups, raters or visits."),
    "irt": AnalysisType("irt", "A graded calibration, or a bank of either model: information and item fit."),
    "rasch": AnalysisType("rasch", "Rasch analysis: thresholds, fit, targeting and an interval scale."),
    "dif": AnalysisType("dif", "Differential item functioning between groups."),
    "shortform": AnalysisType("irt", "Choose a short form, and make its table from sum to T-score."),
    "cat": AnalysisType("irt", "Simulate a computer adaptive test."),
    "bank": AnalysisType("irt", "From item pool to item bank, short form and adaptive test."),
    "link": AnalysisType("link", "Link one scale to another: a crosswalk, its error and its assumptions."),
    "change": AnalysisType("change", "Responsiveness, the rate of change, and the minimal important change."),
    "roc": AnalysisType("roc", "Screening accuracy: the ROC curve and cut-offs."),
}


def module_of(package: str, kind: str) -> ModuleType:
    """The module of one type within ``package``. It is imported on first use, so that `--help` stays instant."""
    return import_module(f"{package}.{TYPES[kind].subject}.{kind}")
