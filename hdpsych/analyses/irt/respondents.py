"""Answers together with who gave each row, since a person may have several."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hdpsych.analyses.job import Job, answering
from hdpsych.scoring.items import Items
from hdpsych.stats.inference.design import Design
from hdpsych.stats.types import Bools


@dataclass(frozen=True)
class Respondents:
    items: Items
    design: Design

    @classmethod
    def of(cls, items: Items, job: Job) -> Respondents:
        """From ``items`` with a row for each of the sample's, the rows that have any answer."""
        return cls(answering(items, job.out), job.sample.design()[items.answered() > 0])

    @property
    def n_rows(self) -> int:
        return len(self.design)

    @property
    def n_people(self) -> int:
        return self.design.people

    def where(self, is_chosen: Bools) -> Respondents:
        return Respondents(self.items.take(np.flatnonzero(is_chosen)), self.design[is_chosen])

    def with_answers(self, fewest: int) -> Respondents:
        return self.where(self.items.answered() >= fewest)

    def select(self, names: list[str]) -> Respondents:
        """Those items, in the rows that answer any of them."""
        return Respondents(self.items.select(names), self.design).with_answers(1)

    def complete(self) -> Respondents:
        return self.with_answers(len(self.items.names))

    def relating_items(self) -> Respondents:
        """The rows on which a model rests. One with a single answer says nothing of how the items relate."""
        return self.with_answers(min(2, len(self.items.names)))
