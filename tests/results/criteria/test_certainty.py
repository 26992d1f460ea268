"""How sure a verdict is, on facts and ranges written by hand."""

from dataclasses import replace

import numpy as np
import pytest

from hdpsych.results.criteria.certainty import passes
from hdpsych.results.criteria.judge import as_facts
from hdpsych.results.model import Notice
from hdpsych.results.reasons import Reason
from tests.results.criteria.by_hand import by_rule, found, verdict


def state(verdict):
    return verdict.grade, verdict.firm, verdict.needed_n


@pytest.mark.parametrize(
    ("icc", "expected"),
    [
        ((0.85, 0.71, 0.9), ("sufficient", True, None)),
        ((0.5, 0.3, 0.69), ("insufficient", True, None)),
        ((0.8, 0.6, 0.9), ("sufficient", False, 410)),  # an arm of 0.2 must halve: just over 4 times 100 people
        ((0.6, 0.4, 0.75), ("insufficient", False, 230)),  # 100 × 1.5²
        ((0.85, 0.71, 0.9, 49), ("sufficient", False, 50)),
        ((0.85, 0.71, 0.9, 29), ("indeterminate", False, 50)),
        ((0.85,), ("sufficient", False, None)),
        ((0.7001, 0.6, 0.8), ("sufficient", False, None)),
    ],
)
def test_firm_needs_a_clear_range_and_an_adequate_sample(icc, expected):
    grade, firm, needed = state(verdict("reliability", found("icc.icc_a_1", *icc)))
    assert (grade, firm) == expected[:2]
    assert needed == (expected[2] and pytest.approx(expected[2], abs=10))


def test_people_count_and_not_rows():
    assert verdict("reliability", found("icc.icc_a_1", 0.9, 0.8, 0.95, people=10, n=50)).reason is Reason.FEW_PEOPLE


@pytest.mark.parametrize(
    ("icc", "details", "reason", "needed"),
    [
        ((0.85, 0.71, 0.9, 50), {}, None, None),
        ((0.85, 0.71, 0.9, 30), {}, Reason.SMALL_SAMPLE, 50),
        ((0.85, 0.71, 0.9, 40), {"adequate": 41}, Reason.SMALL_SAMPLE, 45),
        ((0.8, 0.69, 0.9, 30), {}, Reason.NEAR_LIMIT, 50),  # 37 would clear the limit, but are not adequate
        ((0.8, 0.6, 0.9), {"needed": 60}, Reason.NEAR_LIMIT, 105),  # more than there are
        ((0.8, 0.6, 0.9, 104), {"needed": 60}, Reason.NEAR_LIMIT, 105),
        ((0.8, 0.6, 0.9), {"needed": 201}, Reason.NEAR_LIMIT, 210),
        ((0.8, 0.6, 0.9), {"needed": 1001}, Reason.NEAR_LIMIT, 1100),
        ((0.8, 0.6, 0.9), {"needed": 10_000}, Reason.NEAR_LIMIT, 10_000),
        ((0.8, 0.6, 0.9), {"needed": 10_001}, Reason.NEAR_LIMIT, None),
        ((0.8, 0.6, 0.9), {"link": "atanh"}, Reason.NEAR_LIMIT, 310),  # 100 × (0.4055 / 0.2313)²
        ((0.8, 0.6, 0.9, 29), {}, Reason.FEW_PEOPLE, None),
        ((0.5, 0.4, 0.6, 29), {"within_chance": True}, Reason.FEW_PEOPLE, None),
        ((0.5, 0.4, 0.6), {"within_chance": True}, Reason.WITHIN_CHANCE, None),
        ((0.9, 0.8, 0.95), {"within_chance": True}, None, None),
        ((0.9, 0.8, 0.95), {"objection": Reason.LARGE_OVERLAP}, Reason.LARGE_OVERLAP, None),
        ((0.5, 0.4, 0.6), {"objection": Reason.LARGE_OVERLAP}, None, None),
        ((0.9, 0.8), {}, Reason.NO_RANGE, None),
        ((0.9, np.nan, 0.95), {}, Reason.NO_RANGE, None),
        ((0.9,), {"support": False, "lower": 0.8, "upper": 0.95}, Reason.NO_RANGE, None),  # a classical interval
    ],
)
def test_why_a_verdict_is_not_firm_and_what_would_settle_it(icc, details, reason, needed):
    judged = verdict("reliability", found("icc.icc_a_1", *icc, **details))
    assert (judged.reason, judged.needed_n, judged.firm) == (reason, needed, reason is None)
    undecided = (Reason.FEW_PEOPLE, Reason.WITHIN_CHANCE, Reason.LARGE_OVERLAP)
    assert (judged.grade == "indeterminate") == (reason in undecided)


