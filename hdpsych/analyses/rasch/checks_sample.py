"""The rows on which a Rasch model is checked, and the replicates with which they are compared."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.job import Job
from hdpsych.results.notices import note
from hdpsych.results.reasons import Reason
from hdpsych.results.support import ADEQUATE_FOR_RASCH, Support
from hdpsych.stats.inference.intervals import Estimate
from hdpsych.stats.rasch.conditional import is_informative
from hdpsych.stats.rasch.given_sums import Bootstrap
from hdpsych.stats.rasch.model import top_codes
from hdpsych.stats.types import Floats, Ints

CLEARLY_SIGNIFICANT = 0.01
"""Several checks can each fail a scale, so each needs a stricter p for that than for a warning."""

MOST_ANSWERS = 200_000
"""In one replicate. This bounds time and memory."""
REPLICATES_UP_TO_ANSWERS = {999: 1_500, 399: 10_000}
FEWEST_REPLICATES = 199

ONE_ROW_EACH = note(
    "one_row_each",
    "The tests of item fit, local dependence, dimensions and DIF per item need independent [record]s, "
    "so they use one [record] per person, drawn at random: {rows:people [record]}.",
)
SUBSAMPLE = note(
    "checks_subsample",
    "Item fit, local dependence and dimensions were checked on {rows:people [row]}, drawn at random.",
)


def independent_rows(codes: Ints, people: Ints, job: Job) -> Ints:
    """One row of each person, in a random order that does not depend on the order of the file."""
    pattern = np.unique(codes, axis=0, return_inverse=True)[1].ravel()
    person = np.unique(people, return_inverse=True)[1]
    all_of_the_person = np.bincount(person, weights=(pattern + 1.0) ** 2)[person]
    shuffled = job.context.rng("rasch rows").permutation(np.lexsort([all_of_the_person, pattern]))
    first_of_each = np.sort(np.unique(person[shuffled], return_index=True)[1])
    if len(first_of_each) < len(codes):
        job.out.notify(ONE_ROW_EACH, rows=len(first_of_each))
    return np.asarray(shuffled[first_of_each])


@dataclass(frozen=True)
class Checked:
    """``bootstrap`` holds the rows whose sum leaves their answers open, and ``extreme_codes`` the others."""

    names: list[str]
    bootstrap: Bootstrap
    extreme_codes: Ints

    @classmethod
    def draw(cls, names: list[str], thresholds: Floats, codes: Ints, job: Job) -> Checked:
        """``codes`` are in random order."""
        most_rows = MOST_ANSWERS // len(names)
        last_row = np.searchsorted(is_informative(codes, top_codes(thresholds)).cumsum(), most_rows, side="right")
        if last_row < len(codes):
            codes = codes[:last_row]
            job.out.notify(SUBSAMPLE, rows=len(codes))
        is_open = is_informative(codes, top_codes(thresholds))
        answers = codes[is_open].size
        affordable = [replicates for replicates, most in REPLICATES_UP_TO_ANSWERS.items() if answers <= most]
        replicates = max(affordable, default=FEWEST_REPLICATES)
        bootstrap = Bootstrap.draw(thresholds, codes[is_open], replicates, job.context.rng("rasch replicates"))
        return cls(names, bootstrap, codes[~is_open])

    @property
    def n(self) -> int:
        """It counts extreme rows too, since a difference between two n would give away a small floor or ceiling."""
        return self.n_informative + len(self.extreme_codes)

    @property
    def n_informative(self) -> int:
        return len(self.bootstrap.strata.of_row)


def support(people: int, span: Estimate, within_chance: bool, objection: Reason | None = None) -> Support:
    """``people`` are those without an extreme score, since the others say nothing about the model."""
    return Support(
        people, span.lower, span.upper, adequate=ADEQUATE_FOR_RASCH, within_chance=within_chance, objection=objection
    )
