"""One set of results from those of the imputations."""

from __future__ import annotations

from hdpsych.results.recorder import Recorder


def pooled_outputs(by_imputation: list[list[Recorder]]) -> list[Recorder]:
    """From the output of each analysis in each imputation."""
    raise NotImplementedError
