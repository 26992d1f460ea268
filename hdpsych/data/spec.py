"""The `data:` block of a study file, and row filters."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Discriminator, Tag, model_validator

from hdpsych.spec import Number, SomeWords, Spec, Word, Words


class Bounds(Spec):
    """Inclusive limits on a number."""

    min: Number | None = None
    max: Number | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give `min`, `max` or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("`min` is above `max`")
        return self


def shape(value: Any) -> str:
    """Tells the two forms of an option apart, so that an error speaks only of the form that was written."""
    return "<mapping>" if isinstance(value, dict | Spec) else "<values>"


Where = dict[
    Word,
    Annotated[Annotated[Bounds, Tag("<mapping>")] | Annotated[SomeWords, Tag("<values>")], Discriminator(shape)],
]
WordsByName = Annotated[
    Annotated[dict[Word, Words], Tag("<mapping>")] | Annotated[Words, Tag("<values>")], Discriminator(shape)
]


class DataSpec(Spec):
    """Where the answers are, and which rows count."""

    path: Word | None = None
    """The data file, relative to the study file."""
    id: Words = []
    """The column or columns that identify a row. They must be unique."""
    person: Words = []
    """The column that names the person, if one has several rows. The default is `id`, if that is one column."""
    missing: WordsByName = []
    """Codes that mean no answer, besides empty cells and NA: a list, or a list per column or pattern."""
    where: Where = {}
    """Keep only these rows: per column a value, a list, or {min: , max: }."""
    simulated: bool = False
    """Say on every page of the report that the data are simulated."""
