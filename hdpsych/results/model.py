"""What a run produces. It holds no identifiers, and is enough to rebuild the report. A hidden count is None."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from math import inf, nan
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from hdpsych.results import catalogue
from hdpsych.results.catalogue.names import StatisticName, StatisticNames
from hdpsych.results.reasons import Reason
from hdpsych.spec.analysis import AnalysisSpec
from hdpsych.spec.saved import restored
from hdpsych.spec.study import StudySpec
from hdpsych.stats.inference.intervals import Estimate, LinkName

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Grounds:
    """What a verdict needs to know of a fact, besides its robust range. `Support` explains most of the fields.

    ``too_few`` and ``small`` say that the people are fewer than any verdict needs, and than ``adequate``. They stand
    when `suppress_below` has hidden the counts.
    """

    link: LinkName
    too_few: bool
    small: bool
    adequate: int | None
    within_chance: bool
    objection: Reason | None
    needed: int | None


class Fact(NamedTuple):
    """One number. The first six fields are its unique key, and all but ``grounds`` are the columns of results.csv.

    ``se`` belongs to the interval from ``lower`` to ``upper``, and is on the scale of ``link``. A large-sample method
    has no ``df``. Verdicts go by the robust range. ``n`` may count rows, and ``people`` is the head count.
    ``fmi`` is the fraction of missing information of an estimate that was pooled over imputations.
    """

    analysis: str
    group: str
    measure: str
    term: str
    versus: str
    statistic: StatisticName
    value: float | None
    lower: float | None = None
    upper: float | None = None
    n: int | None = None
    type: str = ""
    by: str = ""
    se: float | None = None
    df: float | None = None
    link: LinkName | None = None
    robust_lower: float | None = None
    robust_upper: float | None = None
    people: int | None = None
    fmi: float | None = None
    grounds: Grounds | None = None

    @property
    def key(self) -> tuple[str, str, str, str, str, StatisticName]:
        return self[:6]

    @property
    def row(self) -> tuple[object, ...]:
        """Its cells in results.csv."""
        return self[: len(COLUMNS)]

    @property
    def estimate(self) -> Estimate:
        value, lower, upper, se = (nan if x is None else x for x in (self.value, self.lower, self.upper, self.se))
        return Estimate(value, lower, upper, se, self.df or inf, self.link or "identity")

    @property
    def robust(self) -> Estimate:
        """The value with its robust range."""
        return self._replace(lower=self.robust_lower, upper=self.robust_upper, se=None).estimate

    def is_one_of(self, *statistics: StatisticName) -> bool:
        """Mypy checks each of these names, as it would not in a tuple after `in`."""
        return self.statistic in statistics

    def emptied(self) -> Fact:
        """Its key and nothing else."""
        return Fact(*self.key, None, type=self.type, by=self.by)


COLUMNS = Fact._fields[:-1]
FIRST_COLUMNS = COLUMNS[: COLUMNS.index("se")]
"""Those that every release has written."""


Level = Literal["note", "warning", "failure"]
Weight = Literal["invalidates", "weakens", "informs"]
"""What a notice does to the results that it applies to: they cannot be relied on, they are less sure than they look, or
they stand."""


@dataclass(frozen=True)
class Notice:
    """Something that the reader must know.

    A note records routine handling, a warning bears on how a number is read, and a failure says why a result is absent.
    ``analysis`` is empty for a notice about the data or the scoring. ``message`` is what the terminal shows: the
    ``wording`` and the ``remedy``, filled with the ``fields``. See `notices.py`.
    """

    level: Level
    code: str
    message: str
    analysis: str = ""
    group: str = ""
    measure: str = ""
    term: str = ""
    versus: str = ""
    statistics: StatisticNames = ()
    weight: Weight = "weakens"
    option: str = ""
    fields: dict[str, Any] = field(default_factory=dict, hash=False)
    wording: str = ""
    remedy: str = ""
    marked: str = ""
    """The wording with its rows of data marked, if it speaks of any. See `wording.py`."""

    def applies_to(self, fact: Fact) -> bool:
        """Whatever the notice leaves empty matches every fact, and one on a compound analysis matches its steps."""
        if self.analysis not in ("", fact.analysis, fact.analysis.partition("/")[0]):
            return False
        if self.statistics and fact.statistic not in self.statistics:
            return False
        narrowed_by = [
            (self.group, fact.group),
            (self.measure, fact.measure),
            (self.term, fact.term),
            (self.versus, fact.versus),
        ]
        return all(wanted in ("", actual) for wanted, actual in narrowed_by)


@dataclass(frozen=True)
class Series:
    """The numbers behind a figure, as plain JSON values."""

    analysis: str
    group: str
    measure: str
    name: str
    data: dict[str, Any]


@dataclass(frozen=True)
class InputFile:
    """A file that was read: its name without a folder, its hash, and how it was understood."""

    name: str
    sha256: str
    role: str = "data"
    read_as: dict[str, str] = field(default_factory=dict)


# The ways in which a step of the flow changes the number of rows.
LEFT_OUT = "left out"
MERGED = "merged"
SPLIT = "split"


@dataclass(frozen=True)
class FlowStep:
    """The rows left after one step from the file to the scored sample.

    ``change`` says why they differ from those before. The first step has none, and older results may have none.
    ``step`` is its name: the ``wording`` filled with the ``fields``, as for a notice. Logic goes by the ``code``.
    """

    step: str
    rows: int | None
    change: str = ""
    code: str = ""
    wording: str = ""
    fields: dict[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class ScaleRecord:
    """How a scale was scored, and for how many rows.

    ``reference_logits`` are the mean and SD that a T-score from a partial-credit bank puts at 50 and 10.
    """

    name: str
    items: list[str]
    reversed: list[str]
    parts: list[str]
    score: str
    min_answered: int
    limits: list[float]
    scored: int | None
    prorated: int | None
    higher_is: str = ""
    continuous: bool = False
    dropped: list[str] = field(default_factory=list)
    recoded: dict[str, dict[str, float | None]] = field(default_factory=dict)
    bank_model: str = ""
    reference_logits: list[float] = field(default_factory=list)


@dataclass(frozen=True)
class AnalysisRecord:
    """An analysis as it ran: its options with every default filled in, and its rows per level of ``by``."""

    name: str
    type: str
    options: dict[str, Any]
    groups: dict[str, int | None]

    @property
    def spec(self) -> AnalysisSpec:
        """``options`` as the class that the catalogue declares for this type."""
        return restored(catalogue.spec_of(self.type), self.options)


VariantKind = Literal[
    "own", "every_answer", "everyone", "without_extremes", "without_doubtful_rows", "within_groups", "each_group"
]


@dataclass(frozen=True)
class Variant:
    """A sensitivity analysis: the user's own, or one that the data called for. See `variants.py` for its facts.

    ``analyses`` are those that it ran again, and ``variable`` makes the groups of a variant within groups.
    """

    name: str
    kind: VariantKind
    variable: str
    analyses: list[AnalysisRecord]
    notices: list[Notice]


Grade = Literal["sufficient", "insufficient", "indeterminate", "not assessed"]


@dataclass(frozen=True)
class Check:
    """One test of a rule on one analysis. ``value`` is the worst of ``count`` facts, or the percentage of them set.

    ``low`` and ``high`` are that value's robust range, and ``note`` says why the check is not firm.
    """

    statistic: StatisticName
    as_percent: bool
    relation: str
    limit: str
    limit_value: float | None
    value: float | None
    n: int | None
    grade: Grade
    analysis: str
    group: str
    count: int
    note: str
    firm: bool | None = None
    low: float | None = None
    high: float | None = None
    reason: Reason | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of a verdict under one variant."""

    variant: str
    grade: Grade
    firm: bool
    contradicts: bool


