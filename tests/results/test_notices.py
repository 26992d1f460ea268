"""Notices as data: their wordings, their fields, and what suppression and the report make of them."""

import ast
import re
from importlib import import_module

import pytest

from hdpsych.results import catalogue
from hdpsych.results.model import Fact, Notice
from hdpsych.results.notices import NoticeKind, failure, gravity, note, report_text, warning, with_fields
from hdpsych.results.wording import sentence, slots, without_people
from hdpsych.study.schema import study_schema
from tests.source import called_name, modules

EXAMPLE = warning(
    "example",
    "weakens",
    "By {versus:title}, {items:list 2} rest on {rows:people row} in {groups:sizes}, under {limit:number}; "
    "r is {r:estimate .2f} and one answer was {cell:private}.",
    remedy="Lower `min_cell`.",
    option="min_cell",
    statistics=["r"],
)
FIELDS = {"versus": "stage", "items": [*"abc"], "rows": 1, "groups": {"late": 3}, "limit": 5, "r": -0.5, "cell": "77"}


def kinds():
    found = {value for name in modules() for value in vars(import_module(name)).values() if type(value) is NoticeKind}
    assert len(found) > 150
    return found


def keys_in(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", {})
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else []:
        yield from keys_in(part)


def test_the_terminal_gets_the_remedy_and_the_report_the_titles():
    notice = EXAMPLE.notice(FIELDS)
    rest = ", a, b and 1 more rest on 1 row in late (3), under 5; r is −0.50 and one answer was 77."
    assert notice.message == f"By stage{rest} Lower `min_cell`."
    assert report_text(notice, str.upper, "row") == f"By STAGE{rest}".replace("a, b", "A, B")


def test_suppression_keeps_only_what_is_declared_safe():
    masked = with_fields(EXAMPLE.notice(FIELDS), without_people(EXAMPLE.wording, FIELDS | {"stray": 2}, False))
    assert "a, b and 1 more rest on * rows in late (*), under 5; r is * and one answer was *." in masked.message
    assert masked.fields == FIELDS | {"rows": None, "groups": {"late": None}, "r": None, "cell": None, "stray": None}


def test_a_number_without_a_style_is_refused():
    with pytest.raises(TypeError, match="needs a style"):
        note("x", "Left out {rows} rows.").notice({"rows": 3})


def test_users_text_stays_text():
    assert sentence("{name} and {other}", {"name": "{other}", "other": "x"}) == "{other} and x"


def test_a_notice_applies_to_the_facts_that_it_names():
    notice, fact = EXAMPLE.notice(FIELDS), Fact("bank/dif", "", "s", "q1", "stage", "r", 0.5)
    assert notice.applies_to(fact)
    assert not notice.applies_to(fact._replace(versus="sex"))
    assert not notice.applies_to(fact._replace(statistic="p"))
    assert Notice("warning", "x", "X.", "bank").applies_to(fact)
    assert not Notice("warning", "x", "X.", "bank/cfa").applies_to(fact)


def test_the_gravest_come_first():
    ordered = [failure("A."), *(warning("w", weight, "A.") for weight in ("invalidates", "weakens", "informs"))]
    notices = [kind.notice({}) for kind in [*ordered, note("n", "A.")]]
    assert sorted([*notices[3:], *notices[:3]], key=gravity) == notices


def test_no_wording_for_a_report_names_an_option_or_a_flag():
    bare = {kind.code: re.sub(r"\{.*?\}", "", kind.wording) for kind in kinds()}
    assert {code: words for code, words in bare.items() if re.search(r"`|--\w", words)} == {}


def test_options_and_statistics_of_notices_exist():
    keys = set(keys_in(study_schema()))
    assert {kind.option for kind in kinds() if kind.option} - keys == set()
    assert {name for kind in kinds() for name in kind.statistics} - set(catalogue.all_names()) == set()


def test_every_call_gives_the_fields_of_its_kind():
    """So that a notice which no test provokes cannot crash."""
    checked = 0
    for module, tree in modules().items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call) and node.args):
            kind = vars(import_module(module)).get(getattr(call.args[0], "id", ""))
            given = {keyword.arg for keyword in call.keywords}
            if called_name(call) in ("notify", "AnalysisError") and kind and None not in given:
                needed = {slot.name for slot in slots(kind.wording + kind.remedy)}
                assert needed <= given <= needed | {"term", "versus"}, (module, call.lineno)
                checked += 1
    assert checked > 150
