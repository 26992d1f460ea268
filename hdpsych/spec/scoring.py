"""The `scales:`, `variables:` and `instruments:` blocks of a study file."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from hdpsych.spec import Count, Many, Name, Number, Range, SomeWords, Spec, Word, Words
from hdpsych.spec.data import WordsByName, shape
from hdpsych.stats.types import Bools, Floats


class Cutoff(Spec):
    """The scores that are flagged. `min` and `max` include their limit; `above` and `below` do not."""

    min: Number | None = None
    """Flag this score and higher ones."""
    max: Number | None = None
    """Flag this score and lower ones."""
    above: Number | None = None
    """Flag scores above this one."""
    below: Number | None = None
    """Flag scores below this one."""

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if len(self.model_dump(exclude_none=True)) != 1:
            raise ValueError("give one of `min`, `max`, `above` and `below`")
        return self

    @property
    def limit(self) -> float:
        return next(limit for limit in (self.min, self.max, self.above, self.below) if limit is not None)

    @property
    def sign(self) -> int:
        """1 if high scores are flagged, −1 if low ones."""
        return -1 if self.min is None and self.above is None else 1

    def flags(self, scores: Floats) -> Bools:
        beyond = self.sign * (scores - self.limit)
        # A score within 1e-9 of the limit is at the limit: the difference is rounding error.
        if self.min is None and self.max is None:
            return beyond > 1e-9
        return beyond > -1e-9


class Implied(Spec):
    """A skipped item gets the answer `then` wherever the item `if` has the answer `is`."""

    source: Word = Field(alias="if")
    """The item whose answer makes the form skip this one."""
    answer: Number = Field(alias="is")
    """The answer that causes the skip."""
    then: Number
    """The value that the skipped item then gets."""


class Bands(Spec):
    """Classes of a score. One at a limit falls in the class below it."""

    cut: Annotated[Many[Number], Field(min_length=1)]
    """The limits between the classes, from low to high. A score at a limit falls in the class below it."""
    labels: Words = []
    """The name of each class."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_classes(self.cut, self.labels)
        return self


def _check_classes(cut: list[float], labels: list[str] | dict[str, str]) -> None:
    if any(low >= high for low, high in pairwise(cut)):
        raise ValueError("`cut` must ascend")
    if cut and labels and (isinstance(labels, dict) or len(labels) != len(cut) + 1):
        raise ValueError(f"`cut` makes {len(cut) + 1} classes, so `labels` must list {len(cut) + 1} names")


Mdc = Annotated[
    Annotated[dict[Word, Annotated[Number, Field(gt=0)]], Tag("<mapping>")]
    | Annotated[Number, Field(gt=0), Tag("<values>")],
    Discriminator(shape),
]
Recode = dict[
    Word,
    Annotated[
        Annotated[dict[Word, Word | None], Tag("<mapping>")] | Annotated[Word | None, Tag("<values>")],
        Discriminator(shape),
    ],
]
_ABOUT_THE_SCORE = {"title", "source", "sum_of", "stored", "higher_is", "cutoffs", "bands", "mdc"}


