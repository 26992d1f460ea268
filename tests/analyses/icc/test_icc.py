"""The judges and the ICC of 0.29 are the worked example of Shrout and Fleiss (1979); the rest is by hand."""

import numpy as np
import pytest

from hdpsych import InputError
from hdpsych.scoring.sample import Sample
from hdpsych.stats.inference.design import Design

JUDGES = {"j1": [9, 6, 8, 7, 10, 6], "j2": [2, 1, 4, 1, 5, 2], "j3": [5, 3, 6, 2, 6, 4], "j4": [8, 2, 8, 6, 9, 7]}
LONG = {"subject": "who", "rater": "judge", "measures": "x"}

# Made up. Their values are from R's lm, t.test and oneway.test; the MOVER interval is by hand.
EARLIER = [3, 5, 8, 9, 12, 14, 15, 19, 22, 25]
LATER = [4, 4, 10, 12, 12, 18, 17, 25, 25, 33]
PAIR = {"columns": {"x": ["a", "b"]}}

# Simulated.
RNG = np.random.default_rng(3)
TRUE = RNG.uniform(10, 50, 120)
FIRST, SECOND = TRUE + RNG.normal(size=(2, 120))
WIDE = {"columns": {"x": ["a", "b"]}, "kind": "test-retest"}


def stacked(judges):
    return [{"who": who, "judge": judge, "x": x} for judge, xs in judges.items() for who, x in enumerate(xs)]


def test_long_and_wide_files_give_the_published_icc(analyse):
    long = analyse(stacked(JUDGES), "icc", LONG)("x").get("icc_a_1")
    wide = analyse(JUDGES, "icc", {"columns": {"x": list(JUDGES)}})("x").get("icc_a_1")
    assert long.value == pytest.approx(0.29, abs=0.005)
    assert long == wide


def test_bias_is_the_second_rater_minus_the_first(analyse):
    outcome = analyse(stacked(JUDGES), "icc", {**LONG, "raters": ["j2", "j1"]})
    assert outcome("x").value("bias") == pytest.approx(31 / 6)
    assert "12 rows" in outcome.message("other_levels")


def test_wide_scales_are_compared_item_by_item(analyse):
    scales = {
        name: {"items": items, "range": [1, 10]} for name, items in {"p": ["j1", "j2"], "c": ["j4", "j3"]}.items()
    }
    outcome = analyse(JUDGES, "icc", {"columns": {"x": ["p", "c"]}}, scales=scales)
    assert outcome("x").terms("weighted_kappa") == ["j1", "j2"]


def test_subjects_without_every_rating_are_counted(analyse):
    outcome = analyse(stacked(JUDGES)[:-1], "icc", LONG)
    assert (outcome("x").get("icc_a_1").n, outcome("x").value("subjects_left_out")) == (5, 1)


def test_a_subject_rated_twice_by_one_rater_is_refused(analyse):
    with pytest.raises(InputError, match='who "0" is there twice with judge "j1", on row 1, row 25'):
        analyse([*stacked(JUDGES), {"who": 0, "judge": "j1", "x": 3}], "icc", LONG)


def test_a_subject_may_recur_in_another_group(analyse):
    rows = [{**row, "site": site} for site in "AB" for row in stacked(JUDGES)]
    assert analyse(rows, "icc", {**LONG, "by": "site"})("x", "B").get("icc_a_1").n == 6


@pytest.mark.parametrize(
    ("judges", "icc", "code"),
    [
        ({"a": [1, 2, 3], "b": [1, 2, 3]}, 1, "perfect_agreement"),
        ({"a": [2, 2, 2], "b": [2, 2, 2]}, None, "no_variance"),
        ({"a": [1, 2, None, None], "b": [None, None, 3, 4]}, None, "too_few_subjects"),
    ],
)
def test_awkward_ratings_get_no_interval(analyse, judges, icc, code):
    outcome = analyse(stacked(judges), "icc", LONG)
    assert (outcome("x").value("icc_a_1"), outcome("x").get("icc_a_1").lower) == (icc, None)
    assert code in outcome.codes


