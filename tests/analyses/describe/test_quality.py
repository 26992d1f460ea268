"""Expected values are counted by hand."""

import pandas as pd


def test_gaps_by_item_and_reason_and_uniform_answers_as_marked(analyse):
    rows = [[3, 3, 3, 3, 3], [1, 1, 1, 1, 1], [1, 1, 1, 1, 5], [9, 2, None, 2, 2]]
    scales = {"s": {"items": list("abcde"), "range": [1, 5], "reverse": "e"}}
    facts = analyse(pd.DataFrame(rows, columns=list("abcde")), "quality", scales=scales, data={"missing": 9})("s")
    assert (facts.value("missing_pct"), facts.value("missing_pct", "a"), facts.value("rows_with_gaps")) == (10, 25, 1)
    assert {fact.versus: fact.value for fact in facts.all("gaps")} == {"9": 1, "empty": 1}
    assert (facts.value("uniform"), facts.value("uniform_within_range"), facts.get("uniform").n) == (2, 2, 3)
