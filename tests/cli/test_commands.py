import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import hdpsych
from hdpsych.analyses import SUMMARIES
from hdpsych.analyses.reliability import reliability
from hdpsych.cli.main import COMMANDS
from hdpsych.demo import studies

DIRECT = ["answers.csv", "--items", "q1..q3", "--range", 1, 5, "--name", "s", "--id", "id"]
FLAGS = {"icc": "--subject dyad --rater who", "validity": "--against age", "groups": "--between who"}


@pytest.mark.parametrize("kind", ["describe", "reliability", *FLAGS])
def test_an_analysis_gives_the_same_facts_from_flags_and_from_a_study_file(cli, files, kind):
    before = files()
    facts = json.loads(cli(kind, "study.yaml", "--json").stdout)
    assert {fact["analysis"] for fact in facts} == {kind}
    assert json.loads(cli(kind, *DIRECT, *FLAGS.get(kind, "").split(), "--json").stdout) == facts
    tables = cli(kind, "study.yaml")
    assert tables.exit_code == 0 and "───" in tables.stdout
    assert files() == before


@pytest.mark.parametrize("source", [["study.yaml"], DIRECT], ids=["study", "data"])
def test_check_score_and_run(cli, files, source):
    before = files()
    assert "Scale s: 3 items, 6 rows scored" in cli("check", *source).stdout
    assert cli("score", *source).stdout.startswith("id,s,s_answered\np1,4,3\nc1,5,3\n")
    assert files() == before
    assert cli("run", *source, "--format", "none").exit_code == 0
    written = {path.name: path.read_text(encoding="utf-8") for path in Path("reports", Path(source[0]).stem).glob("r*")}
    assert set(written) == {"results.csv", "results.json"}
    assert not any("p1" in text for text in written.values())


def test_flags_override_the_study_file(cli):
    facts = json.loads(cli("reliability", "study.yaml", "--by", "who", "--where", "who=carer", "--json").stdout)
    assert {fact["group"] for fact in facts} == {"carer"}


@pytest.mark.parametrize("study", [None, "data: answers.csv\nvariables: {old: {from: age, cut: 50}}"])
def test_score_replaces_its_own_file_and_no_other(cli, study):
    if study:
        Path("study.yaml").write_text(study, encoding="utf-8")
    assert [cli("score", "study.yaml", "--out", "s.csv").exit_code for _ in range(2)] == [0, 0]
    Path("s.csv").write_text("my,notes\n", encoding="utf-8")
    assert cli("score", "study.yaml", "--out", "s.csv").exit_code == 2
    assert Path("s.csv").read_text(encoding="utf-8") == "my,notes\n"


def test_a_failed_analysis_gives_status_3_and_the_rest_is_written(cli, monkeypatch):
    monkeypatch.setattr(reliability, "ANALYSIS", replace(reliability.ANALYSIS, run=lambda *_: 1 / 0))
    assert cli("run", "study.yaml", "--format", "none").exit_code == 3
    results = hdpsych.read_results("reports/study")
    assert [notice.analysis for notice in results.failures] == ["reliability"]
    assert {fact.analysis for fact in results.facts} == {"quality", "describe", *FLAGS}


def test_demo_runs_and_keeps_an_edited_study(cli, monkeypatch):
    files = studies.demo_files("triad")
    files["triad.yaml"] = files["triad.yaml"].partition(b"  follow_on:")[0]  # the paper's analyses are enough
    monkeypatch.setattr(studies, "demo_files", lambda name: files)
    assert cli("demo", "d", "--only", "triad", "--format", "none").exit_code == 0
    assert hdpsych.read_results("d/reports/triad").flow[0].rows == 172 + 1060
    Path("d/configs/triad.yaml").write_text("title: mine", encoding="utf-8")
    assert cli("demo", "d").exit_code == 2
    assert Path("d/configs/triad.yaml").read_text(encoding="utf-8") == "title: mine"


def test_instruments(cli):
    assert "hd-pro-triad" in cli("instruments").stdout
    assert "items: cog1..cog14" in cli("instruments", "HD-PRO-TRIAD").stdout


@pytest.mark.parametrize("name", ["", *COMMANDS, *SUMMARIES])
def test_every_help_has_an_example(cli, name):
    assert f"Examples:\n    hdpsych {name}" in cli(*name.split(), "--help").stdout


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "hdpsych", "--help"]
    log = subprocess.run(
        command, capture_output=True, text=True, check=True, cwd=Path(hdpsych.__file__).parents[1], encoding="utf-8"
    )
    imported = {line.rpartition("|")[2].strip() for line in log.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"pandas", "numpy", "pydantic", "matplotlib"}
