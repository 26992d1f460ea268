"""The top level of a study file."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, model_validator

from hdpsych.spec import Count, Many, Name, Spec, Word
from hdpsych.spec.criteria import Usage
from hdpsych.spec.data import DataSpec, shape
from hdpsych.spec.scoring import InstrumentUse, ScaleSpec, VariableSpec

VERSION = 1
Intervals = Literal["classical", "robust"]
Format = Literal["html", "pdf", "docx"]
CriteriaEntry = Annotated[
    Annotated[dict[str, Any], Tag("<mapping>")] | Annotated[str, Tag("<values>")], Discriminator(shape)
]


class ReportSpec(Spec):
    """What to write besides the results."""

    formats: Many[Format] = ["html", "pdf"]
    """The report's file formats."""
    suppress_below: Annotated[Count, Field(ge=2)] | None = None
    """Hide any count of people below this number, and any result from which it could be worked out."""
    item_wording: bool = False
    """Show items by their labels in the data file. Check first that their copyright allows it."""


class AboutSpec(Spec):
    """What the data cannot tell, in the author's words. The methods open with it, as plain text."""

    construct_: Word | None = Field(default=None, alias="construct")
    """What the scales are meant to measure."""
    population: Word | None = None
    """Whom they are meant for."""
    recruitment: Word | None = None
    """How, where and when the participants were found."""
    administration: Word | None = None
    """Who answered or rated, and how."""


class StudySpec(Spec):
    """An hdpsych study."""

    version: Annotated[int, Field(ge=1, le=VERSION)] = VERSION
    """The format version of this file."""
    title: Word = "Psychometric validation"
    """The report's title."""
    date: Word | None = None
    """The date on the report, as written here. Without it there is none, unless SOURCE_DATE_EPOCH is set."""
    about: AboutSpec = Field(default_factory=AboutSpec)
    """Your own text for the methods: construct, population, recruitment and administration."""
    seed: Annotated[int, Field(ge=0)] = 2014
    """The seed of every random step, such as a bootstrap. The same seed gives the same results."""
    intervals: Intervals = "classical"
    """The kind of confidence interval. classical gives the textbook ones of SPSS and R. robust ones also hold with
    skewed scores, floor effects and missing answers."""
    data: DataSpec = Field(default_factory=DataSpec)
    """Where the answers are, how they are laid out, and which rows to use."""
    instruments: Many[InstrumentUse] = []
    """The built-in instruments to score, each as its name or as a mapping. Their scales are added to `scales`."""
    scales: dict[Name, ScaleSpec] = {}
    """Your own scales, each under a name of your choice."""
    variables: dict[Name, VariableSpec] = {}
    """New variables, such as age groups, and titles or orders for existing columns. Each goes under its name."""
    analyses: dict[Name, dict[str, Any] | None] = {}
    """The analyses to run, each under a name of your choice. If the name is not a type of analysis, add `type`. Without
    any, a study gets describe and reliability."""
    criteria: Many[CriteriaEntry] = []
    """The standard by which the scales are judged: cosmin, hdqlife, hdqlife-chorea, a file, or {extends: cosmin,
    properties: ...}."""
    mds: dict[Name, Usage] | None = None
    """Add the table of an MDS rating scale review. For each scale, say what the data cannot show, as in {tfc:
    {used_in_hd: true, used_by_others: true}}."""
    sensitivity: dict[Name, dict[str, Any]] = {}
    """Variants of the study, each under a name with the keys that it changes, as in {without_site_3: {data: {where:
    {site: {not: 3}}}}}. A verdict that a variant contradicts is provisional."""
    report: ReportSpec = Field(default_factory=ReportSpec)
    """The report's formats, and what it may show."""

    @model_validator(mode="before")
    @classmethod
    def _shorthands(cls, value: Any) -> Any:
        """An empty block is left out, `data: FILE` is its path, and a cluster asks for robust intervals."""
        if not isinstance(value, dict):
            return value
        given = {key: item for key, item in value.items() if item is not None or key not in cls.model_fields}
        if isinstance(given.get("data"), str):
            given["data"] = {"path": given["data"]}
        if isinstance(given.get("data"), dict) and given["data"].get("cluster"):
            given.setdefault("intervals", "robust")
        return given
