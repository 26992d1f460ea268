"""From item pool to item bank, after HDQLIFE. Each step is another analysis, reported as `<name>/<step>`."""

from __future__ import annotations

from hdpsych.analyses.base import Analysis
from hdpsych.analyses.irt.bank.factors import nearest_bank
from hdpsych.analyses.irt.bank.options import BankOptions
from hdpsych.analyses.irt.bank.pruning import Pruning
from hdpsych.analyses.irt.bank.route import Route
from hdpsych.analyses.job import Job, isolated
from hdpsych.results.notices import AnalysisError
from hdpsych.stats.factor.efa import Exploratory


def _kept_in(bank_name: str, pool: Route, explored: Exploratory) -> dict[str, str]:
    """Of several banks, an item that is kept by judgement joins only the nearest."""
    if len(pool.options.banks) < 2:
        return pool.pruning.keep
    return {
        item: reason
        for item, reason in pool.pruning.keep.items()
        if nearest_bank(item, pool.options, explored, pool.pruning.left) == bank_name
    }


def _build(route: Route, explored: Exploratory) -> None:
    """The log is recorded even if the route stops."""
    job = route.job
    with isolated(job.out):
        route.prune(explored)
        route.screen_for_dif()
        bank = route.finish()
        job.context.scores[f"{job.out.measure}_t"] = lambda sample: route.t_scores(bank, sample)
        job.context.at_limit[f"{job.out.measure}_t"] = lambda sample, end: route.at_limit(bank, sample, end)
        job.context.score_limits[f"{job.out.measure}_t"] = route.t_limits(bank)
        job.context.bank_items[f"{job.out.measure}_t"] = list(route.pruning.left)
    route.pruning.record(job.out)


def run(options: BankOptions, job: Job) -> None:
    if not options.scales:
        return
    items = [item for name in options.scales for item in job.sample.scales[name].items.names]
    keep = options.keep if isinstance(options.keep, dict) else {}
    pool = Route(options, Pruning(items, keep, options.fewest), job.about("+".join(options.scales)))
    try:
        explored = pool.explore()
    except AnalysisError:
        pool.pruning.record(pool.job.out)
        raise
    for name in options.names:
        pruning = pool.pruning.branch(keep=_kept_in(name, pool, explored))
        _build(Route(options, pruning, job.about(name)), explored)


ANALYSIS = Analysis(BankOptions, run, "--items 'R1..R29' --range 1 5 --between age,gender --shortform 8 --out anxiety")
