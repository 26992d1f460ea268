"""The sites or families of `data.cluster`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hdpsych.results.recorder import Recorder
from hdpsych.scoring.sample import Sample


def with_clusters(sample: Sample, columns: list[str], out: Recorder) -> Sample:
    if not columns or not len(sample):
        return sample
    codes = sample.subjects(columns)
    return replace(sample, clusters=np.where(codes >= 0, codes, codes.max() + 1 + sample.people()))
