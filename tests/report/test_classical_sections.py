"""The sentences of the classical sections agree with their tables. The data are simulated."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.report import numbers as fmt
from hdpsych.report.build import build_document
from hdpsych.report.document import Paragraph, Table, plain, walk
from hdpsych.report.sections.groups.groups import compact_letters

NOISE = np.tile(np.linspace(-1, 1, 20), 3)
STEP = np.repeat([0, 0, 1], 20)
STAGES = np.repeat(["early", "late", "middle"], 20)


class Report:
    def __init__(self, columns, kind, options, **study):
        results = hdpsych.run_study({**study, "analyses": {kind: options}}, pd.DataFrame(columns))
        document = build_document(results)
        self.labels = document.labels()
        self.blocks = list(walk(document.sections))
        paragraphs = [plain(block.text, self.labels) for block in self.blocks if isinstance(block, Paragraph)]
        self.prose = " ".join(paragraphs).replace("\u00a0", " ")

    def table(self, name):
        """Its headings, then its rows."""
        table = next(block for block in self.blocks if isinstance(block, Table) and block.id == f"analysis-1-{name}")
        lines = [[column.title for column in table.columns], *(row.cells for row in table.rows)]
        return [[plain(cell, self.labels).replace("\u00a0", " ") for cell in line] for line in lines]


def test_groups_share_a_letter_exactly_if_they_do_not_differ():
    levels = list("vwxyz")
    pairs = list(combinations(levels, 2))
    for pattern in product([False, True], repeat=len(pairs)):
        differing = [pair for pair, differs in zip(pairs, pattern, strict=True) if differs]
        letters = compact_letters(levels, differing)
        assert all(letters.values())
        assert [(a, b) for a, b in pairs if not set(letters[a]) & set(letters[b])] == differing
    assert compact_letters(list("xyz"), [("x", "z")]) == {"x": "a", "y": "ab", "z": "b"}


def test_the_effects_quoted_are_those_of_the_measures_that_differed():
    columns = {"stage": STAGES, "u": NOISE + 2 * STEP, "v": 2 * NOISE + 4 * STEP, "flat": NOISE}
    report = Report(columns, "groups", {"measures": ["u", "v", "flat"], "between": "stage"})
    # By hand: the variance between is 8/9 and within 7/19, so η² = 0.707.
    assert "2 of 3 measures differed (p < .05; η² = 0.71); flat did not clearly differ" in report.prose
    assert [cell[-1] for cell in report.table("means")[1][2:7:2]] == ["a", "a", "b"]


def test_the_all_column_is_that_of_the_pooled_values():
    age = 40 + 5 * NOISE + 10 * STEP
    columns = {"stage": STAGES, "age": age, "sex": ["f", "m", "m"] * 20}
    table = Report(columns, "describe", {"by": "stage", "variables": ["age", "sex"]}).table("sample")
    assert table[0][1] == "All (n = 60)"
    assert table[2][1] == f"{age.mean():.2f} ({age.std(ddof=1):.2f})"
    assert table[5][:2] == ["F", "20 (33.3)"]


def test_the_all_column_does_not_give_away_a_hidden_count():
    columns = {"stage": STAGES, "sex": ["f"] * 2 + ["m"] * 18 + ["f", "m"] * 20}
    options = {"by": "stage", "variables": ["sex"]}
    table = Report(columns, "describe", options, report={"suppress_below": 5}).table("sample")
    assert [line[1:3] for line in table[2:4]] == [[fmt.EMPTY, fmt.EMPTY]] * 2


def test_uneven_gaps_are_counted_and_named():
    answers = np.tile([1.0, 2, 3], 20)
    columns = {"stage": STAGES, "a1": answers, "a2": np.where(STEP, np.nan, answers), "b1": answers}
    columns["b2"] = np.where(NOISE == 1, np.nan, answers)
    scales = {name: {"items": [f"{name}1", f"{name}2"], "range": [1, 3]} for name in "ab"}
    report = Report(columns, "quality", {"between": "stage"}, scales=scales)
    assert "in 1 of the 2 scales tested (A)" in report.prose


def test_the_headline_correlation_is_the_hypothesised_one():
    columns = {"score": NOISE + STEP, "weak": STEP, "strong": NOISE + 0.9 * STEP}
    hypotheses = [{"measure": "score", "against": "weak", "sign": "positive"}]
    report = Report(columns, "validity", {"measures": "score", "against": ["weak", "strong"], "hypotheses": hypotheses})
    assert "correlation of score with weak was" in report.prose
    assert "with strong" not in report.prose


@pytest.mark.parametrize(("kind", "shift"), [("proxy", 2), ("test-retest", 0)])
def test_bias_is_stated_and_proxy_pairs_give_no_mdc(kind, shift):
    columns = {"first": 10 * NOISE, "second": 10 * NOISE + shift + np.tile([-1, 1], 30)}
    report = Report(columns, "icc", {"raters": ["first", "second"], "kind": kind})
    assert ("second − first averaged 2.00" in report.prose) == bool(shift)
    assert ("differed systematically" in report.prose) == bool(shift)
    assert any("MDC" in heading for heading in report.table("error")[0]) == (kind != "proxy")