def test_hidden_counts_leave_the_verdict_and_take_the_forecast():
    small = found("icc.icc_a_1", 0.85, 0.71, 0.9, 40)
    near = found("icc.icc_a_1", 0.8, 0.6, 0.9)
    for fact, reason in ((small, Reason.SMALL_SAMPLE), (near, Reason.NEAR_LIMIT)):
        for hidden in (fact._replace(people=None), fact._replace(grounds=replace(fact.grounds, adequate=None))):
            judged = verdict("reliability", hidden)
            assert (judged.grade, judged.reason, judged.needed_n) == ("sufficient", reason, None)


def test_older_results_say_that_they_lack_the_range():
    judged = verdict("reliability", found("icc.icc_a_1", 0.9, support=False), release="0.2.0")
    assert (judged.grade, judged.reason) == ("sufficient", Reason.RANGE_NOT_SAVED)


def test_a_flag_has_no_range_to_forecast_from():
    assert verdict("construct_validity", found("validity.hypothesis_met", 1, 0, 1)).needed_n is None


def test_rounding_error_moves_nothing_across_a_limit():
    assert passes(">=", 0.7 - 1e-13, 0.7) and passes(">=", 0.7, 0.7 + 1e-13)
    assert not passes(">=", 0.7 - 1e-12, 0.7)


def test_a_check_shows_the_worst_value():
    items = [found("dif.r2_total", value, 0, 0.015, term=item, n=90) for item, value in (("a", 0.001), ("b", 0.01))]
    overall, untested = found("dif.r2_total", 0.002, 0, 0.015), found("dif.r2_total", None, term="c", n=5)
    (check,) = verdict("invariance", untested, *items, overall).checks
    assert (check.value, check.low, check.high, check.count, check.n) == (0.01, 0, 0.015, 3, 90)
    loadings = [found("cfa.loading", value, value, value, group="g") for value in (0.5, 0, 0.7)]
    (check,) = by_rule("cfa.loading > 0.3", *loadings).checks
    assert (check.value, check.low, check.high, check.count, check.group) == (0, None, None, 3, "g")
    (check,) = by_rule("cfa.loading > 0.3", found("cfa.loading", None, 0.1, 0.2)).checks
    assert (check.value, check.low) == (None, None)
    tied = [found("cfa.loading", 0.5, n=60), found("cfa.loading", 0.5 - 1e-10, n=70)]
    assert by_rule("cfa.loading > 0.3", *tied).checks[0].n == 60


def test_one_index_will_do_but_each_model_must_pass():
    good, poor = found("cfa.cfi", 0.99, 0.98, 1), found("cfa.rmsea", 0.2, 0.15, 0.25, people=80)
    assert state(verdict("structure", good, poor)) == ("sufficient", True, None)
    judged = verdict("structure", good, poor._replace(analysis="second"))
    assert (judged.grade, judged.analysis, as_facts(judged)[0].n) == ("insufficient", "second", 80)


