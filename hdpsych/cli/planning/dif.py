"""The plan for a DIF analysis."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from hdpsych.cli.output import show_notices
from hdpsych.cli.planning import Plan, percent
from hdpsych.cli.progress import progress_bar
from hdpsych.data.source import Files
from hdpsych.errors import InputError, nearest
from hdpsych.results.catalogue.dif.dif import DifRule
from hdpsych.results.recorder import Recorder
from hdpsych.results.support import ADEQUATE_PER_DIF_GROUP
from hdpsych.scoring.banks import ADD_METRIC, NO_METRIC, Bank, read_bank
from hdpsych.scoring.published import read_published
from hdpsych.stats.planning.dif import FEWEST_ITEMS, Findings, Rule, Scenario, simulate
from hdpsych.stats.roc.curve import proportion

_LARGEST_GROUP = 100_000
"""Each simulated study is calibrated several times, so more would take hours."""

_CRITERIA = {
    "chisq": "any likelihood-ratio p is at most {alpha:g}",
    "r2": "McFadden's R² changes by at least {r2_change:g}",
    "both": "any likelihood-ratio p is at most {alpha:g} and McFadden's R² changes by at least {r2_change:g}",
}


def _read(bank_name: str) -> Bank:
    out = Recorder()
    bank = read_bank(read_published(bank_name, "bank", Files(Path(), out)), out)
    show_notices(out.notices)
    if not bank.has_metric:
        raise InputError(NO_METRIC, ADD_METRIC, place=bank_name)
    if len(bank.names) < FEWEST_ITEMS:
        raise InputError(f"DIF needs {FEWEST_ITEMS} items, and this bank has {len(bank.names)}.", place=bank_name)
    return bank


def _position(bank: Bank, item: str | None) -> int:
    """By default, that of the item with the middle slope."""
    if item is None:
        by_slope = np.argsort(np.abs(bank.parameters.slopes), kind="stable")
        return int(by_slope[(len(by_slope) - 1) // 2])
    if item not in bank.names:
        raise InputError(f"the bank has no item `{item}`.", nearest(item, bank.names, "items"))
    return bank.names.index(item)


def _group_sizes(sizes: list[str], rule: DifRule) -> tuple[int, int]:
    fewest = 2 * rule.min_cell  # to fill two categories
    if not 1 <= len(sizes) <= 2 or not all(size.isdecimal() for size in sizes):
        raise InputError("--n takes the size of each group, or two sizes.", "Write `--n 200` or `--n 300,100`.")
    first, second = int(sizes[0]), int(sizes[-1])
    if min(first, second) < fewest or max(first, second) > _LARGEST_GROUP:
        raise InputError(f"--n must be from {fewest} to {_LARGEST_GROUP:,} in each group.")
    return first, second


def _rule(criterion: str | None, alpha: float | None, r2_change: float | None) -> DifRule:
    """What was not given is as in a DIF analysis."""
    options = {"criterion": criterion, "alpha": alpha, "r2_change": r2_change}
    return DifRule.model_validate({name: value for name, value in options.items() if value is not None})


def _numbers(findings: Findings, item: int) -> dict[str, float]:
    """False flags are counted among the unbiased items that could be tested."""
    studies = len(findings.flagged)
    false_flags = np.delete(findings.flagged, item, axis=1)
    others_tested = np.delete(~findings.untested, item, axis=1)
    item_tested = ~findings.untested[:, item]
    if not item_tested.any():
        problem = f"the biased item could not be tested in any of the {studies:,} simulated studies."
        remedy = "Too few answers differ. Raise --n, or bring --shift, --mean or --difference nearer 0."
        raise InputError(problem, remedy)
    power = proportion(int(findings.flagged[:, item].sum()), studies)
    return {
        "power": power.value,
        "power_lower": power.lower,
        "power_upper": power.upper,
        "false_flag_rate": float(false_flags.sum() / others_tested.sum()),
        "any_false_flag": float(false_flags.any(axis=1).mean()),
        "untested": float(1 - item_tested.mean()),
        "median_r2_change": float(np.median(findings.r2_change[item_tested, item])),
    }


def _notes(scenario: Scenario, rule: DifRule, numbers: dict[str, float]) -> list[str]:
    notes = []
    if scenario.shift == 0:
        notes.append("With no shift the item is not biased, so its power is a rate of false flags.")
    elif rule.criterion != "chisq" and numbers["median_r2_change"] < rule.r2_change:
        notes.append(
            f"This shift typically changes R² by {numbers['median_r2_change']:.3f}, below the {rule.r2_change:g} that "
            "flags an item, so more people will not bring high power. `--criterion chisq` flags by the p values alone."
        )
    if numbers["untested"] > 0:
        notes.append(
            f"In {percent(numbers['untested'])} of the studies the item could not be tested or the analysis was not "
            "valid. These count as misses."
        )
    if min(scenario.sizes) < ADEQUATE_PER_DIF_GROUP:
        notes.append(f"COSMIN calls a sample adequate from {ADEQUATE_PER_DIF_GROUP} people in each group.")
    notes.append(
        "The simulated answers fit the bank and have no gaps, and the trait is normal with SD 1. "
        "For a milder sample with more people at the floor, lower --mean."
    )
    return notes


def dif_plan(
    bank_name: str,
    item: str | None,
    shift: float,
    sizes: list[str],
    mean: float,
    difference: float,
    criterion: str | None,
    alpha: float | None,
    r2_change: float | None,
    replications: int,
    seed: int,
) -> Plan:
    rule = _rule(criterion, alpha, r2_change)
    first, second = _group_sizes(sizes, rule)
    bank = _read(bank_name)
    position = _position(bank, item)
    item = bank.names[position]
    scenario = Scenario(bank.parameters, position, shift, (first, second), mean, difference)
    screening = Rule(rule.flag_rule().flags, rule.min_cell)
    with progress_bar("Simulated studies", replications) as advance:
        findings = simulate(scenario, screening, replications, np.random.default_rng(seed), advance)
    numbers = _numbers(findings, position)

    inputs = {"statistic": "dif", "bank": bank_name, "item": item, "shift": shift, "n": [first, second], "mean": mean}
    inputs |= {"difference": difference, **rule.model_dump(), "replications": replications, "seed": seed}
    power = f"{numbers['power']:.0%}"
    power_interval = f"95% interval {numbers['power_lower']:.0%} to {numbers['power_upper']:.0%}"
    false_flags = f"{numbers['false_flag_rate']:.1%}"
    model = "partial credit" if bank.in_logits else "graded response"
    flag_rule = _CRITERIA[rule.criterion].format(alpha=rule.alpha, r2_change=rule.r2_change)
    return Plan(
        inputs=inputs,
        numbers=dict(numbers),
        headline=(
            f"{first:,} and {second:,} people: {power} power ({power_interval}) to flag {item}. "
            f"Of the unbiased items {false_flags} were flagged, "
            f"and {numbers['any_false_flag']:.0%} of the studies had such a false flag."
        ),
        protocol=(
            f"In {replications:,} simulated studies of {len(bank.names)} items, with groups of {first:,} and "
            f"{second:,} people whose mean trait levels were {mean:g} and {mean + difference:g}, a shift of {shift:g} "
            f"SD in the thresholds of {item} (slope {bank.parameters.slopes[position]:.2f}) was detected in {power} "
            f"({power_interval}), and {false_flags} of the unbiased items that could be tested were flagged."
        ),
        method=(
            "Ordinal logistic regression on purified IRT scores (Choi, Gibbons and Crane 2011), as in `hdpsych dif`. "
            f"An item is flagged if {flag_rule}. Answers were drawn from the {model} model, with seed {seed}."
        ),
        notes=_notes(scenario, rule, numbers),
    )
