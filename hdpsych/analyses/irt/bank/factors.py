"""Which factors of the pool's EFA a bank draws on. Factors are numbered from 0 here, and shown as F1, F2, ..."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from hdpsych.analyses.irt.bank.options import BankOptions
from hdpsych.results.catalogue.irt.bank import is_factor
from hdpsych.results.notices import AnalysisError, failure, note
from hdpsych.results.recorder import Recorder
from hdpsych.stats.factor.efa import Exploratory

ROUNDING_ERROR = 1e-9
"""A factor's correlation with itself must pass a limit of 1."""

NO_SUCH_FACTOR = failure(
    "The EFA has {factors:count factor} and no {mark}.", remedy="Change `banks` or `factors`.", option="banks"
)
FACTORS_CHOSEN = note(
    "factors_chosen",
    "The bank draws on {factors:list}: the first factor and those that correlate with it at {limit:number} or more.",
    remedy="Choose others with `banks`.",
    option="banks",
)


def factor_name(factor: int) -> str:
    return f"F{factor + 1}"


def _marked_factor(mark: str, solution: Exploratory, items: list[str]) -> int:
    """The factor that ``mark`` names, or the one on which that item loads most."""
    count = solution.loadings.shape[1]
    if is_factor(mark):
        number = int(mark[1:])
        if 1 <= number <= count:
            return number - 1
    elif mark in items:
        return int(np.abs(solution.loadings[items.index(mark)]).argmax())
    raise AnalysisError(NO_SUCH_FACTOR, factors=count, mark=mark)


def _factors_of(bank_name: str, options: BankOptions, solution: Exploratory, items: list[str]) -> list[int]:
    marks = options.banks.get(bank_name)
    if marks:
        return sorted({_marked_factor(mark, solution, items) for mark in marks})
    if solution.factor_correlation is None:
        return [0]
    with_first = solution.factor_correlation[0]
    return [int(factor) for factor in np.flatnonzero(with_first >= options.factor_correlation - ROUNDING_ERROR)]


def choose_factors(options: BankOptions, solution: Exploratory, items: list[str], out: Recorder) -> list[int]:
    """Those of the bank that ``out`` reports on."""
    factors = _factors_of(out.measure, options, solution, items)
    count = solution.loadings.shape[1]
    for factor in range(count):
        out.fact("factor_used", factor in factors, term=factor_name(factor))
    if not options.banks and count > 1:
        names = [factor_name(factor) for factor in factors]
        out.notify(FACTORS_CHOSEN, factors=names, limit=options.factor_correlation)
    return factors


def nearest_bank(item: str, options: BankOptions, solution: Exploratory, items: list[str]) -> str | None:
    """The bank on whose factors the item loads most."""
    loadings = np.abs(solution.loadings[items.index(item)])
    largest_loading = {}
    for bank_name in options.banks:
        # A bank whose factor does not exist fails with that notice when it is built.
        with suppress(AnalysisError):
            largest_loading[bank_name] = loadings[_factors_of(bank_name, options, solution, items)].max()
    return max(largest_loading, key=lambda bank_name: largest_loading[bank_name], default=None)
