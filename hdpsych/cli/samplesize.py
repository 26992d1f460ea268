"""`hdpsych samplesize`: its subcommands and their flags. The plans themselves are made in ``planning/``."""

from __future__ import annotations

from collections.abc import Callable
from math import isnan
from typing import Any

import click

from hdpsych.cli.command import debug_option, split, subcommand
from hdpsych.cli.planning.formulas import USUAL_RMSEA, Aim, coefficient_plan, rmsea_plan
from hdpsych.stats.planning.formulas import FEWEST_PEOPLE, MOST_PEOPLE, Alpha, Auc, Correlation, Icc

Function = Callable[..., None]


class Between(click.types.FloatParamType):
    """A number between two bounds. click's own ranges let `nan` through."""

    name = "number"

    def __init__(self, low: float, high: float, or_low: bool = False) -> None:
        self.low, self.high, self.or_low = low, high, or_low

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number: float = super().convert(value, param, ctx)
        too_low = number < self.low if self.or_low else number <= self.low
        if isnan(number) or too_low or number >= self.high:
            lower_bound = "at least" if self.or_low else "above"
            self.fail(f"it must be {lower_bound} {self.low:g} and below {self.high:g}, and it is {value}.", param, ctx)
        return number


SHARE = Between(0, 1)
SHARE_OR_ZERO = Between(0, 1, or_low=True)
CORRELATION = Between(-1, 1)
TRAIT = Between(-6, 6)
COLUMNS = click.IntRange(2, 1000)

json_option = click.option("--json", "as_json", is_flag=True, help="Print the plan as JSON.")
power_option = click.option(
    "--power", type=Between(0.5, 1, or_low=True), help="The wanted chance of clearing the limit.  [default: 0.8]"
)
n_option = click.option(
    "--n", "-n", type=click.IntRange(FEWEST_PEOPLE, MOST_PEOPLE), help="See what this many people give instead."
)


def aim_options(limit_type: Between, limit_help: str) -> Callable[[Function], Function]:
    options = [
        click.option("--width", type=SHARE, help="The wanted width of the 95% interval, from end to end."),
        click.option("--limit", type=limit_type, help=limit_help),
        power_option,
        n_option,
        json_option,
    ]

    def decorate(function: Function) -> Function:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


@subcommand(
    "samplesize alpha",
    "--expected 0.85 --items 10 --width 0.1",
    "--expected 0.8 --items 10 --limit 0.7 --power 0.9",
    "--expected 0.8 --items 10 --limit 0.7 --n 60",
)
@click.option("--expected", "--alpha", type=SHARE, required=True, help="The alpha that you expect.")
@click.option("--items", type=COLUMNS, required=True, help="The number of items.")
@aim_options(SHARE_OR_ZERO, "The value that the 95% interval should lie above, such as 0.7.")
def alpha(expected: float, items: int, as_json: bool, **aim: Any) -> None:
    """Internal consistency: Cronbach's alpha."""
    coefficient_plan(Alpha(expected, items), Aim(**aim)).show(as_json)


@subcommand(
    "samplesize icc",
    "--expected 0.85 --raters 4 --width 0.2",
    "--expected 0.85 --limit 0.7",
    "--expected 0.85 --limit 0.7 --n 40",
)
@click.option("--expected", "--icc", type=SHARE, required=True, help="The ICC of a single rating that you expect.")
@click.option("--raters", "--occasions", type=COLUMNS, default=2, show_default=True, help="The ratings per person.")
@aim_options(SHARE_OR_ZERO, "The value that the 95% interval should lie above, such as 0.7.")
def icc(expected: float, raters: int, as_json: bool, **aim: Any) -> None:
    """Test-retest or inter-rater reliability: the ICC."""
    coefficient_plan(Icc(expected, raters), Aim(**aim)).show(as_json)


@subcommand(
    "samplesize r",
    "--expected 0.3",
    "--expected -0.7 --limit -0.5 --power 0.9",
    "--expected 0.5 --width 0.2",
    "--expected 0.3 --n 50",
)
@click.option("--expected", "--r", type=CORRELATION, required=True, help="The correlation that you expect.")
@aim_options(CORRELATION, "The value that the 95% interval should exclude.  [default: 0]")
def correlation(expected: float, limit: float | None, as_json: bool, **aim: Any) -> None:
    """Construct validity: Pearson's correlation."""
    if limit is None and aim["width"] is None:
        limit = 0.0
    coefficient_plan(Correlation(expected), Aim(limit=limit, **aim)).show(as_json)


