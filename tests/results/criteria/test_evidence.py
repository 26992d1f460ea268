"""Which facts and notices bear on a scale, and which of them count."""

from dataclasses import replace

import pytest

from hdpsych.results.model import Notice
from hdpsych.results.reasons import Reason
from tests.results.criteria.by_hand import by_rule, found, scale, verdict, verdicts_on

PARTS = [scale("s", "ab"), scale("t", "cd"), scale("total", "abcd", parts="st")]


def icc(value, **details):
    return found("icc.icc_a_1", value, value - 0.05, value + 0.05, **details)


def cfi(value=0.99, **details):
    return found("cfa.cfi", value, value - 0.01, value + 0.01, **details)


def warning(weight="invalidates", analysis="", **place):
    return Notice("warning", "x", "Because.", analysis, weight=weight, **place)


def grades(measurement_property, *facts, **more):
    """Of the scales that were assessed."""
    verdicts = verdicts_on(*facts, **more)
    found = {name: made.grade for (name, key), made in verdicts.items() if key == measurement_property}
    return {name: grade for name, grade in found.items() if grade != "not assessed"}


def test_a_pooled_model_speaks_for_its_scales_and_their_sum():
    scales = [*PARTS, scale("other", "efgh", parts="uv"), scale("alias", "ab", parts="s")]
    assert list(grades("structure", cfi(measure="s+t"), scales=scales)) == ["s", "t", "total"]
    assert list(grades("structure", cfi(measure="s"), scales=scales)) == ["s"]


def test_only_the_steps_after_selection_speak_for_a_bank():
    final = cfi(analysis="bank/cfa", measure="pool")
    screening = found("dif.r2_total", 0.2, analysis="bank/screening", measure="pool")
    assert grades("structure", final, screening) == {"pool_t": "sufficient"}
    assert grades("invariance", final, screening) == {}
    for ignored in ("bank", "bank/cfa"):
        assert grades("structure", final, criteria={"extends": "cosmin", "ignore": [ignored]}) == {}


def test_a_column_is_judged_if_it_was_analysed_as_a_scale():
    facts = [icc(0.9, measure="rated"), found("validity.r", 0.5, measure="age"), icc(0.9, measure="")]
    assert {name for name, _ in verdicts_on(*facts)} == {"s", "rated"}
    assert {name for name, _ in verdicts_on(*facts, comparators=["s"])} == {"rated"}
    assert {name for name, _ in verdicts_on(*facts, criteria={"extends": "cosmin", "scales": ["age"]})} == {"age"}


def test_a_single_item_is_not_judged_on_what_takes_several():
    verdicts = verdicts_on(cfi(), icc(0.9), scales=[scale("s", items="a")])
    structure, reliability = verdicts["s", "structure"], verdicts["s", "reliability"]
    assert (structure.applies, structure.grade, structure.firm) == (False, "not assessed", False)
    assert (reliability.applies, reliability.grade) == (True, "sufficient")


def test_an_item_that_differs_counts_against_its_own_scale_and_the_sum():
    def dmacs(item, value):
        return found("invariance.dmacs", value, term=item, measure="s+t")

    expected = {"s": "insufficient", "t": "sufficient", "total": "insufficient"}
    assert grades("invariance", dmacs("a", 0.5), dmacs("c", 0.1), scales=PARTS) == expected
    assert set(grades("invariance", dmacs("unowned", 0.5), scales=PARTS)) == {"s", "t", "total"}
    loading = found("cfa.loading", 0.1, term="c", measure="s+t")
    assert by_rule("cfa.loading > 0.3", loading, scales=PARTS).grade == "insufficient"


@pytest.mark.parametrize(
    ("place", "bears"),
    [
        ({"analysis": "icc", "measure": "total"}, True),
        ({"analysis": "icc"}, True),
        ({"analysis": "icc", "measure": "s"}, False),
        ({"analysis": "cfa"}, False),
        ({"measure": "s"}, True),  # on the scoring of a part
        ({"measure": "unrelated"}, False),
        ({"group": "early"}, True),
        ({"group": "late"}, False),
    ],
)
def test_where_a_notice_bears(place, bears):
    scales = [*PARTS, scale("wider", "ef", parts=["unrelated", "t"])]
    verdicts = verdicts_on(icc(0.9, measure="total", group="early"), notices=[warning(**place)], scales=scales)
    assert verdicts["total", "reliability"].reason is (Reason.INVALIDATED if bears else None)


def test_a_notice_on_a_route_bears_on_its_steps():
    verdicts = verdicts_on(cfi(analysis="bank/cfa"), notices=[warning(analysis="bank")])
    assert verdicts["s_t", "structure"].reason is Reason.INVALIDATED


@pytest.mark.parametrize("field", ["term", "versus"])
@pytest.mark.parametrize(("of_notice", "of_fact", "bears"), [("a", "a", 1), ("a", "", 1), ("", "a", 1), ("a", "b", 0)])
def test_a_notice_on_one_item_bears_on_it_and_on_the_whole(field, of_notice, of_fact, bears):
    judged = verdict("reliability", icc(0.9, **{field: of_fact}), notices=[warning(**{field: of_notice})])
    assert judged.grade == ("indeterminate" if bears else "sufficient")


