"""`run --check` and `compare`, on simulated answers."""

import gzip
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdpsych
from hdpsych.report.changes import Comparison
from hdpsych.report.document import Paragraph, Table
from hdpsych.report.writers.markdown import markdown
from hdpsych.results.comparison import agree, side_by_side
from hdpsych.results.folder import write_folder
from hdpsych.results.ledger import LEDGER
from hdpsych.results.model import Fact, Notice, Series
from hdpsych.study.differences import study_differences
from hdpsych.study.draft import read_draft
from hdpsych.study.load import load
from hdpsych.study.plan import plan

RELEASED = Path(__file__).parents[1] / "released" / "fa443a4"
RELIABILITY = "  reliability:\n"
VALIDITY = "  validity: {hypotheses: [{measure: s, against: vitality, sign: negative, min: 0.2}]}\n"
STUDY = f"""title: Pilot
data: {{path: d.csv, id: id, simulated: true}}
scales: {{s: {{items: q1..q3, range: [1, 5]}}}}
variables: {{vitality: {{title: Vitality}}}}
analyses:
{RELIABILITY}{VALIDITY}criteria: {{properties: {{consistency: {{rules: {{alpha: {{any: reliability.alpha > 0.5}}}}}}}}}}
report: {{formats: [html]}}
"""
# Stand-ins for the files that are slow to draw. The check reads none of them but for its checksum.
OTHER_FILES = {
    "report.html": b'<meta name="generator" content="hdpsych">\n<p>Pilot</p>\n',
    "report.pdf": b"<pdf:Keywords>hdpsych</pdf:Keywords>",
    "report.docx": b"<cp:keywords>hdpsych</cp:keywords>",
    "s_bank.csv": b"item,slope\nq1,1.5\n",
    "tables/table-01.csv": b"a\n1\n",
    "figures/figure-01.png": b"picture",
}


def edit(name, old, new):
    content = Path(name).read_bytes()
    assert old.encode() in content
    Path(name).write_bytes(content.replace(old.encode(), new.encode(), 1))


def save(results):
    hdpsych.write_report(results, "out", [])
    write_folder(Path("out"), OTHER_FILES)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    rng = np.random.default_rng(1)
    trait = rng.normal(size=60)
    items = {f"q{i}": np.clip(np.round(3 + trait + rng.normal(0, 0.6, 60)), 1, 5) for i in (1, 2, 3)}
    others = {"id": [f"P{i}" for i in range(60)], "vitality": np.round(50 - 8 * trait + rng.normal(0, 5, 60))}
    pd.DataFrame(items | others).to_csv(folder / "d.csv", index=False, lineterminator="\n")
    (folder / "study.yaml").write_bytes(STUDY.encode())
    return folder, hdpsych.run_study(folder / "study.yaml")


@pytest.fixture
def saved(cli, project, tmp_path):
    shutil.copytree(project[0], tmp_path, dirs_exist_ok=True)
    save(project[1])
    return project[1]


@pytest.fixture
def check(cli, saved):
    def run(status, *flags):
        result = cli("run", "study.yaml", "--out", "out", "--check", *flags)
        assert result.exit_code == status, result.output
        assert result.exception is None or isinstance(result.exception, SystemExit)
        return result.stdout

    return run


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("Pilot", "Main study", 'title: was "Pilot", and is now "Main study"'),
        (", simulated: true", "", "data.simulated"),
        ("min: 0.2", "min: 0.1", "analyses.validity.hypotheses[1].min"),
        ("> 0.5", "> 0.4", "criteria.own.properties.consistency.rules.alpha"),
        ("title: Vitality", "title: Energy", "variables.vitality.title"),
        (RELIABILITY + VALIDITY, VALIDITY + RELIABILITY, "analyses: the order"),
        (VALIDITY, "", "analyses.validity: was"),
        (VALIDITY, VALIDITY + "  describe:\n", "analyses.describe: was not set"),
        ("[html]", "[html], suppress_below: 2", "report.suppress_below"),
    ],
)
def test_a_changed_study_fails_by_key_even_with_only(check, old, new, named):
    edit("study.yaml", old, new)
    assert named in check(1, "--only", "reliability")