@pytest.mark.parametrize(("raters", "inter_rater"), [([], None), (["rater 1", "rater 2"], 1)])
def test_only_names_that_the_user_gave_suggest_the_kind(analyse, raters, inter_rater):
    outcome = analyse(JUDGES, "icc", {"columns": {"x": ["j1", "j2"], "y": ["j3", "j4"]}, "raters": raters})
    assert outcome("x").terms("mean") == ["rater 1", "rater 2"]
    assert outcome("x").value("inter_rater") == inter_rater
    assert ("kind_unknown" in outcome.codes) == (inter_rater is None)


@pytest.mark.parametrize(
    ("stable", "remedy"),
    [
        ({"felt": "smae"}, "Check `stable`: the values of felt are same, worse."),
        ({"j3": {"min": 7}}, "Check `stable`: j3 runs from 2 to 6."),
        ({"felt": "worse", "j3": {"min": 6}}, "Check `stable`."),
    ],
)
def test_a_stable_filter_that_matches_nobody_says_what_the_data_hold(analyse, stable, remedy):
    columns = {**JUDGES, "felt": ["same"] * 5 + ["worse"]}
    outcome = analyse(columns, "icc", {"columns": ["j1", "j2"], "stable": stable})
    assert outcome.message("nobody_stable").endswith(remedy)


def with_interval(fact):
    return fact.value, fact.lower, fact.upper


def test_limits_and_proportional_bias(analyse):
    facts = analyse({"a": EARLIER, "b": LATER}, "icc", {**PAIR, "bland_altman": True})("x")
    assert with_interval(facts.get("loa_upper")) == pytest.approx((8.09159669, 5.55022064, 12.86824433))
    assert with_interval(facts.get("loa_lower")) == pytest.approx((-2.49159669, -7.26824433, 0.04977936), abs=1e-6)
    assert with_interval(facts.get("proportional_bias")) == pytest.approx((0.27214583, 0.12899349, 0.41529817))
    assert facts.value("proportional_bias_p") == pytest.approx(0.00233646577)


def test_stage_is_read_from_the_first_row_that_has_it(analyse):
    stages = ["early"] * 5 + ["late"] * 4 + [None] + ["late"] + [None] * 8 + ["late"]
    rows = {"who": [*range(10)] * 2, "rater": ["p"] * 10 + ["q"] * 10, "x": EARLIER + LATER, "stage": stages}
    outcome = analyse(rows, "icc", {"subject": "who", "rater": "rater", "measures": "x", "depends_on": "stage"})
    assert with_interval(outcome("x").get("level_bias", "early")) == pytest.approx((1, -0.963243161, 2.963243161))
    assert outcome("x").value("depends_p") == pytest.approx(0.0271124995)
    assert "1 subject" in outcome.message("depends_on_differs")


def test_a_number_gets_a_slope(analyse):
    facts = analyse({"a": EARLIER, "b": LATER, "years": EARLIER}, "icc", {**PAIR, "depends_on": "years"})("x")
    assert facts.value("bias_slope") == pytest.approx(0.291348601)


def test_a_constant_difference_is_not_tested(analyse):
    columns = {"a": EARLIER, "b": [score + 0.1 for score in EARLIER], "stage": [1, 2] * 5}
    outcome = analyse(columns, "icc", {**PAIR, "bland_altman": True, "depends_on": "stage"})
    assert outcome("x").value("depends_p") is None
    assert {"slope_undefined", "dependence_untested"} <= set(outcome.codes)


def test_ten_people_seen_five_times_are_ten_people(fault):
    analyses = {"icc": {"columns": {"tms": ["r1", "r2"]}, "kind": "inter-rater"}}
    outcome = fault("verdicts/icc_repeated_people", analyses=analyses)
    assert {"repeated_people", "small_sample", "narrow_interval"} <= outcome.codes
    assert outcome.verdict("reliability", "tms").grade == "indeterminate"


