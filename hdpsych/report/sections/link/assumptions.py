"""What linking assumes, and whether it held."""

from __future__ import annotations

from hdpsych.report import numbers as fmt
from hdpsych.report.document import Column, Row, Table, Text
from hdpsych.report.text import capital, joined, text, words
from hdpsych.report.view import View, columns
from hdpsych.results.catalogue.link.link import (
    CLOSE_CORRELATION,
    FEWEST_IN_SUBGROUP,
    FEWEST_TO_PASS,
    ONE_CONSTRUCT,
    ONE_DIMENSION,
    SUBGROUP_LIMIT,
    LinkSpec,
)
from hdpsych.results.catalogue.names import StatisticName
from hdpsych.results.model import Fact
from hdpsych.results.query import Facts

_HELD = {1: "✓ Yes", 0: "✗ No", None: "? Could not be told"}


def _variables(facts: Facts) -> list[str]:
    return [fact.versus for fact in facts.all("same_link")]


def _held(facts: Facts, statistic: StatisticName, versus: str = "") -> str:
    return _HELD[fmt.flag(facts.value(statistic, versus=versus))]


def _interval(facts: Facts, fact: Fact) -> str:
    """Empty if there is none. The ends decide each check, so neither may round onto its limit, or across it."""
    if fact.lower is None or fact.upper is None:
        return ""
    limit = facts.entry(fact.statistic).limit
    ends = []
    for end in (fact.lower, fact.upper):
        is_near_limit = limit is not None and abs(abs(end) - limit.value) < 0.005
        ends.append(fmt.fixed(end, 3 if is_near_limit else 2, beside=[limit.value] if limit else []))
    return " to ".join(ends)


def _cell(facts: Facts, fact: Fact) -> str:
    interval = _interval(facts, fact)
    return f"{fmt.shown(fact)} ({interval})" if interval else fmt.shown(fact)


def _latent_evidence(facts: Facts) -> str:
    fact = facts.get("r_latent")
    if fact.value is None:
        return ""
    interval = _interval(facts, fact)
    return f" (latent correlation {fmt.shown(fact)}{f', 95% CI {interval}' if interval else ''})"


def construct_finding(view: View[LinkSpec], facts: Facts) -> str:
    scales = f"{view.name(facts.measure)} and {view.name(view.options.to_scale)}"
    evidence = _latent_evidence(facts)
    match fmt.flag(facts.value("same_construct")):
        case 1:
            return f"{scales} measured the same thing{evidence}."
        case 0:
            return f"{scales} did not measure the same thing{evidence}, so the crosswalk should not be used."
    return f"Whether {scales} measure the same thing could not be told{evidence}."


def _compared_levels(view: View[LinkSpec], facts: Facts, variable: str) -> str:
    levels = [fact.term for fact in facts.all("subgroup_error") if fact.versus == variable]
    return f"{view.name(variable)} ({words(levels, 6)})"


def subgroup_finding(view: View[LinkSpec], facts: Facts) -> str:
    if not _variables(facts):
        return "The link was not checked in subgroups."
    by_outcome: dict[int | None, list[str]] = {0: [], None: [], 1: []}
    for fact in facts.all("same_link"):
        by_outcome[fmt.flag(fact.value)].append(fact.versus)
    sentences = []
    if by_outcome[0]:
        sentences.append(f"The link differed by {words(map(view.name, by_outcome[0]))}.")
    if by_outcome[None]:
        variables = words(map(view.name, by_outcome[None]), last="or")
        sentences.append(f"Whether the link differs by {variables} could not be told.")
    if by_outcome[1]:
        variables = words(_compared_levels(view, facts, variable) for variable in by_outcome[1])
        sentences.append(f"The link held across {variables}.")
    return " ".join(sentences)


def _check_rows(facts: Facts) -> list[list[Text]]:
    def row(title: str, statistic: StatisticName, limit: str = "", held: str = "") -> list[Text]:
        fact = facts.get(statistic)
        return [title, fmt.count(fact.n), _cell(facts, fact), f"≥\u00a0{limit}" if limit else "", held]

    return [
        row("Latent correlation", "r_latent", fmt.fixed(ONE_CONSTRUCT), _held(facts, "same_construct")),
        row("First over second eigenvalue", "eigenvalue_ratio", fmt.short(ONE_DIMENSION)),
        row("Correlation of the sums", "r_sums", fmt.short(CLOSE_CORRELATION), _held(facts, "correlated")),
        row("The same, corrected for α", "r_corrected"),
    ]


