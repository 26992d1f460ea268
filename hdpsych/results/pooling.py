"""The key estimates of a batch, pooled across its samples."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from math import isnan

from hdpsych.results.model import FIRST_COLUMNS, Fact, Results
from hdpsych.results.recorder import with_estimate
from hdpsych.results.replication import Replication, estimate_of
from hdpsych.stats.inference.intervals import LinkName
from hdpsych.stats.inference.pooling import pool

FEWEST_SAMPLES = 2
POOLED_COLUMNS = (*FIRST_COLUMNS, "samples", "scale", "tau_squared", "i_squared", "left_out")
"""Those of pooled.csv."""

_SCALE_NAMES: dict[LinkName, str] = {
    "identity": "x",
    "log": "log(x)",
    "alpha": "log(1 − x)",
    "atanh": "atanh(x)",
    "logit": "logit(x)",
}


@dataclass(frozen=True)
class PooledFact:
    """With too few ``samples``, the fact has no value. ``left_out`` gives the reason for each other sample."""

    fact: Fact
    samples: int
    scale: str
    left_out: dict[str, str]
    tau_squared: float | None = None
    i_squared: float | None = None

    @property
    def left_out_text(self) -> str:
        return "; ".join(f"{sample} ({reason})" for sample, reason in self.left_out.items())

    def row(self) -> list[object]:
        return [
            *self.fact[: len(FIRST_COLUMNS)],
            self.samples,
            self.scale,
            self.tau_squared,
            self.i_squared,
            self.left_out_text,
        ]


def _is_invalidated(fact: Fact, results: Results) -> bool:
    """By a notice on the fact itself, or on the scoring of the scale that it is set against."""
    if fact.statistic == "mic":  # the digest moved its side from the term to versus
        fact = fact._replace(term=fact.versus, versus="")
    for notice in results.notices:
        on_comparator = not notice.analysis and notice.applies_to(fact._replace(measure=fact.versus))
        if notice.weight == "invalidates" and (notice.applies_to(fact) or on_comparator):
            return True
    return False


def _reason_to_leave_out(fact: Fact | None, results: Results) -> str:
    if fact is None or fact.value is None:
        return "no value"
    if _is_invalidated(fact, results):
        return "invalid: see its report"
    return "" if fact.se else "no standard error"


def _pooled(batch: Replication, by_sample: dict[str, Fact]) -> PooledFact:
    usable = []
    left_out = {}
    for sample, results in batch.samples.items():
        reason = _reason_to_leave_out(by_sample.get(sample), results)
        if reason:
            left_out[sample] = reason
        else:
            usable.append(by_sample[sample])
    blank = next(iter(by_sample.values())).emptied()
    scale = _SCALE_NAMES[usable[0].estimate.link] if usable else ""
    if len(usable) < FEWEST_SAMPLES:
        return PooledFact(blank, len(usable), scale, left_out)
    pooled = pool([fact.estimate for fact in usable])
    sizes = [fact.n for fact in usable if fact.n is not None]
    fact = with_estimate(blank, pooled.estimate)._replace(n=sum(sizes) if len(sizes) == len(usable) else None)
    return PooledFact(fact, len(usable), scale, left_out, pooled.tau_squared, pooled.i_squared)


def pooled_facts(batch: Replication) -> dict[tuple[str, ...], PooledFact]:
    """By the key of the fact, for each key estimate that has a 95% interval in some sample."""
    if len(batch.samples) < FEWEST_SAMPLES:
        return {}
    lined_up: dict[tuple[str, ...], dict[str, Fact]] = defaultdict(dict)
    for sample in batch.samples:
        for key, fact in batch.key_facts(sample).items():
            lined_up[key][sample] = fact
    return {
        key: _pooled(batch, by_sample)
        for key, by_sample in lined_up.items()
        if any(not isnan(estimate_of(fact).lower) for fact in by_sample.values())
    }
