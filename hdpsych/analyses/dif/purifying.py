"""Making the comparisons of a DIF analysis, with the help of the second process if there is one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hdpsych.analyses.dif.groups import Contrast
from hdpsych.analyses.dif.options import DifOptions
from hdpsych.analyses.job import Job
from hdpsych.stats.dif.purification import Purified, SumMatcher, first_calibration, purify, purify_by_irt
from hdpsych.stats.types import Bools


def _anchors(options: DifOptions, contrast: Contrast) -> Bools | None:
    """Which items are anchors, or None if purification is to find them."""
    return np.isin(contrast.items, options.anchors) if options.anchors else None


def _purify(options: DifOptions, contrast: Contrast, job: Job) -> Purified:
    rule, anchors = options.flag_rule(), _anchors(options, contrast)
    if options.matching == "sum":
        return purify(contrast.codes, contrast.groups, SumMatcher(contrast.answers), rule.flags, anchors)
    first = job.context.once(first_calibration, contrast.codes)
    return purify_by_irt(contrast.codes, contrast.groups, rule, anchors, first)


def purify_each(options: DifOptions, contrasts: list[Contrast], job: Job) -> Iterator[Purified]:
    return (_purify(options, contrast, job) for contrast in contrasts)
