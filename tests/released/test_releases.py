"""What each release wrote still opens, and what it offered is still there. Each folder here is one release.

No number or verdict of a rerun is compared with the released one, because a wrong result may be corrected.
"""

import csv
import dataclasses
import gzip
import json
from pathlib import Path

import pandas as pd
import pytest

import hdpsych
from hdpsych.results.files import read_facts
from tests.released import interface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
RESULTS = ["results.json.gz", "suppressed.json.gz"]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def offered(release):
    return json.loads((release / "interface.json").read_text(encoding="utf-8"))


@pytest.fixture
def unpacked(release, tmp_path):
    """unpacked(name) is the path of a results file as the release wrote it."""

    def unpack(name):
        path = tmp_path / Path(name).stem
        path.write_bytes(gzip.decompress((release / name).read_bytes()))
        return path

    return unpack


def assert_holds(opened, saved, place):
    """All that was saved is in what was opened, which may have gained fields since."""
    if dataclasses.is_dataclass(opened) or hasattr(opened, "_fields"):
        opened = {name: getattr(opened, name) for name in saved}
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(opened[key], value, f"{place}.{key}")
    elif isinstance(saved, list):
        assert len(opened) == len(saved), place
        for index, value in enumerate(saved):
            assert_holds(opened[index], value, f"{place}[{index}]")
    else:
        assert opened == saved, place


def lost_names(released, current):
    """Both map a heading, such as a command, to the names under it."""
    lost = [heading for heading in released if heading not in current]
    for heading, names in released.items():
        lost += [f"{heading} {name}" for name in names if name not in current.get(heading, [])]
    return lost


def test_every_release_is_kept():
    assert {"fa443a4", "a038a6c"} <= {folder.name for folder in RELEASES}


@pytest.mark.parametrize("name", ["study.yaml", "suppressed.yaml", "scoring.yaml"])
def test_study_files_load_and_plan(cli, release, name):
    checked = cli("check", release / name)
    assert checked.exit_code == 0, checked.output


def test_every_analysis_of_the_study_still_runs(release):
    assert hdpsych.run_study(release / "study.yaml").failures == []


def test_the_study_has_every_type_of_analysis(offered, unpacked):
    kinds = {block.removeprefix("analyses.") for block in offered["study_keys"] if block.startswith("analyses.")}
    results = hdpsych.read_results(unpacked("results.json.gz"))
    assert kinds
    assert kinds <= {analysis.type for analysis in results.analyses}


@pytest.mark.parametrize("name", RESULTS)
def test_results_open_whole(unpacked, name):
    path = unpacked(name)
    saved = json.loads(path.read_bytes())
    del saved["format"], saved["version"]
    assert_holds(hdpsych.read_results(path), saved, name)


def test_the_csv_opens_with_the_facts_of_the_json(release, unpacked):
    saved = json.loads(unpacked("results.json.gz").read_bytes())["facts"]
    assert_holds(read_facts(release / "results.csv"), saved, "results.csv")


@pytest.mark.parametrize("name", RESULTS)
def test_results_rebuild_a_report_and_keep_their_facts(cli, unpacked, name):
    path = unpacked(name)
    saved = json.loads(path.read_bytes())
    rebuilt = cli("report", path, "--out", "rebuilt", "--format", "html")
    assert rebuilt.exit_code == 0, rebuilt.output
    assert saved["study"]["title"] in Path("rebuilt/report.html").read_text(encoding="utf-8")
    assert_holds(hdpsych.read_results("rebuilt").facts, saved["facts"], name)


def test_results_are_judged_afresh_and_say_what_they_lack(cli, unpacked):
    judged = cli("report", unpacked("results.json.gz"), "--criteria", "cosmin", "--out", "judged", "--format", "html")
    assert judged.exit_code == 0, judged.output
    assert "without robust ranges" in judged.stderr
    assert "without robust ranges" in Path("judged/report.html").read_text(encoding="utf-8")
    verdicts = [verdict for verdict in hdpsych.read_results("judged").verdicts if verdict.criteria == "cosmin"]
    assert "sufficient" in {verdict.grade for verdict in verdicts}
    assert not any(verdict.firm for verdict in verdicts)


def test_hidden_counts_stay_hidden(unpacked):
    results = hdpsych.read_results(unpacked("suppressed.json.gz"))
    rare = [fact.value for fact in results.facts if fact.measure == "rare" and fact.term == "yes"]
    assert results.suppress_below == 5
    assert set(rare) == {None}


def test_compare_finds_the_one_number_that_was_changed(cli, release, unpacked):
    with (release / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    first_alpha = next(row for row in rows if row["statistic"] == "alpha")
    first_alpha["value"] = "0.1"
    pd.DataFrame(rows).to_csv("changed.csv", index=False)
    compared = cli("compare", unpacked("results.json.gz"), "changed.csv", "--json")
    assert compared.exit_code == 0, compared.output
    assert [change["statistic"] for change in json.loads(compared.stdout)] == ["alpha"]


def test_the_banks_and_tables_give_the_released_scores(cli, release):
    scored = cli("score", release / "scoring.yaml", "--out", "scores.csv")
    assert scored.exit_code == 0, scored.output
    released = pd.read_csv(release / "scores.csv")
    assert released.filter(like="by_").notna().sum().min() > 100
    pd.testing.assert_frame_equal(pd.read_csv("scores.csv")[released.columns], released, rtol=0, atol=1e-4)


def test_commands_and_flags_remain(offered):
    assert lost_names(offered["commands"], interface.commands()) == []


def test_study_keys_remain(offered):
    assert lost_names(offered["study_keys"], interface.study_keys()) == []


def test_statistics_remain(offered):
    assert lost_names(offered["statistics"], interface.statistics()) == []


def test_python_names_remain(offered):
    assert set(offered["python_names"]) <= set(interface.python_names())


def test_functions_take_the_released_calls(offered):
    functions = interface.functions()
    for name, released in offered["functions"].items():
        current = functions[name]
        assert current["positional"][: len(released["positional"])] == released["positional"], name
        assert set(released["keyword"]) <= {*current["positional"], *current["keyword"]}, name
        assert set(current["required"]) <= set(released["required"]), name


@pytest.mark.parametrize(
    ("status", "analyses", "flags"),
    [
        ("DONE", "{reliability: }", []),
        ("GATE", "{reliability: }", ["--strict"]),
        ("BAD_INPUT", "{no_such_analysis: }", []),
        ("FAILED", "{cfa: {model: 'f =~ m1 + m3'}}", []),  # two items cannot identify a factor
    ],
)
def test_exit_statuses_keep_their_meaning(cli, release, offered, status, analyses, flags):
    study = f"""
        data: {{missing: [99], where: {{wave: 1}}}}
        scales: {{mood: {{items: [m1, m3, m4], range: [1, 4]}}}}
        analyses: {analyses}
        criteria: {{properties: {{unreachable: {{rules: {{alpha: {{any: reliability.alpha > 0.99}}}}}}}}}}
    """
    Path("study.yaml").write_text(study, encoding="utf-8")
    ran = cli("run", "study.yaml", "--data", release / "answers_simulated.csv", "--format", "none", *flags)
    assert ran.exit_code == offered["exit_statuses"][status], ran.output
