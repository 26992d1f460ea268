"""When a variant contradicts a verdict, by the table in docs/sensitivity.md."""

from dataclasses import replace

import pytest

from hdpsych.results.criteria.judge import judge
from hdpsych.results.model import Notice, Outcome, Variant
from hdpsych.results.reasons import Reason
from hdpsych.results.variants import with_variant
from tests.results.criteria.by_hand import built_in, found, results_of

ICC = found("icc.icc_a_1", 0.85, 0.8, 0.9, people=200)


def judged(measurement_property, main, varied, kind="own", notices=()):
    variant = Variant("v", kind, "stage" if "group" in kind else "", results_of(*varied).analyses, list(notices))
    verdicts = judge(with_variant(results_of(*main), variant, varied), "cosmin", built_in("cosmin"))
    assert {verdict.scale for verdict in verdicts} == {"s"}
    return next(verdict for verdict in verdicts if verdict.property == measurement_property)


@pytest.mark.parametrize(
    ("icc", "contradicts"),
    [
        ((0.78, 0.72, 0.82, 200), False),
        ((0.5, 0.4, 0.6, 60), True),
        ((0.8, 0.69, 0.88, 200), True),
        ((0.8, 0.69, 0.88, 199), False),
        ((0.74, 0.65, 0.82, 150), True),
        ((0.68, 0.4, 0.86, 35), False),
        ((0.68, 0.5, 0.8, 60), True),
        ((0.8, 0.75, 0.84, 40), False),
        ((0.2, 0.1, 0.3, 20), False),
        ((None,), False),
    ],
)
def test_only_a_loss_of_precision_leaves_a_firm_verdict_standing(icc, contradicts):
    verdict = judged("reliability", [ICC], [found("icc.icc_a_1", *icc)])
    assert (verdict.grade, verdict.firm, verdict.variants[0].contradicts) == (
        "sufficient",
        not contradicts,
        contradicts,
    )


def test_the_reason_gives_both_numbers():
    verdict = judged("reliability", [ICC], [found("icc.icc_a_1", -0.001, -0.1, 0.1)], "within_groups")
    assert (verdict.reason, verdict.note) == (
        Reason.CONTRADICTED,
        "ICC was 0.85 overall, but 0.00 within levels of stage.",
    )
    assert verdict.variants == [Outcome("v", "insufficient", firm=True, contradicts=True)]
    close = judged("reliability", [ICC], [found("icc.icc_a_1", 0.848, 0.6, 0.9, people=200)])
    assert close.note == "ICC was 0.850 in the main analysis, but 0.848 in the variant “v”."


def test_a_failure_can_be_contradicted_too():
    poor = found("icc.icc_a_1", 0.5, 0.4, 0.6)
    verdict = judged("reliability", [poor], [ICC])
    assert (verdict.grade, verdict.firm) == ("insufficient", False)


def test_a_provisional_verdict_keeps_its_reason_unless_its_grade_is_contradicted():
    near = found("icc.icc_a_1", 0.75, 0.65, 0.85)
    assert judged("reliability", [near], [near._replace(value=0.74)]).reason is Reason.NEAR_LIMIT
    verdict = judged("reliability", [near], [found("icc.icc_a_1", 0.6, 0.5, 0.72)])
    assert (verdict.reason, verdict.needed_n) == (Reason.CONTRADICTED, None)
    empty = judged("reliability", [near._replace(value=None)], [ICC])
    assert (empty.reason, empty.variants[0].contradicts) == (Reason.EMPTY, False)


@pytest.mark.parametrize(("late", "contradicts"), [((0.6, 0.4, 0.75), False), ((0.4, 0.1, 0.65, 20), True)])
def test_a_single_group_must_miss_the_limit_with_its_whole_interval(late, contradicts):
    groups = [ICC._replace(group="early"), found("icc.icc_a_1", *late, group="late")]
    verdict = judged("reliability", [ICC], groups, "each_group")
    assert verdict.note == ("ICC was 0.85 overall, but 0.40 in the group “late”." if contradicts else "")


def test_a_hypothesis_is_quoted_by_its_estimate():
    def hypothesis(met, r, versus):
        flag = found("validity.hypothesis_met", met, met, met, versus=versus)
        return [flag, found("validity.r", r, r - 0.1, r + 0.1, versus=versus)]

    main = [*hypothesis(1, 0.7, "x"), *hypothesis(1, -0.9, "y")]
    verdict = judged("construct_validity", main, [*hypothesis(0, 0.3, "x"), *hypothesis(1, -0.2, "y")])
    assert verdict.note == "Correlation with x was 0.70 in the main analysis, but 0.30 in the variant “v”."


def test_a_variant_bears_only_on_what_it_repeats():
    assert judged("reliability", [ICC], [found("reliability.alpha", 0.1)]).variants == []


def test_a_variants_own_warnings_stay_with_it():
    invalid = Notice("warning", "x", "Because.", "icc", weight="invalidates")
    verdict = judged("reliability", [ICC], [found("icc.icc_a_1", 0.5, 0.4, 0.6)], notices=[invalid])
    assert (verdict.firm, verdict.variants[0].grade) == (True, "indeterminate")
    assert judged("reliability", [ICC], [ICC], notices=[replace(invalid, weight="weakens")]).firm


def test_internal_consistency_follows_its_own_estimate_and_the_structure():
    fit, alpha = found("cfa.cfi", 0.99, 0.97, 1), found("reliability.alpha", 0.9, 0.85, 0.93)
    main, misfit = [fit, found("cfa.one_dimensional", 1), alpha], found("cfa.cfi", 0.8, 0.7, 0.9)
    assert judged("internal_consistency", main, [misfit]).reason is Reason.GIVEN_PROVISIONAL
    fallen = judged("internal_consistency", main, [misfit, found("reliability.alpha", 0.5, 0.4, 0.6)])
    assert fallen.note.startswith("α was 0.90 in the main analysis, but 0.50")
