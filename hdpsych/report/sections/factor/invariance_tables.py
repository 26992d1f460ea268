"""The tables and the figure of measurement invariance."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.charts.dots import DotPanel, dot_rows
from hdpsych.report.document import Column, Figure, Row, Table, Text
from hdpsych.report.sections.models import heading_with_interval
from hdpsych.report.text import capital, joined, text
from hdpsych.report.view import View, chunks, columns
from hdpsych.results.catalogue.factor.invariance import CFI_LIMIT, DMACS_LIMIT, RMSEA_LIMIT, InvarianceSpec
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts
from hdpsych.results.reasons import FEWEST_PEOPLE

_LINES_PER_FIGURE = 64  # items times levels, so that the markers stay apart


def step_value(view: View[InvarianceSpec], facts: Facts, statistic: StatisticName, step: str) -> float | None:
    return facts.value(statistic, step, view.options.variable)


def steps_of(facts: Facts) -> list[str]:
    """Those that were tried, in order."""
    return facts.terms("converged")


def items_with(facts: Facts, statistic: StatisticName, value: int) -> list[str]:
    return [fact.term for fact in facts.all(statistic) if fact.value == value]


def failed_step(view: View[InvarianceSpec], facts: Facts) -> str:
    """The first, or nothing."""
    return next((step for step in steps_of(facts) if step_value(view, facts, "holds", step) == 0), "")


def has_too_few_people(facts: Facts) -> bool:
    """Then a step holds only because its test can find nothing."""
    return any(fact.value is not None and fact.value < FEWEST_PEOPLE for fact in facts.all("people"))


def has_doubtful_fit(view: View[InvarianceSpec], facts: Facts) -> bool:
    """The configural model was not rejected, but has a warning on its fit."""
    return step_value(view, facts, "holds", "configural") == 1 and any(
        notice.code == "configural_misfit"
        and (notice.analysis, notice.group, notice.measure) == (facts.analysis, facts.group, facts.measure)
        for notice in view.results.notices
    )


def means_are_comparable(view: View[InvarianceSpec], facts: Facts) -> bool:
    return step_value(view, facts, "holds", "intercepts") == 1 and not has_too_few_people(facts)


def rule_text(view: View[InvarianceSpec], facts: Facts) -> Text:
    """What fails a step."""
    rule = view.options.rule
    if rule == "cfi":
        return f"CFI falls by more than {fmt.short(-CFI_LIMIT)}"
    if rule == "rmsea":
        return f"RMSEA rises by more than {fmt.short(RMSEA_LIMIT)}"
    limit = next((fact.value for fact in facts.all("p_limit")), None)
    if limit is None:
        return "its difference test is significant"
    return text("its difference test has *p* ≤ {}", fmt.fixed(limit, 4).rstrip("0").removeprefix("0"))


def _outcome(view: View[InvarianceSpec], facts: Facts, step: str) -> str:
    if step_value(view, facts, "converged", step) == 0:
        return "No solution"
    if step_value(view, facts, "admissible", step) == 0:
        return "Inadmissible"
    holds = step_value(view, facts, "holds", step)
    if holds is None:
        return "Undecided" if step_value(view, facts, "df_diff", step) else "No test"
    if holds and has_too_few_people(facts):
        return "Undecided"
    if holds:
        return "Doubtful fit" if step == "configural" and has_doubtful_fit(view, facts) else "Holds"
    if step == "configural":
        return "Poor fit"
    return "Fails" if step == failed_step(view, facts) else "Not judged"


def steps_table(view: View[InvarianceSpec], number: int, facts: Facts) -> Table:
    of_fit: list[StatisticName] = ["chisq", "df", "cfi", "rmsea"]
    of_change: list[StatisticName] = ["chisq_diff", "df_diff", "p_diff", "cfi_change", "rmsea_change"]
    rows = []
    for step in steps_of(facts):
        cells = [fmt.shown(facts.get(statistic, step, view.options.variable)) for statistic in of_fit + of_change]
        rows.append(Row([step.capitalize(), *cells, _outcome(view, facts, step)]))
    heads = columns("Step", *(facts.entry(statistic).heading for statistic in of_fit), group="Fit")
    for statistic in of_change:
        title = text("*p*") if statistic == "p_diff" else facts.entry(statistic).heading
        heads.append(Column(title, group="Against the step before"))
    sizes = ", ".join(
        f"{view.mention(fact.term, view.options.variable)} ({'not shown' if fact.value is None else fmt.shown(fact)})"
        for fact in facts.all("people")
    )
    notes = [
        f"People: {sizes}.",
        "The configural model has the same factors in all levels. Each later step also makes its parameters equal.",
        text("A step fails if {}; those after it are not judged.", rule_text(view, facts)),
    ]
    if view.options.estimator != "ml":
        notes.append("Δχ² is a scaled test, and not the difference of the two χ².")
    title = f"Steps of invariance by {view.name(view.options.variable)}: {view.label(facts)}"
    return Table(view.id("steps", number), title, [*heads, Column("Result", "left")], rows, joined(notes))


def _why_set_aside(view: View[InvarianceSpec], facts: Facts, item: str) -> str:
    if item in view.options.free:
        return "Left free"
    if facts.value("blamed", item, view.options.variable) and failed_step(view, facts) != "residuals":
        return f"Score test, {failed_step(view, facts)}"
    return "Its size"


def score_bias(view: View[InvarianceSpec], sum_bias: Fact) -> tuple[str, Fact]:
    """What the score is called, and its bias in its own points: a mean moves by the sum's bias over its items."""
    scale = view.scale(sum_bias.term)
    if scale is None or scale.score != "mean" or scale.parts or view.options.model:
        return "sum", sum_bias

    def per_item(points: float | None) -> float | None:
        return None if points is None else points / len(scale.items)

    value, lower, upper = map(per_item, (sum_bias.value, sum_bias.lower, sum_bias.upper))
    return "mean score", sum_bias._replace(value=value, lower=lower, upper=upper)


