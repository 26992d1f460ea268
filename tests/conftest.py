import gc
import os
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from threadpoolctl import threadpool_limits

import hdpsych
from hdpsych.cli.main import main
from hdpsych.results.query import Facts
from hdpsych.study.draft import read_draft
from hdpsych.study.load import load
from hdpsych.study.plan import plan
from hdpsych.study.run import run as run_plan


def pytest_collection_finish():
    """Memory and BLAS threads are handled as in the command's own process, which shortens the run."""
    os.environ["HDPSYCH_CORES"] = "1"  # the tests of workers ask for them
    threadpool_limits(1)
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in an empty folder. The result has exit_code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    return lambda *args: CliRunner().invoke(main, [str(arg) for arg in args], prog_name="hdpsych")


class Outcome:
    """The results of a study with one analysis."""

    def __init__(self, results):
        self.results = results
        self.codes = {notice.code for notice in results.notices}
        self._facts = Facts.of(results).at(analysis=results.analyses[-1].name)

    def __call__(self, measure="", group=""):
        return self._facts.at(measure=measure, group=group)

    def verdict(self, measurement_property, scale="s"):
        """By the study's first criteria."""
        return next(v for v in self.results.verdicts if (v.scale, v.property) == (scale, measurement_property))

    def message(self, code):
        return " ".join(notice.message for notice in self.results.notices if notice.code == code)


@pytest.fixture(scope="session")
def analyse():
    """analyse(columns, kind, options, **other study keys) runs one analysis, which must not crash."""

    def run(columns, kind, options=None, **study):
        analyses = {**study.pop("analyses", {}), kind: options or {}}
        outcome = Outcome(hdpsych.run_study({**study, "analyses": analyses}, pd.DataFrame(columns)))
        assert "crashed" not in outcome.codes, outcome.message("crashed")
        return outcome

    return run


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "reference" / "cases").is_dir():
        pytest.skip("the reference cases in ../shared are not here")
    return folder


@pytest.fixture(scope="session")
def fault():
    """fault("verdicts/NAME") runs that study of tests/faults. Keywords replace its top-level keys."""

    def run(name, file="study.yaml", **changes):
        draft = read_draft(Path(__file__).with_name("faults") / name / file)
        draft.tree.value.update(changes)
        return Outcome(run_plan(plan(load(draft)), debug=True))

    return run
