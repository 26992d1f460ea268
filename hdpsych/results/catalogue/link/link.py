"""The options and statistics of `link`. The measure is the scale `from`."""

from pydantic import Field

from hdpsych.results.catalogue.entry import Limit, Statistic, coefficient, estimate, flag, p_value
from hdpsych.results.catalogue.shared import MODEL_FLAGS
from hdpsych.spec import Word, Words
from hdpsych.spec.analysis import AnalysisSpec

CLOSE_CORRELATION = 0.866
"""From here on, one score removes half of the uncertainty about the other: 1 − √(1 − r²) ≥ 0.5 (Dorans 2004)."""
ONE_CONSTRUCT = 0.9
ONE_DIMENSION = 3
"""A rule of thumb for the ratio of the first two eigenvalues."""
SUBGROUP_LIMIT = 0.1
"""In standard deviations: about one point of a T-score."""
FEWEST_TO_PASS = 100
"""With fewer people and a floor, the interval of the latent correlation is too short to vouch for a link."""
FEWEST_IN_SUBGROUP = 15
SUBGROUP_ALPHA = 0.05

IRT = "irt"
EQUIPERCENTILE = "equipercentile"
"""The two methods, as the `versus` of the cross-validated statistics."""
FOLDS = 10
GROUP_SIZES = (10, 25, 50, 100, 200)


class LinkSpec(AnalysisSpec):
    from_scale: Word = Field(alias="from")
    """The scale whose sums are to be converted."""
    to_scale: Word = Field(alias="to")
    """The scale to convert them to. If it has a `bank`, they also get T-scores on that bank's metric."""
    between: Words = []
    """Check that the link is the same in the groups of these variables. Groups of under 15 people are left out, with a
    warning."""


SPEC = LinkSpec

_ASSUMPTIONS = [
    coefficient(
        "r_sums",
        "correlation of the sums",
        "Pearson's r of the two scales' sums, with a jackknife interval.",
        interval=95,
        limit=Limit(">=", CLOSE_CORRELATION),
        key=True,
    ),
    flag(
        "correlated", "correlated closely", "The interval of `r_sums` is above (1) or below (0) its limit, else empty."
    ),
    coefficient(
        "r_corrected",
        "corrected correlation",
        "`r_sums` corrected for unreliability: it is divided by the square root of the product of the two alphas.",
        interval=95,
    ),
    coefficient(
        "r_latent",
        "latent correlation",
        "The correlation of the traits behind the two scales, from polychoric correlations.",
        interval=95,
        limit=Limit(">=", ONE_CONSTRUCT),
        key=True,
    ),
    flag(
        "same_construct",
        "same construct",
        "The interval of `r_latent` is above (1) or below (0) its limit. Empty if it could not be told.",
    ),
    estimate(
        "eigenvalue_ratio",
        "ratio of eigenvalues",
        "The first eigenvalue divided by the second, for the items of both scales.",
        1,
        limit=Limit(">=", ONE_DIMENSION),
    ),
    estimate(
        "remsd",
        "REMSD",
        "How much the crosswalks of the groups of a variable (versus) differ from the common one, in SDs of the "
        "sum of `to`.",
        limit=Limit("<=", SUBGROUP_LIMIT),
    ),
    estimate("remsd_chance", "REMSD by chance", "The 95th percentile of `remsd` among shuffled subgroups."),
    p_value("remsd_p", "p of REMSD", "The share of shuffles that reach `remsd`, Holm-adjusted with `subgroup_p`."),
    estimate(
        "subgroup_error",
        "mean error in a subgroup",
        "How much more the crosswalk errs in one group (term) of a variable (versus) than in everyone. It is the "
        "mean converted minus actual sum, in SDs.",
        interval=95,
        limit=Limit("<=", SUBGROUP_LIMIT),
        term_is_group=True,
    ),
    p_value(
        "subgroup_p",
        "p of the mean error",
        "The p value of `subgroup_error`, Holm-adjusted within the variable.",
        term_is_group=True,
    ),
    flag(
        "same_link",
        "same link in subgroups",
        "Whether one crosswalk serves all groups of a variable (versus). It is 1 if every group's error is "
        "clearly small, 0 if the groups differ, and otherwise empty.",
    ),
]

_CALIBRATION = [
    estimate("latent_mean", "latent mean", "The mean of the sample's θ on the bank's metric."),
    estimate("latent_sd", "latent SD", "Its standard deviation."),
    estimate("slope", "slope", "An item's (term) discrimination on the bank's metric."),
    estimate(
        "threshold",
        "threshold",
        "The trait level θ at which half of people answer an item (term) above a category (versus = 1, 2, ...).",
    ),
    *MODEL_FLAGS,
]

_CROSSWALK = [
    estimate("t_score", "T-score", "The expected T-score of a sum (term), with a standard normal prior.", 1),
    estimate("t_se", "SE of the T-score", "Its standard error for one person.", 1),
    estimate(
        "equivalent",
        "equivalent sum",
        "The sum on the other scale that has the same percentile rank as a sum (term) on this one, without smoothing.",
        1,
        interval=95,
    ),
    estimate("equivalent_se", "SE of the equivalent", "Its sampling error, which is not the error for one person.", 1),
    estimate(
        "t_equivalent",
        "equipercentile T-score",
        "The T-score that the bank gives to the equivalent of a sum (term).",
        1,
        interval=95,
    ),
    flag("extrapolated", "extrapolated", "Nobody who was linked had this sum (term)."),
    Statistic(
        "people_beyond",
        "people at or beyond",
        "How many people lie between a sum (term) and the nearer end of the scale. The limits of its equivalent "
        "are counted in the same way, and the smallest count is given.",
        "count",
        0,
        "one person",
    ),
]

_AGREEMENT = [
    estimate("people", "people", "The people whose linked and actual scores are compared.", 0, reveals="n"),
    flag("on_t_metric", "in T-scores", "Agreement is in T-scores (1), or in points of the other scale's sum (0)."),
    coefficient(
        "r_linked",
        "r of linked and actual scores",
        "The correlation of converted with actual scores, in the people from whom the link was made. It uses the "
        "calibration if there is one, and otherwise the equipercentile link.",
        key=True,
    ),
    estimate(
        "bias", "bias", "The mean of the converted minus the actual score, in the people from whom the link was made."
    ),
    estimate("rmsd", "RMSD", "The root mean square of that difference.", key=True),
    estimate(
        "actual_sd",
        "SD of the actual scores",
        "The SD of the actual scores, against which to judge the size of the errors.",
    ),
    coefficient("cv_r", "cross-validated r", "As `r_linked` for a method (versus), in people left out of the link."),
    estimate("cv_bias", "cross-validated bias", "As `bias`, in those people."),
    estimate("cv_rmsd", "cross-validated RMSD", "As `rmsd`, in those people."),
    estimate(
        "loa_lower",
        "lower limit of agreement",
        "The lower 95% limit of one person's error, for a method of linking (versus): `cv_bias` − 1.96 SD.",
        1,
    ),
    estimate(
        "loa_upper", "upper limit of agreement", "The upper 95% limit of one person's error: `cv_bias` + 1.96 SD.", 1
    ),
    estimate(
        "group_lower",
        "lower limit for a group's mean",
        "The lower 95% limit of the error in the mean of a new group of a given size (term), for a method of "
        "linking (versus).",
        1,
    ),
    estimate(
        "group_upper", "upper limit for a group's mean", "The upper 95% limit of the error in that group's mean.", 1
    ),
]

STATISTICS = [*_ASSUMPTIONS, *_CALIBRATION, *_CROSSWALK, *_AGREEMENT]
