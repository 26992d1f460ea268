"""One module per analysis. Each offers ``ANALYSIS``, and is imported only when a study or a command asks for it."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hdpsych.analyses.base import Analysis

SUMMARIES = {
    "quality": "Gaps by item, reason and group, and uniform answers.",
    "describe": "Sample characteristics, scores, floor and ceiling effects.",
    "reliability": "Cronbach's alpha, inter-item and item-total correlations.",
    "icc": "Agreement between patients and caregivers, raters or occasions.",
    "validity": "Correlations with comparators, and hypotheses about them.",
    "groups": "Known-groups validity.",
    "efa": "Exploratory factor analysis of ordinal items.",
    "cfa": "Confirmatory factor analysis, by WLSMV or maximum likelihood.",
    "irt": "The graded response model: calibration, information and item fit.",
    "dif": "Differential item functioning between groups.",
    "shortform": "Choose a short form, and make its table from sum to T-score.",
    "cat": "Simulate a computer adaptive test.",
    "bank": "From item pool to item bank, short form and adaptive test.",
    "change": "Responsiveness, the rate of change, and the minimal important change.",
    "roc": "Screening accuracy: the ROC curve and cut-offs.",
}


def analysis(kind: str) -> Analysis[Any]:
    found: Analysis[Any] = import_module(f"{__name__}.{kind}").ANALYSIS
    return found
