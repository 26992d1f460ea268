"""The `scales:`, `variables:` and `instruments:` blocks of a study file."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from hdpsych.data.spec import shape
from hdpsych.spec import Count, Many, Name, Number, Range, SomeWords, Spec, Word, Words


class ScaleSpec(Spec):
    """A scale: items and the rule that scores them, or the sum of other scales."""

    title: Word | None = None
    """Its name in reports."""
    items: SomeWords | None = None
    """Its columns: names, numbered runs such as fat1..fat8, or patterns such as fat*."""
    range: Range | None = None
    """The lowest and highest possible answer."""
    ranges: dict[Word, Range] = {}
    """The range of each item that differs from `range`."""
    reverse: Words = []
    """Items scored as lowest + highest - answer."""
    labels: dict[Word, Number] = {}
    """The number of each answer saved as words."""
    item_labels: dict[Word, dict[Word, Number]] = {}
    """The labels of each item that differs from `labels`."""
    score: Literal["sum", "mean", "t"] = "sum"
    """sum is prorated: the mean of the answered items times the number of items. With a bank the default is t."""
    bank: Word | None = None
    """A file of item parameters (item, a, b1, b2, ...), relative to the study file."""
    min_answered: Count | None = None
    """With fewer answers there is no score. The default is every item, or 1 for a T-score from a bank."""
    times: Words = []
    """One partner column per item, by which the item is multiplied."""
    stored: Word | None = None
    """A column with the total as the file has it, to be checked against the computed score."""
    sum_of: SomeWords | None = None
    """The scales that add up to this one. It needs them all."""

    @model_validator(mode="before")
    @classmethod
    def _bank_defaults(cls, value: Any) -> Any:
        if isinstance(value, dict) and value.get("bank") and value.get("score", "t") == "t":
            return {"score": "t", "min_answered": 1, **value}
        return value

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.score == "t" and not self.bank:
            raise ValueError("`score: t` needs a `bank`")
        if self.bank and self.times:
            raise ValueError("a `bank` cannot score items that are multiplied by `times`")
        if (self.items is None) == (self.sum_of is None):
            raise ValueError("give either `items` or `sum_of`")
        if self.items and self.range is None and not self.ranges:
            raise ValueError("give the lowest and highest possible answer, as in `range: [1, 5]`")
        item_keys = set(self.model_dump(exclude_defaults=True)) - {"title", "sum_of", "stored"}
        if self.sum_of and item_keys:
            raise ValueError(f"`{min(item_keys)}` belongs to its parts, not to a `sum_of` scale")
        return self


class VariableSpec(Spec):
    """A variable made from a column or a score, or a title and an order for a column."""

    title: Word | None = None
    """Its name in reports."""
    source: Word | None = Field(default=None, alias="from")
    """The column, scale or earlier variable that it comes from. The default is the column of the same name."""
    cut: Many[Number] = []
    """Ascending limits between classes. A value at a limit falls in the class below it."""
    labels: Annotated[
        Annotated[dict[Word, Word], Tag("<mapping>")] | Annotated[Words, Tag("<values>")], Discriminator(shape)
    ] = []
    """With `cut`, the name of each class. Without it, a mapping from each value to its name, in order."""
    since: Word | None = None
    """The days, or other units, since this column's value; `first` is the person's earliest."""
    levels: Words = []
    """All its levels, in the order to show and compare them."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(low >= high for low, high in pairwise(self.cut)):
            raise ValueError("`cut` must ascend")
        if self.since and (self.cut or self.labels or self.levels):
            raise ValueError("`since` gives a number; make classes of it in a further variable")
        if self.levels and (self.cut or self.labels):
            raise ValueError("`cut` and `labels` set the levels, so leave `levels` out")
        if self.cut and self.labels and (isinstance(self.labels, dict) or len(self.labels) != len(self.cut) + 1):
            raise ValueError(
                f"`cut` makes {len(self.cut) + 1} classes, so `labels` must list {len(self.cut) + 1} names"
            )
        if not self.cut and self.labels and isinstance(self.labels, list):
            raise ValueError("without `cut`, write `labels` as a mapping such as {0: female, 1: male}")
        return self


class InstrumentUse(Spec):
    """A built-in instrument: its name, or its name and the columns that it has in this file."""

    name: Word
    """As listed by `hdpsych instruments`."""
    columns: dict[Word, Words] = {}
    """The file's own names, as in {cog1..cog14: C01..C14}."""
    prefix: Annotated[str, Field(pattern=r"^[^+/]*$")] = ""
    """Put before the names of its columns and scales, so that a file can hold the instrument twice."""

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class Instrument(Spec):
    """An instrument file."""

    title: str
    about: str
    source: str
    scales: dict[Name, ScaleSpec]