def sizes_table(view: View[InvarianceSpec], number: int, facts: Facts) -> Table | None:
    """Of the items that are no anchors."""
    items = facts.terms("item_bias")
    if not items:
        return None
    variable = view.options.variable
    reference, *levels = facts.terms("people")
    rows = []
    for level in levels:
        if len(levels) > 1:
            rows.append(Row([view.level(level, variable)], heading=True))
        for item in items:
            points = fmt.shown_with_interval(facts.get("item_bias", item, level))
            dmacs = fmt.shown(facts.get("dmacs", item, variable))
            rows.append(Row([view.name(item), _why_set_aside(view, facts, item), points, "", dmacs]))
        for factor in facts.terms("sum_bias"):
            score, bias = score_bias(view, facts.get("sum_bias", factor, level))
            points = fmt.shown_with_interval(bias)
            in_sds = fmt.shown(facts.get("sum_bias_d", factor, level))
            rows.append(Row([f"{capital(score)} of {view.name(factor)}", "", points, in_sds, ""]))
    heads = [Column("Item", "left"), Column("Set apart by", "left"), Column("Points (95% CI)"), Column("In SDs")]
    focal = view.mention(levels[0], variable) if len(levels) == 1 else "each level"
    note = (
        f"Points are the expected answer of {focal} less that of {view.mention(reference, variable)} at equal trait, "
        "after any reversal. The other items are taken to be alike. dMACS is the root mean square of that difference "
        f"in SDs of the item, and is important from {fmt.fixed(DMACS_LIMIT)}."
    )
    if len(levels) > 1:
        note += " It is that of the two levels that differ most."
    title = f"How much the items that differ matter: {view.label(facts)}"
    return Table(view.id("sizes", number), title, [*heads, Column("dMACS")], rows, note)


def means_table(view: View[InvarianceSpec], number: int, facts: Facts) -> Table | None:
    variable, levels = view.options.variable, facts.terms("people")
    means = [fact for fact in facts.all("latent_mean") if fact.value is not None and fact.versus not in levels[:1]]
    if not means:
        return None
    rows = []
    for mean in means:
        sd = fmt.shown(facts.get("latent_sd", mean.term, mean.versus))
        rows.append(Row([view.name(mean.term), view.level(mean.versus, variable), fmt.shown_with_interval(mean), sd]))
    heads = [Column("Factor", "left"), Column(capital(view.name(variable)), "left")]
    heads += [Column(heading_with_interval(facts.entry("latent_mean"))), Column("Latent SD")]
    title = f"Latent means: {view.label(facts)}"
    reference = view.mention(levels[0], variable)
    note = f"From the model with equal intercepts, in which the first level ({reference}) has mean 0 and SD 1."
    if not means_are_comparable(view, facts):
        title = f"Latent means, not comparable: {view.label(facts)}"
        note += " That model was not shown to hold, so a difference may come from the items and not from the trait."
    return Table(view.id("means", number), title, heads, rows, note)


def items_table(view: View[InvarianceSpec], number: int, facts: Facts) -> Table | None:
    """Every item's size and, if a step fails, its score test."""
    variable = view.options.variable
    has_tests = bool(facts.all("score_chisq"))
    if not has_tests and not facts.all("anchor"):
        return None
    statistics: list[StatisticName] = ["dmacs"]
    heads = columns("Item", "dMACS")
    if has_tests:
        statistics += ["score_chisq", "score_df", "p_holm"]
        group = f"Score test of the {failed_step(view, facts)}"
        heads += [Column(title, group=group) for title in ("χ²", "df", text("Holm's *p*"))]
    rows = []
    for item in facts.terms("dmacs"):
        rows.append(
            Row([view.name(item), *(fmt.shown(facts.get(statistic, item, variable)) for statistic in statistics)])
        )
    note = "Sampling error alone gives every item some dMACS, the more so in small samples."
    return Table(view.id("items", number), f"Invariance of each item: {view.label(facts)}", heads, rows, note)


def parameter_figures(view: View[InvarianceSpec], number: int, facts: Facts) -> list[Figure]:
    series = facts.series("curves/parameters")
    if not series:
        return []
    levels = [view.level(level, view.options.variable) for level in series["levels"]]
    is_ordinal = view.options.estimator == "wlsmv"
    locations = "Thresholds" if is_ordinal else "Intercepts"
    unit = "standardized" if is_ordinal else "points"
    differing = items_with(facts, "anchor", 0)
    labels = [f"† {view.name(item)}" if item in differing else view.name(item) for item in series["items"]]
    figures = []
    for part, positions in chunks(range(len(series["items"])), max(_LINES_PER_FIGURE // len(levels), 1)):
        shown = slice(positions[0], positions[-1] + 1)
        panels = [
            DotPanel(f"Loadings ({unit})", [level[shown] for level in series["loadings"]], 0.35, from_zero=True),
            DotPanel(f"{locations} ({unit})", [level[shown] for level in series["locations"]], 0.65),
        ]
        caption = (
            f"Loadings and {locations.lower()} of {view.label(facts)} by {view.name(view.options.variable)}, estimated "
            "freely in each level and put on the trait scale of the first. An invariant item's markers line up, but "
            "for sampling error."
        )
        if differing:
            caption += " † marks an item that differs or was left free."
        alt = f"Each item's loading and {locations.lower()}, with a marker for each level."
        chart = dot_rows(labels[shown], levels, panels)
        figures.append(Figure(view.id("parameters", number, part), caption, alt, chart))
    return figures