@subcommand(
    "samplesize auc",
    "--expected 0.8 --width 0.15",
    "--expected 0.85 --prevalence 0.2 --limit 0.7",
    "--expected 0.85 --prevalence 0.2 --n 120",
)
@click.option("--expected", "--auc", type=Between(0.5, 1), required=True, help="The AUC that you expect.")
@click.option(
    "--prevalence",
    type=Between(0.001, 0.999),
    default=0.5,
    show_default=True,
    help="The share of the sample who are cases.",
)
@aim_options(Between(0.5, 1, or_low=True), "The value that the 95% interval should lie above, such as 0.7.")
def auc(expected: float, prevalence: float, as_json: bool, **aim: Any) -> None:
    """Screening: the area under the ROC curve."""
    coefficient_plan(Auc(expected, prevalence), Aim(**aim)).show(as_json)


@subcommand("samplesize rmsea", "--df 100", "--items 20 --factors 3 --test not-close", "--df 35 --n 200")
@click.option("--df", type=click.IntRange(1, 20_000), help="The model's degrees of freedom.")
@click.option("--items", type=click.IntRange(1, 200), help="In place of --df: the items, each on one factor.")
@click.option("--factors", type=click.IntRange(1), help="With --items: the correlated factors.  [default: 1]")
@click.option(
    "--test",
    type=click.Choice(list(USUAL_RMSEA)),
    help="`close` detects a poor model; `not-close` confirms a good one.  [default: close, or as --expected implies]",
)
@click.option(
    "--expected", "--rmsea", type=SHARE_OR_ZERO, help="The true RMSEA.  [default: 0.08 for close, 0.01 for not-close]"
)
@click.option("--limit", "--null", type=SHARE_OR_ZERO, default=0.05, show_default=True, help="The RMSEA to test.")
@power_option
@n_option
@json_option
def rmsea(as_json: bool, **flags: Any) -> None:
    """The fit of a factor model: the RMSEA."""
    rmsea_plan(**flags).show(as_json)


@subcommand(
    "samplesize dif",
    "--bank hdqlife-chorea --shift 0.5 --n 200",
    "--bank my_bank.csv --item R3 --shift 0.3 --n 300,100 --difference 0.5 --criterion chisq",
)
@click.option("--bank", "bank_name", metavar="FILE", required=True, help="A bank file, or a built-in bank's name.")
@click.option("--item", help="The biased item.  [default: the one with the middle slope]")
@click.option(
    "--shift", type=TRAIT, required=True, help="How much higher its thresholds are in the second group, in trait SDs."
)
@click.option("--n", "-n", "sizes", metavar="N[,N]", required=True, help="The people in each group, or two sizes.")
@click.option("--mean", type=TRAIT, default=0, show_default=True, help="The first group's mean trait level.")
@click.option("--difference", type=TRAIT, default=0, show_default=True, help="How much higher the second group's is.")
@click.option(
    "--criterion", type=click.Choice(["both", "chisq", "r2"]), help="What flags an item, as in `hdpsych dif`."
)
@click.option("--alpha", type=SHARE, help="The significance level, as in `hdpsych dif`.")
@click.option("--r2-change", type=SHARE, help="The change in R² that flags an item, as in `hdpsych dif`.")
@click.option(
    "--replications", type=click.IntRange(10, 100_000), default=100, show_default=True, help="The studies to simulate."
)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True, help="The same seed repeats the result.")
@json_option
def dif(sizes: str, as_json: bool, **flags: Any) -> None:
    """Item bias: the power of DIF, by simulation."""
    from hdpsych.cli.planning.dif import dif_plan  # which loads the file readers

    dif_plan(sizes=split([sizes]), **flags).show(as_json)


@click.group(
    "samplesize",
    commands={"alpha": alpha, "icc": icc, "r": correlation, "auc": auc, "rmsea": rmsea, "dif": dif},
    epilog="\b\nExamples:\n"
    "  hdpsych samplesize r --expected 0.3\n"
    "  hdpsych samplesize icc --expected 0.85 --raters 4 --width 0.2\n"
    "  hdpsych samplesize alpha --expected 0.8 --items 10 --limit 0.7\n"
    "  hdpsych samplesize dif --bank hdqlife-chorea --shift 0.5 --n 200",
)
@debug_option
def command() -> None:
    """Plan a study without data: how many people it needs, or what a given number can show."""
