"""The statistics of `link`. The measure is the scale `from`."""

from hdpsych.results.catalogue.entry import Statistic, coefficient, estimate, flag
from hdpsych.results.catalogue.link.assumptions import ASSUMPTIONS
from hdpsych.results.catalogue.shared import MODEL_FLAGS

IRT = "irt"
EQUIPERCENTILE = "equipercentile"
"""The two methods, as the `versus` of the cross-validated statistics."""
FOLDS = 10
GROUP_SIZES = (10, 25, 50, 100, 200)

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

STATISTICS = [*ASSUMPTIONS, *_CALIBRATION, *_CROSSWALK, *_AGREEMENT]