def construct_table(view: View[LinkSpec], cells: list[Facts]) -> Table:
    heads = [*columns("Check", text("*n*"), "Estimate (95% CI)", "Limit"), Column("Met", "center")]
    rows = view.rows([(facts, row) for facts in cells for row in _check_rows(facts)])
    note = (
        f"A limit is met if the whole interval reaches it in at least {FEWEST_TO_PASS} people, and missed if the whole "
        "interval is below it. The latent correlation is that of the traits behind the items, free of measurement "
        "error; it counts as met only if the eigenvalues also point to one dimension and no item is shared. "
        "Corrected estimates can pass 1."
    )
    title = f"Do {view.name(cells[0].measure)} and {view.name(view.options.to_scale)} measure the same thing?"
    return Table(view.id("assumptions"), title, heads, rows, note)


def _subgroup_rows(view: View[LinkSpec], facts: Facts, variable: str) -> list[Row]:
    distance = facts.get("remsd", versus=variable)
    by_chance = fmt.shown(facts.get("remsd_chance", versus=variable))
    p = fmt.shown(facts.get("remsd_p", versus=variable))
    held = _held(facts, "same_link", variable)
    rows = [Row([capital(view.name(variable)), fmt.count(distance.n), "", fmt.shown(distance), by_chance, p, held])]
    for error in facts.all("subgroup_error"):
        if error.versus == variable:
            level, p = (
                view.level(error.term, variable),
                fmt.shown(facts.get("subgroup_p", term=error.term, versus=variable)),
            )
            rows.append(Row([level, fmt.count(error.n), _cell(facts, error), "", "", p, ""], indent=True))
    return rows


def subgroup_tables(view: View[LinkSpec], cells: list[Facts]) -> list[Table]:
    """One table, or none if no subgroups could be compared."""
    if not any(facts.all("remsd") for facts in cells):
        return []
    rows = []
    for facts in cells:
        if facts.group:
            rows.append(Row([view.level(facts.group)], heading=True))
        rows += [row for variable in _variables(facts) for row in _subgroup_rows(view, facts, variable)]
    heads = [
        *columns("Subgroup", text("*n*"), "Mean error (95% CI)"),
        Column("Found", group="REMSD"),
        Column("By chance", group="REMSD"),
        Column(text("*p*")),
        Column("Same link", "center"),
    ]
    note = text(
        "In standard deviations of the sum of {}. A positive mean error says that the common link overstates the "
        "subgroup's sums. REMSD is the distance of the subgroups' own links from the common one; by chance it stays "
        "below the next column in 95% of samples. The link differs if either is above {} with *p* ≤ .05, after Holm's "
        "adjustment within the variable. To count as the same, every interval must lie within ±{}, "
        "in at least {} people.",
        view.name(view.options.to_scale),
        fmt.fixed(SUBGROUP_LIMIT),
        fmt.fixed(SUBGROUP_LIMIT),
        str(FEWEST_TO_PASS),
    )
    return [Table(view.id("subgroups"), "Is the link the same in subgroups?", heads, rows, note)]


def _subgroup_methods(view: View[LinkSpec], cells: list[Facts]) -> str:
    variables = dict.fromkeys(fact.versus for facts in cells for fact in facts.all("remsd"))
    if not variables:
        return "The link was not compared between subgroups."
    tested = any(fact.value is not None for facts in cells for fact in facts.all("remsd_p"))
    test = ", tested by permutation among people of like severity" if tested else ""
    return (
        f"The equipercentile link was compared by {words(map(view.name, variables))}, in subgroups of at least "
        f"{FEWEST_IN_SUBGROUP} people, through each subgroup's mean error, with a bootstrap standard error, and the "
        f"root expected mean square difference (REMSD) {view.cite('dorans2000')}{test}."
    )


def assumption_methods(view: View[LinkSpec], cells: list[Facts]) -> Text:
    sentences = []
    if any(facts.value("r_latent") is not None for facts in cells):
        sentences.append(
            "The latent correlation of the two scales was the mean polychoric correlation between their items over the "
            f"geometric mean of those within them. They were taken to measure one thing if it reached "
            f"{fmt.fixed(ONE_CONSTRUCT)} and the first eigenvalue of all items was {ONE_DIMENSION} times the second "
            "or more."
        )
    if any(facts.value("r_sums") is not None for facts in cells):
        sentences.append(
            f"For use in single people, Pearson's correlation of the sums was compared with {CLOSE_CORRELATION} "
            f"{view.cite('dorans2004')}."
        )
    if sentences:
        sentences.append("Correlations were judged by their 95% jackknife intervals.")
    return joined([*sentences, _subgroup_methods(view, cells)])
