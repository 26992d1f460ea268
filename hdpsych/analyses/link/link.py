"""Linking one scale to another, from people who answered both: by calibration onto a bank, and by percentile ranks."""

from __future__ import annotations

from typing import Self

import numpy as np

from hdpsych.analyses.base import Analysis, Options
from hdpsych.analyses.irt.calibration import MIN_ROWS
from hdpsych.analyses.job import Job, isolated
from hdpsych.analyses.link.assumptions import check_assumptions
from hdpsych.analyses.link.calibration import calibrate_source, sum_table
from hdpsych.analyses.link.crosswalk import (
    Method,
    by_calibration,
    by_percentile_rank,
    record_accuracy,
    record_crosswalk,
)
from hdpsych.analyses.link.pair import Pair, check_linkable, pair_of
from hdpsych.errors import InputError, under
from hdpsych.results.catalogue.link.link import EQUIPERCENTILE, IRT, LinkSpec
from hdpsych.results.notices import note, warning
from hdpsych.results.recorder import Recorder
from hdpsych.scoring.banks import Bank
from hdpsych.scoring.sample import Sample
from hdpsych.stats.irt.scores import eap
from hdpsych.stats.link.fixed_calibration import direction_of
from hdpsych.stats.types import Bools, Floats

NO_BANK = note("no_bank", "{other:title} has no item bank, so the link is by percentile ranks alone.", option="bank")
BANK_WITHOUT_METRIC = warning(
    "no_bank",
    "informs",
    "The bank of {other:title} does not say where its calibration sample lay, so it gives no T-scores, "
    "and the link is by percentile ranks alone.",
    remedy="Add that sample's mean and SD in logits to the bank, as the columns `latent_mean` and `latent_sd`.",
    option="bank",
)
NO_ITEMS = warning(
    "no_items", "informs", "The data have only its total and not its items, so the link is by percentile ranks alone."
)
INCOMPLETE_ROWS = note(
    "incomplete_rows",
    "Sums are not prorated for a link, so their comparison leaves out {rows:people [row]} with a gap.",
)
BANK_ANSWERED_IN_PART = warning(
    "bank_answered_in_part",
    "informs",
    "Too few people answered all of {other:title} for a link by percentile ranks. "
    "The calibration is compared with T-scores from the items that each person answered.",
)


class LinkOptions(LinkSpec, Options):
    def resolve(self, sample: Sample) -> Self:
        with under("from"):
            sample.scale(self.from_scale)
        with under("to"):
            sample.scale(self.to_scale)
            if self.from_scale == self.to_scale:
                raise InputError(f"`{self.from_scale}` cannot be linked to itself.", "Name another scale.")
            if sample.basis(self.from_scale) == sample.basis(self.to_scale):
                problem = (
                    f"`{self.from_scale}` and `{self.to_scale}` are made of the same answers, so there is no link."
                )
                raise InputError(problem, "Name another scale. For a table from sums to T-scores, use `shortform`.")
        with under("between"):
            for name in self.between:
                sample.groups(name)
        return self


def _usable_bank(pair: Pair, out: Recorder) -> Bank | None:
    target = pair.target.scale
    if not target.bank:
        out.notify(NO_BANK, other=target.name)
    elif not target.bank.has_metric:
        out.notify(BANK_WITHOUT_METRIC, other=target.name)
    elif not pair.source.items.names:
        out.notify(NO_ITEMS)
    else:
        return target.bank
    return None


def _bank_t_scores(pair: Pair, bank: Bank) -> Floats:
    return eap(bank.parameters, bank.codes(pair.target.items.answers)).t


def _compared_rows(pair: Pair, bank: Bank | None, by_rank: bool, out: Recorder) -> Bools:
    """The rows in which linked and actual scores can be compared. Fails if they allow no link."""
    if by_rank or not bank:
        rows = pair.complete
        check_linkable(pair, rows, pair.target.sums, out)
    else:  # as when the bank was given as an adaptive test
        rows = ~np.isnan(pair.source.sums) & (pair.target.items.answered() > 0)
        check_linkable(pair, rows, direction_of(bank.parameters) * _bank_t_scores(pair, bank), out)
        out.notify(BANK_ANSWERED_IN_PART, other=pair.target.scale.name)
    if not rows.all():
        out.notify(INCOMPLETE_ROWS, rows=np.count_nonzero(~rows))
    return rows


def run(options: LinkOptions, job: Job) -> None:
    job = job.about(options.from_scale)
    out = job.out
    with isolated(out):
        pair = pair_of(options.from_scale, options.to_scale, job.sample, out)
        bank = _usable_bank(pair, out)
        by_rank = pair.design[pair.complete].people >= MIN_ROWS
        rows = _compared_rows(pair, bank, by_rank, out)
        check_assumptions(pair, options.between, job)
        _link(pair, bank, rows, by_rank, job)


def _link(pair: Pair, bank: Bank | None, rows: Bools, by_rank: bool, job: Job) -> None:
    """If the calibration fails, the link by percentile ranks still stands, in the target's sums."""
    out = job.out
    methods: dict[str, Method] = {}
    actual, table, target_table = pair.target.sums, None, None
    if bank:
        with isolated(out):
            calibrated = calibrate_source(pair, bank, out)
            methods[IRT] = by_calibration(pair, bank, calibrated)
            actual, table = _bank_t_scores(pair, bank), calibrated.table
            target_table = sum_table(bank, pair.target.items) if by_rank else None
    if by_rank:
        methods[EQUIPERCENTILE] = by_percentile_rank(pair, target_table)
    if methods:
        record_crosswalk(pair, rows, table, target_table, by_rank, out)
        out.fact("on_t_metric", IRT in methods)
        record_accuracy(pair, rows, actual[rows], methods, job)


ANALYSIS = Analysis(
    LinkOptions, run, "--items 'C1..C20' --range 0 3 --to-items 'D1..D28' --to-range 1 5 --to-bank bank.csv"
)
