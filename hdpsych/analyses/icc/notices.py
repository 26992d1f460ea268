"""The limits and notices that hold for complete and for incomplete ratings alike."""

from hdpsych.results import catalogue
from hdpsych.results.notices import warning

SMALL_SAMPLE = 30
"""People. Koo and Li (2016) ask for at least this many."""

FEWEST_SUBJECTS = 3
"""With two subjects and two raters, the error variance has a single degree of freedom."""

ICC_FORMS = catalogue.declared("icc_1_1", "icc_a_1", "icc_c_1", "icc_1_k", "icc_a_k", "icc_c_k")
MEASUREMENT_ERROR = catalogue.declared("sem", "mdc95", "mdc95_off_limits", "bias", "loa_lower", "loa_upper")

NO_VARIANCE = warning(
    "no_variance",
    "invalidates",
    "Every rating is the same, so there is no ICC.",
    statistics=[*ICC_FORMS, *MEASUREMENT_ERROR],
)
PERFECT_AGREEMENT = warning(
    "perfect_agreement",
    "weakens",
    "The raters agree perfectly, so the ICC has no interval. The ratings may have been copied.",
    remedy="Check the data.",
    statistics=[*ICC_FORMS, *MEASUREMENT_ERROR, "weighted_kappa"],
)
