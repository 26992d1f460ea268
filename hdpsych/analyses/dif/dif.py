"""Differential item functioning."""

from __future__ import annotations

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.dif.options import DifOptions
from hdpsych.analyses.dif.screening import screen
from hdpsych.analyses.job import Job, isolated


def run(options: DifOptions, job: Job) -> None:
    for name in options.scales or []:
        scale_job = job.about(name)
        with isolated(scale_job.out):
            screen(options, job.sample.scales[name].items, scale_job)


ANALYSIS = Analysis(
    DifOptions, run, "--items 'R1..R29' --range 1 5 --between age,gender --criterion chisq", allows_repeats=True
)
