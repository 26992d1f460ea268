"""A worker changes no file, and leaves no process behind."""

import os
import time
from functools import partial

import psutil
import pytest

from hdpsych import cores
from hdpsych.report.charts.forest import Estimate, forest
from hdpsych.report.charts.render import render


@pytest.fixture
def worker(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    with cores.spare_worker(["matplotlib.figure"]) as worker:
        yield worker


def test_a_worker_draws_the_same_bytes(worker, tmp_path):
    chart = forest([Estimate("Total", 0.7, 0.5, 0.9, ".70")], "ICC")
    reached = tmp_path / "reached"

    def after_the_worker():
        deadline = time.monotonic() + 60
        while not reached.exists() and time.monotonic() < deadline:
            time.sleep(0.05)

    calls = [partial(render, chart, "svg"), partial(render, chart, "png"), os.getpid, reached.touch, after_the_worker]
    svg, png, drawn_by, *_ = cores.shared(calls, worker)
    assert (svg, png) == (render(chart, "svg"), render(chart, "png"))
    assert drawn_by != os.getpid()


def test_an_error_is_met_in_this_process_and_a_dead_worker_changes_nothing(worker):
    with pytest.raises(ValueError, match="no number"):
        cores.shared([partial(int, "no number"), partial(time.sleep, 0.1)], worker)
    psutil.Process(worker.submit(os.getpid).result()).kill()
    assert cores.shared([os.getpid] * 3, worker) == [os.getpid()] * 3


def test_an_interruption_ends_the_worker(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 2)
    with pytest.raises(KeyboardInterrupt), cores.spare_worker([]) as worker:
        pid = worker.submit(os.getpid).result()
        raise KeyboardInterrupt
    assert not psutil.pid_exists(pid)


def test_one_core_has_no_worker(monkeypatch):
    monkeypatch.setenv("HDPSYCH_CORES", "1")
    with cores.spare_worker([]) as worker:
        assert worker is None
