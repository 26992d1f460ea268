"""Plans from formulas: for α, an ICC, r, an AUC, and a factor model's test of fit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass
from math import isnan

from hdpsych.cli.planning import Plan, percent
from hdpsych.errors import InputError
from hdpsych.results.support import ADEQUATE, ADEQUATE_IN_SMALLER_CLASS, adequate_for_factors
from hdpsych.stats.planning.formulas import (
    FEWEST_PEOPLE,
    MOST_PEOPLE,
    WIDENING,
    Alpha,
    Auc,
    Correlation,
    Design,
    Icc,
    factor_model_df,
    fewest_items,
    fewest_people,
    people_with_floor,
    rmsea_power,
)

USUAL_POWER = 0.8
"""The convention, for a plan that names none."""

USUAL_RMSEA = {"close": 0.08, "not-close": 0.01}
"""The true values that MacCallum et al. suggest for each test."""

_RMSEA_METHOD = "The noncentral chi-square of MacCallum, Browne and Sugawara (1996), at 5% on one side."
_NORMAL_DATA = (
    "The formula assumes normal data and maximum likelihood. For ordinal items, or with many people at the floor, "
    "it is only a rough guide."
)
_NOT_CLOSE = (
    "Chi-square runs high in small samples, so allow people to spare. "
    "In a simulation with 16 items, a plan for 80% power for this test had 70%."
)


@dataclass(frozen=True)
class Aim:
    """The flags as given."""

    width: float | None
    limit: float | None
    power: float | None
    n: int | None


@dataclass(frozen=True)
class Wording:
    command: str
    expectation: str
    width_method: str
    power_method: str


def _wording(design: Design) -> Wording:
    if isinstance(design, Alpha):
        return Wording(
            "alpha",
            f"Cronbach's alpha of the {design.items} items is {design.expected:g}",
            "The width is that of Feldt's (1965) F interval.",
            "The power is that of Feldt's (1965) F test, at 2.5% on one side.",
        )
    if isinstance(design, Icc):
        return Wording(
            "icc",
            f"the ICC of a single rating is {design.expected:g} and each person has {design.raters} ratings",
            "The width is by Bonett (2002, Statistics in Medicine 21:1331).",
            "The power is that of the two-way F test (McGraw and Wong 1996), at 2.5% on one side.",
        )
    if isinstance(design, Correlation):
        return Wording(
            "r",
            f"Pearson's correlation is {design.expected:g}",
            "The width is that of Fisher's z interval (Bonett and Wright 2000).",
            "The power is by Fisher's z (Cohen 1988), at 2.5% on one side.",
        )
    return Wording(
        "auc",
        f"the area under the ROC curve is {design.expected:g}",
        "The width is from the variance of Hanley and McNeil (1982) for normal scores, on the logit scale.",
        "The power is from the variance of Hanley and McNeil (1982) for normal scores, on the logit scale, "
        "at 2.5% on one side.",
    )


def _people_needed(is_enough: Callable[[int], bool], fewest: int, remedy: str) -> int:
    n = fewest_people(is_enough, fewest)
    if n is None:
        raise InputError(f"this would take more than {MOST_PEOPLE:,} people.", remedy)
    return n


def _refuse_power_with_n(power: float | None, n: int | None) -> None:
    if power is not None and n is not None:
        raise InputError("--n and --power were both given.", "Leave out the one that you want to know.")


def _check_aim(design: Design, aim: Aim) -> None:
    _refuse_power_with_n(aim.power, aim.n)
    if aim.width is not None and aim.n is not None:
        raise InputError("--n and --width were both given.", "Leave out the one that you want to know.")
    if aim.width is not None and (aim.limit is not None or aim.power is not None):
        remedy = "Plan for each in turn, and take the larger sample."
        raise InputError("--width is one aim, and --limit with --power is another.", remedy)
    if aim.width is None and aim.limit is None and aim.n is None:
        remedy = "Give --width for an interval of that width, --limit to clear a limit, or --n to see what it gives."
        raise InputError("there is nothing to plan for.", remedy)
    if aim.n is not None and aim.n < design.fewest:
        raise InputError(f"the formula needs at least {design.fewest:,} people here, and --n is {aim.n}.")


def _check_limit(design: Design, limit: float) -> None:
    if limit == design.expected:
        problem = f"the expected value and --limit are both {limit:g}, so no sample can tell them apart."
        raise InputError(problem, "Move one of them, or plan for a --width.")
    if isinstance(design, Correlation):
        if limit * design.expected < 0:
            problem = f"the expected correlation, {design.expected:g}, and --limit, {limit:g}, differ in sign."
            raise InputError(problem, "Give them the same sign.")
    elif limit > design.expected:
        problem = f"the expected value, {design.expected:g}, is below --limit, {limit:g}, so no sample will clear it."
        raise InputError(problem, "Lower the limit, or plan for a --width.")


def _people(design: Design, aim: Aim) -> int:
    width, limit, power = aim.width, aim.limit, aim.power or USUAL_POWER
    if width is not None:
        return _people_needed(lambda n: design.width(n) <= width, design.fewest, "Allow a greater --width.")
    if limit is not None and aim.n is None:
        remedy = "The expected value is too close to --limit."
        return _people_needed(lambda n: design.power(n, limit) >= power, design.fewest, remedy)
    return aim.n or design.fewest


def _floor_note(command: str, n: int) -> str:
    least, most = WIDENING[command]
    return (
        "The formula assumes normal data. In simulations with 40% of people at the floor, as is common in HD, "
        f"intervals had to be {least} to {most} times as wide. The same precision would then take "
        f"{people_with_floor(n, least):,} to {people_with_floor(n, most):,} people."
    )


def _cosmin_notes(design: Design, n: int) -> list[str]:
    notes = []
    if n < ADEQUATE:
        notes.append(f"COSMIN calls a sample adequate from {ADEQUATE} people, which is more than this.")
    if isinstance(design, Auc):
        smaller_class = min(design.cases(n), n - design.cases(n))
        if smaller_class < ADEQUATE_IN_SMALLER_CLASS:
            notes.append(
                f"COSMIN calls a sample adequate from {ADEQUATE_IN_SMALLER_CLASS} people in the smaller group, "
                f"and this has {smaller_class}."
            )
    return notes


def _notes(design: Design, aim: Aim, command: str, n: int) -> list[str]:
    notes = [_floor_note(command, n), *_cosmin_notes(design, n)]
    if aim.n is None and n == design.fewest:
        notes.append("This is the smallest sample for which the formula is used.")
    if aim.width is not None:
        notes.append("About half of all such studies will get a wider interval than planned.")
    if isinstance(design, Icc):
        notes.append("If one rater or occasion scores higher than another, an ICC of agreement needs more people.")
    return notes


def coefficient_plan(design: Design, aim: Aim) -> Plan:
    _check_aim(design, aim)
    if aim.limit is not None:
        _check_limit(design, aim.limit)
    wording = _wording(design)
    n = _people(design, aim)
    width = design.width(n)
    numbers: dict[str, float | None] = {"n": n, "width": width, "power": None}
    sample = f"{n:,} people"
    if isinstance(design, Auc):
        cases = design.cases(n)
        numbers |= {"cases": cases, "controls": n - cases}
        sample += f" ({cases:,} cases and {n - cases:,} controls)"

    headline = f"{sample}: a 95% interval {width:.3g} wide"
    outcome = f"a 95% confidence interval with an expected width of {width:.3g}"
    method = wording.width_method
    if aim.limit is not None:
        power = numbers["power"] = design.power(n, aim.limit)
        side = "above" if design.expected > aim.limit else "below"
        headline += f", and {percent(power)} power to show a value {side} {aim.limit:g}"
        outcome = f"{percent(power)} power for the 95% confidence interval to lie wholly {side} {aim.limit:g}"
        method = wording.power_method
        if not isinstance(design, Auc):  # whose width has the same source
            method += f" {wording.width_method}"

    least, most = WIDENING[wording.command]
    numbers |= {"n_with_floor_low": people_with_floor(n, least), "n_with_floor_high": people_with_floor(n, most)}
    return Plan(
        inputs={"statistic": wording.command, **asdict(design), **asdict(aim)},
        numbers=numbers,
        headline=f"{headline}.",
        protocol=f"If {wording.expectation}, {sample} with complete, normally distributed data give {outcome}.",
        method=method,
        notes=_notes(design, aim, wording.command, n),
    )


def _degrees_of_freedom(df: int | None, items: int | None, factors: int | None) -> int:
    if df is not None and items is None and factors is None:
        return df
    if df is not None or items is None:
        raise InputError("the model's size is unclear.", "Give either --df, or --items with its --factors.")
    factors = factors or 1
    df = factor_model_df(items, factors)
    if df < 1 or items < 2 * factors:
        problem = f"{items} items are too few to test the fit of a {factors}-factor model."
        raise InputError(problem, "It takes four items, and at least two per factor.")
    return df


def _test_and_rmsea(test: str | None, expected: float | None, limit: float) -> tuple[str, float]:
    """Either one implies the other."""
    if expected is None:
        test = test or "close"
        expected = USUAL_RMSEA[test]
    if expected == limit:
        problem = f"the expected RMSEA and --limit are both {limit:g}, so no sample can tell them apart."
        raise InputError(problem, "Set --expected to another value.")
    implied_test = "close" if expected > limit else "not-close"
    if test not in (None, implied_test):
        side = "above" if test == "close" else "below"
        problem = f"the test of {test} fit needs an expected RMSEA {side} --limit, {limit:g}, and it is {expected:g}."
        raise InputError(problem, "Change --expected or --test.")
    return implied_test, expected


def _rmsea_notes(test: str, n: int, scale_length: int, is_length_known: bool) -> list[str]:
    notes = [_NORMAL_DATA]
    if test == "not-close":
        notes.append(_NOT_CLOSE)
    adequate = adequate_for_factors(scale_length)
    if n < adequate:
        model = f"The model has {scale_length} items."
        if not is_length_known:
            model = f"A factor model with so many degrees of freedom has at least {scale_length} items."
        notes.append(f"{model} For these, COSMIN calls a sample adequate from {adequate:,} people.")
    return notes


def rmsea_plan(
    df: int | None,
    items: int | None,
    factors: int | None,
    test: str | None,
    expected: float | None,
    limit: float,
    power: float | None,
    n: int | None,
) -> Plan:
    _refuse_power_with_n(power, n)
    model_df = _degrees_of_freedom(df, items, factors)
    test, rmsea = _test_and_rmsea(test, expected, limit)
    inputs = {"statistic": "rmsea", "df": model_df, "test": test, "expected": rmsea, "limit": limit}
    inputs |= {"power": power, "n": n}

    def power_with(people: int) -> float:
        chance = rmsea_power(people, model_df, limit, rmsea)
        if isnan(chance):
            raise InputError("the power cannot be computed for so large a model and sample.", "Check --df.")
        return chance

    scale_length = items or fewest_items(model_df)
    fewest = max(FEWEST_PEOPLE, scale_length + 1)
    if n is not None and n < fewest:
        raise InputError(f"a model of {scale_length} items needs more people than items, and --n is {n}.")
    if n is None:
        wanted = power or USUAL_POWER
        remedy = "The expected RMSEA is too close to --limit."
        n = _people_needed(lambda people: power_with(people) >= wanted, fewest, remedy)
    achieved = power_with(n)
    side = "above" if test == "close" else "below"
    return Plan(
        inputs=inputs,
        numbers={"n": n, "power": achieved},
        headline=f"{n:,} people: {percent(achieved)} power to show an RMSEA {side} {limit:g}.",
        protocol=(
            f"If the model has {model_df:,} degrees of freedom and an RMSEA of {rmsea:g}, {n:,} people with complete, "
            f"normally distributed data give {percent(achieved)} power to show that its RMSEA is {side} {limit:g} "
            f"(the test of {test} fit, at the 5% level)."
        ),
        method=_RMSEA_METHOD,
        notes=_rmsea_notes(test, n, scale_length, is_length_known=items is not None),
    )
