"""The options and statistics of `icc`."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Tag, model_validator

from hdpsych.results.catalogue.entry import (
    Limit,
    coefficient,
    count_of_people,
    estimate,
    flag,
    p_value,
    percent_of_people,
)
from hdpsych.results.catalogue.shared import CIRCULAR
from hdpsych.spec import Name, SomeWords, Word, Words
from hdpsych.spec.analysis import ScoreSpec
from hdpsych.spec.data import Bounds, Where, shape

Kind = Literal["test-retest", "inter-rater", "proxy"]
RaterColumns = Annotated[
    Annotated[dict[Name, SomeWords], Tag("<mapping>")] | Annotated[SomeWords, Tag("<values>")], Discriminator(shape)
]


class Window(Bounds):
    """Limits on the time from the first rating to the last."""

    time: Word
    """The column of dates or days."""

    @model_validator(mode="after")
    def _lengths_of_time(self) -> Self:
        if isinstance(self.min, str) or isinstance(self.max, str):
            raise ValueError("these limits are lengths of time, such as 14 for days; to choose dates, use `where`")
        return self


class IccSpec(ScoreSpec):
    subject: SomeWords | None = None
    """The column, or columns, naming who is rated: the person or the dyad."""
    rater: Word | None = None
    """The column naming the rater, the informant or the occasion."""
    raters: Words = []
    """Which raters, in what order. The default is all, sorted."""
    columns: RaterColumns | None = None
    """For a file with one row per subject: each rater's column, as in [a, b]. For several measures, write {motor:
    [motor, cg_motor], ...}."""
    kind: Kind | None = None
    """Whether the ratings come from occasions, from raters, or from patients and their proxies. By default this is
    inferred from the names of `rater` and `raters`, with a notice."""
    stable: Where = {}
    """Use only the subjects who did not change, as in {felt: same}. The filter is applied to the row of the last
    rating."""
    window: Window | None = None
    """Use only subjects whose ratings lie this far apart, as in {time: date, min: 7, max: 21}."""
    by_first: bool | None = None
    """With `by`, keep each subject in the group of their first rating. This is the default for test-retest."""
    incomplete: Literal["drop", "keep"] | None = None
    """What to do with subjects whom not every rater rated: drop them, or keep those with two ratings or more. By
    default they are kept only if too few subjects are complete, with a notice."""
    categories: RaterColumns | None = None
    """Columns of words or codes, for per cent agreement, kappa and Gwet's AC. With one row per subject, write them as
    for `columns`."""
    ordered: bool | None = None
    """Whether the categories have an order, which weighted kappa needs. By default, numeric codes and declared levels
    are taken as ordered, with a warning."""
    item_agreement: bool = False
    """Give per cent agreement, kappa and Gwet's AC for each item of a scale."""
    bland_altman: bool = False
    """Give intervals for the limits of agreement, and test for proportional bias."""
    depends_on: Word | None = None
    """Test whether the difference between two raters depends on this variable, such as stage."""

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if self.columns and (self.rater or self.measures):
            raise ValueError("`columns` is for a wide file, so leave `rater` and `measures` out")
        if (self.rater and not self.subject) or not (self.rater or self.columns or self.raters or self.categories):
            raise ValueError("give `subject` and `rater` (a row per rating), or `columns` (a column per rater)")
        if self.rater and isinstance(self.categories, dict):
            raise ValueError("with a row per rating, `categories` is a list of columns")
        if self.categories and self.measures and not self.rater:
            raise ValueError("in a wide file, give the scores as `columns`, and leave `measures` out")
        if self.window and not self.rater:
            raise ValueError("`window` needs a row per rating; in a wide file, filter on the interval with `stable`")
        if self.incomplete == "keep" and self.needs_every_rating:
            raise ValueError("`stable` and `window` need every rating's row, so they cannot go with `incomplete: keep`")
        if len(self.raters) == 1:
            raise ValueError("agreement needs at least two `raters`")
        return self

    @property
    def needs_every_rating(self) -> bool:
        """In a long file, `stable` and `window` can judge only subjects who have every row."""
        return bool(self.rater and (self.stable or self.window))


SPEC = IccSpec

