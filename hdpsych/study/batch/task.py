"""The work on one sample. It only reads: its files go back to the process that started the batch."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from pathlib import Path

from hdpsych.errors import InputError
from hdpsych.study.draft import Draft
from hdpsych.study.load import load
from hdpsych.study.outputs import output_files
from hdpsych.study.plan import plan
from hdpsych.study.run import run
from hdpsych.version import __version__

# matplotlib's settings and the BLAS thread limit belong to the whole process, and a Dask worker has several threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Task:
    name: str
    draft: Draft
    data: Path | None
    formats: list[str] | None
    export: bool
    version: str = __version__


@dataclass(frozen=True)
class Outcome:
    """A sample's files, or why it has none."""

    name: str
    files: dict[str, bytes] = field(default_factory=dict)
    problem: str = ""
    remedy: str = ""
    not_run: bool = False
    """The fault is the cluster's, and the same for every sample that was left."""

    @classmethod
    def died(cls, name: str) -> Outcome:
        return cls(name, {}, "Its worker died.", "It may have run out of memory. Run the batch again to retry it.")

    @classmethod
    def refused(cls, name: str, error: InputError) -> Outcome:
        problem = f"{error.place}: {error.problem}" if error.place else error.problem
        return cls(name, {}, problem, error.remedy)


def perform(task: Task) -> Outcome:
    if task.version != __version__:
        return Outcome(task.name, {}, f"The worker has hdpsych {__version__}.", f"Install {task.version} on it.")
    try:
        with _ONE_AT_A_TIME:
            results = run(plan(load(task.draft), task.data))
            return Outcome(task.name, output_files(results, task.formats, task.export))
    except InputError as error:
        return Outcome.refused(task.name, error)
    except Exception as error:
        problem = f"hdpsych met an internal error ({type(error).__name__})."
        return Outcome(task.name, {}, problem, "To see where, give this sample to `hdpsych run --debug`.")
