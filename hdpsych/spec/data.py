"""The `data:` block of a study file, and row filters."""

from __future__ import annotations

import codecs
import math
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Discriminator,
    Field,
    PlainSerializer,
    SerializerFunctionWrapHandler,
    Tag,
    WrapValidator,
    model_serializer,
    model_validator,
)

from hdpsych.dates import days
from hdpsych.spec import Count, CountOrZero, Many, Number, SomeWords, Spec, Word, Words


def _limit(value: Any, convert: Callable[[Any], float]) -> float | str:
    return value if isinstance(value, str) and not math.isnan(days(value)) else convert(value)


Limit = Annotated[
    Number, WrapValidator(_limit, json_schema_input_type=float | str), PlainSerializer(lambda limit: limit)
]


class Bounds(Spec):
    """Inclusive limits on a number, or on a date written as 2021-03-04."""

    min: Limit | None = None
    """The lowest value to keep. To filter on a date, write it as 2021-03-04."""
    max: Limit | None = None
    """The highest value to keep."""

    @property
    def limits(self) -> tuple[float, float]:
        """Dates as days, up to the end of the last one."""
        low = -math.inf if self.min is None else self.min
        high = math.inf if self.max is None else self.max
        if isinstance(low, str):
            low = days(low)
        if isinstance(high, str):
            high = days(high) + 0.99999  # within the day's last second
        return low, high

    @property
    def has_limits(self) -> bool:
        return self.min is not None or self.max is not None

    def _refuse_empty(self) -> None:
        if not self.has_limits:
            raise ValueError("give `min`, `max` or both")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        self._refuse_empty()
        low, high = self.limits
        if low > high:
            raise ValueError("`min` is above `max`")
        return self


class Condition(Bounds):
    """Limits on a number or a date, values to leave out, or both."""

    not_: SomeWords | None = Field(default=None, alias="not")
    """A value or a list of values to leave out. As in any filter, rows with no value are left out too."""

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key.rstrip("_"): value for key, value in dump(self).items()}

    def _refuse_empty(self) -> None:
        if not self.has_limits and not self.not_:
            raise ValueError("give `min`, `max` or both, or `not`")


def shape(value: Any) -> str:
    """Tells the two forms of an option apart, so that an error speaks only of the form that was written."""
    return "<mapping>" if isinstance(value, dict | Spec) else "<values>"


Where = dict[
    Word,
    Annotated[Annotated[Condition, Tag("<mapping>")] | Annotated[SomeWords, Tag("<values>")], Discriminator(shape)],
]
WordsByName = Annotated[
    Annotated[dict[Word, Words], Tag("<mapping>")] | Annotated[Words, Tag("<values>")], Discriminator(shape)
]
Reasons = Annotated[
    Annotated[dict[Word, Word], Tag("<mapping>")] | Annotated[Words, Tag("<values>")], Discriminator(shape)
]
"""Names, each with a text or without."""


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"`{name}` is not an encoding; try utf-8, utf-16 or cp1252") from None
    return codecs.lookup(name).name


class FileSpec(Spec):
    """How to read a file. Each of these overrides what hdpsych finds by itself."""

    format: Literal["csv", "excel", "spss", "stata", "sas", "parquet", "redcap", "qualtrics", "enroll-hd"] | None = None
    """The kind of file. By default it is recognised from the content."""
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    """The text encoding, such as utf-8 or cp1250."""
    separator: Literal[",", ";", "tab", "\t", "|", " "] | None = None
    """The character between cells in a text file."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    header_row: Count | None = None
    """The line or row that holds the column names, counted from 1."""
    skip_rows: CountOrZero | None = None
    """The number of rows directly below the header that are not data, such as units or question texts. With 0, every
    row is data."""
    sheet: Word | None = None
    """The name or number of a workbook's sheet, or of a SAS transport file's data set."""
    footer: bool = True
    """Skip closing rows that are a note or a total."""
    keep_test_responses: bool = False
    """Keep the rows that Qualtrics marks as a preview, a test or spam."""
    short_rows: bool = False
    """Take a row that ends early as having gaps at its end."""
    rename: dict[Word, Word] = {}
    """New names for columns, as in {old: new}."""


class JoinSpec(FileSpec):
    """A file whose columns are added to each row with the same key."""

    path: Word
    """The file whose columns are added."""
    on: SomeWords
    """The key columns. They must be unique in this file."""
    prefix: str = ""
    """Text to put before the names of its other columns, if they clash with the main file's."""


