"""One function per analysis: its signature, its example, the values that it takes and its errors."""

import ast
import doctest
import inspect
import json
import pkgutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.analyses import SUMMARIES, analysis
from hdpsych.cli.analysis import analysis_command
from hdpsych.notebook import functions, generate
from hdpsych.notebook.values import plain
from hdpsych.results.model import Fact

FRAME = hdpsych.example_data()
ITEMS = [f"q{item}" for item in range(1, 7)]
SCALE = {"items": ITEMS, "range": (1, 5)}
pytestmark = pytest.mark.filterwarnings("ignore::hdpsych.ResultsWarning")


def value(results, statistic):
    return next(fact.value for fact in results.facts if fact.statistic == statistic)


def test_the_functions_are_those_that_the_models_give():
    written = Path(functions.__file__).read_text(encoding="utf-8")
    is_current = ast.dump(ast.parse(written)) == ast.dump(ast.parse(generate.source()))
    assert is_current, "run `make functions`"


@pytest.mark.parametrize("kind", SUMMARIES)
def test_every_option_and_flag_has_a_keyword(kind):
    keywords = {*inspect.signature(getattr(hdpsych, kind)).parameters, *hdpsych.DataKeywords.__annotations__}
    keys = {field.alias or name for name, field in analysis(kind).options.model_fields.items()}
    keys |= {param.opts[0].lstrip("-").replace("-", "_") for param in analysis_command(kind).params}
    assert keys - {name.removesuffix("_") for name in keywords} <= {
        "source",
        "json",
        "out",
        "format",
        "export",
        "debug",
    }


@pytest.mark.parametrize("name", [*SUMMARIES, "example_data"])
def test_the_docstrings_example_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(hdpsych, name), name, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_no_public_name_is_also_a_submodule():
    assert not set(hdpsych.__all__) & {module.name for module in pkgutil.iter_modules(hdpsych.__path__)}


def test_importing_hdpsych_loads_no_heavy_library():
    code = "import hdpsych, sys; assert not {'numpy', 'pandas', 'pydantic'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("items", "limits"),
    [
        (FRAME.columns[:6], (1, 5)),
        (tuple(ITEMS), np.array([1, 5])),
        (np.array(ITEMS), (np.int8(1), np.float32(5))),
        (pd.Series(ITEMS, index=range(6, 0, -1)), pd.Series([1, 5], dtype="Int64")),
        (dict.fromkeys(ITEMS).keys(), range(1, 6, 4)),
    ],
)
def test_containers_give_the_alpha_of_the_formula(items, limits):
    answers = FRAME[ITEMS]
    alpha = 6 / 5 * (1 - answers.var().sum() / answers.sum(axis=1).var())
    results = hdpsych.reliability(FRAME, items=items, range=limits, min_answered=np.int64(6), sem=np.True_)
    assert value(results, "alpha") == pytest.approx(alpha)
    study = {"scales": {"scale": {"items": items, "range": limits}}, "analyses": {"reliability": {"sem": np.True_}}}
    of_study = hdpsych.run_study(study, FRAME, only=np.array(["reliability"])).facts
    assert [fact for fact in of_study if fact.analysis == "reliability"] == results.facts  # a study adds variants


def test_plain_values():
    given = {np.int64(1): [np.float32(0.3), np.array(2), pd.NA, pd.Timestamp("2021-03-04"), Path("a.csv")]}
    assert json.dumps(plain(given)) == '{"1": [0.3, 2, null, "2021-03-04", "a.csv"]}'


def test_a_function_gives_the_facts_of_its_command(cli, tmp_path):
    FRAME.to_csv(tmp_path / "a.csv", index=False)
    printed = cli("groups", "a.csv", "--items", "q1..q6", "--range", "1", "5", "--between", "stage", "--json").stdout
    results = hdpsych.groups(FRAME, **SCALE, between="stage")
    assert [Fact(**entries).row for entries in json.loads(printed)] == [fact.row for fact in results.facts]
    assert hdpsych.groups(tmp_path / "a.csv", **SCALE, between="stage").facts == results.facts


def test_from_is_spelled_with_an_underscore():
    visits = pd.wide_to_long(FRAME.reset_index(), "walk", "index", "visit", sep="_").reset_index()
    results = hdpsych.change(visits, measures="walk", subject="index", time="visit", from_=1, to=2)
    assert value(results, "mean_change") == pytest.approx((FRAME["walk_2"] - FRAME["walk_1"]).mean())


def test_a_bank_needs_no_data_and_items_then_name_the_form():
    bank_items = hdpsych.irt(instrument="hdqlife-chorea").scales[0].items
    assert value(hdpsych.shortform(bank="hdqlife-chorea", items=bank_items[:3]), "items") == 3


@pytest.mark.parametrize(
    ("kind", "keywords", "start", "remedy"),
    [
        ("cfa", {"estimater": "ml"}, "estimater: ", "Did you mean `estimator`?"),
        ("cfa", {"estimator": "gls"}, "estimator: ", "wlsmv, ml, mlr"),
        ("groups", {"betwen": "sex"}, "betwen: ", "`between`"),
        ("groups", {}, "between: ", "Add it."),
        ("groups", {"between": "sexx"}, "between: ", "`sex`"),
        ("reliability", {"items": FRAME[ITEMS]}, "items: ", "frame.columns"),
        ("reliability", {"items": pd.Index(["q1", "q9"])}, "items: ", ""),
        ("reliability", {"items": None, "range": None}, "items: ", "range=(1, 5)"),
        ("reliability", {"reverse": {"q1"}}, "reverse: ", "sorted"),
        ("reliability", {"range": None}, "range: ", "range=(1, 5)"),
        ("reliability", {"range": np.arange(1, 6)}, "range: ", "a pair"),
        ("reliability", {"drop_items": "q9"}, "drop_items: ", ""),
        ("reliability", {"name": "a/b"}, "name: ", ""),
        ("reliability", {"seed": -1}, "seed: ", ""),
        ("reliability", {"instrument": "bergg"}, "instrument: ", "`berg`"),
        ("link", {"to_items": "old*", "to_range": (3, 0)}, "to_range: ", ""),
        ("change", {"from": 1}, "from: ", "`from_`"),
        ("change", {"from_": [1, 2]}, "from_: ", ""),
    ],
)
def test_an_error_names_the_keyword_as_it_was_typed(kind, keywords, start, remedy):
    with pytest.raises(hdpsych.InputError) as raised:
        getattr(hdpsych, kind)(FRAME, **SCALE | keywords)
    assert str(raised.value).startswith(start)
    assert remedy in raised.value.remedy and "--" not in raised.value.remedy


def test_a_call_changes_neither_its_arguments_nor_the_warnings_filters():
    frame, where, filters = FRAME.copy(), {"sex": ("male",)}, list(warnings.filters)
    hdpsych.reliability(frame, **SCALE, reverse="q1", recode={5: 4}, missing=3, where=where)
    pd.testing.assert_frame_equal(frame, FRAME)
    assert (where, warnings.filters) == ({"sex": ("male",)}, filters)
