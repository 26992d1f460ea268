"""The statistics with which `link` checks what it assumes."""

from hdpsych.results.catalogue.entry import Limit, coefficient, estimate, flag, p_value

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

ASSUMPTIONS = [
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