class LongSpec(Spec):
    """A file with one row per answer."""

    item: Word
    """The column that names the item."""
    answer: Word
    """The column that holds the answer."""
    key: Words = []
    """The columns that identify a form. The default is `id`."""


class ImputeSpec(Spec):
    """Multiple imputation by chained equations, from every column that the study uses."""

    m: Annotated[Count, Field(ge=2, le=200)] = 20
    """The number of imputations."""
    using: Words = []
    """Further columns that help to predict the gaps."""


class DataSpec(FileSpec):
    """Where the answers are, how they are laid out, and which rows count."""

    path: Annotated[
        Annotated[dict[Word, Word], Tag("<mapping>")] | Annotated[Words, Tag("<values>")], Discriminator(shape)
    ] = []
    """The data file or Enroll-HD folder, relative to the study file. Several files, as a list or as {name: file}, are
    put one below the other."""
    stack_as: Word | None = None
    """With several files or `sides`, the name of the new column that says where a row came from. The default is
    respondent, or file for a list of files."""
    sides: dict[Word, Annotated[str, Field(pattern=r"^[^*]*\*[^*]*$")]] = {}
    """For a file with two forms in one row: the pattern of each form's columns, as in {patient: "*", caregiver:
    cg_*}."""
    long: LongSpec | None = None
    """For one row per answer: {item: , answer: , key: }."""
    join: Many[JoinSpec] = []
    """Other files whose columns are added to the rows with the same key, as by SPSS's Add Variables. Each also takes
    the reading keys, from `format` to `rename`."""
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates such as 03/04/2021."""
    latest_year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    """The latest year that a year of two digits can mean. The default is 2029."""
    dictionary: Word | None = None
    """A REDCap data dictionary, for field names and answer codes."""
    forms: Words = []
    """The forms that a labelled REDCap export holds, in its order, where their fields share labels."""
    repeat: Word | None = None
    """The repeating REDCap instrument whose instances are the rows, or none."""
    carry: Words = []
    """Columns recorded once for a person, to be copied to all of that person's rows."""
    visits: Literal["baseline", "latest", "all"] = "baseline"
    """The visits to take from an Enroll-HD release. latest goes by visdy. Phone contacts have no assessments and are
    left out."""
    studies: Annotated[Many[Literal["enroll", "registry", "adhoc"]], Field(min_length=1)] = ["enroll"]
    """The visit files to read from an Enroll-HD release."""
    id: Words = []
    """The column or columns that identify a row. No two of the rows that the filter keeps may have the same id."""
    person: Words = []
    """The column that names the person, if people have several rows. Robust intervals, verdicts and random splits then
    treat those rows as one person. The default is `id`, if that is one column."""
    cluster: Words = []
    """The column that names the site, family or other unit within which people are alike. Robust intervals, tests,
    bootstraps and random splits then keep each cluster together. It turns `intervals: robust` on."""
    imputations: Word | None = None
    """For a file of stacked imputations, the column that numbers them, such as Imputation_. 0 is the original."""
    impute: ImputeSpec | None = None
    """Fill the gaps by multiple imputation, as in {m: 20, using: [age, stage]}."""
    time: Word | None = None
    """The column or variable that names the visit. It goes with `baseline`."""
    baseline: Word | None = None
    """The value of `time` at baseline. Cross-sectional analyses then use only those rows."""
    missing: WordsByName = []
    """Codes that mean no answer, besides empty cells and NA. A list applies to every column but the id. For codes per
    column or pattern, write {"fat*": [9], age: [999]}."""
    where: Where = {}
    """Keep only these rows. For each column, scale or variable, give a value, a list, {min: , max: } or {not: }."""
    simulated: bool = False
    """Say on every page of the report that the data are simulated."""

    @model_validator(mode="after")
    def _time_with_baseline(self) -> Self:
        if (self.time is None) != (self.baseline is None):
            raise ValueError("give both `time` (the column that names the visit) and `baseline` (its value then)")
        return self

    @property
    def paths(self) -> list[str]:
        return list(self.path.values()) if isinstance(self.path, dict) else self.path