def test_missing_evidence_gets_advice():
    nothing, begun = verdict("responsiveness"), verdict("responsiveness", found("icc.sem", 1), found("change.srm", 1))
    assert (nothing.grade, nothing.analysis, begun.grade, begun.analysis) == (
        "not assessed",
        "",
        "indeterminate",
        "change",
    )
    assert nothing.advice and begun.advice
    assert [fact.statistic for fact in as_facts(nothing)] == ["not_assessed"]
    assert verdict("reliability", found("icc.sem", 1)).analysis == ""
    assert verdict("reliability").title == "Reliability" and by_rule("cfa.cfi > 0.9").title == "P"
    assert verdict("discrimination", criteria="mds").title == "Across stages"


@pytest.mark.parametrize(
    ("weight", "changes", "expected"),
    [
        ("invalidates", {}, ("indeterminate", False)),
        ("invalidates", {"analysis": ""}, ("indeterminate", False)),
        ("invalidates", {"statistics": ("bias",)}, ("sufficient", True)),
        ("invalidates", {"measure": "other"}, ("sufficient", True)),
        ("weakens", {}, ("sufficient", False)),
        ("weakens", {"code": "narrow_interval"}, ("sufficient", True)),
        ("informs", {}, ("sufficient", True)),
    ],
)
def test_a_verdict_heeds_the_notices_beside_it(weight, changes, expected):
    notice = replace(Notice("warning", "x", "Because.", "icc", "", "s", weight=weight), **changes)
    judged = verdict("reliability", found("icc.icc_a_1", 0.9, 0.8, 0.95), notices=[notice])
    assert (judged.grade, judged.firm) == expected
    assert judged.note == ("" if judged.firm else "Because.")


@pytest.mark.parametrize("measure", ["s", "s+t", ""])
def test_a_failed_analysis_is_not_one_that_was_never_asked_for(measure):
    failure = Notice("failure", "failed", "Too few rows.", "cfa", "", measure, weight="invalidates")
    judged = verdict("structure", notices=[failure], options={"cfa": {"scales": ["s"]}})
    assert (judged.grade, judged.note, judged.advice) == ("indeterminate", "The cfa analysis failed: too few rows.", "")


def test_only_a_firm_failure_outranks_an_untested_item():
    untested = found("dif.r2_total", None, term="q3")
    grades = {
        (0.001, 0, 0.01): "indeterminate",
        (0.03, 0.01, 0.05): "indeterminate",
        (0.09, 0.05, 0.12): "insufficient",
    }
    for item, grade in grades.items():
        assert verdict("invariance", found("dif.r2_total", *item, term="q1"), untested).grade == grade


def test_chance_is_no_evidence_against_a_scale():
    noise = found("dif.r2_total", 0.04, 0, 0.09, term="q1", within_chance=True)
    assert verdict("invariance", noise).grade == "indeterminate"
    assert verdict("invariance", noise, found("dif.r2_total", 0.03, 0.01, 0.05, term="q2")).grade == "insufficient"


def test_evidence_that_conflicts_is_not_firm():
    good, poor = found("roc.criterion_auc", 0.9, 0.85, 0.95), found("validity.criterion_r", 0.01, -0.2, 0.2)
    assert state(verdict("criterion_validity", good)) == ("sufficient", True, None)
    assert state(verdict("criterion_validity", good, poor)) == ("sufficient", False, None)
    assert verdict("criterion_validity", good, found("validity.criterion_r", 0.6, 0.4, 0.8)).firm
    assert state(verdict("criterion_validity", poor)) == ("insufficient", True, None)


def test_an_estimated_limit_has_a_range_too():
    mdc = found("icc.mdc95", 4, 3.5, 4.5)
    assert verdict("measurement_error", mdc, found("change.mic_size", 6, 4.6, 7)).firm
    assert not verdict("measurement_error", mdc, found("change.mic_size", 6, 4.4, 7)).firm
    assert verdict("measurement_error", mdc, found("change.mic_size", 6, 4.6, 7, people=20)).grade == "indeterminate"


