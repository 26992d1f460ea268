"""What an analysis is given to work with."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from hdpsych.results import notices
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.items import Items
from hdpsych.scoring.sample import Sample
from hdpsych.spec.study import Intervals
from hdpsych.stats.types import Bools, Floats, Ints

T = TypeVar("T")
Answers = TypeVar("Answers", Floats, Ints)
Progress: TypeAlias = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
"""Given a description and a number of steps, a context that yields the function to call after each step."""

ROWS_WITHOUT_ANSWERS = notices.note("rows_without_answers", "Left out {rows:people [row]} with no answer on the scale.")


@contextmanager
def no_progress(description: str, steps: int) -> Iterator[Callable[[], None]]:
    yield lambda: None


class ScoredFactor(NamedTuple):
    """The scores on one factor, and their standard errors, for some ``rows`` of the input."""

    analysis: str
    measure: str
    name: str
    rows: Ints
    scores: Floats
    errors: Floats


class ScoredChange(NamedTuple):
    """The change in one measure, and the word for whether it is reliable, for some ``rows`` of the input."""

    analysis: str
    measure: str
    rows: Ints
    change: Floats
    flags: list[str | None]


@dataclass(frozen=True)
class Context:
    """What the analyses of one run share. ``earlier`` holds the output of those that have run, by name, and
    ``explored`` the rows on which each exploratory model was found. ``scores`` computes the scores that they
    provide, from the items in ``bank_items``, and ``at_limit`` marks the rows at the floor (0) or ceiling (1) of each.
    ``score_limits`` holds the lowest and highest that each can be.
    ``factor_scores`` and ``changes`` are None unless the run is for the table of scores. Under
    ``suppress_below``, the edges of histograms and the best cut-off must not be anybody's value."""

    seed: int
    progress: Progress = no_progress
    intervals: Intervals = "classical"
    suppress_below: int | None = None
    earlier: dict[str, Recorder] = field(default_factory=dict)
    explored: dict[str, set[int]] = field(default_factory=dict)
    scores: dict[str, Callable[[Sample], Floats]] = field(default_factory=dict)
    bank_items: dict[str, list[str]] = field(default_factory=dict)
    at_limit: dict[str, Callable[[Sample, int], Bools]] = field(default_factory=dict)
    score_limits: dict[str, Floats] = field(default_factory=dict)
    factor_scores: list[ScoredFactor] | None = None
    changes: list[ScoredChange] | None = None
    _computed: dict[tuple[object, ...], Any] = field(default_factory=dict)

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream that depends on the seed and the purpose alone, not on what else the study runs."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])

    def once(self, estimator: Callable[[Answers], T], answers: Answers) -> T:
        """``estimator(answers)``, computed once for all analyses that ask for the same answers."""
        key = (estimator, answers.shape, hashlib.sha256(answers.tobytes()).digest())
        if key not in self._computed:
            self._computed[key] = estimator(answers)
        result: T = self._computed[key]
        return result


@dataclass(frozen=True)
class Job:
    """One analysis on one level of ``by``."""

    sample: Sample
    out: Recorder
    context: Context

    def about(self, measure: str) -> Job:
        return replace(self, out=self.out.about(measure))

    def items(self, scales: list[str] | None) -> Iterator[tuple[Items, Recorder]]:
        """Per scale, the keyed answers of the rows that have any."""
        for name in scales or []:
            out = self.out.about(name)
            yield answering(self.sample.scales[name].items, out), out


def answering(items: Items, out: Recorder) -> Items:
    rows = np.flatnonzero(items.answered())
    blank_rows = len(items.answers) - len(rows)
    if blank_rows:
        out.notify(ROWS_WITHOUT_ANSWERS, rows=blank_rows)
    return items.take(rows)


@contextmanager
def isolated(out: Recorder, **narrowed_to: str) -> Iterator[None]:
    """A model that fails in the block is recorded as failed, and the analysis goes on to the next. ``term`` or
    ``versus`` says which of a measure's models it was."""
    try:
        yield
    except notices.AnalysisError as error:
        out.notify(error.kind, **(narrowed_to | error.fields))
