"""What `describe` finds across the levels of `by`: each variable's overall median, and whether the groups differ."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hdpsych.analyses.independence import rows_are_related
from hdpsych.analyses.job import Job
from hdpsych.results.catalogue.describe.describe import MONTE_CARLO_DRAWS
from hdpsych.results.notices import note
from hdpsych.stats.describe.characteristics import fisher_p, kruskal_wallis_p, monte_carlo_p
from hdpsych.stats.groups.anova import FEWEST_EXPECTED, association
from hdpsych.stats.summary import summarize
from hdpsych.stats.types import Bools

RELATED_ROWS = note(
    "groups_not_independent", "The groups were not tested, because the same people or dyads are counted more than once."
)
DEFINES_GROUPS = note("defines_groups", "It was not tested, because it and the groups come from the same values.")
NOTHING_TO_TEST = note("nothing_to_test", "It was not tested, because it has too few values or does not vary.")


def _test_numbers(name: str, groups: Sequence[Bools], job: Job) -> None:
    values = job.sample.numbers(name)
    p = kruskal_wallis_p([values[rows] for rows in groups])
    if np.isnan(p):
        job.out.notify(NOTHING_TO_TEST)
    else:
        job.out.fact("kruskal_p", p, n=int(np.count_nonzero(~np.isnan(values))))


def _test_categories(name: str, groups: Sequence[Bools], job: Job) -> None:
    levels = job.sample.levels(name)
    table = np.array([levels.take(np.flatnonzero(rows)).counts() for rows in groups])
    table = table[np.ix_(table.any(axis=1), table.any(axis=0))]
    test, n = association(table), table.sum()
    if np.isnan(test.p):
        job.out.notify(NOTHING_TO_TEST)
    elif test.min_expected >= FEWEST_EXPECTED:
        job.out.fact("chisq_p", test.p, n=n)
    elif table.shape == (2, 2):
        job.out.fact("fisher_p", fisher_p(table), n=n)
    else:
        job.out.fact("monte_carlo_p", monte_carlo_p(table, MONTE_CARLO_DRAWS, job.context.rng("describe")), n=n)


def compare_groups(variables: Sequence[str], by: str, job: Job) -> None:
    sample = job.sample
    groups = list(sample.levels(by).present().values())
    related = rows_are_related(sample)
    if related and variables:
        job.out.notify(RELATED_ROWS)
    for name in variables:
        about = job.about(name)
        if sample.is_numeric(name) and (summary := summarize(sample.numbers(name))).n:
            about.out.fields(summary, "median q1 q3 min max", n=summary.n)
        if related:
            continue
        if sample.basis(name) & sample.basis(by):
            about.out.notify(DEFINES_GROUPS)
        elif sample.is_numeric(name):
            _test_numbers(name, groups, about)
        else:
            _test_categories(name, groups, about)
