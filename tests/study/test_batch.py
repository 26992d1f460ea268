import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import hdpsych
from hdpsych.cores import usable_cores
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.inference.pooling import congruence, difference
from hdpsych.study.batch.samples import find_members
from hdpsych.study.draft import Draft

pytestmark = pytest.mark.usefixtures("mood")
PLAIN = ("--out", "out", "--format", "none")


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return result


def test_samples_equal_single_runs_and_the_summary_compares_them(cli, mood, contents):
    mood("weak.csv", 3, slope=0.8)
    Path("bad.csv").write_text(
        Path("a.csv").read_text(encoding="utf-8").replace("HD1x0007", "HD1x0006"), encoding="utf-8"
    )
    result = cli(
        "batch", "study.yaml", "[ab].csv", "bad.csv", "weak.csv", "gone.csv", "--out", "out", "--format", "html"
    )
    assert result.exit_code == 3
    assert "HD1x0006" in result.stderr
    cli("run", "study.yaml", "--data", "b.csv", "--out", "alone", "--format", "html")
    for name in ("results.csv", "results.json", "report.html"):
        assert contents("out/b")[name] == contents("alone")[name]
    facts = pd.read_csv("out/facts.csv")
    assert facts.groupby("sample").size()["b"] == len(pd.read_csv("alone/results.csv"))
    alpha = facts.query("statistic == 'alpha'").set_index("sample").value
    compared = pd.read_csv("out/replication.csv").set_index(["sample", "statistic"])
    assert compared.value["weak", "alpha_difference"] == pytest.approx(alpha["weak"] - alpha["a"])
    assert compared.upper["weak", "alpha_difference"] < 0 < compared.upper["b", "alpha_difference"]
    assert compared.value["b", "congruence"] > 0.95
    page = Path("out/summary.html").read_text(encoding="utf-8")
    assert "the id is repeated" in page and "gone.csv" in page and "Forest plot" in page
    assert "pooled across samples" in page and "Pooled, 3 samples" in page and "nobody in two of them" in page
    for content in contents("out").values():
        assert b"HD1x" not in content
        assert str(Path.cwd()).encode() not in content


def test_only_what_changed_runs_again(cli, mood, monkeypatch):
    def skipped(*flags):
        stderr = cli("batch", "study.yaml", "a.csv", "b.csv", "-j", 1, *PLAIN, *flags).stderr
        return int(stderr.partition("Skipped ")[2][:1] or 0)

    assert [skipped(), skipped()] == [0, 2]
    mood("b.csv", 9)
    assert skipped() == 1
    Path("out/a/results.csv").write_text("analysis,group,measure,term,versus,statistic,", encoding="utf-8")
    assert skipped() == 1
    Path("study.yaml").write_text(Path("study.yaml").read_text(encoding="utf-8") + "seed: 3\n", encoding="utf-8")
    assert skipped() == 0
    monkeypatch.setattr("hdpsych.study.run.__version__", "99")
    assert skipped() == 0


def test_a_batch_killed_half_way_resumes(cli, spawn, mood, contents):
    for number in range(8):
        mood(f"many/s{number}.csv", number)
    how = ("batch", "study.yaml", "many/*.csv", "-j", "1", "--format", "none")
    process = spawn(*how, "--out", "out")
    eventually(lambda: Path("out/s1/.hdpsych-stamp").exists())
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.wait()
    done = len(list(Path("out").glob("*/.hdpsych-stamp")))
    assert 2 <= done < 8
    assert f"Skipped {done} samples" in cli(*how, "--out", "out").stderr
    cli(*how, "--out", "whole")
    assert contents("out") == contents("whole")
    eventually(lambda: not any(worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE for worker in workers))


def test_a_worker_that_dies_fails_one_sample(spawn, tmp_path):
    process = spawn("batch", "study.yaml", "a.csv", "b.csv", "-j", "1", *PLAIN)
    children = psutil.Process(process.pid).children
    eventually(lambda: [child for child in children() if "popen_loky" in " ".join(child.cmdline())])[0].kill()
    assert "a: Its worker died" in process.communicate()[1]
    assert process.returncode == 3
    assert [path.parent.name for path in tmp_path.glob("out/*/results.csv")] == ["b"]


def test_one_worker_two_workers_and_a_cluster_agree(cli, mood, contents, tmp_path):
    from distributed import LocalCluster

    mood("c.csv", 3)
    how = ("batch", "study.yaml", "*.csv", "--format", "none")
    assert [cli(*how, "--out", jobs, "--jobs", jobs).exit_code for jobs in "12"] == [0, 0]
    quiet = {"dashboard_address": "127.0.0.1:0", "local_directory": tmp_path / "scratch", "host": "127.0.0.1"}
    with LocalCluster(n_workers=2, threads_per_worker=2, **quiet) as cluster:
        result = cli(*how, "--out", "dask", "--scheduler", cluster.scheduler_address)
    assert result.exit_code == 0, result.stderr
    assert contents("1") == contents("2") == contents("dask")


