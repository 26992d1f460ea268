"""Invented values. Each expected p is from the R 4.2 call beside it, and the rest is by hand."""

import pandas as pd
import pytest

import hdpsych
from hdpsych import InputError
from hdpsych.report.references import Bibliography
from hdpsych.report.sections.describe import describe
from hdpsych.report.view import View
from hdpsych.results.query import Facts

ANSWERS = {"a": [1, 1, 5, 3, None], "b": [5, 5, 1, None, None], "sex": ["f", "F", "m", None, "m"]}
SCALES = {"s": {"items": ["a", "b"], "range": [1, 5], "reverse": "b"}}
AGES = {"age": [1, 2, 2, 5, 9, 2, 4, 7, 7, 7, 8, 12, 15, 20, None, 99], "arm": [*"aaaaabbbbcccccc", None]}


def test_floor_and_ceiling_are_shares_of_those_scored(analyse):
    outcome = analyse(ANSWERS, "describe", scales=SCALES)
    assert outcome("s").value("floor_pct") == pytest.approx(200 / 3)
    assert outcome("s").value("ceiling_pct") == pytest.approx(100 / 3)
    assert outcome("s").value("unscored") == 2
    assert {"floor_effect", "ceiling_effect"} <= outcome.codes


def test_items_are_described_after_reversal_and_over_all_rows(analyse):
    facts = analyse(ANSWERS, "describe", scales=SCALES)("s")
    assert facts.value("mean", "b") == pytest.approx(7 / 3)
    assert facts.value("missing_pct", "b") == 40
    assert [facts.value("count", "b", answer) for answer in range(1, 6)] == [2, 0, 0, 0, 1]


def test_percentages_are_of_those_known_and_case_variants_get_a_notice(analyse):
    outcome = analyse(ANSWERS, "describe", {"variables": "sex"})
    assert (outcome("sex").value("percent", "m"), outcome("sex").value("missing")) == (50, 1)
    assert "F = f" in outcome.message("levels_merged")


def test_by_repeats_the_analysis_and_counts_rows_without_a_level(analyse):
    outcome = analyse(ANSWERS, "describe", {"by": "sex"}, scales=SCALES)
    assert outcome("s", "m").value("mean") == 10
    assert outcome("s", "m").value("sd") is None
    assert "1 row with no sex" in outcome.message("no_group")
    assert "too_few_values" in outcome.codes


def test_identifiers_cannot_reach_the_results(analyse):
    with pytest.raises(InputError, match="no identifiers"):
        analyse({"who": ["x", "y"]}, "describe", {"variables": "who"}, data={"id": "who"})


def crossed(*counts_per_arm):
    rows = [
        {"arm": arm, "kind": kind}
        for arm, counts in zip("abc", counts_per_arm, strict=False)
        for kind, count in zip("xyz", counts, strict=False)
        for _ in range(count)
    ]
    return pd.DataFrame(rows)


def described(columns, names, **study):
    """The facts across groups, the sample table and the methods."""
    analyses = {"describe": {"by": "arm", "variables": names}}
    results = hdpsych.run_study({**study, "analyses": analyses}, pd.DataFrame(columns))
    facts = Facts.of(results).at(analysis="describe")
    part = describe.part(View(results, results.analyses[0], facts, "a", Bibliography()))
    return facts, part.blocks[1], part.methods


def test_numbers_get_kruskal_wallis_and_the_median_of_those_in_a_group():
    facts, table, methods = described(AGES, "age")
    assert facts.at(measure="age").value("kruskal_p") == pytest.approx(0.02920086208)  # kruskal.test(age, arm)
    assert table.rows[1].cells[-1].endswith(".029")
    assert table.rows[2].cells[1] == "7.0 (1.0 to 20.0)"
    assert "Kruskal–Wallis" in table.note
    assert "Kruskal–Wallis" in methods


@pytest.mark.parametrize(
    ("counts", "statistic", "p", "tolerance", "named"),
    [
        ([(12, 8), (6, 14)], "chisq_p", 0.05653027717, 1e-9, "χ²"),  # chisq.test(correct = FALSE)
        ([(7, 1), (2, 5)], "fisher_p", 0.04055944056, 1e-9, "Fisher"),  # fisher.test
        # chisq.test(simulate.p.value = TRUE, B = 1e6)
        ([(4, 1, 0), (1, 3, 5)], "monte_carlo_p", 0.02565, 0.004, "Monte Carlo"),
    ],
)
def test_categories_get_the_test_that_their_expected_counts_allow(counts, statistic, p, tolerance, named):
    facts, table, methods = described(crossed(*counts), "kind")
    found = facts.at(measure="kind").value(statistic)
    assert found == pytest.approx(p, abs=tolerance)
    assert described(crossed(*counts)[::-1], "kind")[0].at(measure="kind").value(statistic) == found
    assert named in table.note
    assert named in methods


@pytest.mark.parametrize(
    ("column", "data"), [("who", {"id": ["who", "arm"], "person": "who"}), ("subject", {}), ("dyad", {})]
)
def test_people_or_dyads_in_several_groups_are_not_tested(column, data):
    columns = {column: [1, 2, 3, 4] * 2, "arm": [*"aaaabbbb"], "age": range(8)}
    facts, table, methods = described(columns, "age", data=data)
    assert not facts.at(measure="age").all("kruskal_p")
    assert "same people or dyads" in table.note
    assert "compared" not in methods


def test_the_source_of_the_groups_and_a_constant_are_not_tested():
    columns = {"code": [1, 1, 1, 2, 2, 2], "dose": [5] * 6}
    arm = {"arm": {"from": "code", "labels": {1: "a", 2: "b"}}}
    facts, table, _ = described(columns, ["code", "dose"], variables=arm)
    assert not facts.at(measure="code").all("kruskal_p")
    assert "no test of code, on which the groups are based" in table.note
    assert "no test of dose, with too few values or no variation" in table.note


def test_a_hidden_cell_hides_its_own_variable_s_test():
    columns = crossed((18, 2), (10, 10)).assign(age=range(40))
    facts, table, _ = described(columns, ["kind", "age"], report={"suppress_below": 5})
    assert facts.at(measure="kind").value("chisq_p") is None
    assert facts.at(measure="age").value("kruskal_p") < 0.001
    assert facts.at(measure="age").value("min") is None
    assert "A test is hidden" in table.note


def test_a_hidden_group_hides_the_test_and_the_overall_median():
    columns = {"arm": ["a"] * 20 + ["b"] * 20 + ["c"] * 2, "age": range(42)}
    facts = described(columns, "age", report={"suppress_below": 5})[0].at(measure="age")
    assert [facts.value(statistic) for statistic in ("kruskal_p", "median", "q1")] == [None] * 3