def test_a_changed_title_fails_though_nothing_moved(check):
    assert "Verdicts were not compared" in check(0, "--only", "reliability")
    edit("study.yaml", "Pilot", "Main")
    assert check(1).startswith(
        "No verdict changed. No headline number moved.\n\nout is out of date: the study differs."
    )


def test_withheld_identifiers_fail_closed_and_are_not_shown(check):
    edit("study.yaml", RELIABILITY, "  reliability: {where: {id: [P1, P2, P3, P4, P5, P6, P7, P8]}}\n")
    save(hdpsych.run_study("study.yaml"))
    Path("study.yaml").write_bytes(Path("study.yaml").read_bytes().replace(b"\n", b"\r\n"))
    check(0)
    edit("study.yaml", "P8", "P9")
    printed = check(1, "--only", "validity")
    assert "analyses.reliability.where.id" in printed and "P9" not in printed


def test_a_default_that_was_added_is_no_difference_until_it_is_set(check, saved):
    study = json.loads(json.dumps(saved.study))
    del study["intervals"], study["report"]["item_wording"], study["analyses"]["reliability"]["omega"]
    save(replace(saved, study=study))
    check(0)
    edit("study.yaml", "[html]", "[html], item_wording: true")
    assert "report.item_wording: was not set, and is now true" in check(1)


def test_the_study_of_the_first_release_is_unchanged(tmp_path):
    (tmp_path / "results.json").write_bytes(gzip.decompress((RELEASED / "results.json.gz").read_bytes()))
    draft = read_draft(RELEASED / "study.yaml")
    released = hdpsych.read_results(tmp_path)
    assert study_differences(plan(load(draft)), released) == []
    draft.tree.value["intervals"] = "robust"
    assert study_differences(plan(load(draft)), released) == ['intervals: was not set, and is now "robust"']


@pytest.mark.parametrize(("how", "said"), [("edited", "is not the file that hdpsych wrote"), ("deleted", "is missing")])
def test_every_output_is_checked(check, how, said):
    def damage(name):
        path = Path("out", name)
        if how == "edited":
            path.write_bytes(path.read_bytes() + b" ")
        else:
            path.unlink()

    for name in [*OTHER_FILES, "results.csv"]:
        damage(name)
    printed = check(1)
    assert all(f"{name} {said}" in printed for name in [*OTHER_FILES, "results.csv"])
    results = hdpsych.read_results("out")
    shutil.rmtree("out")
    save(results)
    damage("results.json")
    assert f"results.json {said}" in check(1)


@pytest.mark.parametrize(("old", "new"), [('"facts": [', '"facts": '), ('"analyses": {', '"analyses": 1, "other": {')])
def test_damaged_results_fail_the_check(check, old, new):
    edit("out/results.json", old, new)
    assert "nothing could be compared" in check(1, "--only", "reliability")


def test_only_says_nothing_for_the_analyses_that_it_leaves_out(check):
    frame = pd.read_csv("d.csv")
    frame.assign(vitality=-frame.vitality).to_csv("d.csv", index=False)
    printed = check(0, "--only", "reliability")
    assert "Only the numbers of reliability were compared" in printed
    assert "Changed since then: d.csv.\n" in printed


def test_rebuilding_one_file_does_not_vouch_for_another(cli, check):
    edit("out/report.html", "Pilot", "Main")
    assert cli("report", "out", "--format", "none").exit_code == 0
    assert "report.html is not the file" in check(1)


def test_a_report_from_other_results_fails(check):
    Path("out/s_table.csv").write_bytes(b"score,t\n")
    Path("out", LEDGER).write_bytes(b"report.html\nresults.csv\nresults.json\n")  # as release 0.1.0 wrote it
    for name in ("report.pdf", "report.docx", "tables/table-01.csv", "figures/figure-01.png"):
        Path("out", name).unlink()
    printed = check(1)
    assert "report.html has no checksum" in printed and "s_table.csv has no checksum" in printed
    assert "results.csv" not in printed


def test_a_report_of_the_first_release_passes_and_is_named_as_unchecked(check, saved):
    save(replace(saved, versions=saved.versions | {"hdpsych": "0.1.0"}))
    Path("out/s_bank.csv").unlink()
    names = ["results.csv", "results.json", *(name for name in OTHER_FILES if name != "s_bank.csv")]
    Path("out", LEDGER).write_bytes("\n".join(names).encode())
    assert "report.html was not checked for edits" in check(0)
    Path("out/report.pdf").unlink()
    assert "report.pdf is missing" in check(1)