@dataclass(frozen=True)
class Verdict:
    """One property of one scale, by one set of criteria. ``analysis`` is the one that decided it.

    ``reason`` says why it is indeterminate or not ``firm``, and ``note`` says so in words. ``needed_n`` is how many
    people would settle it. Those of release 0.1.0 do not say how sure they are: their ``firm`` is None.
    """

    criteria: str
    scale: str
    property: str
    title: str
    grade: Grade
    checks: list[Check] = field(hash=False)
    note: str
    analysis: str
    advice: str
    applies: bool
    firm: bool | None = None
    needed_n: int | None = None
    reason: Reason | None = None
    variants: list[Outcome] = field(default_factory=list, hash=False)


MdsLevel = Literal["Not listed", "Listed", "Suggested with caveats", "Suggested", "Recommended"]


@dataclass(frozen=True)
class Recommendation:
    """A scale's provisional MDS level for a purpose."""

    scale: str
    purpose: str
    level: MdsLevel


@dataclass(frozen=True)
class Results:
    """Everything that a run found. ``titles`` maps scales and variables to the names that a report shows."""

    study: dict[str, Any]
    inputs: list[InputFile]
    versions: dict[str, str]
    titles: dict[str, str]
    flow: list[FlowStep]
    scales: list[ScaleRecord]
    analyses: list[AnalysisRecord]
    notices: list[Notice]
    facts: list[Fact]
    series: list[Series]
    verdicts: list[Verdict] = field(default_factory=list)
    recommendations: list[Recommendation] = field(default_factory=list)
    comparators: list[str] = field(default_factory=list)
    """Measures that the study only compares its scales with, and so does not judge."""
    level_titles: dict[str, dict[str, str]] = field(default_factory=dict)
    """For a coded variable, the label of each code."""
    unit: str = "response"
    """What one analysed row is: a participant, a visit or a response."""
    instruments: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Each built-in instrument as it was defined when the study ran: its `title`, `cite` and `scales`."""
    people: int | None = None
    """How many people the analysed rows belong to, if the study says whose each row is."""
    variants: list[Variant] = field(default_factory=list)

    @property
    def failures(self) -> list[Notice]:
        return [notice for notice in self.notices if notice.level == "failure"]

    @cached_property
    def spec(self) -> StudySpec:
        """``study`` with its types."""
        return restored(StudySpec, self.study)

    @property
    def suppress_below(self) -> int | None:
        return self.spec.report.suppress_below

    def to_frame(self) -> pd.DataFrame:
        """The facts, with the columns of results.csv."""
        import pandas as pd

        frame = pd.DataFrame([fact.row for fact in self.facts], columns=list(COLUMNS))
        numbers = ["value", "lower", "upper", "se", "df", "robust_lower", "robust_upper", "fmi"]
        return frame.astype(dict.fromkeys(numbers, "float64") | {"n": "Int64", "people": "Int64"})