@pytest.mark.parametrize(("visits", "is_repeated"), [(1, False), (5, True)])
def test_a_long_file_counts_the_people_behind_its_subjects(analyse, visits, is_repeated):
    subjects = np.tile(np.arange(120), 2)
    columns = {"id": subjects // visits, "visit": subjects % visits, "rater": np.repeat([1, 2], 120)}
    options = {"subject": ["id", "visit"], "rater": "rater", "measures": "x"}
    outcome = analyse({**columns, "x": [*FIRST, *SECOND]}, "icc", options, data={"person": "id"})
    assert ("repeated_people" in outcome.codes) == is_repeated
    assert ("small_sample" in outcome.codes) == is_repeated


def test_four_people_give_no_verdict(fault):
    assert fault("verdicts/verdict_tiny_n").verdict("reliability").grade == "indeterminate"


def test_a_floor_shrinks_the_mdc(fault):
    """R: with d the differences, 1.96 * sqrt(max(var(d), mean(d^2))), for all and for those with no score of 0."""
    outcome = fault("verdicts/mdc_floor", intervals="robust")
    pooled, off_floor = outcome("s").get("mdc95"), outcome("s").get("mdc95_off_limits")
    assert (pooled.value, off_floor.value, off_floor.n) == pytest.approx((4.17469264, 5.49446789, 106))
    assert pooled.lower < pooled.value < pooled.upper < off_floor.value
    assert "floor" in outcome.message("mdc_floor")


def test_a_pile_at_the_top_of_a_plain_column_is_a_ceiling(analyse):
    outcome = analyse({"a": FIRST.clip(max=35), "b": SECOND.clip(max=35)}, "icc", WIDE)
    assert "ceiling" in outcome.message("mdc_floor")


def test_differences_that_grow_with_the_level_are_warned_of(analyse):
    outcome = analyse({"a": TRUE, "b": TRUE + (SECOND - TRUE) * (TRUE / 30) ** 2}, "icc", WIDE)
    assert "grow" in outcome.message("error_varies")


def test_even_error_and_an_independent_anchor_bring_no_warning(analyse):
    columns = {"a": FIRST, "b": SECOND, "felt": ["same", "same", "worse"] * 40}
    outcome = analyse(columns, "icc", {**WIDE, "stable": {"felt": "same"}})
    assert not [notice for notice in outcome.results.notices if notice.level == "warning"]


def test_raters_who_share_answers_are_circular(analyse):
    columns = {"q1": FIRST.round(), "q2": SECOND.round(), "q3": TRUE.round()}
    scales = {"a": {"items": ["q1", "q2"], "range": [0, 60]}, "b": {"items": ["q2", "q3"], "range": [0, 60]}}
    outcome = analyse(columns, "icc", WIDE, scales=scales)
    assert outcome("x").value("circular") == 1
    assert "shared_items" in outcome.codes


def test_stability_defined_from_the_score_is_circular(analyse):
    options = {**WIDE, "stable": {"moved": {"min": -1, "max": 1}}}
    derived = analyse({"a": FIRST, "b": SECOND}, "icc", options, variables={"moved": {"from": "b", "since": "a"}})
    assert derived("x").value("circular") == 1
    stored = analyse({"a": FIRST, "b": SECOND, "moved": SECOND - FIRST}, "icc", options)
    assert "changed less" in stored.message("stable_by_score")


@pytest.mark.parametrize("intervals", ["classical", "robust"])
def test_head_counts_go_by_persons_and_robust_intervals_by_units(analyse, monkeypatch, intervals):
    def icc():
        return analyse({"a": FIRST, "b": SECOND}, "icc", WIDE, intervals=intervals)("x").get("icc_a_1")

    by_person = icc()
    monkeypatch.setattr(Sample, "design", lambda sample: Design(sample.people(), sample.people() // 10))
    by_site = icc()
    assert (by_site.value, by_site.n, by_site.people, by_site.link) == (by_person.value, 120, 120, "atanh")
    assert by_site.robust_lower != by_person.robust_lower
    assert by_site.df <= 11 if intervals == "robust" else by_site.se == by_person.se