class ScaleSpec(Spec):
    """A scale: items and the rule that scores them, or the sum of other scales."""

    title: Word | None = None
    """Its name in reports."""
    source: Word | None = None
    """Where it was published, as the methods should cite it."""
    items: SomeWords | None = None
    """Its columns: names, numbered runs such as fat1..fat8, runs in file order such as 'sad TO tired', or
    patterns such as fat*."""
    drop: Words = []
    """Items to leave out."""
    recode: Recode = {}
    """New values for answers, as in {4: 3, 9: null}, where null is a gap; or per item, as in {q3: {1: 0}}. It acts
    before the range is checked and before reversal."""
    range: Range | None = None
    """The lowest and highest possible answer. An answer outside them is an error."""
    ranges: dict[Word, Range] = {}
    """The range of each item that differs from `range`, as in {q3: [0, 2]}."""
    reverse: Words = []
    """Items scored as lowest + highest - answer."""
    labels: dict[Word, Number] = {}
    """For answers saved as words, the number of each, as in {Never: 1, Rarely: 2}."""
    item_labels: dict[Word, dict[Word, Number]] = {}
    """The labels of each item that differs from `labels`."""
    trust: Literal["labels", "codes"] | None = None
    """What to score if the file's value labels contradict the scale's: the file's labels, or its codes."""
    score: Literal["sum", "mean", "t", "logit", "interval", "equivalent", "auto"] = "sum"
    """How the answers become a score. With missing answers, sum is the mean of the answered items times the number of
    items. With a bank or a table the default is auto, which takes the first of t, interval, logit and equivalent that
    the file gives."""
    bank: Word | None = None
    """A file of graded (item, a, b1, b2, ...) or partial-credit (item, model, step1, step2, ...) parameters, relative
    to the study file, or hdqlife-chorea. Without `items`, the scale has those of the bank."""
    bank_items: Words = []
    """The bank's name for each of `items`, where the columns have other names."""
    table: Word | None = None
    """A file that converts the sum to a T-score (sum, t_score, t_se), or to a logit, interval or equivalent."""
    min_answered: Count | None = None
    """The fewest answers that a person needs to get a score. The default is every item, or 1 for a score from a
    bank."""
    times: Words = []
    """For each item, a column with the same range by which it is multiplied, as severity is by frequency."""
    stored: Word | None = None
    """A column that holds the file's own total. The report counts the rows in which it differs from the computed score
    by more than 0.005."""
    sum_of: SomeWords | None = None
    """In place of `items`: the scales that add up to this one. A person needs a score on all of them."""
    lowest_of: dict[Word, SomeWords] = {}
    """Items that are the lowest of several columns, as in {stand: [stand_left, stand_right]}."""
    highest_of: dict[Word, SomeWords] = {}
    """Items that are the highest of several columns."""
    implied: dict[Word, Implied] = {}
    """Values for items that the form skips. {q3: {if: q2, is: 4, then: 4}} gives q3 a 4 when q2 is 4."""
    fractions: Literal["keep", "round", "gap"] = "keep"
    """What to do with a value between the possible answers, such as an imputed 3.41: keep it, round it, or make it a
    gap (a missing answer)."""
    continuous: bool = False
    """The items are measurements such as times. Fractions are then expected, there is no floor or ceiling, and `range`
    only catches mistakes."""
    higher_is: Literal["better", "worse"] | None = None
    """Whether a higher score is better or worse."""
    cutoffs: dict[Name, Cutoff] = {}
    """Named cut-offs, as in {fall_risk: {max: 40}}. Each gives a yes-or-no variable `<scale>_<name>`."""
    bands: Bands | None = None
    """Classes of the score, as in {cut: [7, 10], labels: [low, middle, high]}, for a variable `<scale>_band`."""
    mdc: Mdc | None = None
    """Its published minimal detectable change, or one per population, as in {premanifest: 1, manifest: 5}."""

    @property
    def is_converted(self) -> bool:
        """Whether its score comes from its bank or table, and is no plain sum or mean."""
        return self.score not in ("sum", "mean")

    @model_validator(mode="before")
    @classmethod
    def _bank_defaults(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        if value.get("table"):
            return {"score": "auto", **value}
        if value.get("bank") and value.get("score") not in ("sum", "mean"):
            return {"score": "auto", "min_answered": 1, **value}
        return value

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.score in ("interval", "equivalent") and not self.table:
            raise ValueError(f"`score: {self.score}` needs a `table`")
        if self.is_converted and not (self.bank or self.table):
            raise ValueError(f"`score: {self.score}` needs a `bank` or a `table`")
        if self.bank_items and not (self.bank and self.items):
            raise ValueError("`bank_items` needs `bank` and `items`")
        if self.bank and self.times:
            raise ValueError("a `bank` cannot score items that are multiplied by `times`")
        if self.continuous and self.fractions != "keep":
            raise ValueError("a `continuous` scale keeps its fractions, so leave `fractions` out")
        has_items = self.items is not None or bool(self.bank)
        has_parts = self.sum_of is not None
        if has_items == has_parts:
            raise ValueError("give either `items` or `sum_of`")
        if self.items and not self.bank and self.range is None and not self.ranges:
            raise ValueError("give the lowest and highest possible answer, as in `range: [1, 5]`")
        item_keys = set(self.model_dump(exclude_defaults=True)) - _ABOUT_THE_SCORE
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
        _check_classes(self.cut, self.labels)
        if self.since and (self.cut or self.labels or self.levels):
            raise ValueError("`since` gives a number; make classes of it in a further variable")
        if self.levels and (self.cut or self.labels):
            raise ValueError("`cut` and `labels` set the levels, so leave `levels` out")
        if not self.cut and self.labels and isinstance(self.labels, list):
            raise ValueError("without `cut`, write `labels` as a mapping such as {0: female, 1: male}")
        return self


class InstrumentUse(Spec):
    """A built-in instrument: its name, or its name and the columns that it has in this file."""

    name: Word
    """The instrument's name, as listed by `hdpsych instruments`."""
    columns: WordsByName = {}
    """The file's own names, as in {cog1..cog14: C01..C14}, or a list with one for each item in order."""
    prefix: Annotated[str, Field(pattern=r"^[^+/]*$")] = ""
    """Text to put before the names of its columns and scales, so that a file can hold the instrument twice."""
    drop: Words = []
    """Items to leave out, by the instrument's names for them."""
    recode: Recode = {}
    """New values for answers, as in a scale. Items go by the instrument's names for them."""
    trust: Literal["labels", "codes"] | None = None
    """What to score if the file's value labels contradict the instrument's: the file's labels, or its codes."""

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class Instrument(Spec):
    """An instrument file."""

    title: str
    about: str
    source: str
    cite: list[str]
    """Its keys in report/references.yaml."""
    scales: dict[Name, ScaleSpec]
