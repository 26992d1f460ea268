"""Every statistic has one declaration, and a name without one is an error wherever it stands."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import hdpsych
from hdpsych.notebook.generate import names_source
from hdpsych.results import catalogue
from hdpsych.results.catalogue import names
from hdpsych.results.catalogue.analysis_types import TYPES, module_of
from hdpsych.results.catalogue.entry import Statistic
from hdpsych.results.catalogue.rasch.rasch import MEAN_SQUARE_LIMITS
from hdpsych.results.query import Facts
from hdpsych.results.recorder import Recorder
from hdpsych.results.suppression import suppressed
from hdpsych.study.draft import Draft
from hdpsych.study.load import load

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def results():
    frame = pd.DataFrame({"a": [1, 2, 3, 4] * 10, "b": [1, 3, 2, 4] * 10})
    return hdpsych.run_study({"scales": {"s": {"items": ["a", "b"], "range": [1, 4]}}}, frame)


def test_the_type_of_the_names_is_current():
    """`make functions` renews it. With it, mypy finds a misspelt name in the branches that no test runs."""
    assert Path(names.__file__).read_text(encoding="utf-8") == names_source()


@pytest.mark.parametrize("kind", TYPES)
def test_a_type_declares_each_name_once(kind):
    entries = module_of("hdpsych.results.catalogue", kind).STATISTICS
    assert len({entry.name for entry in entries}) == len(entries)
    assert all(entry.label and entry.meaning.endswith(".") for entry in entries)


@pytest.mark.parametrize("demo", sorted(ROOT.glob("reports/*/results.json")), ids=lambda path: path.parent.name)
def test_the_demos_facts_are_as_declared(demo):
    for fact in hdpsych.read_results(demo).facts:
        entry = catalogue.statistic(fact.type, fact.statistic)
        assert entry.interval or fact.lower is None, fact
        assert entry.form != "flag" or fact.value in (0, 1, None), fact
        assert entry.form != "count" or not (fact.value or 0) % 1, fact


def test_the_recorder_and_the_queries_refuse_other_names(results):
    with pytest.raises(catalogue.UndeclaredStatisticError, match="Did you mean `alpha`"):
        Recorder("mine", "reliability").fact("alhpa", 0.8)
    with pytest.raises(catalogue.UndeclaredStatisticError, match="reliability has no statistic `cfi`"):
        Facts.of(results).at(analysis="reliability", measure="s").value("cfi")


@pytest.mark.parametrize(
    ("rule", "nearest"),
    [
        ({"any": "reliability.alhpa >= 0.7"}, "alpha"),
        ({"any": "icc.mdc95 < change.mic_sise"}, "mic_size"),
        ({"any": "percent(validity|groups.hypotesis_met) >= 75"}, "hypothesis_met"),
        ({"any": "cfa.cfi > 0.9", "when": "irt.loglike"}, "loglik"),
        ({"any": "icc.icc_a_1 > 0.7", "unless": "proxi"}, "proxy"),
        ({"any": "icc.icc_a_1 > 0.7", "only": "testretest"}, "test_retest"),
    ],
)
def test_a_misspelt_criterion_stops_the_run(cli, rule, nearest):
    Path("study.json").write_text(json.dumps({"criteria": {"properties": {"p": {"rules": {"r": rule}}}}}), "utf-8")
    result = cli("run", "study.json", "--strict")
    assert result.exit_code == 2
    assert f"Did you mean `{nearest}`?" in result.stderr


def test_cosmins_limits_are_the_usual_ones():
    """Its file has to stand alone, since users copy it, so it repeats the numbers."""
    properties = load(Draft.of({"criteria": "cosmin"})).criteria["cosmin"].properties.values()
    tests = [test for demands in properties for rule in demands.rules.values() for test in rule.tests]
    numeric = [test for test in tests if not test.as_percent and not test.limit_kind]
    assert len(numeric) > 10
    for test in numeric:
        if test.statistic in ("conditional_infit", "conditional_outfit"):  # these have two limits
            low, high = MEAN_SQUARE_LIMITS
            assert (test.relation, float(test.limit)) in ((">=", low), ("<=", high)), test
            continue
        usual = catalogue.statistic(test.kinds[0], test.statistic).usual
        assert (test.relation, float(test.limit)) == (usual.relation, usual.value), test


def test_suppression_hides_what_is_not_declared_safe(results, monkeypatch):
    monkeypatch.setitem(catalogue.statistics_of("reliability"), "unreviewed", Statistic("unreviewed", "x", "X."))
    alpha = Facts.of(results).at(analysis="reliability", measure="s").get("alpha")
    facts = [alpha._replace(statistic=name, value=20) for name in ("alpha", "unreviewed", "unknown")]
    assert [fact.value for fact in suppressed(replace(results, facts=facts), 5).facts] == [20, None, None]


def test_the_command_prints_the_catalogue(cli):
    assert "RMSEA" in cli("statistics", "cfa").stdout
    entries = {entry["name"]: entry for entry in json.loads(cli("statistics", "cfa", "--json").stdout)}
    assert (entries["rmsea"]["interval"], entries["rmsea"]["limit"]) == (90, {"relation": "<", "value": 0.06})
    misspelt = cli("statistics", "cfaa")
    assert misspelt.exit_code == 2 and "Did you mean `cfa`?" in misspelt.stderr


def test_the_manuals_page_is_the_catalogue(cli):
    """`make snapshots` renews it."""
    assert (ROOT / "docs" / "statistics.md").read_text(encoding="utf-8") == cli("statistics", "--markdown").stdout