def test_a_split_and_a_manifest(cli, mood):
    assert cli("batch", "study.yaml", "--split", "site", "--reference", "Ulm", *PLAIN).exit_code == 0
    frame = pd.read_csv("a.csv")
    assert hdpsych.read_results("out/Oslo").facts == hdpsych.run_study("study.yaml", frame[frame.site == "Oslo"]).facts
    assert set(pd.read_csv("out/replication.csv").reference) == {"Ulm"}
    assert cli("batch", "study.yaml", "--split", "id", *PLAIN).exit_code == 2

    mood("there/c.csv", 4).assign(q1=lambda frame: 5 - frame.q1).to_csv("there/reversed.csv", index=False)
    overrides = "{data: {path: reversed.csv}, scales: {mood: {reverse: q1}}, analyses: {efa: null}}"
    Path("there/samples.yaml").write_text(f"samples:\n  plain: c.csv\n  reversed: {overrides}\n", encoding="utf-8")
    assert cli("batch", "study.yaml", "--manifest", "there/samples.yaml", *PLAIN).exit_code == 0
    facts = pd.read_csv("out/facts.csv")
    assert facts.query("statistic == 'alpha'").value.nunique() == 1
    assert set(facts.query("analysis == 'efa'")["sample"]) == {"plain"}


def test_clashing_names_are_told_apart():
    paths = ["x/w/d.csv", "y/w/d.csv", "y/v/D.csv", "z/e.csv", "z/e.xlsx", "z/e.csv", "tables.csv"]
    names = [member.name for member in find_members(Draft.of({}), paths, None, None)]
    assert names == ["x_w_d", "y_w_d", "v_D", "e_csv", "e_xlsx", "tables_2"]


def test_difference_and_congruence_by_hand():
    estimate = difference(Estimate(0.9, 0.6, 1.0), Estimate(0.5, 0.3, 0.9))
    assert (estimate.value, estimate.lower, estimate.upper) == pytest.approx((0.4, 0.4 - 0.5, 0.4 + 0.05**0.5))
    reference, other = np.array([[3, 0], [4, 0], [0, 1]]), np.array([[0, -4], [0, -3], [2, 0]])
    assert congruence(reference, other) == [(0, 1, pytest.approx(24 / 25)), (1, 0, 1)]


def test_a_split_follows_the_studys_filter_and_takes_a_cut_off(cli, mood, tmp_path):
    text = (
        (tmp_path / "study.yaml")
        .read_text(encoding="utf-8")
        .replace("range: [1, 4]", "range: [1, 4], cutoffs: {high: {min: 15}}")
    )
    (tmp_path / "study.yaml").write_text(
        text.replace("id: id,", "id: id, where: {id: [HD1x0000, HD1x0002]},"), encoding="utf-8"
    )
    assert "1 of 1 sample" in cli("batch", "study.yaml", "--split", "site", "--format", "none", "-j1").stdout
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    assert cli("batch", "study.yaml", "--split", "mood_high", "--out", "o", "--format", "none", "-j1").exit_code == 0
    assert (tmp_path / "o" / "yes" / "results.csv").exists()


def test_under_suppression_the_summary_does_not_quote_an_input_error(cli):
    Path("study.yaml").write_text(
        Path("study.yaml").read_text(encoding="utf-8") + "report: {suppress_below: 5}\n", encoding="utf-8"
    )
    Path("bad.csv").write_text(
        Path("a.csv").read_text(encoding="utf-8").replace("HD1x0007", "HD1x0006"), encoding="utf-8"
    )
    result = cli("batch", "study.yaml", "bad.csv", "-j1", "--out", "out", "--format", "html")
    page = Path("out/summary.html").read_text(encoding="utf-8")
    assert "the id is repeated" in result.stderr
    assert "the id is repeated" not in page
    assert "bad: The reason is not shown" in page


@pytest.mark.parametrize(("asked", "cores"), [("", 4), ("2", 2), ("9", 4), ("0", 1), ("all", 4)])
def test_the_environment_can_only_lower_the_number_of_cores(monkeypatch, asked, cores):
    monkeypatch.setattr("joblib.cpu_count", lambda: 4)
    monkeypatch.setenv("HDPSYCH_CORES", asked)
    assert usable_cores() == cores
