"""How grades combine. `+`, `-` and `?` are firm, `(+)` and `(-)` provisional, `!` is blocked and `0` not assessed."""

from itertools import permutations

import pytest

from hdpsych.results.criteria.judgement import NOT_ASSESSED, Judgement, all_of, any_of, blocked
from hdpsych.results.reasons import Reason

JUDGEMENTS = {
    "+": Judgement("sufficient", firm=True),
    "-": Judgement("insufficient", firm=True),
    "(+)": Judgement("sufficient", reason=Reason.NO_RANGE),
    "(-)": Judgement("insufficient", reason=Reason.NO_RANGE),
    "(+)100": Judgement("sufficient", reason=Reason.NEAR_LIMIT, needed=100),
    "(+)200": Judgement("sufficient", reason=Reason.NEAR_LIMIT, needed=200),
    "(-)100": Judgement("insufficient", reason=Reason.NEAR_LIMIT, needed=100),
    "(-)200": Judgement("insufficient", reason=Reason.NEAR_LIMIT, needed=200),
    "?": Judgement("indeterminate", reason=Reason.WITHIN_CHANCE),
    "!": blocked(Reason.NOT_CONVERGED),
    "!50": Judgement("indeterminate", reason=Reason.FEW_PEOPLE, needed=50, blocked=True),
    "0": NOT_ASSESSED,
    "lacking": Judgement("indeterminate", reason=Reason.PARTLY_LACKING),
}


@pytest.mark.parametrize(
    ("parts", "if_one_will_do", "if_each_is_needed"),
    [
        ("", "0", "0"),
        ("+ (+)100", "+", "(+)100"),
        ("(+)100 (+)200", "(+)100", "(+)200"),
        ("(+) (+)200", "(+)200", "(+)"),
        ("- (-)100", "(-)100", "-"),
        ("(-)100 (-)200", "(-)200", "(-)100"),
        ("+ -", "+", "-"),
        ("+ (-)", "+", "(-)"),
        ("+ ?", "+", "?"),
        ("? !", "!", "!"),
        ("? !50", "!50", "!50"),
        ("- !", "!", "-"),
        ("(-) !", "!", "!"),
        ("(-) ?", "?", "(-)"),
        ("+ 0", "+", "lacking"),
        ("- 0", "-", "-"),
    ],
)
def test_in_any_order(parts, if_one_will_do, if_each_is_needed):
    for judgements in permutations(JUDGEMENTS[part] for part in parts.split()):
        assert any_of(judgements) == JUDGEMENTS[if_one_will_do]
        assert all_of(judgements) == JUDGEMENTS[if_each_is_needed]


def test_braces_in_a_users_name_stay_text():
    assert blocked(Reason.INVALIDATED, warning="{kind} has one value.").note == "{kind} has one value."