STATISTICS = [
    coefficient(
        "icc_a_1",
        "ICC",
        "The ICC that the report leads with: two-way, absolute agreement, single rating. Also called ICC(2,1).",
        interval=95,
        limit=Limit(">=", 0.70),
        key=True,
    ),
    coefficient(
        "icc_c_1",
        "ICC(C,1)",
        "The two-way ICC for the consistency of a single rating. Also called ICC(3,1).",
        interval=95,
    ),
    coefficient("icc_1_1", "ICC(1,1)", "One-way, single rating.", interval=95),
    coefficient("icc_a_k", "ICC(A,k)", "Two-way, absolute agreement, mean of the ratings.", interval=95),
    coefficient("icc_c_k", "ICC(C,k)", "Two-way, consistency, mean of the ratings.", interval=95),
    coefficient("icc_1_k", "ICC(1,k)", "One-way, mean of the ratings.", interval=95),
    estimate("sem", "SEM", "The standard error of measurement, for absolute agreement.", interval=95),
    estimate("mdc95", "MDC", "The minimal detectable change: 1.96 × √2 × SEM.", interval=95, key=True),
    estimate(
        "mdc95_off_limits",
        "MDC off the floor or ceiling",
        "The MDC among subjects with no rating at the floor or ceiling. Given if over 15% of the ratings are there.",
        interval=95,
    ),
    estimate("mean", "mean", "The mean of one rater (term), among subjects with every rating."),
    estimate("sd", "SD", "The standard deviation of one rater (term), among those subjects."),
    count_of_people(
        "subjects_left_out",
        "subjects left out",
        "Subjects who lack a rating. With `incomplete: keep`, those with fewer than two ratings.",
    ),
    estimate("variance_subjects", "subject variance", "With incomplete ratings, the variance between subjects."),
    estimate("variance_raters", "rater variance", "With incomplete ratings, the variance between raters."),
    estimate("variance_error", "error variance", "With incomplete ratings, the residual variance."),
    estimate("raters_used", "raters", "With incomplete ratings, the number of raters who gave at least one.", 0),
    estimate(
        "ratings_per_subject",
        "ratings per subject",
        "With incomplete ratings, the typical number of ratings per subject (their harmonic mean).",
    ),
    estimate("bias", "bias", "With two raters, the second rater's mean score minus the first's.", interval=95),
    estimate(
        "loa_lower",
        "lower limit of agreement",
        "The lower limit of agreement: the bias minus 1.96 SD of the differences.",
        interval=95,
    ),
    estimate(
        "loa_upper",
        "upper limit of agreement",
        "The upper limit of agreement: the bias plus 1.96 SD of the differences.",
        interval=95,
    ),
    coefficient(
        "weighted_kappa",
        "weighted κ",
        "With two raters, kappa with quadratic weights for one item (term) or for ordered categories.",
        interval=95,
        limit=Limit(">=", 0.70),
    ),
    percent_of_people(
        "percent_agreement",
        "per cent agreement",
        "The percentage of pairs of ratings that agree, for a column or an item (term).",
        interval=95,
    ),
    coefficient("cohen_kappa", "Cohen's κ", "With two raters, agreement on categories beyond chance.", interval=95),
    coefficient("fleiss_kappa", "Fleiss's κ", "With more raters, agreement on categories beyond chance.", interval=95),
    coefficient("weighted_fleiss_kappa", "weighted Fleiss's κ", "Fleiss's kappa with quadratic weights.", interval=95),
    coefficient(
        "gwet_ac1",
        "AC1",
        "Gwet's agreement beyond chance. Unlike kappa, it is not lowered by a rare category.",
        interval=95,
    ),
    coefficient("gwet_ac2", "AC2", "Gwet's coefficient with quadratic weights, for ordered categories.", interval=95),
    estimate(
        "proportional_bias", "proportional bias", "The slope of two raters' difference on their mean.", 3, interval=95
    ),
    p_value("proportional_bias_p", "p for proportional bias", "The test that this slope is 0."),
    estimate(
        "level_bias",
        "bias at a level",
        "The bias at one level (term) of `depends_on`.",
        interval=95,
        term_is_group=True,
    ),
    estimate("bias_slope", "slope of the bias", "The change in the bias per unit of `depends_on`.", 3, interval=95),
    p_value("depends_p", "p for dependence", "The test that the bias is the same at every value of `depends_on`."),
    estimate("interval_median", "median interval", "With a `window`, the median time from first rating to last.", 1),
    flag("test_retest", "test–retest", "The ratings are of the same people on several occasions."),
    flag("inter_rater", "inter-rater", "The ratings are by several raters."),
    flag("proxy", "proxy", "The ratings are by patients and by those who answer for them."),
    CIRCULAR,
]