def test_whatever_is_wrong_with_an_estimated_limit_is_wrong_with_the_comparison():
    mdc, mic = found("icc.mdc95", 4, 3.5, 4.5), found("change.mic_size", 6, 4.6, 7)

    def judged(*facts):
        made = verdict("measurement_error", *facts)
        return made.grade, made.reason, made.needed_n

    assert judged(mdc) == judged(mdc, mic._replace(value=None)) == ("indeterminate", Reason.NO_LIMIT, None)
    assert judged(mdc, found("change.mic_size", 6, 4.6, 7, people=40)) == ("sufficient", Reason.SMALL_SAMPLE, None)
    assert judged(mdc, found("change.mic_size", 6)) == ("sufficient", Reason.NO_RANGE, None)
    assert judged(found("icc.mdc95", 4, 3, 6.5), mic) == ("sufficient", Reason.NEAR_LIMIT, None)
    assert judged(mdc._replace(value=None), found("change.mic_size", 6)) == ("indeterminate", Reason.EMPTY, None)


def test_the_strictest_limit_that_applies_is_met_and_shown():
    def judged(test, mdc, *limits):
        (check,) = by_rule(test, mdc, *limits).checks
        return check.grade, check.limit_value

    below, above = "icc.mdc95 < change.mic_size", "icc.mdc95 > change.mic_size"
    mdc, sides = found("icc.mdc95", 4), [found("change.mic_size", size, term=str(size)) for size in (3, 6)]
    assert (judged(below, mdc, *sides), judged(above, mdc, *sides)) == (("insufficient", 3), ("insufficient", 6))
    early = found("icc.mdc95", 4, by="stage", group="early")
    stages = [found("change.mic_size", size, by="stage", group=name) for name, size in (("early", 6), ("late", 3))]
    assert judged(below, early, *stages) == ("sufficient", 6)
    assert judged(below, early, stages[0]._replace(value=None), stages[1]) == ("indeterminate", 3)
    assert judged(below, early, *(fact._replace(by="site") for fact in stages)) == ("insufficient", 3)
    assert judged(below, mdc._replace(by="stage"), *stages) == ("insufficient", 3)
    overall = found("change.mic_size", 6, analysis="overall")
    inter = {"change": {"anchor": "felt"}}
    assert by_rule(below, mdc, overall, *stages, options=inter).checks[0].limit_value == 3


def hypotheses(*flags):
    kinds = {"+": (1, 1, 1), "-": (0, 0, 0), "(+)": (1, 0, 1), "(-)": (0, 0, 1), "~": (0, 0, 1), "!": (None,)}
    return [
        found("validity.hypothesis_met", *kinds[flag], term=str(n), within_chance=flag == "~", needed=200 + 100 * n)
        for n, flag in enumerate(flags)
    ]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("+ + + (-)", ("sufficient", True, None)),
        ("+ + (+) (+)", ("sufficient", False, 400)),
        ("+ + - -", ("insufficient", True, None)),
        ("+ + - (-)", ("insufficient", False, 500)),
        ("+ + - ~", ("indeterminate", False, None)),
        ("+ + + ~", ("sufficient", True, None)),
        ("+ + + !", ("sufficient", True, None)),
        ("+ - - !", ("insufficient", True, None)),
        ("~ + (+) (+)", ("sufficient", False, 500)),
        ("(+) (+) (+) (+)", ("sufficient", False, 400)),
        ("(-) (-) (-) (-)", ("insufficient", False, 300)),
        ("(+) (-) (-) (+)", ("insufficient", False, 400)),
    ],
)
def test_a_share_is_firm_if_the_unsure_hypotheses_cannot_move_it(flags, expected):
    assert state(verdict("construct_validity", *hypotheses(*flags.split()))) == expected


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        ("+ + - ~", Reason.HYPOTHESES_UNDECIDED),
        ("+ + ~ !", Reason.HYPOTHESES_UNTESTED),
        ("! !", Reason.EMPTY),
        ("+ (+)", Reason.HYPOTHESES_UNSURE),
    ],
)
def test_why_a_share_is_not_firm(flags, reason):
    assert verdict("construct_validity", *hypotheses(*flags.split())).reason is reason