def test_a_doubt_must_be_on_this_analysis_and_statistic():
    doubt = warning("weakens", "icc")
    assert verdict("reliability", icc(0.9), notices=[doubt]).reason is Reason.WEAKENED
    for other in (replace(doubt, analysis=""), replace(doubt, statistics=("bias",))):
        assert verdict("reliability", icc(0.9), notices=[other]).firm
    invalid_bias = warning(analysis="icc", statistics=("bias",))
    assert verdict("reliability", icc(0.9), notices=[invalid_bias]).firm


def test_an_empty_value_is_explained_by_a_warning_on_its_item():
    empty, cause = found("dif.r2_total", None, term="a"), warning(analysis="dif", term="a", statistics=("flagged",))
    assert verdict("invariance", empty, notices=[cause]).note == "Because."
    for other in (replace(cause, term="b"), replace(cause, weight="weakens")):
        assert verdict("invariance", empty, notices=[other]).reason is Reason.EMPTY


@pytest.mark.parametrize(
    ("flag", "reason"),
    [
        (found("cfa.converged", 0), Reason.NOT_CONVERGED),
        (found("cfa.converged", 1), None),
        (found("cfa.converged", 0, term="cf"), Reason.NOT_CONVERGED),
        (found("cfa.converged", 0, term="omega"), None),
        (found("cfa.admissible", 0), Reason.INADMISSIBLE),
        (found("cfa.admissible", 0, versus="rival"), Reason.INADMISSIBLE),
        (found("cfa.covers_scale", 0), Reason.ITEMS_LEFT_OUT),
        (found("cfa.covers_scale", 0, term="s"), Reason.ITEMS_LEFT_OUT),
        (found("cfa.covers_scale", 0, term="t"), None),
    ],
)
def test_a_model_must_be_sound(flag, reason):
    assert verdict("structure", cfi(), flag).reason is reason


def test_a_flag_on_one_comparison_leaves_the_others():
    flags = [found("invariance.admissible", 0, versus="sex"), found("invariance.admissible", 1, versus="age")]
    for versus, grade in {"sex": "indeterminate", "age": "sufficient", "": "indeterminate"}.items():
        assert verdict("invariance", found("invariance.dmacs", 0.1, versus=versus), *flags).grade == grade
    on_all = found("invariance.admissible", 0)
    assert verdict("invariance", found("invariance.dmacs", 0.1, versus="age"), on_all).grade == "indeterminate"


def test_an_unrelated_anchor_voids_only_its_own_side():
    usable = [found("change.anchor_usable", 0, term="improved"), found("change.anchor_usable", 1, term="worsened")]
    for side, reason in {"improved": Reason.ANCHOR_UNRELATED, "worsened": None}.items():
        assert verdict("responsiveness", found("change.anchor_auc", 0.9, 0.8, 1, term=side), *usable).reason is reason
    assert by_rule("change.mic > 1", found("change.mic", 2, term="improved"), *usable).grade == "sufficient"


@pytest.mark.parametrize(("versus", "reason"), [("", Reason.CIRCULAR), ("gold", Reason.CIRCULAR), ("other", None)])
def test_a_circular_comparison_is_no_evidence(versus, reason):
    r = found("validity.criterion_r", 0.9, 0.8, 0.95, versus="gold")
    judged = verdict("criterion_validity", r, found("validity.circular", 1, versus=versus), icc(0.9))
    assert (judged.reason, bool(judged.advice)) == (reason, bool(reason))


def test_a_circular_comparison_of_another_kind_is_not_this_evidence():
    marked = [found("validity.r", 0.9), found("validity.hypothesis_met", 1), found("validity.circular", 1)]
    assert verdict("criterion_validity", *marked).grade == "not assessed"
    assert verdict("responsiveness", *marked).grade == "not assessed"


def test_a_whole_scale_outranks_a_model_of_some_items():
    partial = [cfi(0.5, analysis="some"), found("cfa.covers_scale", 0, analysis="some")]
    assert verdict("structure", cfi(), *partial).firm
    as_pool = [fact._replace(analysis="cfa", measure="s+t") for fact in partial]
    assert verdict("structure", cfi(), *as_pool).firm


def test_a_subgroup_counts_if_it_answers_another_question():
    poor, whole = icc(0.5, analysis="by", group="late"), icc(0.9)
    assert verdict("reliability", whole, poor).grade == "sufficient"
    assert verdict("reliability", whole, poor, found("icc.inter_rater", 1, analysis="by", group="late")).checks[1].group

    def invariance(of_whole, of_subgroup):
        facts = [found("dif.r2_total", 0.01), found("dif.r2_total", 0.2, analysis="by", group="late")]
        return verdict("invariance", *facts, options={"dif": {"between": of_whole}, "by": {"between": of_subgroup}})

    assert invariance(["sex"], ["sex"]).grade == invariance(["sex", "age"], ["age"]).grade == "sufficient"
    assert invariance(["sex"], ["age"]).grade == "insufficient"


