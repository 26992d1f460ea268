import ast
from pathlib import Path

import pandas as pd
import pytest

import hdpsych
from hdpsych.results.folder import LEDGER

STUDY = {"scales": {"s": {"items": "q*", "range": [1, 5]}}, "analyses": {"reliability": {"by": "arm"}}}
FRAME = pd.DataFrame({"q1": [1, 2, 3, 2], "q2": [1, 3, 2, 2], "arm": ["=é", "=é", "=é", 1.0]}, index=list("wxyz"))
LAYERS = ["stats", "results", "data", "scoring", "analyses", "report", "study", "notebook", "demo", "cli"]


@pytest.fixture(scope="module")
def results():
    return hdpsych.run_study(STUDY, FRAME)


def test_facts_as_a_frame(results):
    alpha = results.to_frame().query("statistic == 'alpha'").set_index("group")["value"]
    assert alpha["=é"] == pytest.approx(2 * (1 - 2 / 3))
    assert pd.isna(alpha["1"])
    assert len({fact.key for fact in results.facts}) == len(results.facts)


def test_json_round_trips_verbatim_and_csv_is_guarded(results, tmp_path):
    hdpsych.write_report(results, tmp_path, [])
    assert hdpsych.read_results(tmp_path) == results
    text = (tmp_path / "results.csv").read_text(encoding="utf-8")
    assert text.startswith("analysis,group,measure,term,versus,statistic,value,lower,upper,n,type,by,se,df,link,")
    assert ",'=é," in text and ",nan" not in text


def test_hdpsych_knows_its_own_files_without_the_ledger(results, tmp_path):
    paths = hdpsych.write_report(results, tmp_path)
    (tmp_path / LEDGER).unlink()
    hdpsych.write_report(hdpsych.run_study({**STUDY, "title": "Other"}, FRAME), tmp_path, [])
    assert {path.name: path.exists() for path in paths if path.stem == "report"} == {
        "report.html": False,
        "report.pdf": False,
    }


def test_a_file_and_a_frame_give_the_same_facts(results, tmp_path):
    FRAME.to_csv(tmp_path / "a.csv", index=False)
    assert hdpsych.run_study(STUDY, tmp_path / "a.csv").facts == results.facts


def test_scores_keep_the_index():
    assert hdpsych.score(STUDY, FRAME)["s"].to_dict() == {"w": 2, "x": 5, "y": 5, "z": 4}


@pytest.mark.parametrize(
    ("data", "message"),
    [(None, "names no data file"), ({"q1": [1]}, "type dict"), (FRAME[:0], "no rows"), (FRAME.assign(q1=6), "row 1")],
)
def test_bad_data_raises_input_error(data, message):
    with pytest.raises(hdpsych.InputError, match=message):
        hdpsych.run_study(STUDY, data)


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (stem + alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_subpackage_imports_only_those_above_it(layer):
    allowed = {"results", "report"} if layer == "report" else set(LAYERS[: LAYERS.index(layer) + 1])
    for path in Path(hdpsych.__file__).with_name(layer).rglob("*.py"):
        used = {name.split(".")[1] for name in imported(path) if name.startswith("hdpsych.")}
        assert used <= allowed | {"cells", "cores", "dates", "errors", "libraries", "spec", "version"}, path