def test_a_share_pools_analyses_and_counts_the_untested_as_unmet():
    of_groups = found("groups.hypothesis_met", 1, 1, 1, people=60, group="g")
    (check,) = verdict("construct_validity", *hypotheses("+", "-", "!"), of_groups._replace(n=None), of_groups).checks
    assert (check.value, check.count, check.n, check.limit_value) == (60, 5, 60, 75)
    (check,) = verdict("construct_validity", found("groups.hypothesis_met", 1, 0, 1, group="g")).checks
    assert (check.group, check.low) == ("", None)
    assert verdict("construct_validity", *hypotheses("!")).checks[0].value is None
    assert by_rule("percent(validity.hypothesis_met) >= 0", *hypotheses("!")).grade == "indeterminate"
    small = found("validity.hypothesis_met", 1, 1, 1, people=40)
    assert verdict("construct_validity", small).reason is Reason.SMALL_SAMPLE


def test_the_hypotheses_nearest_to_being_settled_are_counted_first():
    def needed(*needs):
        flags = [found("validity.hypothesis_met", 1, 0, 1, term=str(n), needed=need) for n, need in enumerate(needs)]
        return verdict("construct_validity", *flags).needed_n

    assert needed(None, 900, 300, 400) == needed(950, 900, 300, 400) == 900


def test_a_share_may_be_held_to_an_estimated_limit():
    test, flags = "percent(validity.hypothesis_met) >= change.hypotheses_met_pct", hypotheses("+", "-")
    limits = [found("change.hypotheses_met_pct", share, term=str(share)) for share in (40, 60)]
    assert by_rule(test, *flags, limits[0]).grade == "sufficient"
    assert by_rule(test, *flags, *limits).grade == "insufficient"
    assert by_rule(test.replace(">=", "<="), *flags, *limits).grade == "insufficient"
    assert (by_rule(test, *flags).grade, by_rule(test, *flags).reason) == ("indeterminate", Reason.NO_LIMIT)


def test_internal_consistency_needs_a_structure_that_is_sufficient_and_has_one_dimension():
    alpha, one = found("reliability.alpha", 0.9, 0.85, 0.93), found("cfa.one_dimensional", 1)
    fits, unsure = found("cfa.cfi", 0.99, 0.97, 1), found("cfa.cfi", 0.96, 0.9, 1, needed=300)

    def judged(*facts):
        made = verdict("internal_consistency", *facts)
        return made.reason, made.needed_n

    assert judged(alpha, one, found("cfa.cfi", 0.5)) == (Reason.GIVEN_UNMET, None)
    assert judged(alpha, fits) == judged(alpha, fits, one._replace(value=0)) == (Reason.NOT_ONE_DIMENSIONAL, None)
    assert judged(alpha, fits, one, fits._replace(analysis="rival")) == (None, None)
    assert judged(alpha._replace(value=None)) == (Reason.EMPTY, None)
    assert judged(alpha, one, unsure) == (Reason.GIVEN_PROVISIONAL, 300)
    assert verdict("internal_consistency", alpha, one, unsure).grade == "sufficient"
    assert judged(found("reliability.alpha", 0.8, 0.6, 0.9, needed=200), one, unsure) == (Reason.NEAR_LIMIT, 300)
    assert judged(found("reliability.alpha", 0.8, 0.6, 0.9, needed=400), one, unsure) == (Reason.NEAR_LIMIT, 400)
    assert judged(found("reliability.alpha", 0.8), one, unsure) == (Reason.NO_RANGE, None)