def test_a_fact_without_an_n_takes_that_of_its_measure():
    bare = found("cfa.cfi", 0.99, support=False, n=None)
    assert verdict("structure", bare, found("cfa.chisq", 3, people=29)).reason is Reason.FEW_PEOPLE
    for other in ({"term": "a"}, {"versus": "rival"}, {"n": None}):
        others = [found("cfa.chisq", 3, people=29, **other), found("cfa.df", 3, people=200)]
        assert verdict("structure", bare, *others).checks[0].n == 200
    own = found("cfa.cfi", 0.99, term="a", people=70)
    assert verdict("structure", own, found("cfa.chisq", 3, people=200)).checks[0].n == 70
    of_things = found("validity.hypotheses_met_pct", 100, people=4, support=False)
    assert by_rule("validity.hypotheses_met_pct >= 75", of_things).grade == "sufficient"


@pytest.mark.parametrize("asked", ["scales", "measures"])
def test_a_failure_is_one_of_the_measures_that_were_asked_for(asked):
    failure = Notice("failure", "failed", "Too few.", "icc", weight="invalidates")
    more = {"options": {"icc": {asked: ["s"]}}, "scales": PARTS}
    assert grades("reliability", notices=[failure], **more) == {"s": "indeterminate"}
    assert grades("reliability", notices=[replace(failure, measure="t")], **more) == {"t": "indeterminate"}
    assert verdict("reliability", notices=[failure], **more).analysis == "icc"


def test_rules_that_apply_only_with_some_analysis():
    rasch = [found("rasch.set_correlation", 0.9)]
    rule = {"any": "cfa.cfi > 0.95", "replaced_by": "rasch"}
    other = {"any": "rasch.set_correlation > 0.8"}

    def with_other(rule, *facts, **more):
        return verdict("p", *facts, criteria={"properties": {"p": {"rules": {"a": rule, "b": other}}}}, **more).grade

    assert with_other(rule, *rasch) == "sufficient"
    assert with_other(rule, *rasch, cfi(0.5)) == "insufficient"
    rule = {"any": "rasch.dif_size < 0.5", "when": "rasch", "asked": "between"}
    assert with_other(rule, *rasch) == "sufficient"
    assert with_other(rule, *rasch, options={"rasch": {"between": ["sex"]}}) == "indeterminate"
    rule = {"any": "cfa.cfi > 0.95", "when": "irt.loglik"}
    failed = Notice("failure", "failed", "Too few.", "irt", measure="s", weight="invalidates")
    assert with_other(rule, *rasch, found("irt.slope", 1), found("irt.slope", 1, analysis="second")) == "sufficient"
    assert with_other(rule, *rasch, found("irt.loglik", 1), found("irt.slope", 1, analysis="second")) == "indeterminate"
    assert with_other(rule, *rasch, notices=[failed], options={"irt": {}}) == "indeterminate"


def test_a_notice_bears_on_the_statistics_that_it_names():
    named = warning(analysis="icc", statistics=("icc_a_1",))
    assert verdict("reliability", icc(0.9), notices=[named]).reason is Reason.INVALIDATED
    other_item = warning(analysis="dif", statistics=("r2_total",), term="b")
    assert verdict("invariance", found("dif.r2_total", 0.01, 0, 0.015, term="a"), notices=[other_item]).firm


def test_an_item_of_a_scale_outside_the_model_is_nobodys():
    scales = [*PARTS, scale("outside", "z")]
    assert grades("invariance", found("invariance.dmacs", 0.5, term="z", measure="s+t"), scales=scales)["s"]
    chisq = found("invariance.chisq", 9, term="c", measure="s+t")
    assert by_rule("invariance.chisq < 5", chisq, scales=PARTS).grade == "insufficient"


def test_one_variable_is_one_question():
    facts = [found("roc.auc", 0.9), found("roc.auc", 0.5, analysis="by", group="late")]
    options = {"roc": {"outcome": "fall"}, "by": {"outcome": "all"}}
    assert verdict("accuracy", *facts, criteria="mds", options=options).grade == "insufficient"


def test_a_failure_that_names_no_measure_and_was_asked_for_none():
    assert grades("reliability", notices=[Notice("failure", "failed", "No.", "icc")], options={"icc": {}}) == {}


def test_an_analysis_without_the_statistic_neither_outranks_nor_lacks():
    of_group = icc(0.5, analysis="by", group="late")
    assert verdict("reliability", found("icc.sem", 1), of_group).grade == "insufficient"
    failed = Notice("failure", "failed", "No.", "second", measure="s", weight="invalidates")
    facts = [found("change.hypothesis_met", 1, 1, 1), found("change.srm", 1, analysis="second")]
    assert verdict("responsiveness", *facts, notices=[failed]).grade == "indeterminate"


def test_one_analysis_as_a_scale_is_enough():
    facts = [icc(0.9, measure="rated"), found("validity.r", 0.5, measure="rated")]
    assert ("rated", "reliability") in verdicts_on(*facts)