@pytest.mark.parametrize("part", ["verdicts", "notice", "series", "flow"])
def test_the_rest_of_the_results_counts(check, saved, part):
    changes = {
        "verdicts": {"verdicts": [replace(saved.verdicts[0], grade="insufficient")]},
        "notice": {"notices": [*saved.notices, Notice("note", "made_up", "All is well.")]},
        "series": {"series": [*saved.series, Series("reliability", "", "s", "made_up", {"x": [1]})]},
        "flow": {"flow": [replace(step, rows=600) for step in saved.flow]},
    }
    save(replace(saved, **changes[part]))
    assert f"differ\n{part}" in check(1)


def test_a_clone_from_another_computer_passes(check, saved, monkeypatch):
    facts = [f._replace(value=f.value + 1e-7) if f.value and f.value % 1 else f for f in saved.facts]
    assert facts != saved.facts
    save(replace(saved, facts=facts, versions=saved.versions | {"numpy": "1.0"}))
    for path in Path().rglob("*"):
        if path.is_file() and path.suffix not in (".pdf", ".docx", ".png"):
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    printed = check(0)
    assert "study.yaml, d.csv, numpy" in printed and "Only an input's checksum" in printed


@pytest.mark.parametrize(
    ("saved_value", "now", "same"),
    [
        (0.1234, 0.1235, True),
        (0.1234, 0.1236, False),
        (0.5, 0.6, False),
        (10**6, 10**6 + 1, False),
        (0, None, False),
        ("r is .71", "r is .72", True),
        ("r is .71", "r is .75", False),
        ("3 people", "4 people", False),
    ],
)
def test_only_rounding_is_forgiven(saved_value, now, same):
    assert agree([saved_value], [now], 1e-5) is same


def test_verdicts_and_headline_numbers_lead(cli, check):
    shutil.copytree("out", "before")
    frame = pd.read_csv("d.csv")
    frame.assign(q1=frame.q1.to_numpy()[::-1], q2=np.roll(frame.q2, 7)).to_csv("d.csv", index=False)
    checked = check(1, "--markdown", "summary.md")
    save(hdpsych.run_study("study.yaml"))
    compared = cli("compare", "before", "out/results.csv", "--markdown", "-").stdout
    for text in (checked, Path("summary.md").read_text(encoding="utf-8"), compared):
        assert text.startswith("1 of 1 verdict changed.")
        assert text.index("consistency") < text.index("Headline numbers") < text.index("Other numbers")
    assert "| s | consistency | own | sufficient |" in compared


def test_modification_indices_come_last_however_large():
    def facts(index, loading, cfi):
        numbers = [("a", "b", "modification_index", index), ("a", "", "loading", loading), ("", "", "cfi", cfi)]
        return [Fact("cfa", "", "s", *number, type="cfa") for number in numbers]

    comparison = Comparison(side_by_side(facts(1, 0.5, 0.95), facts(90, 0.6, 0.951)), ["A", "B"], 1e-5)
    tables = [block for block in comparison.blocks(comparison.moved(), 2) if isinstance(block, Table)]
    assert [row.cells[2] for table in tables for row in table.rows] == ["cfi", "loading"]


def test_markdown_keeps_text_as_text():
    text = markdown([Paragraph("1. <b>a|b</b> [x](http://y) *c* _d_ e_f @g\n# h")])
    assert text == "1\\. \\<b\\>a\\|b\\</b\\> \\[x\\](http\\://y) \\*c\\* \\_d\\_ e_f @&#8288;g \\# h\n"


def test_markdown_replaces_no_data_and_leaves_no_old_summary(check):
    data = Path("d.csv").read_bytes()
    check(2, "--markdown", "d.csv")
    assert Path("d.csv").read_bytes() == data
    Path("summary.md").write_bytes(b"out is current")
    edit("study.yaml", "q1..q3", "q1..q9")
    check(2, "--markdown", "summary.md")
    assert b"did not finish" in Path("summary.md").read_bytes()
