"""Why a verdict is indeterminate or provisional. Code goes by the reason, and only people read its sentence."""

from __future__ import annotations

from enum import StrEnum

FEWEST_PEOPLE = 30
"""With fewer there is no verdict. COSMIN calls such a sample inadequate."""


class Reason(StrEnum):
    """Each is saved as its code. Where a sentence has braces, the judge fills them."""

    sentence: str

    def __new__(cls, code: str, sentence: str = "") -> Reason:
        reason = str.__new__(cls, code)
        reason._value_ = code
        reason.sentence = sentence
        return reason

    # The number cannot be judged.
    EMPTY = "empty", "A value is empty."
    FEW_PEOPLE = "few_people", f"It rests on fewer than {FEWEST_PEOPLE} people."
    FAILED = "failed", "The {kind} analysis failed: {cause}"
    INVALIDATED = "invalidated", "{warning}"
    NOT_CONVERGED = "not_converged", "The model did not converge."
    INADMISSIBLE = "inadmissible", "The model is inadmissible."
    ITEMS_LEFT_OUT = "items_left_out", "The model leaves out some of the scale's items."
    ANCHOR_UNRELATED = "anchor_unrelated", "The anchor is unrelated to change, which may be its fault or the scale's."
    CIRCULAR = "circular", "It was compared only with something made from its own answers."
    NO_LIMIT = "no_limit", "Its limit was not estimated."

    # It can, but not firmly.
    WEAKENED = "weakened", "{warning}"
    CONTRADICTED = "contradicted", "{statistic} was {main} {whole}, but {other} {how}."
    NO_RANGE = "no_range", "No interval or test says how sure it is."
    RANGE_NOT_SAVED = "range_not_saved", "The saved results lack the robust interval that would say how sure it is."
    NEAR_LIMIT = "near_limit", "The true value could lie on either side of the limit."
    SMALL_SAMPLE = "small_sample", "The sample is smaller than COSMIN calls adequate."
    WITHIN_CHANCE = "within_chance", "It misses the limit, but by no more than chance would in this sample."

    # An analysis objects that meeting the limit is no evidence.
    LARGE_OVERLAP = (
        "large_overlap",
        "Q3 is under the limit, but two items overlap far more than the others do, and beyond chance.",
    )
    MAY_BE_DISTINCT = (
        "may_be_distinct",
        "Two sets of items differ beyond chance, and their true correlation could be under the limit.",
    )
    MISFIT_NOT_MILD = (
        "misfit_not_mild",
        "An item's mean squares are within the limits, but it misfits beyond chance, and perhaps not mildly.",
    )

    # A share of hypotheses.
    HYPOTHESES_UNTESTED = "hypotheses_untested", "It turns on hypotheses that could not be tested."
    HYPOTHESES_UNDECIDED = "hypotheses_undecided", "It turns on hypotheses that the data neither bear out nor refute."
    HYPOTHESES_UNSURE = "hypotheses_unsure", "Some hypotheses could have come out either way."

    # The evidence as a whole.
    PARTLY_LACKING = "partly_lacking", "Part of the evidence is lacking."
    MIXED = "mixed", "One kind of evidence meets the rule, which is enough, but another clearly does not."
    GIVEN_UNMET = "given_unmet", "It cannot be judged unless {given} is sufficient."
    GIVEN_PROVISIONAL = "given_provisional", "{given}, on which it depends, is provisional."
    NOT_ONE_DIMENSIONAL = (
        "not_one_dimensional",
        "No model shows that this scale is one-dimensional. That takes a one-factor or Rasch model of it, or a "
        "bifactor model with a dominant general factor.",
    )