def test_internal_consistency_is_no_surer_than_the_structure():
    rest = [found("cfa.one_dimensional", 1, term="s"), found("reliability.alpha", 0.9, 0.85, 0.93)]
    assert verdict("internal_consistency", found("cfa.cfi", 0.99, 0.97, 1), *rest).firm
    assert not verdict("internal_consistency", found("cfa.cfi", 0.96, 0.9, 1), *rest).firm
    poor = found("reliability.alpha", 0.5, 0.4, 0.6)
    assert verdict("internal_consistency", found("cfa.cfi", 0.96, 0.9, 1), rest[0], poor).firm


def test_certainty_stands_in_the_results():
    facts = as_facts(verdict("reliability", found("icc.icc_a_1", 0.85, 0.71, 0.9, 40)))
    assert [(fact.analysis, fact.term, fact.statistic, fact.value) for fact in facts] == [
        ("criteria", "reliability", "sufficient", 1),
        ("certainty", "reliability", "firm", 0),
        ("certainty", "reliability", "needed_n", 50),
    ]
    firm = as_facts(verdict("reliability", found("icc.icc_a_1", 0.85, 0.71, 0.9)))
    assert [(fact.statistic, fact.value) for fact in firm] == [("sufficient", 1), ("firm", 1)]


def test_an_obstacle_gets_no_forecast():
    judged = verdict("structure", found("cfa.cfi", 0.99, 0.97, 1, people=40), found("cfa.admissible", 0))
    assert (judged.reason, judged.needed_n) == (Reason.INADMISSIBLE, None)


def test_a_number_without_a_head_count_goes_by_its_n():
    grades = [verdict("reliability", found("icc.icc_a_1", 0.9, people=n, support=False)).grade for n in (29, 30)]
    assert grades == ["indeterminate", "sufficient"]


def test_a_failure_against_a_limit_with_no_range_is_not_called_clear():
    judged = verdict("measurement_error", found("icc.mdc95", 9, 8, 10), found("change.mic_size", 3, 2, people=20))
    assert (judged.reason, judged.needed_n) == (Reason.FEW_PEOPLE, None)
    half_known = found("icc.icc_a_1", 0.5, 0.4, people=20)
    assert verdict("reliability", half_known).needed_n is None


def test_an_empty_value_is_never_the_worst():
    facts = [found("cfa.loading", None, term="a"), found("cfa.loading", 0.5, term="b")]
    assert by_rule("cfa.loading > 0.3", *facts).checks[0].value == 0.5


def test_a_group_without_a_limit_of_its_own_says_so():
    judged = verdict(
        "measurement_error", found("icc.mdc95", 1, group="late"), found("change.mic_size", 3, group="early")
    )
    assert judged.reason is Reason.NO_LIMIT


def test_a_share_just_short_of_its_limit():
    assert by_rule("percent(validity.hypothesis_met) > 75", *hypotheses("+", "+", "+", "-")).firm
    assert by_rule("percent(validity.hypothesis_met) > 75", *hypotheses("+", "+", "+", "-")).grade == "insufficient"
    assert by_rule("percent(validity.hypothesis_met) > 75", *hypotheses("+", "+", "+", "~")).grade == "indeterminate"
    assert by_rule("percent(validity.hypothesis_met) > 75", *hypotheses("+", "+", "~", "-")).grade == "insufficient"


def test_only_an_unsure_hypothesis_can_be_settled_by_more_people():
    def unsure(met):
        return found("validity.hypothesis_met", met, 0, 1, term="far")

    for facts in ([*hypotheses("+"), unsure(1)], [*hypotheses("(-)", "~", "+"), unsure(0)]):
        judged = verdict("construct_validity", *facts)
        assert (judged.firm, judged.reason) == (False, Reason.HYPOTHESES_UNSURE)


def test_a_check_without_an_n_leaves_the_verdicts():
    bare = found("cfa.cfi", 0.99, n=None, analysis="bare")
    assert as_facts(verdict("structure", bare, found("cfa.cfi", 0.99)))[0].n == 100
